"""One file per measure: its weights, its monomial integrals and its sampler."""
