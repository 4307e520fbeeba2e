"""K at each point of a crack's front and at each instant: the sum over the loads that act."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull

from fefrac.errors import InputError
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._part_through import ShapeFactor

_MOST_PRODUCTS = 4_000_000  # of instants and sizes, held at once
_FEW_INSTANTS, _FEW_LOADS = 64, 5


@dataclass(frozen=True, eq=False)
class Term:
    """One load: its `factor`, and its reference `stresses` in MPa, one for each instant.

    `doubt` gives the absolute error of β against the sizes, where the factor's own will not do.
    """

    factor: GeometryFactor
    stresses: np.ndarray
    doubt: Callable[..., np.ndarray] | None = None

    def betas(self, *sizes: np.ndarray) -> np.ndarray:
        """(highest or lowest in a temperature history, point, size)."""

        def of(factor: Any) -> np.ndarray:
            return factor._betas(*sizes) if len(sizes) > 1 else factor.beta(sizes[0])[None]

        highest = of(self.factor)
        return np.array([highest, of(self.factor.lowest) if self.factor.lowest else highest])

    def error(self, *sizes: np.ndarray) -> np.ndarray:
        """Of β. A factor's is relative to no less than half its largest β."""
        if self.doubt:
            return self.doubt(*sizes)
        size = np.abs(self.betas(*sizes)).max(axis=0)
        return self.factor._errors(*sizes) * np.maximum(size, size.max(axis=0) / 2)


@dataclass(frozen=True, eq=False)
class DrivingForce:
    """K = Σ σᵢ(t) βᵢ √(πa) in MPa√m, for sizes in m. Start from `DrivingForce.of`.

    Forces add with `+`. Times a number, a force is scaled; times a list, it has an instant for
    each entry. A through crack has one point. A part-through crack has two, its depth and its
    surface, and takes `c` as well as `a`.
    """

    _terms: tuple[Term, ...] = ()
    __array_ufunc__ = None  # so that an array times a force is one force

    @classmethod
    def of(cls, factor: GeometryFactor, stress: float) -> "DrivingForce":
        """That of a geometry factor under its reference `stress`, in MPa."""
        return cls((Term(factor, np.array([stress], float)),))

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __add__(self, other: "DrivingForce") -> "DrivingForce":
        terms = self._terms + other._terms
        if len({isinstance(term.factor, ShapeFactor) for term in terms}) > 1:
            raise InputError("a through crack's K cannot be added to a part-through crack's")
        if len({len(term.stresses) for term in terms} - {1}) > 1:
            raise InputError("forces with instants add only if they have as many; check the lists")
        return DrivingForce(terms)

    def __mul__(self, multiples: ArrayLike) -> "DrivingForce":
        by = np.ravel(multiples)
        return DrivingForce(tuple(replace(t, stresses=t.stresses * by) for t in self._terms))

    __rmul__ = __mul__

    @property
    def size_range(self) -> tuple[float, float]:
        """The sizes a that every term covers."""
        lows, highs = zip(*(term.factor.size_range for term in self._terms), strict=True)
        return max(lows), min(highs)

    def K(
        self,
        a: ArrayLike,
        c: ArrayLike | None = None,
        instant: int | Literal["highest", "lowest"] = "highest",
    ) -> np.ndarray:
        """(point, ...) at one instant, or the highest or lowest of them all.

        A temperature history is taken at its own highest K, but for the instant "lowest".
        """
        sizes = self._checked(a, c)
        flat = [each.ravel() for each in sizes]
        if isinstance(instant, str):
            K = extremes(self, *flat)[["highest", "lowest"].index(instant)]
        else:
            K = bounds(self, self._stresses[:, [instant]], *flat)[0, ..., 0]
        return K.reshape(-1, *sizes[0].shape)

    def error(self, a: ArrayLike, c: ArrayLike | None = None) -> np.ndarray:
        """(point, ...): the absolute error of K, from the terms whose error is known."""
        sizes = self._checked(a, c)
        flat = [each.ravel() for each in sizes]
        return K_error(self, *flat).reshape(-1, *sizes[0].shape)

    def _checked(self, a: ArrayLike, c: ArrayLike | None) -> list[np.ndarray]:
        shapes = [t.factor for t in self._terms if isinstance(t.factor, ShapeFactor)]
        if not shapes:
            if c is not None:
                raise InputError("is for a part-through crack; leave it out", "c")
            return [np.asarray(a, float)]
        c = np.divide(a, shapes[0].aspect) if c is None else c
        for factor in shapes:
            factor.betas(a, c)
        return list(np.broadcast_arrays(np.asarray(a, float), np.asarray(c, float)))

    @cached_property
    def _stresses(self) -> np.ndarray:
        """(term, instant)."""
        return np.array(np.broadcast_arrays(*(term.stresses for term in self._terms)))

    @cached_property
    def _outer_stresses(self) -> np.ndarray:
        """Those instants at which any sum of the terms can be highest or lowest."""
        return outer_instants(self._stresses)


def outer_instants(multiples: np.ndarray) -> np.ndarray:
    """The columns of (load, instant) on their convex hull, and perhaps a few more."""
    if multiples.shape[1] <= _FEW_INSTANTS:
        return multiples
    moving = multiples[np.ptp(multiples, axis=1) > 0]
    if len(moving) < 2:
        return multiples[:, [moving.sum(axis=0).argmin(), moving.sum(axis=0).argmax()]]
    if len(moving) > _FEW_LOADS:
        return np.unique(multiples, axis=1)
    scaled = moving / np.ptp(moving, axis=1, keepdims=True)
    return multiples[:, ConvexHull(scaled.T, qhull_options="QJ").vertices]


def bounds(force: DrivingForce, stresses: np.ndarray, *sizes: np.ndarray) -> np.ndarray:
    """K (upper or lower, point, size, instant); the two differ under a temperature history."""
    betas = np.stack([term.betas(*sizes) for term in force._terms], axis=-1)
    high, low = np.sqrt(np.pi * sizes[0])[:, None] * betas
    middle, swing = (high + low) / 2 @ stresses, np.abs(high - low) / 2 @ np.abs(stresses)
    return np.array([middle + swing, middle - swing])


def history(force: DrivingForce, front: np.ndarray) -> np.ndarray:
    """K (upper or lower, point, instant) of one crack."""
    return bounds(force, force._stresses, *front[:, None])[:, :, 0]


def extremes(force: DrivingForce, *sizes: np.ndarray) -> np.ndarray:
    """K (highest or lowest, point, size) over all instants, with no check of a front's range."""
    if not force:
        return np.zeros((2, len(sizes), len(sizes[0])))
    outer = force._outer_stresses
    if outer.shape[1] == 1:
        return bounds(force, outer, *sizes)[..., 0]
    count = 1 + outer.shape[1] * len(sizes[0]) // _MOST_PRODUCTS
    parts = (bounds(force, each, *sizes) for each in np.array_split(outer, count, axis=1))
    found = np.array([(upper.max(axis=-1), lower.min(axis=-1)) for upper, lower in parts])
    return np.array([found[:, 0].max(axis=0), found[:, 1].min(axis=0)])


def K_error(force: DrivingForce, *sizes: np.ndarray) -> np.ndarray:
    """(point, size), in MPa√m."""
    total = np.zeros((len(sizes), len(sizes[0])))
    for term in force._terms:
        total = total + np.abs(term.stresses).max() * term.error(*sizes)
    return total * np.sqrt(np.pi * sizes[0])


def with_doubt(
    factor: GeometryFactor, stress: float, doubt: Callable[..., np.ndarray]
) -> DrivingForce:
    """A force whose β has the absolute error `doubt` of the sizes."""
    return DrivingForce((Term(factor, np.array([stress], float), doubt),))


class _Scaled(GeometryFactor):
    def __init__(self, factor: GeometryFactor, by: float, lowest: float | None = None) -> None:
        self._factor, self._by = factor, by
        self.source, self.size_range, self.error = factor.source, factor.size_range, factor.error
        self.lowest = None if lowest is None else _Scaled(factor, lowest)

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return self._by * self._factor._beta(a)


def spanning(unit: DrivingForce, highest: float, lowest: float) -> DrivingForce:
    """A through crack's force under a temperature history that takes it between two multiples."""
    if highest == lowest:
        return unit * highest
    terms = (replace(term, factor=_Scaled(term.factor, highest, lowest)) for term in unit._terms)
    return DrivingForce(tuple(terms))
