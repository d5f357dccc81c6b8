"""The panel for one monomial in the entries of a Haar unitary."""
