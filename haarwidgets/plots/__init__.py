"""Functions from data to a matplotlib `Figure`. They use neither pyplot nor widgets."""
