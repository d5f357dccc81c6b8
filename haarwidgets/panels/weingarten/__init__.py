"""The panel for Weingarten functions."""
