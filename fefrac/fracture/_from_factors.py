"""A fracture result from a formula or a table, and what any result gains from one."""

import math
from dataclasses import replace

import numpy as np

from fefrac.factors._factor import GeometryFactor
from fefrac.factors._part_through import ShapeFactor, ShapeFormula
from fefrac.fracture._fracture_result import FractureResult
from fefrac.fracture._results import FrontPoint


def from_factor(
    factor: GeometryFactor, stress: float, a: float, modulus: float | None
) -> FractureResult:
    """K = β σ √(πa); and given the `modulus` E′ in MPa, J = K²/E′."""

    def J(K: float) -> float | None:
        return K**2 / modulus if modulus else None

    K, unit = float(factor.K(a, stress)), stress * math.sqrt(math.pi * a)
    error = None if factor.error is None else float(factor.error_at(a))
    point = FractureResult(a=a, K_I=K, beta=float(factor.beta(a)), error=error, J=J(K))
    if isinstance(factor, ShapeFactor):
        surface = unit * float(factor.betas(a, a / factor.aspect)[1])
        # A factor's error is relative to no less than half the larger K; the result's is to K_I.
        error = error and error * max(1, 0.5 * abs(surface) / max(abs(K), 1e-9))
        point = replace(point, K_surface=surface, error=error)
    if isinstance(factor, ShapeFormula):
        angles = np.linspace(0, np.pi / 2, 17)
        along = unit * factor.function(np.array(a), np.array(a / factor.aspect), angles)
        front = zip(angles.tolist(), along.tolist(), strict=True)
        point = replace(point, front=tuple(FrontPoint(angle, K, J(K)) for angle, K in front))
    return point


def beside_formula(point: FractureResult, formula: GeometryFactor | None) -> FractureResult:
    if formula and formula.size_range[0] <= point.a <= formula.size_range[1]:
        return replace(point, beta_handbook=float(formula.beta(point.a)))
    return point


def with_ctod(point: FractureResult, strength: float | None, state: str | None) -> FractureResult:
    """δ = J/(m σy), where m is 1 in plane stress and otherwise 2."""
    if strength and point.J is not None and point.K_I > 0:
        return replace(point, ctod=point.J / ((1 if state == "plane-stress" else 2) * strength))
    return point
