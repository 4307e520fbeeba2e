"""The user's own drawn body."""
