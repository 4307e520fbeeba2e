"""Load histories as loggers, test machines and other programs save them."""
