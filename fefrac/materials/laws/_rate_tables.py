"""Rate laws that are tables: the user's own, and those reduced from the library's measurements."""

from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import isotonic_regression

from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac._schema import InputPath, Intensity, IntensityUnit, PositiveNumber, RateUnit, given_keys
from fefrac.errors import InputError
from fefrac.materials._library import RateData, unit_sizes
from fefrac.materials._material import ROUNDING, MaterialAt
from fefrac.materials.laws._rate_law import Cycles, RangeLaw, RateLaw, Ratio, ThresholdLaw
from fefrac.tabular import Column, read_table

RANGE_NAMES = ("delta_K", "dK", "K range", "stress intensity range", "delta_K_eff", "dKeff")
RATE_NAMES = ("rate", "da/dN", "growth rate", "crack growth rate")
Points = tuple[tuple[PositiveNumber, PositiveNumber], ...]

_BIN_WIDTH = 0.08  # in ln ΔK
_LARGEST_FALL = 3.0  # of the rate as ΔK rises; more is beyond the usual scatter
_SLOPE_SPAN = 0.2  # in ln ΔK: the least stretch of a table that sets its slope below the data


class Tabulated(ThresholdLaw):
    """(ΔK, da/dN) `points`, or a `file` of them, joined by straight lines on log axes.

    Growth stops above the table. Below it the first slope continues, with a warning.
    """

    points: Points | None = None
    file: InputPath | None = None
    rate_unit: RateUnit | None = None
    K_unit: IntensityUnit | None = None

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if len(given_keys(self, "points", "file")) != 1:
            raise InputError("needs either points or file")
        with in_file(self.file):
            if len(self._logs) < 2:
                raise InputError("needs at least two points")
            for repeated in np.exp(self._logs[1:, 0][np.diff(self._logs[:, 0]) == 0]):
                raise InputError(f"has two rates at ΔK = {repeated:.4g} MPa√m; keep one")
        return self

    @cached_property
    def _logs(self) -> np.ndarray:
        """The distinct points as (ln ΔK, ln da/dN), in order."""
        if self.file is None:
            if self.K_unit is None or self.rate_unit is None:
                missing = "K_unit" if self.K_unit is None else "rate_unit"
                raise InputError("this key is required with points; add it", missing)
            values = np.reshape(self.points or (), (-1, 2)) * unit_sizes(
                self.K_unit, self.rate_unit
            )
        else:
            columns = [
                Column(RANGE_NAMES, "stress intensity", self.K_unit),
                Column(RATE_NAMES, "growth rate", self.rate_unit),
            ]
            table = read_table(self.file, columns)
            values = np.column_stack(table.columns)
            for row in np.flatnonzero((values <= 0).any(axis=1)):
                problem = "ΔK and the rate must be above zero; for no growth, set threshold"
                raise InputError(problem, f"line {table.lines[row]}")
        return np.unique(np.log(values), axis=0)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        ranges, rates = np.exp(self._logs.T)
        falls = np.maximum.accumulate(rates) / rates
        if falls.max() > _LARGEST_FALL:
            low = int(falls.argmax())
            notes.warn(
                f"The table's rate falls {falls[low]:,.0f} times from ΔK = "
                f"{ranges[rates[:low].argmax()]:.4g} MPa√m to {ranges[low]:.4g} MPa√m. Check those "
                "rows; for scattered test data, use `fefrac fit`."
            )


def table_logs(law: "Tabulated") -> np.ndarray:
    """The distinct points as (ln ΔK, ln da/dN), in order."""
    return law._logs


def first_slope(x: np.ndarray, y: np.ndarray) -> float:
    """The slope on log axes along which a table continues below its data."""
    reach = min(max(x[1], x[0] + _SLOPE_SPAN), x[-1])
    return max((np.interp(reach, x, y) - y[0]) / (reach - x[0]), 0.0)


def warn_below_data(smallest: float, lowest: float, notes: Notes, symbol: str = "ΔK") -> None:
    if smallest < lowest * (1 - 1e-9):
        notes.warn(
            f"{symbol} falls to {smallest:.3g} MPa√m, below the rate data, which start at "
            f"{lowest:.3g} MPa√m; those rates are extrapolated along the table's first slope."
        )


def warn_above_ratio(highest: float, measured: float | None, notes: Notes) -> None:
    if measured is not None and highest > measured + 0.01:
        notes.warn(
            f"The spectrum reaches R = {highest:.2g} but the rates were measured at "
            f"R = {measured:.2g}; cracks grow faster at a higher R."
        )


class RateTable(Tabulated, RangeLaw):
    """(ΔK, da/dN) `points`, or a `file` of them, measured at one `ratio`."""

    type: Literal["table"] = "table"
    ratio: Ratio | None = None

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return interpolated_rates(self, delta_K)

    def largest_range(self, ratio: np.ndarray) -> np.ndarray:
        return np.full_like(ratio, np.exp(self._logs[-1, 0]))

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        growing = self.rate_of(cycles) > 0
        smallest = self.range_of(cycles)[growing].min(initial=np.inf)
        warn_below_data(smallest, np.exp(self._logs[0, 0]), notes)
        warn_above_ratio(cycles.ratio[growing].max(initial=-np.inf), self.ratio, notes)


def _mean_curve(series: list[RateData]) -> np.ndarray:
    """(ln ΔK, ln da/dN): the mean of each narrow band of ΔK, made never to fall."""
    logs = np.log(np.vstack([data.values for data in series]))
    band = np.unique((logs[:, 0] - logs[:, 0].min()) // _BIN_WIDTH, return_inverse=True)[1]
    counts = np.bincount(band)
    x, y = (np.bincount(band, column) / counts for column in logs.T)
    return np.column_stack([x, isotonic_regression(y, weights=counts).x])


class Measured(RangeLaw):
    """The library material's measured rates at the study's temperature.

    `ratio` or `K_max` picks one series of tests. With neither, the fastest series at each ΔK holds.
    """

    type: Literal["measured"] = "measured"
    ratio: Ratio | None = None
    K_max: Intensity | None = None

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        raise InputError("measured rates need a material; run them in a study")

    def _selected(self, material: MaterialAt) -> list[RateData]:
        entry = material.material.entry
        if entry is None or not entry.rates:
            labels = [law["label"] for law in entry.laws] if entry else []
            fix = f'law = {{ type = "stored", name = "{labels[0]}" }}' if labels else "a law's type"
            raise InputError(f"needs a library material with measured rates; or give {fix}")
        T = material.temperature
        at_temperature = [data for data in entry.rates if abs(data.temperature - T) <= ROUNDING]
        chosen = [
            data
            for data in at_temperature
            if all(
                np.isclose(getattr(self, key), getattr(data, key) or 0.0, rtol=0.01)
                and getattr(data, key) is not None
                for key in given_keys(self, "ratio", "K_max")
            )
        ]
        if not chosen:
            listed = "; ".join(data.label for data in at_temperature or entry.rates)
            raise InputError(
                f"{entry.title} has no such rates at {T:.4g} °C; choose ratio, K_max and "
                f"temperature.uniform from its tests: {listed}"
            )
        return chosen

    def for_material(self, material: MaterialAt) -> RateLaw:
        chosen = self._selected(material)
        series: dict[object, list[RateData]] = {}
        for data in chosen:
            series.setdefault((data.ratio, data.K_max), []).append(data)
        curves = [_mean_curve(each) for each in series.values()]
        x = np.unique(np.concatenate([curve[:, 0] for curve in curves]))
        y = np.max(
            [np.interp(x, curve[:, 0], curve[:, 1], -np.inf, -np.inf) for curve in curves], axis=0
        )
        material.notes.assume(
            f"Rates are assumed to follow the {'mean' if len(curves) == 1 else 'fastest mean'} "
            f"curve of the measurements, with no allowance for scatter "
            f"({'; '.join(dict.fromkeys(data.source for data in chosen))})."
        )
        shared = self.model_dump(exclude={"type", "K_max"}, exclude_unset=True)
        points = np.exp(np.column_stack([x, np.maximum.accumulate(y)])).tolist()
        return RateTable(points=points, K_unit="MPa√m", rate_unit="m", **shared)


def interpolated_rates(law: Tabulated, delta_K: np.ndarray) -> np.ndarray:
    (x, y), at = law._logs.T, np.log(delta_K)
    return np.exp(np.interp(at, x, y) + first_slope(x, y) * np.minimum(at - x[0], 0))
