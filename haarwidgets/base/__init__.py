"""What every layer shares: errors, limits and progress reports."""
