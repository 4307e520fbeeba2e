"""Rates tabulated at several stress ratios."""

from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac._schema import InputPath, IntensityUnit, Model, RateUnit, given_keys
from fefrac.errors import InputError
from fefrac.materials._library import unit_sizes
from fefrac.materials.laws._rate_law import Cycles, RangeLaw, Ratio, complement
from fefrac.materials.laws._rate_tables import (
    RANGE_NAMES,
    RATE_NAMES,
    Points,
    first_slope,
    warn_above_ratio,
    warn_below_data,
)
from fefrac.tabular import Column, read_grid, read_table

_MOST_RATIOS = 200


class RatioCurve(Model):
    """(ΔK, da/dN) `points` at one stress `ratio`."""

    ratio: Ratio
    points: Points


class _Surface(NamedTuple):
    """ln ΔK at each (ratio, ln rate), and at the first and last data of each ratio."""

    ratios: np.ndarray
    rates: np.ndarray
    ranges: np.ndarray
    first: np.ndarray
    last: np.ndarray


def _surface(rows: np.ndarray) -> _Surface:
    """From rows of (R, ΔK, da/dN). Each curve is continued along its end slopes."""
    ratios = np.unique(rows[:, 0])
    if not 2 <= len(ratios) <= _MOST_RATIOS:
        raise InputError(f'needs 2 to {_MOST_RATIOS} ratios; for one, use type = "table"')
    if (rows[:, 1:] <= 0).any() or ratios[-1] >= 1:
        raise InputError("ΔK and the rates must be above zero, and the ratios below 1")
    rates = np.unique(np.log(rows[:, 2]))
    rates = np.concatenate([[rates[0] - 1], rates, [rates[-1] + 1]])
    ranges, ends = [], []
    for ratio in ratios:
        x, y = np.unique(np.log(rows[rows[:, 0] == ratio, 1:]), axis=0).T
        if len(x) < 2 or (np.diff([x, y]) <= 0).any():
            raise InputError(f"at R = {ratio:g} needs two or more rates that rise with ΔK")
        below = np.minimum(rates - y[0], 0) / first_slope(x, y)
        above = np.maximum(rates - y[-1], 0) * (x[-1] - x[-2]) / (y[-1] - y[-2])
        ranges.append(np.interp(rates, y, x) + below + above)
        ends.append((x[0], x[-1]))
    first, last = np.transpose(ends)
    return _Surface(ratios, rates, np.array(ranges), first, last)


class RatioTable(RangeLaw):
    """`curves`, or a `file` of them, at several R.

    Between two curves, ln ΔK at each rate is linear in ln(1 − R), which is exact for Walker's law.
    Outside them the nearest curve holds.
    """

    type: Literal["ratio-table"] = "ratio-table"
    curves: Annotated[tuple[RatioCurve, ...], Field(min_length=2)] | None = None
    file: InputPath | None = None
    rate_unit: RateUnit | None = None
    K_unit: IntensityUnit | None = None

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if len(given_keys(self, "curves", "file")) != 1:
            raise InputError("needs either curves or file")
        self._table  # noqa: B018 - a bad table is reported with the rest of the input
        return self

    def _in_units(self, rows: np.ndarray) -> np.ndarray:
        if self.K_unit is None or self.rate_unit is None:
            raise InputError("the table's numbers have no units; add K_unit and rate_unit")
        return rows * (1, *unit_sizes(self.K_unit, self.rate_unit))

    @cached_property
    def _table(self) -> _Surface:
        if self.file is None:
            rows = [(curve.ratio, *point) for curve in self.curves or () for point in curve.points]
            return _surface(self._in_units(np.reshape(rows, (-1, 3))))
        columns = [
            Column(("R", "ratio", "stress ratio", "load ratio"), "fraction"),
            Column(RANGE_NAMES, "stress intensity", self.K_unit),
            Column(RATE_NAMES, "growth rate", self.rate_unit),
        ]
        grid = read_grid(self.file, columns[2], columns[1])
        if grid is None:
            found = np.column_stack(read_table(self.file, columns).columns)
        else:
            row, column = np.nonzero(~np.isnan(grid.cells))
            found = np.column_stack([grid.heads[column], grid.cells[row, column], grid.rows[row]])
        with in_file(self.file):
            return _surface(found)

    def _between(self, ratio: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.interp(-np.log(complement(ratio)), -np.log1p(-self._table.ratios), values)

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        table, at = self._table, np.log(delta_K)
        place = self._between(ratio, np.arange(len(table.ratios)))
        row = np.minimum(place.astype(int), len(table.ratios) - 2)
        weight = place - row

        def range_at(column: np.ndarray) -> np.ndarray:
            return (1 - weight) * table.ranges[row, column] + weight * table.ranges[row + 1, column]

        low = np.zeros(np.broadcast(at, place).shape, int)
        high = low + len(table.rates) - 1
        while (high - low > 1).any():
            middle = (low + high) // 2
            above = (range_at(middle) > at) & (middle > low)
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        share = (at - range_at(low)) / (range_at(high) - range_at(low))
        return np.exp(np.minimum(table.rates[low] + share * np.diff(table.rates)[low], 50))

    def largest_range(self, ratio: np.ndarray) -> np.ndarray:
        return np.exp(self._between(ratio, self._table.last))

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        growing = self.rate_of(cycles) > 0
        if growing.any():
            ranges, ratios = self.range_of(cycles)[growing], cycles.ratio[growing]
            lowest = np.exp(self._between(ratios, self._table.first))
            worst = (ranges / lowest).argmin()
            warn_below_data(ranges[worst], lowest[worst], notes)
            warn_above_ratio(ratios.max(), self._table.ratios[-1], notes)
            self._review_low_ratios(self._counted(ratios).min(), ratios.min(), notes)

    def _review_low_ratios(self, counted: float, applied: float, notes: Notes) -> None:
        first = self._table.ratios[0]
        if counted < first - 0.01:
            notes.assume(
                f"The spectrum reaches R = {counted:.2g}; below R = {first:.2g}, its lowest, the "
                "table's rates are assumed to stay the same at a given ΔK."
            )
        if first < 0 and applied < 0 and "compression" not in self.model_fields_set:
            notes.warn(
                "The table's curves below R = 0 are read against Kmax. If they list the whole "
                'range, set compression = "counted"; "ignored" confirms Kmax.'
            )
