"""Handbook geometry factors for through cracks, by specimen type.

Each function takes the specimen's study keys and the `tension` and `bending` stresses as shares of
the reference stress. "Tada" is Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook. The
coefficients are second-hand; each stated error is tested against the finite-element solver.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from fefrac.errors import InputError
from fefrac.factors._factor import Formula, with_errors
from fefrac.factors.handbook._errors import error_of_sum

Shape = Callable[[np.ndarray], np.ndarray]


def _tangent_root(x: np.ndarray) -> np.ndarray:
    """√(tan t / t) with t = πx/2."""
    return np.sqrt(np.sinc(x / 2) / np.cos(np.pi * x / 2))


def _edge_tension(x: np.ndarray) -> np.ndarray:
    t = np.pi * x / 2
    return _tangent_root(x) * (0.752 + 2.02 * x + 0.37 * (1 - np.sin(t)) ** 3) / np.cos(t)


def _edge_bending(x: np.ndarray) -> np.ndarray:
    """Guinea, Pastor, Planas and Elices (Int. J. Fract. 89, 1998); Tada's is 2% low at x = 0.3."""
    return polyval(x, [1.99, 0.83, -0.31, 0.14]) / (np.sqrt(np.pi) * (1 - x) ** 1.5 * (1 + 3 * x))


def _double_edge(x: np.ndarray) -> np.ndarray:
    return (1 + 0.122 * np.cos(np.pi * x / 2) ** 4) * _tangent_root(x)


def _added_compliance(first: Shape, second: Shape, x: np.ndarray) -> np.ndarray:
    """2π ∫₀ˣ x β₁ β₂ dx: what a crack adds to a compliance, from its energy release rate."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    inner = x[..., None] * (nodes + 1) / 2
    return np.pi * x * ((inner * first(inner) * second(inner)) @ weights)


def _clamped_edge(x: np.ndarray, slenderness: float) -> np.ndarray:
    """Tension, less the bending that keeps the ends of a beam of length/width parallel."""
    coupling = _added_compliance(_edge_tension, _edge_bending, x)
    rotation = slenderness / 3 + _added_compliance(_edge_bending, _edge_bending, x)
    return _edge_tension(x) - _edge_bending(x) * coupling / rotation


def _if_short(formula: Formula, length: float, width: float, shortest: float) -> Formula:
    if length >= shortest * width * (1 - 1e-9):
        return formula
    caveat = f"it is for a length of at least {shortest:g} widths, and this is {length / width:.3g}"
    return replace(formula, caveat=caveat, error=None, _local_error=None)


def refuse(missing: object, what: str) -> None:
    if missing:
        raise InputError(f'there is no handbook formula for {what}; use factors = "fe"')


def _edge_crack(
    width: float, length: float, ends: str, tension: float, bending: float, **_: Any
) -> Formula:
    def free(a: np.ndarray) -> np.ndarray:
        return tension * _edge_tension(a / width) + bending * _edge_bending(a / width)

    def clamped(a: np.ndarray) -> np.ndarray:
        return tension * _clamped_edge(a / width, length / width)

    if ends == "clamped":
        source = "Tada's edge crack, with the end moment from compatibility"
        return _if_short(Formula(clamped, source, (0, 0.7 * width), 0.01), length, width, 3)
    source = "Tada's edge crack" + (", with Guinea's bending" if bending else "")

    def error(a: np.ndarray) -> np.ndarray:
        parts = tension * _edge_tension(a / width), bending * _edge_bending(a / width)
        return error_of_sum([(beta[None], 0.01) for beta in parts])

    formula = with_errors(Formula(free, source, (0, 0.95 * width), None), error)
    return _if_short(formula, length, width, 2)


def _centre_crack(width: float, length: float, tension: float, bending: float, **_: Any) -> Formula:
    def parts(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = 2 * a / width
        pulled = (1 - 0.025 * x**2 + 0.06 * x**4) / np.sqrt(np.cos(np.pi * x / 2))
        series = polyval(x, [1, 1 / 2, 3 / 8, -11 / 16, 0.464])
        return tension * pulled, bending * x / 2 * np.sqrt(1 - x) / (1 - x**3) * series

    def error(a: np.ndarray) -> np.ndarray:
        pulled, bent = parts(a)
        return error_of_sum([(pulled[None], 0.002), (bent[None], 0.02)])

    sizes = (0, (0.3 if bending else 0.475) * width)
    formula = Formula(lambda a: np.add(*parts(a)), "Tada's centre crack", sizes, None)
    formula = with_errors(formula, error)
    return _if_short(formula, length, width, 3)


def _double_edge_crack(
    width: float, length: float, tension: float, bending: float, **_: Any
) -> Formula:
    refuse(bending, "a double edge crack in bending")

    def beta(a: np.ndarray) -> np.ndarray:
        return tension * _double_edge(2 * a / width)

    formula = Formula(beta, "Tada's double edge crack", (0, 0.475 * width), 0.01)
    return _if_short(formula, length, width, 3)


def _notch(
    cracks: int,
    width: float,
    length: float,
    ends: str,
    notch_radius: float,
    tension: float,
    bending: float,
    **_: Any,
) -> Formula:
    """Jergéus's equivalent depth, a + r[1 − exp(−(Kt² − 1) a/r)], with Tada's β for r + a.

    Kt = 3.065 is that of a semicircular notch in a half plane.
    """
    refuse(bending, "a notch in bending")
    refuse(ends == "clamped" and cracks == 1, "a notch with clamped ends")
    refuse(notch_radius > width / 8, "a notch deeper than an eighth of the width")
    plain = _edge_tension if cracks == 1 else _double_edge

    def beta(a: np.ndarray) -> np.ndarray:
        depth = a - notch_radius * np.expm1(-(3.065**2 - 1) * a / notch_radius)
        return tension * np.sqrt(depth / a) * plain(cracks * (notch_radius + a) / width)

    source = "Jergéus's notch with Tada's width effect"
    largest = 0.8 * width / cracks - notch_radius
    return _if_short(Formula(beta, source, (0, largest), 0.03), length, width, 2)


def _hole(
    cracks: int,
    width: float,
    length: float,
    hole_radius: float,
    tension: float,
    bending: float,
    **_: Any,
) -> Formula:
    """Newman's fits to Bowie's solution, with his secant width corrections."""
    refuse(bending, "a hole in bending")
    refuse(hole_radius > width / 4, "a hole wider than half the width")
    series = [0.707, -0.18, 6.55, -10.54, 6.85] if cracks == 1 else [1, -0.15, 3.46, -4.47, 3.52]

    def beta(a: np.ndarray) -> np.ndarray:
        r, b = hole_radius, width / 2
        span = (2 * r + cracks * a) / (4 * (b - a) + 2 * cracks * a)
        finite = np.cos(np.pi * r / width) * np.cos(np.pi * span)
        return tension * polyval(r / (r + a), series) / np.sqrt(finite)

    largest = (0.35 if cracks == 2 else 0.3) * width - hole_radius
    return _if_short(Formula(beta, "Newman's hole", (0, largest), 0.07), length, width, 2)


def _compact(name: str, series: list[float], width: float, tension: float, **_: Any) -> Formula:
    """K = P f/(B√W), so β = f/√(πa/W) for σ = P/(BW)."""

    def beta(a: np.ndarray) -> np.ndarray:
        x = a / width
        return tension * (2 + x) * polyval(x, series) / (1 - x) ** 1.5 / np.sqrt(np.pi * x)

    return Formula(beta, name, (0.2 * width, 0.95 * width), 0.01)


THROUGH_CRACKS: dict[str, Callable[..., Formula]] = {
    "edge-crack": _edge_crack,
    "centre-crack": _centre_crack,
    "double-edge-crack": _double_edge_crack,
    "edge-notch": partial(_notch, 1),
    "double-edge-notch": partial(_notch, 2),
    "hole-crack": partial(_hole, 1),
    "double-hole-crack": partial(_hole, 2),
    "compact-tension": partial(_compact, "ASTM E647 C(T)", [0.886, 4.64, -13.32, 14.72, -5.6]),
    "disk-compact-tension": partial(_compact, "ASTM E399 DC(T)", [0.76, 4.8, -11.58, 11.43, -4.08]),
}
