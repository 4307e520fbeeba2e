"""Published formulas, with their true errors."""
