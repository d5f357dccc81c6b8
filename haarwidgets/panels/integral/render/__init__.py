"""How the integral panel shows its data: HTML, with no calculation."""
