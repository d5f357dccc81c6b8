"""What a formula does for a large size: its series and its limit."""
