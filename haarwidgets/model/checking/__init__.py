"""The checker, which turns the syntax tree into the checked tree."""
