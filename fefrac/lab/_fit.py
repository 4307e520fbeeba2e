"""What a fit gives."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fefrac._schema import Model
from fefrac.lab._regression import Estimate


def keys_of(law: Model | tuple[Model, ...]) -> Any:
    """A law by its study keys, in internal units."""
    if isinstance(law, tuple):
        return [keys_of(each) for each in law]
    given = law.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    return ({"type": law.type} if hasattr(law, "type") else {}) | given


@dataclass(frozen=True)
class Bound:
    """The conservative `law`: the fit times `factor`, a one-sided tolerance limit.

    It covers the share `coverage` of the population at the fit's confidence. `envelope` is the
    factor that would cover every point of these data.
    """

    factor: float
    coverage: float
    envelope: float
    law: Model

    def _json(self) -> dict[str, Any]:
        return vars(self) | {"law": keys_of(self.law)}


@dataclass(frozen=True)
class Series:
    """One test: its points, the law's values there, and the law as a smooth `curve` (x, y).

    `bias` is the geometric mean of measured over predicted.
    """

    name: str
    x: np.ndarray
    y: np.ndarray
    predicted: np.ndarray
    curve: np.ndarray

    @property
    def residuals(self) -> np.ndarray:
        """log₁₀ of measured over predicted; NaN where the law gives no value."""
        return np.log10(self.y / np.where(self.predicted > 0, self.predicted, np.nan))

    @property
    def bias(self) -> float | None:
        known = self.residuals[np.isfinite(self.residuals)]
        return float(10 ** known.mean()) if len(known) else None

    def _json(self) -> dict[str, Any]:
        return {"name": self.name, "points": len(self.x), "bias": self.bias}


@dataclass(frozen=True, kw_only=True)
class Fit:
    """`law` is a rate law that a study can use, or the constants of one of the other fits.

    `scatter` is the standard deviation of log₁₀(measured/predicted). `each` holds the fit of each
    test alone, where that was asked for.
    """

    name: str
    law: Any
    constants: tuple[Estimate, ...]
    confidence: float
    scatter: float
    bound: Bound | None
    series: tuple[Series, ...]
    source: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    each: dict[str, "Fit"] = field(default_factory=dict)
    # (name, kind of quantity) of x and y; and what is saved with the law.
    _axes: tuple[tuple[str, str], ...] = (("ΔK", "stress intensity"), ("da/dN", "growth rate"))
    _data: Any = field(default=None, repr=False)

    def _json(self) -> dict[str, Any]:
        public = {key: value for key, value in vars(self).items() if key[0] != "_"}
        each = {name: keys_of(fit.law) for name, fit in self.each.items()}
        return public | {"law": keys_of(self.law), "each": each}


def axes_of(fit: Fit) -> tuple[tuple[str, str], ...]:
    """The name and the kind of quantity of x and of y."""
    return fit._axes


def data_of(fit: Fit) -> Any:
    """What was fitted to."""
    return fit._data
