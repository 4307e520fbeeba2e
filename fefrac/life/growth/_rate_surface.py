"""Any rate law as a table that the compiled loop can read."""

import math
from collections.abc import Callable
from functools import wraps
from operator import is_
from typing import Any, NamedTuple, Self

import numpy as np

from fefrac.materials.laws._rate_law import Cycles, RateLaw, curve_of, threshold_of

# Straight lines continue both axes, which is exact for a power law. R = 0 is a row.
FIRST_COLUMN, COLUMN_STEP, _COLUMNS = -4.5, 0.02, 576  # in ln ΔK, the whole range in MPa√m
FIRST_ROW, ROW_STEP, ROWS = -4.5, 0.025, 301  # in ln(1 − R)
NOTHING = -600.0  # a logarithm below this stands for zero

RANGES = np.exp(FIRST_COLUMN + COLUMN_STEP * np.arange(_COLUMNS))
RATIOS = -np.expm1(FIRST_ROW + ROW_STEP * np.arange(ROWS))


class Surface(NamedTuple):
    """Logarithms: of the law's curve at each (row, column); of each row's threshold and top ΔK."""

    rates: np.ndarray
    thresholds: np.ndarray
    tops: np.ndarray

    @classmethod
    def of(cls, *values: np.ndarray) -> Self:
        return cls(*(np.log(np.clip(each, math.exp(NOTHING - 50), 1e250)) for each in values))


def _cell(place: float, last: float) -> tuple[Any, float]:
    below = np.int32(min(max(0.0, place), last))
    return np.uint32(below), place - below


def row_of(ln_span: float) -> tuple[int, float]:
    """The row below ln(ΔK/Kmax) = `ln_span`, and the share of the way to the next."""
    return _cell(ln_span * (1 / ROW_STEP) - FIRST_ROW / ROW_STEP, ROWS - 2.0)


def column_of(ln_range: float) -> tuple[int, float]:
    """Likewise for ln ΔK."""
    return _cell(ln_range * (1 / COLUMN_STEP) - FIRST_COLUMN / COLUMN_STEP, _COLUMNS - 2.0)


def along(values: np.ndarray, row: int, share: float) -> float:
    return values[row] + share * (values[row + 1] - values[row])


def law_share(law: RateLaw, ratio: np.ndarray) -> np.ndarray:
    """The law's ΔK over the whole range."""
    return law.range_of(Cycles(np.ones_like(ratio), ratio, np.ones(1))) / (1 - ratio)


def keeping_latest(tabulate: Callable[..., Surface]) -> Callable[..., Surface]:
    """Keep the last few, as a search for a stress or a flaw asks for the same one often."""
    latest: list[tuple[tuple[Any, ...], Surface]] = []

    @wraps(tabulate)
    def kept(*inputs: Any) -> Surface:
        for known, surface in latest:
            if all(map(is_, known, inputs)):
                return surface
        surface = tabulate(*inputs)
        latest[:] = [(inputs, surface), *latest[:3]]
        return surface

    return kept


@keeping_latest
def surface_of(law: RateLaw) -> Surface:
    share = law_share(law, RATIOS)
    rates = curve_of(law, share[:, None] * RANGES, RATIOS[:, None])
    return Surface.of(rates, threshold_of(law, RATIOS) / share, law.largest_range(RATIOS) / share)
