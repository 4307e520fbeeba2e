"""The seam between fields and lives: β = K/(σ√(πa)) as a function of crack size."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fefrac._quantities import in_mm
from fefrac.errors import InputError


def _plus(error: float, more: Callable[[np.ndarray], np.ndarray], a: np.ndarray) -> np.ndarray:
    return error + more(a)


class GeometryFactor(ABC):
    """β over `size_range` (m), from `source`, with a relative `error` where one is known.

    Under a temperature history β is that of the highest K, and `lowest` is the other extreme.
    """

    source: str
    size_range: tuple[float, float]
    error: float | None
    lowest: "GeometryFactor | None" = None
    # The relative error against the size, where that is less than `error` in places.
    _local_error: Callable[..., np.ndarray] | None = None
    _extent: Any = None  # the Extent of a table that was derived over part of its range

    def beta(self, a: ArrayLike) -> np.ndarray:
        """β at the sizes `a` in m. A size outside `size_range` is an InputError."""
        sizes = np.asarray(a, float)
        low, high = self.size_range
        outside = ~((sizes >= low * (1 - 1e-9)) & (sizes <= high * (1 + 1e-9)))
        if outside.any():
            raise InputError(
                f"a crack of {in_mm(sizes[outside].flat[0])} is outside the range of the geometry "
                f"factor ({self.source}); use a size from {in_mm(low)} to {in_mm(high)}"
            )
        return self._beta(np.clip(sizes, low, high))

    def K(self, a: ArrayLike, stress: float) -> np.ndarray:
        """K = β σ √(πa) in MPa√m, for the reference `stress` in MPa."""
        return self.beta(a) * stress * np.sqrt(np.pi * np.asarray(a, float))

    @abstractmethod
    def _beta(self, a: np.ndarray) -> np.ndarray: ...

    def _errors(self, *sizes: np.ndarray) -> np.ndarray:
        if self._local_error:
            return self._local_error(*sizes)
        return np.full(np.shape(sizes[0]), self.error or 0.0)

    def error_at(self, *sizes: ArrayLike) -> np.ndarray:
        """The relative error at each a, or at each a and c; zero where none is known."""
        return self._errors(*(np.asarray(each, float) for each in sizes))

    def _json(self) -> dict[str, object]:
        return {"source": self.source, "error": self.error}

    @property
    def knots(self) -> np.ndarray:
        """Sizes where β may have a corner."""
        return np.empty(0)


class Lowest(GeometryFactor):
    """β of a `highest` factor less its `swing`. A life needs the swing to a relative error."""

    def __init__(self, highest: Any, swing: Any) -> None:
        self._parts = highest, swing
        self.source, self.size_range, self.error = highest.source, highest.size_range, highest.error

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return np.subtract(*(part._beta(a) for part in self._parts))

    def _betas(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        return np.subtract(*(part._betas(a, c) for part in self._parts))


@dataclass(frozen=True)
class Formula(GeometryFactor):
    """A closed form. `caveat` says how this body departs from the formula's own."""

    function: Callable[[np.ndarray], np.ndarray]
    source: str
    size_range: tuple[float, float]
    error: float | None
    caveat: str = ""
    _local_error: Callable[..., np.ndarray] | None = None

    def _beta(self, a: np.ndarray) -> np.ndarray:
        return self.function(a)


def add_error(factor: GeometryFactor, rising: Callable[[np.ndarray], np.ndarray]) -> None:
    """Add an error that rises with the size."""
    factor._local_error = partial(_plus, factor.error or 0.0, rising)
    factor.error = float(factor._local_error(np.array(factor.size_range[1])))


def with_errors(formula: Formula, local: Callable[[np.ndarray], np.ndarray]) -> Formula:
    """With an error that depends on the size; `error` becomes the most that it reaches."""
    sizes = np.linspace(*formula.size_range, 200)
    return replace(formula, error=float(local(sizes).max()), _local_error=local)
