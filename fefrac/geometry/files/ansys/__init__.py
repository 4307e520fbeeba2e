"""ANSYS archives and results."""
