"""The search for first integrals in an ansatz."""
