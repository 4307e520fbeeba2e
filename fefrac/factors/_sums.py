"""A driving force as one geometry factor on a reference stress, and as a table of it."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from fefrac.factors._driving_force import DrivingForce, K_error, extremes
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._part_through import ShapeFactor, ShapeTable, size_at_share
from fefrac.factors._table import FactorTable, stretched_size

_SIZES, _SHARES, _ASPECTS = 300, 25, 17
_SHORTEST = 1e-7  # m, where a formula starts at zero


class Summed(GeometryFactor):
    """β of a force's highest K; or with `extreme` 1, of its lowest."""

    def __init__(self, force: DrivingForce, stress: float, extreme: int = 0) -> None:
        self._force, self._stress, self._extreme = force, stress, extreme
        self._factors = [term.factor for term in force._terms]
        self.source = " and ".join(dict.fromkeys(each.source for each in self._factors))
        self.size_range = force.size_range
        varies = force._stresses.shape[1] > 1
        varies |= any(term.factor.lowest and term.stresses.any() for term in force._terms)
        self.lowest = type(self)(force, stress, 1) if varies and not extreme else None

    def _at(self, *sizes: np.ndarray) -> np.ndarray:
        K = extremes(self._force, *(each.ravel() for each in sizes))
        # Under a negative reference stress the highest K still belongs to this factor.
        return K[self._extreme].reshape(-1, *sizes[0].shape) / self._unit(sizes[0])

    def _unit(self, a: np.ndarray) -> np.ndarray:
        return self._stress * np.sqrt(np.pi * a).clip(min=1e-300)

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return self._at(a)[0]

    def _errors(self, *sizes: np.ndarray) -> np.ndarray:
        """Relative to the largest K of the crack, and no more than all of it."""
        flat = [each.ravel() for each in sizes]
        size = np.abs(extremes(self._force, *flat)).max(axis=0)
        scale = np.maximum(size, size.max(axis=0) / 2).clip(min=1e-300)
        return (K_error(self._force, *flat) / scale).max(axis=0).clip(max=1).reshape(sizes[0].shape)

    @cached_property
    def error(self) -> float | None:  # type: ignore[override]
        """The most that it reaches, but not where K passes through zero."""
        if all(each.error is None for each in self._factors):
            return None
        sizes = self._grid()
        size = np.abs(extremes(self._force, *sizes)).max(axis=(0, 1))
        scale = np.maximum(size, 0.1 * size.max()).clip(min=1e-300)
        return float((K_error(self._force, *sizes) / scale).max())

    @property
    def knots(self) -> np.ndarray:
        """Those of the tables that have few, as a finely sampled one has no corners to speak of."""
        return np.unique(
            np.concatenate(
                [np.empty(0), *(f.knots for f in self._factors if len(f.knots) < _SIZES)]
            )
        )

    @property
    def _limit(self) -> float | None:
        return min(filter(None, (getattr(f, "limit", None) for f in self._factors)), default=None)

    def _grid(self) -> list[np.ndarray]:
        knots = np.concatenate([each.knots for each in self._factors])
        return [dense_sizes(*self.size_range, self._limit, knots)]

    def _table(self) -> GeometryFactor:
        (a,) = self._grid()
        return FactorTable(
            a,
            self._beta(a),
            lowest=self.lowest.beta(a) if self.lowest else None,
            limit=self._limit,
            error=self.error,
        )


class SummedShape(Summed, ShapeFactor):
    @property
    def aspect(self) -> float:  # type: ignore[override]
        return self._factors[0].aspect  # type: ignore[attr-defined]

    def margin(self, a: ArrayLike, c: ArrayLike) -> np.ndarray:
        return np.min([each.margin(a, c) for each in self._factors], axis=0)  # type: ignore[attr-defined]

    def _betas(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        return self._at(*np.broadcast_arrays(a, c))

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return self.betas(a, a / self.aspect)[0]

    def _errors(self, *sizes: np.ndarray) -> np.ndarray:
        return super()._errors(sizes[0], sizes[1] if len(sizes) > 1 else sizes[0] / self.aspect)

    def _grid(self) -> list[np.ndarray]:
        a = dense_sizes(*self.size_range, None)
        return [a, a / self.aspect]

    def _table(self) -> GeometryFactor:
        """On as much of its first table's grid as every term covers; or itself, with no table."""
        grid = next((each for each in self._factors if isinstance(each, ShapeTable)), None)
        if grid is None:
            return self
        shares = expit(np.linspace(logit(grid.shares[0]), logit(grid.shares[-1]), _SHARES))
        aspects = np.geomspace(grid.aspects[0], grid.aspects[-1], _ASPECTS)
        a = size_at_share(shares[:, None], aspects, grid.room)
        inside = self.margin(a, a / aspects) >= -1e-9
        rows = inside[:, inside[0]].all(axis=1)
        if min(rows.sum(), inside[0].sum()) < 2:
            return self
        shares, aspects, a = shares[rows], aspects[inside[0]], a[rows][:, inside[0]]
        highest, lowest = (
            np.moveaxis(each._betas(a, a / aspects), 0, -1) if isinstance(each, Summed) else None  # type: ignore[attr-defined]
            for each in (self, self.lowest)
        )
        keys = {"aspect": self.aspect, "error": self.error, "lowest": lowest}
        return ShapeTable(shares, aspects, highest, grid.room, **keys)  # type: ignore[arg-type]


def dense_sizes(low: float, high: float, limit: float | None, more: ArrayLike = ()) -> np.ndarray:
    """Close enough for linear interpolation, with those of `more` that lie between."""
    low, limit = low or min(_SHORTEST, high / 2), limit or 1.05 * high
    places = np.linspace(stretched_size(low, limit), stretched_size(high, limit), _SIZES)
    inner = np.union1d(limit * expit(places), more).round(12)
    return np.array(
        [low, *np.unique(inner[(inner > low * (1 + 1e-6)) & (inner < high * (1 - 1e-6))]), high]
    )


def factor_of(force: DrivingForce, stress: float) -> GeometryFactor:
    """β = K/(σ√(πa)) of the whole force, for σ = `stress` in MPa."""
    first, *others = force._terms
    if not (others or first.doubt) and np.allclose(first.stresses, stress, 1e-12, 0):
        return first.factor
    return (SummedShape if isinstance(first.factor, ShapeFactor) else Summed)(force, stress)


def tabulated(force: DrivingForce, stress: float, loads: str) -> GeometryFactor:
    """The same as a table that can be saved. `loads` says which loads it holds."""
    first = force._terms[0].factor
    whole = (SummedShape if isinstance(first, ShapeFactor) else Summed)(force, stress)
    table = whole._table()
    table.source = f"{whole.source}, {loads}"
    if isinstance(table, FactorTable | ShapeTable):
        table.provenance = dict(getattr(first, "provenance", {}))
    return table
