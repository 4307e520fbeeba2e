"""Lives of scattered input."""
