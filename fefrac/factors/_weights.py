"""Weight functions: K = ∫ σ(x) h(x, a) dx for any stress across the line of a plane crack."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors._driving_force import DrivingForce, with_doubt
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._sums import dense_sizes
from fefrac.factors._table import FactorTable, stretched_beta, stretched_size, unstretched_beta

# Where a weight is summed to, as √(r/L) for the distance r behind the tip on faces of length L.
STATIONS = np.linspace(0, 1, 41)
_FINE = np.linspace(0, 1, 801)
_ONE_TERM_POWER, _ONE_TERM_ERROR = 1.2, 0.05


def packed(row: np.ndarray) -> np.ndarray:
    """A row (L/a, then the sums) in a form that varies gently with size."""
    return np.concatenate([np.log(row[:1]), stretched_beta(row[-1:]), row[1:] / row[-1]])


def _mean_stresses(edges: np.ndarray, x: np.ndarray, stress: np.ndarray) -> np.ndarray:
    """The exact mean between rising `edges` of a profile that is linear between its points."""
    areas = np.append(0, np.cumsum(np.diff(x) * (stress[1:] + stress[:-1]) / 2))
    at = edges.clip(x[0], x[-1])
    before = (np.searchsorted(x, at, side="right") - 1).clip(max=len(x) - 2)
    to_edges = areas[before] + (at - x[before]) * (stress[before] + np.interp(at, x, stress)) / 2
    return np.diff(to_edges) / np.diff(edges)


def _sampled(sizes: np.ndarray, betas: np.ndarray, a: np.ndarray) -> np.ndarray:
    return np.interp(a, sizes, betas)[None]


class WeightFunction:
    """K_I of a body at crack sizes in `size_range` (m), with the relative `error` of a uniform
    stress.

    Each of `rows` is L/a, then ∫ h dr / √(πa) from the tip to each station.
    """

    _source = "finite elements"

    def __init__(self, sizes: ArrayLike, rows: ArrayLike, limit: float, error: float) -> None:
        sizes, self._rows = (
            np.asarray(sizes, float),
            np.array([packed(row) for row in np.asarray(rows)]),
        )
        self._places, self._limit, self.error = stretched_size(sizes, limit), limit, error
        self.size_range = float(sizes[0]), float(sizes[-1])

    def _unpacked(self, a: np.ndarray) -> np.ndarray:
        low, high = self.size_range
        for size in a[~((a >= low * (1 - 1e-9)) & (a <= high * (1 + 1e-9)))][:1]:
            raise InputError(
                f"a crack of {in_mm(size)} is outside the weight function's {in_mm(low)} to "
                f"{in_mm(high)}"
            )
        if len(self._rows) == 1:
            return np.repeat(self._rows, len(a), axis=0)
        return CubicSpline(self._places, self._rows)(stretched_size(a, self._limit))

    def K(self, a: ArrayLike, x: ArrayLike, stress: ArrayLike) -> np.ndarray:
        """In MPa√m, for the uncracked body's `stress` (MPa) at distances `x` (m) from the origin.

        The stress is linear between its points, and a repeated `x` makes a step. It must run from
        the origin to the tip; behind the origin it is zero where it is not given.
        """
        sizes, x, stress = np.asarray(a, float), np.asarray(x, float), np.asarray(stress, float)
        if (
            x.ndim != 1
            or x.shape != stress.shape
            or len(x) < 2
            or not np.isfinite([x, stress]).all()
        ):
            raise InputError("a stress profile needs two places or more, and a number for each")
        order, flat = x.argsort(kind="stable"), sizes.ravel()
        x, stress, rows = x[order], stress[order], self._unpacked(flat)
        if x[0] > 1e-3 * flat.min() or x[-1] < flat.max() * (1 - 1e-6):
            raise InputError(
                f"the stress runs from {in_mm(x[0])} to {in_mm(x[-1])}, but the crack from 0 "
                f"to {in_mm(flat.max())}; extend it"
            )
        shares = np.diff(CubicSpline(STATIONS, rows[:, 2:], axis=1)(_FINE), axis=1)[:, ::-1]
        means = [
            _mean_stresses(size * (1 - np.exp(row[0]) * _FINE[::-1] ** 2), x, stress)
            for size, row in zip(flat, rows, strict=True)
        ]
        return (
            (shares * means).sum(axis=1) * unstretched_beta(rows[:, 1]) * np.sqrt(np.pi * flat)
        ).reshape(sizes.shape)

    def force(self, x: ArrayLike, stress: ArrayLike) -> DrivingForce:
        """The same K as a force, at the sizes that both this and the profile cover."""
        x, stress = np.asarray(x, float), np.asarray(stress, float)
        low, high = self.size_range[0], min(self.size_range[1], x.max())
        # K turns sharply just past a corner of the profile.
        corners = np.outer(x, 1 + np.append(0, np.geomspace(1e-4, 0.1, 12))) if len(x) <= 40 else ()
        self.K(low, x, stress)
        a = dense_sizes(low, high, self._limit, np.ravel(corners))
        betas, sizes = (self.K(a, x, each) / np.sqrt(np.pi * a) for each in (stress, abs(stress)))
        table = FactorTable(a, betas, limit=self._limit, error=self.error, source=self._source)
        return with_doubt(table, 1.0, partial(_sampled, a, self.error * np.abs(sizes)))


def one_term_weights(factor: GeometryFactor, low: float, high: float) -> WeightFunction:
    """h = √(2/πr) [1 + m (r/a)^1.2] at r behind the tip, with m from a `factor` for even stress.

    Its first term is exact for any crack. The power suits a centre crack, and an edge crack of any
    depth, to within the error that it states.
    """
    limit = 2 * high
    sizes = dense_sizes(low, high, limit) if low < high else np.array([low])
    near, far = (STATIONS**power for power in (1, 1 + 2 * _ONE_TERM_POWER))
    tip = 2 * math.sqrt(2) / math.pi  # the first term's share of β
    rows = [[1.0, *(tip * near + (beta - tip) * far)] for beta in factor.beta(sizes)]
    weights = WeightFunction(sizes, rows, limit, _ONE_TERM_ERROR + (factor.error or 0))
    weights._source = "an approximate weight function"
    return weights
