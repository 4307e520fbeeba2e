"""How one cycle changes the growth of those that follow; one file a model."""
