"""Quantities with units, converted once into the internal system: m, MPa, MN, °C, s, rad."""

from fefrac._quantities import convert, quantity

__all__ = ["convert", "quantity"]
