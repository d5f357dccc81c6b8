"""What the spectrum panel computes."""
