"""A crack's life under a spectrum."""
