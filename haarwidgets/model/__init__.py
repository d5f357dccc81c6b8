"""From the syntax tree to a checked problem: names, shapes and conditions."""
