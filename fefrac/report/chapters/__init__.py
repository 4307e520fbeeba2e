"""Each stage, for people."""
