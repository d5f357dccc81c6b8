"""Formulas as a textbook prints them, in LaTeX and in the expression language."""
