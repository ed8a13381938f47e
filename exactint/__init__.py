"""Exact first integrals of ODE systems."""
