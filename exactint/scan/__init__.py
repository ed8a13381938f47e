"""The values of a parameter at which a system has more integrals than it has in general."""
