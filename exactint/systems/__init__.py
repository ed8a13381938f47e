"""Systems of equations: reading them, and the bridge to SymPy."""
