"""A study's tables, checked and turned into what the physics takes."""
