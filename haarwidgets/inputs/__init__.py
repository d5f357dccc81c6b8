"""Numbers, arrays, SymPy objects and matrix files, turned into our own values."""
