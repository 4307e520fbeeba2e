"""Sections and boxes become graded quadratic meshes."""
