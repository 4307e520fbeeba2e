"""A table of β against crack size, and its CSV form."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from fefrac._files import StrPath, write_text
from fefrac._places import at_key, in_file
from fefrac._quantities import in_mm
from fefrac._version import __version__
from fefrac.errors import InputError
from fefrac.factors._factor import GeometryFactor, Lowest
from fefrac.tabular import Column, check_format, format_table, read_table
from fefrac.units import convert, quantity

Interpolation = Literal["linear", "spline"]

SIZE_COLUMN = Column(("a", "size", "crack size", "crack length", "crack depth"), "length")
_BETA_COLUMN = Column(("beta", "β", "Y", "F", "geometry factor"), "fraction")
_LOWEST_COLUMN = Column(("beta_lowest",), "fraction", optional=True)
SMALL_BETA = 0.02


def stretched_size(a: ArrayLike, limit: float | None) -> np.ndarray:
    """ln[a/(limit − a)]: in it ln β is nearly straight, for short cracks and thin ligaments."""
    return np.log(a) - (np.log(limit - np.asarray(a)) if limit else 0.0)


def stretched_beta(beta: ArrayLike) -> np.ndarray:
    """Like ln β, but smooth through zero."""
    return np.arcsinh(np.asarray(beta) / SMALL_BETA)


def unstretched_beta(stretched: np.ndarray) -> np.ndarray:
    return SMALL_BETA * np.sinh(stretched)


def saved_notes(factor: GeometryFactor, provenance: Mapping[str, str]) -> dict[str, str]:
    """The comment lines that head every saved factor table."""
    notes = {"format": "1", **provenance, "written by": f"fefrac {__version__}"}
    notes["source"] = factor.source
    return notes if factor.error is None else notes | {"error": f"{factor.error:.3g}"}


def saved_error(notes: dict[str, str]) -> float | None:
    """Take the error out of a saved table's notes."""
    with at_key("# error"):
        return quantity(notes.pop("error"), "fraction") if "error" in notes else None


class FactorTable(GeometryFactor):
    """`betas` at `sizes` (m), never extrapolated.

    Interpolation is "linear" in a and β, or a cubic "spline" in ln[a/(limit − a)] and ln β, where
    `limit` is the size that leaves no ligament. `provenance` is saved with the table. `lowest`
    lists β at the lowest K of a temperature history.
    """

    def __init__(
        self,
        sizes: ArrayLike,
        betas: ArrayLike,
        *,
        interpolation: Interpolation = "linear",
        limit: float | None = None,
        error: float | None = None,
        source: str = "the user's table",
        provenance: Mapping[str, str] | None = None,
        lowest: ArrayLike | None = None,
    ) -> None:
        sizes, betas = np.asarray(sizes, float), np.asarray(betas, float)
        if sizes.ndim != 1 or sizes.shape != betas.shape or len(sizes) < 2:
            raise InputError("a factor table needs at least two sizes, and one beta for each")
        if not np.isfinite([sizes, betas]).all() or sizes.min() < 0:
            raise InputError("sizes and betas must be finite, and no size below zero")
        self.sizes, self.betas = np.unique([sizes, betas], axis=1)
        repeated = self.sizes[1:][np.diff(self.sizes) == 0]
        if len(repeated):
            raise InputError(f"the size {in_mm(repeated[0])} has two values of beta; keep one")
        self.interpolation, self.limit = interpolation, limit
        self.error, self.source, self.provenance = error, source, dict(provenance or {})
        self.size_range = (float(self.sizes[0]), float(self.sizes[-1]))
        self._spline: Callable[[np.ndarray], np.ndarray] | None = None
        if interpolation == "spline":
            if self.sizes[0] == 0 or (limit is not None and limit <= self.sizes[-1]):
                raise InputError("a spline needs every size above zero and below the limit")
            self._spline = CubicSpline(
                stretched_size(self.sizes, limit), stretched_beta(self.betas)
            )
        elif interpolation != "linear":
            raise InputError('must be "linear" or "spline"', "interpolation")
        if lowest is not None:
            swing = FactorTable(sizes, betas - lowest, interpolation=interpolation, limit=limit)
            self.lowest = Lowest(self, swing)

    @property
    def _lowest_betas(self) -> np.ndarray | None:
        return self.lowest.beta(self.sizes) if self.lowest else None

    def _columns(self) -> dict[str, np.ndarray]:
        columns = {"a": self.sizes, "beta": self.betas, _LOWEST_COLUMN.name: self._lowest_betas}
        return {name: values for name, values in columns.items() if values is not None}

    def _beta(self, a: np.ndarray) -> np.ndarray:
        if self._spline is None:
            return np.interp(a, self.sizes, self.betas)
        return unstretched_beta(self._spline(stretched_size(a, self.limit)))

    def _json(self) -> dict[str, object]:
        return super()._json() | self._columns()

    @property
    def knots(self) -> np.ndarray:
        return self.sizes

    def save(self, path: StrPath, unit: str = "mm") -> None:
        """Write CSV, with sizes in `unit` and the provenance as comment lines."""
        notes = saved_notes(self, self.provenance) | {"interpolation": self.interpolation}
        if self.limit:
            notes["limit"] = f"{self.limit:.12g} m"
        (_, sizes), *betas = self._columns().items()
        rows = zip(convert(sizes, "length", unit), *dict(betas).values(), strict=True)
        write_text(Path(path), format_table([f"a [{unit}]", *dict(betas)], rows, notes))

    @classmethod
    def load(cls, path: StrPath) -> "FactorTable":
        """Read a saved table, or any text table with columns such as `a [mm]` and `beta`."""
        table = read_table(Path(path), [SIZE_COLUMN, _BETA_COLUMN, _LOWEST_COLUMN])
        with in_file(path):
            notes = check_format(table.notes, newest=1)
            with at_key("# limit"):
                limit = quantity(notes.pop("limit"), "length") if "limit" in notes else None
            return cls(
                table["a"],
                table["beta"],
                lowest=table.get(_LOWEST_COLUMN.name),
                interpolation=notes.pop("interpolation", "linear"),  # type: ignore[arg-type]
                limit=limit,
                error=saved_error(notes),
                source=notes.pop("source", f"the table {Path(path).name}"),
                provenance=notes,
            )
