"""Check a typed answer against a result."""
