"""K as a function of crack size: tables, handbook formulas and constants."""

from fefrac.factors._driving_force import DrivingForce
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._given import ConstantFactor, TabulatedFactor
from fefrac.factors._part_through import ShapeFactor, ShapeTable
from fefrac.factors._table import FactorTable
from fefrac.factors._weights import WeightFunction

__all__ = [
    "ConstantFactor",
    "DrivingForce",
    "FactorTable",
    "GeometryFactor",
    "ShapeFactor",
    "ShapeTable",
    "TabulatedFactor",
    "WeightFunction",
]
