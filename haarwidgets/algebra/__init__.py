"""Exact arithmetic on FLINT, and its border with SymPy."""
