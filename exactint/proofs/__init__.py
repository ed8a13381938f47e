"""Bounds that hold at every degree, and certificates."""
