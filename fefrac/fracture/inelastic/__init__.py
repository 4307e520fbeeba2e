"""Cracks with plasticity, creep or contact."""
