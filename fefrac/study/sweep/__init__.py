"""A study for each combination of some values."""
