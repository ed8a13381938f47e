"""Fields, polynomial solving and exact kernels. Nothing here knows about ODEs."""
