"""What the integral panel computes: data, with no HTML."""
