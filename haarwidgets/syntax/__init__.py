"""From a text to its syntax tree: tokens, grammar, ambiguous readings, and the echo in LaTeX."""
