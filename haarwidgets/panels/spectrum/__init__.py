"""The spectrum panel: sampled eigenvalues of a matrix expression."""
