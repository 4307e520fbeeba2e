"""Meshes and drawings in and out."""
