"""The panel for numerical shadows."""
