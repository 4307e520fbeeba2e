"""Each stage's wiring."""
