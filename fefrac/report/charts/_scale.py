"""An axis: where a value lies along it, and its ticks."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

_MARGIN = 0.05  # of the data's range, at each end
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Ticks = list[tuple[float, str]]


def _times_ten_to(factor: str, power: int) -> str:
    return f"{factor}×10{str(power).translate(_RAISED)}".removeprefix("1×")


def _even_ticks(low: float, high: float, most: int) -> Ticks:
    """Round values, all written to the same decimal place."""
    place = math.floor(math.log10((high - low) / most))
    leading = next(n for n in (1, 2, 5, 10) if (high - low) / (n * 10.0**place) <= most)
    step, place = leading * 10.0**place, place + (leading == 10)
    values = [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    power = math.floor(math.log10(max(abs(low), abs(high))))
    power = 0 if -4 < power < 6 else power

    def label(value: float) -> str:
        digits = f"{value / 10.0**power:,.{max(power - place, 0)}f}".replace("-", "−")
        return digits if not power else _times_ten_to(digits, power) if value else "0"

    return [(value, label(value)) for value in values]


def _decade_ticks(low: float, high: float, most: int) -> Ticks:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    factors = (1, 2, 5) if high < 100 * low else (1,)
    inside = [(n, power) for power in powers for n in factors if low <= n * 10.0**power <= high]
    if len(inside) < 3 and high < 100 * low:
        return _even_ticks(low, high, most)
    plain = low > 1e-4 and high < 1e6
    ticks = [
        (n * 10.0**power, f"{n * 10.0**power:,g}" if plain else _times_ten_to(str(n), power))
        for n, power in inside
    ]
    return ticks[:: math.ceil(len(ticks) / most)]


@dataclass(frozen=True)
class Scale:
    """From `low` to `high`, evenly or in the logarithm."""

    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: np.ndarray, log: bool = False, from_zero: bool = False) -> Self:
        """With a margin round all the values that can be drawn."""
        values = values[np.isfinite(values) & ((values > 0) | (not log))]
        values = np.log10(values) if log else np.append(values, [0.0] * from_zero)
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        size = 1.0 if log else max(abs(low), abs(high))
        flat = high - low <= 1e-9 * size + 1e-300
        margin = _MARGIN * ((size if size > 1e-300 else 1.0) if flat else high - low)
        low, high = 0.0 if from_zero and low == 0 else low - margin, high + margin
        return cls(10**low, 10**high, log) if log else cls(low, high)

    def shares(self, values: ArrayLike) -> np.ndarray:
        """0 at `low` and 1 at `high`; not finite where a value cannot be drawn."""
        values = np.asarray(values, float)
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.log:
                return (np.log(values) - math.log(self.low)) / np.ptp(np.log([self.low, self.high]))
            return (values - self.low) / (self.high - self.low)

    def ticks(self, most: int) -> Ticks:
        """Their shares of the axis, and their labels."""
        found = (_decade_ticks if self.log else _even_ticks)(self.low, self.high, most)
        return [(float(self.shares(value)), label) for value, label in found]
