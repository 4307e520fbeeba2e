"""Factors of a part-through crack, which has two sizes: its depth a and its surface length c."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RectBivariateSpline
from scipy.special import ellipe, logit

from fefrac._files import StrPath, write_text
from fefrac._places import at_key, in_file
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors._factor import GeometryFactor, Lowest
from fefrac.factors._table import SIZE_COLUMN, saved_error, saved_notes
from fefrac.tabular import Column, check_format, format_table, read_table
from fefrac.units import convert, quantity

_ROUNDING = 1e-9
_LOWEST = ("beta_lowest", "beta_surface_lowest")
SMALL_SHAPE_BETA = 0.1  # bending takes β at the depth through zero


def ellipse_factor(aspect: ArrayLike) -> np.ndarray:
    """(..., 2): β at the ends of the axes a and c of an ellipse in an infinite solid (Irwin)."""
    aspect = np.asarray(aspect, float)
    return np.stack([np.ones_like(aspect), np.sqrt(aspect)], -1) / ellipe(1 - aspect**2)[..., None]


def stretched_shape(relative: np.ndarray) -> np.ndarray:
    return np.arcsinh(relative / SMALL_SHAPE_BETA)


def share_of_room(a: ArrayLike, c: ArrayLike, room: tuple[float, float]) -> np.ndarray:
    """A smooth maximum of a and c, each over the room that the body has for it."""
    return (np.divide(a, room[0]) ** 4 + np.divide(c, room[1]) ** 4) ** 0.25


def size_at_share(share: ArrayLike, aspect: ArrayLike, room: tuple[float, float]) -> np.ndarray:
    return share / share_of_room(1.0, 1 / np.asarray(aspect), room)


class ShapeFactor(GeometryFactor):
    """β = K/(σ√(πa)) at both ends of the front; `beta(a)` is the depth's at a/c = `aspect`."""

    aspect: float

    @abstractmethod
    def margin(self, a: ArrayLike, c: ArrayLike) -> np.ndarray:
        """A continuous measure that is positive inside the factor's range and negative outside."""

    @abstractmethod
    def _betas(self, a: np.ndarray, c: np.ndarray) -> np.ndarray: ...

    def betas(self, a: ArrayLike, c: ArrayLike) -> np.ndarray:
        """β at the depth and at the surface, for sizes in m; an InputError out of range."""
        a, c = np.broadcast_arrays(np.asarray(a, float), np.asarray(c, float))
        outside = ~(self.margin(a, c) >= -_ROUNDING)
        if outside.any():
            raise InputError(
                f"a crack of a = {in_mm(a[outside].flat[0])} and c = {in_mm(c[outside].flat[0])} "
                f"is outside the range of the geometry factor ({self.source}); change a or a/c"
            )
        return self._betas(a, c)

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return self.betas(a, a / self.aspect)[0]


@dataclass(frozen=True)
class ShapeFormula(ShapeFactor):
    """A closed form of (a, c, angle), between two `aspects` and up to the `largest` (a, c).

    `local_error` gives its relative error against (a, c).
    """

    function: Callable[[np.ndarray, np.ndarray, ArrayLike], np.ndarray]
    source: str
    aspect: float
    aspects: tuple[float, float]
    largest: tuple[float, float]
    local_error: Callable[[np.ndarray, np.ndarray], np.ndarray]
    caveat: str = ""

    @property
    def error(self) -> float:  # type: ignore[override]
        """The most that a crack of the starting shape reaches."""
        return float(self._errors(np.linspace(1e-6, 1, 50) * self.size_range[1]).max())

    def _errors(self, *sizes: np.ndarray) -> np.ndarray:
        return self.local_error(sizes[0], sizes[1] if len(sizes) > 1 else sizes[0] / self.aspect)

    @property
    def size_range(self) -> tuple[float, float]:  # type: ignore[override]
        return 0.0, min(self.largest[0], self.largest[1] * self.aspect)

    def margin(self, a: ArrayLike, c: ArrayLike) -> np.ndarray:
        aspect = np.divide(a, c)
        uses = [np.divide(a, self.largest[0]), np.divide(c, self.largest[1])]
        return 1 - np.max(
            np.broadcast_arrays(*uses, self.aspects[0] / aspect, aspect / self.aspects[1]), axis=0
        )

    def _betas(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.array([self.function(a, c, np.pi / 2), self.function(a, c, 0.0)])


class ShapeTable(ShapeFactor):
    """`betas` (share, aspect, depth or surface) on a grid, never extrapolated.

    A crack's share is [(a/A)⁴ + (c/C)⁴]^¼, where `room` is (A, C) in m. Interpolation is a bicubic
    spline in ln[share/(1 − share)] and ln(a/c), of β over that of the ellipse in an infinite solid.
    `lowest` is a grid like `betas`, for the lowest K of a temperature history.
    """

    def __init__(
        self,
        shares: ArrayLike,
        aspects: ArrayLike,
        betas: ArrayLike,
        room: tuple[float, float],
        *,
        aspect: float = 1.0,
        error: float | None = None,
        source: str = "the user's table",
        provenance: Mapping[str, str] | None = None,
        lowest: ArrayLike | None = None,
    ) -> None:
        self.shares, self.aspects = np.asarray(shares, float), np.asarray(aspects, float)
        self.values, self.room, self.aspect = np.asarray(betas, float), room, aspect
        self.error, self.source, self.provenance = error, source, dict(provenance or {})
        axes = self.shares, self.aspects
        if self.values.shape != (*map(len, axes), 2) or not np.isfinite(self.values).all():
            raise InputError("a shape table needs two finite betas for every share and aspect")
        if (
            any(len(x) < 2 or x[0] <= 0 or (np.diff(x) <= 0).any() for x in axes)
            or axes[0][-1] >= 1
        ):
            raise InputError("shares (below 1) and aspects must each be two or more rising values")
        low, high = size_at_share(self.shares[[0, -1]], aspect, room).tolist()
        self.size_range = (low, high)
        stretched = stretched_shape(self.values / ellipse_factor(self.aspects))
        degrees = {name: min(3, len(x) - 1) for name, x in zip(("kx", "ky"), axes, strict=True)}
        self._splines = [
            RectBivariateSpline(logit(self.shares), np.log(self.aspects), end, **degrees)
            for end in np.moveaxis(stretched, -1, 0)
        ]
        if lowest is not None:
            self.lowest = Lowest(self, ShapeTable(shares, aspects, self.values - lowest, room))

    def margin(self, a: ArrayLike, c: ArrayLike) -> np.ndarray:
        pairs = (share_of_room(a, c, self.room), self.shares), (np.divide(a, c), self.aspects)
        return 1 - np.max([np.maximum(axis[0] / at, at / axis[-1]) for at, axis in pairs], axis=0)

    def _betas(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        place = logit(share_of_room(a, c, self.room).clip(max=self.shares[-1])), np.log(a / c)
        relative = SMALL_SHAPE_BETA * np.sinh([spline.ev(*place) for spline in self._splines])
        return relative * np.moveaxis(ellipse_factor(a / c), -1, 0)

    def _columns(self) -> dict[str, np.ndarray]:
        a = size_at_share(self.shares[:, None], self.aspects, self.room)
        depth, surface = self.values.reshape(-1, 2).T
        columns = {"a": a.ravel(), "c": (a / self.aspects).ravel()}
        columns |= {"beta": depth, "beta_surface": surface}
        if isinstance(self.lowest, Lowest):
            columns |= zip(_LOWEST, self.lowest._betas(columns["a"], columns["c"]), strict=True)
        return columns

    def _json(self) -> dict[str, object]:
        return super()._json() | self._columns()

    def save(self, path: StrPath, unit: str = "mm") -> None:
        """Write CSV, one row for each crack, with sizes in `unit`."""
        notes = saved_notes(self, self.provenance)
        notes |= {
            f"room for {name}": f"{size:.12g} m" for name, size in zip("ac", self.room, strict=True)
        }
        a, c, *betas = self._columns().values()
        rows = zip(*convert(np.array([a, c]), "length", unit), *betas, strict=True)
        header = [f"a [{unit}]", f"c [{unit}]", *list(self._columns())[2:]]
        write_text(Path(path), format_table(header, rows, notes))

    @classmethod
    def load(cls, path: StrPath, aspect: float = 1.0) -> "ShapeTable":
        """Read a saved table, or any with a, c, beta and beta_surface at every depth and a/c."""
        wanted = [Column((name,), "fraction") for name in ("beta", "beta_surface")]
        wanted += [Column((name,), "fraction", optional=True) for name in _LOWEST]
        table = read_table(Path(path), [SIZE_COLUMN, Column(("c",), "length"), *wanted])
        a, c = table["a"], table["c"]
        values = [table[each.name] for each in wanted if each.name in table.found]
        with in_file(path):
            notes = check_format(table.notes, newest=1)
            # A table of the user's is a grid in a itself.
            notes = {"room for a": f"{2 * a.max()} m", "room for c": "1e9 m"} | notes
            with at_key("# room for a, # room for c"):
                depth, surface = (quantity(notes.pop(f"room for {x}", ""), "length") for x in "ac")
            if min(depth, surface, a.min(), c.min()) <= 0:
                raise InputError("every size must be above zero")
            shares, row = _levels(share_of_room(a, c, (depth, surface)))
            aspects, column = _levels(a / c)
            if len(shares) * len(aspects) != len(a):
                raise InputError("its rows are not a whole grid; give every depth a at every a/c")
            grid = np.full((len(shares), len(aspects), len(values)), np.nan)
            grid[row, column] = np.transpose(values)
            error, source = saved_error(notes), notes.pop("source", Path(path).name)
            keys = {"aspect": aspect, "error": error, "source": source, "provenance": notes}
            betas, lowest = grid[..., :2], grid[..., 2:] if len(values) > 2 else None
            return cls(shares, aspects, betas, (depth, surface), lowest=lowest, **keys)  # type: ignore[arg-type]


def _levels(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct values but for a spreadsheet's rounding, and which of them each value is."""
    ordered = np.sort(values)
    firsts = ordered[np.diff(np.log(ordered), prepend=-np.inf) > 1e-3]
    index = np.searchsorted(firsts, values, side="right") - 1
    return np.bincount(index, values) / np.bincount(index), index
