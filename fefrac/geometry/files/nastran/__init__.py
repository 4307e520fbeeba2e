"""Nastran bulk data and OP2 results."""
