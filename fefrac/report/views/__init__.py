"""Drawings and 3D views."""
