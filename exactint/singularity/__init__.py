"""Singularity analysis: scalings, balances, Kovalevskaya exponents and series."""
