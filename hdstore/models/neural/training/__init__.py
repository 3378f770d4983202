"""`hdstore train neural`."""
