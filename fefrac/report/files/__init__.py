"""Tables and fields for other programs."""
