"""A test specimen: K from force, and crack length from compliance."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from fefrac._places import at_key, suggest
from fefrac._schema import positive
from fefrac.errors import InputError
from fefrac.factors import FactorTable, GeometryFactor
from fefrac.factors._factor import Formula
from fefrac.factors.handbook._through_cracks import THROUGH_CRACKS
from fefrac.tabular._columns import plain
from fefrac.units import quantity

Gauge = Literal["mouth", "load-line"]
Value = float | str

_TYPES = {
    "compact-tension": ("ct", "compact"),
    "disk-compact-tension": ("dct",),
    "centre-crack": ("mt", "cct", "centercrack", "middletension"),
    "edge-crack": ("set", "sent"),
    "bend": ("seb", "senb"),
}
# a/W = Σ Cᵢ uⁱ with u = 1/(√(E B v/P) + 1): ASTM E647 for C(T), second-hand.
_COMPACT_COMPLIANCE = {
    "mouth": [1.0010, -4.6695, 18.460, -236.82, 1214.9, -2143.6],
    "load-line": [1.0002, -4.0632, 11.242, -106.04, 464.33, -650.68],
}


def measured(name: str, value: Value | None, kind: str) -> float | None:
    """A positive argument in internal units; an error names it."""
    with at_key(name):
        return None if value is None else positive(quantity(value, kind))


def _bend(width: float) -> Formula:
    """Srawley's three-point bend bar of span 4W, as in ASTM E399; σ = P/(BW)."""

    def beta(a: np.ndarray) -> np.ndarray:
        x = a / width
        series = 1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x**2)
        return 6 * series / ((1 + 2 * x) * (1 - x) ** 1.5 * np.sqrt(np.pi))

    return Formula(beta, "ASTM E399 SE(B)", (0, 0.95 * width), None)


def _compact_size(
    width: float, stiffness: float, gauge: Gauge, compliance: np.ndarray
) -> np.ndarray:
    u = 1 / (np.sqrt(stiffness * compliance) + 1)
    return width * polyval(u, _COMPACT_COMPLIANCE[gauge])


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """K = β (P/`area`) √(πa), with β from `factor`. Make one with `standard` or `calibrated`.

    `size_limit` is the crack length that leaves no ligament.
    """

    type: str
    width: float | None
    thickness: float | None
    area: float
    size_limit: float
    factor: GeometryFactor = field(repr=False)
    yield_strength: float | None = None
    _size_from: Callable[[np.ndarray], np.ndarray] | None = field(default=None, repr=False)

    @classmethod
    def standard(
        cls,
        type: str,
        width: Value,
        thickness: Value,
        *,
        net_thickness: Value | None = None,
        yield_strength: Value | None = None,
        modulus: Value | None = None,
        gauge: Gauge = "mouth",
    ) -> "Specimen":
        """A C(T), DC(T), M(T), SE(T) or SE(B) by its handbook formula; `width` is the whole W.

        `net_thickness` is that between side grooves. With `modulus`, a C(T) reads compliance.
        """
        names = {alias: name for name, more in _TYPES.items() for alias in (plain(name), *more)}
        if (name := names.get(plain(type))) is None:
            advice = f"{suggest(type, _TYPES)} (a study gives any other)"
            raise InputError(f'unknown type "{type[:40]}"; {advice}', "specimen")
        W, B = measured("width", width, "length"), measured("thickness", thickness, "length")
        assert W and B
        net = measured("net_thickness", net_thickness, "length") or B
        if net > B:
            raise InputError("must not exceed the thickness", "net_thickness")
        shape = {"width": W, "length": np.inf, "ends": "free", "tension": 1.0, "bending": 0.0}
        size_from, E = None, measured("modulus", modulus, "stress")
        if E and name == "compact-tension":
            size_from = partial(_compact_size, W, E * (B - (B - net) ** 2 / B), gauge)
        return cls(
            type=name,
            width=W,
            thickness=B,
            area=W * (B * net) ** 0.5,
            size_limit=W / 2 if name == "centre-crack" else W,
            factor=_bend(W) if name == "bend" else THROUGH_CRACKS[name](**shape),
            yield_strength=measured("yield_strength", yield_strength, "stress"),
            _size_from=size_from,
        )

    def calibrated(self, sizes: ArrayLike, compliances: ArrayLike) -> "Specimen":
        """With a curve of compliance (m/MN) against crack length, such as one by finite elements.

        It is interpolated by a spline of ln[a/(limit − a)] in ln C, and never extrapolated.
        """
        curve = FactorTable(sizes, compliances, interpolation="spline", limit=self.size_limit)
        if curve.betas[0] <= 0 or (np.diff(curve.betas) <= 0).any():
            raise InputError("the compliance must be positive and rise with the crack length")
        stretched = np.log(curve.sizes / (self.size_limit - curve.sizes))
        spline = CubicSpline(np.log(curve.betas), stretched, extrapolate=False)
        return replace(
            self, _size_from=lambda C: self.size_limit / (1 + np.exp(-spline(np.log(C))))
        )

    def K(self, a: ArrayLike, force: ArrayLike) -> np.ndarray:
        """MPa√m, for lengths in m and forces in MN."""
        return self.factor.K(a, 1.0) * np.asarray(force) / self.area

    def size(self, compliance: ArrayLike) -> np.ndarray:
        """The crack length for an opening per force in m/MN; NaN beyond the calibration."""
        if self._size_from is None:
            raise InputError(
                "crack length from compliance needs a compact-tension specimen with its modulus, "
                "or any specimen from a study (--study)"
            )
        values = np.asarray(compliance, float)
        a = self._size_from(np.where(values > 0, values, np.nan))
        return np.where(self._covers(a), a, np.nan)

    def _covers(self, a: np.ndarray) -> np.ndarray:
        low, high = self.factor.size_range
        return (a > 0) & (a >= low) & (a <= high)

    def _json(self) -> dict[str, object]:
        keys = ("type", "width", "thickness", "yield_strength")
        return {key: getattr(self, key) for key in keys} | {"factor": self.factor.source}


def conditions_of(specimen: Specimen) -> dict[str, str]:
    """As the keys of a data set."""
    sizes = {"width": specimen.width, "thickness": specimen.thickness}
    return {"specimen": specimen.type} | {k: f"{1e3 * v:.6g} mm" for k, v in sizes.items() if v}
