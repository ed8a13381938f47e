"""Deciding, with proof, whether a given expression is a first integral."""
