"""Darboux polynomials, L f = K f, and the integrals that are built from them."""
