"""Rates of crack growth."""
