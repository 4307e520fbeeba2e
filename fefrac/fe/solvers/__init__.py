"""Sparse matrices, and their factors."""
