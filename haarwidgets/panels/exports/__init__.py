"""What a panel offers to take away: LaTeX, Python, tables and plots."""
