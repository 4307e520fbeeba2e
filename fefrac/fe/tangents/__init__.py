"""Solvers for the run of matrices in Newton's method: one pattern, and not always symmetric."""
