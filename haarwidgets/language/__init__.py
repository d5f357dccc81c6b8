"""From a text or a SymPy expression to a checked tree."""
