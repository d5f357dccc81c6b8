"""The panel that builds and integrates a matrix expression."""
