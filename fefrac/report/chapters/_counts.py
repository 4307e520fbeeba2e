"""Counted cycles and load sequences, for people."""

from pathlib import Path
from typing import Any

import numpy as np

from fefrac._files import StrPath, staged
from fefrac.loading import Counted
from fefrac.report._display import Display, number
from fefrac.report._document import copy_for_excel
from fefrac.report._parts import Grid
from fefrac.report._plotting import BLUE, ORANGE, axes, png
from fefrac.tabular import format_table

_LEVELS = 64
_MOST_ROWS = 20
_CHUNK = 100_000


def level_crossings(
    counted: Counted, reference: float | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced levels over the history, and their crossings about its mean by default."""
    if not len(counted.half):
        return np.empty(0), np.empty(0, int)
    ends = (counted.start, counted.end)
    levels = np.linspace(min(map(np.min, ends)), max(map(np.max, ends)), _LEVELS + 1)
    if reference is None:
        reference = float(np.average(counted.mean, weights=counted.count))
    return levels, counted.crossings(levels, reference)


def count_summary(counted: Counted, units: str = "SI") -> str:
    """The totals, and the count of each range; many ranges are shown in bands."""
    if not len(counted.half):
        return "No cycles: the history never changes."
    display, halves = Display(units), int(counted.half.sum())
    ranges = display.value(counted.range, counted.kind)
    distinct = np.unique(ranges)
    if len(distinct) <= _MOST_ROWS:
        name, tops = "range", distinct
    else:
        name, tops = "range up to", np.linspace(0, distinct[-1], _MOST_ROWS + 1)[1:]
    counts = np.bincount(tops.searchsorted(ranges), counted.count, len(tops))
    rows = [
        (number(top, 5), f"{count:,.1f}".removesuffix(".0"))
        for top, count in zip(tops, counts, strict=True)
    ]
    grid = Grid((display.heading(name, counted.kind), "cycles"), rows)
    return f"{len(ranges) - halves:,} whole cycles and {halves:,} half cycles\n\n{grid.as_text()}"


def _plots(
    counted: Counted, display: Display, crossings: tuple[np.ndarray, np.ndarray]
) -> dict[str, Any]:
    from matplotlib.colors import LogNorm

    kind = counted.kind
    ranges, means = display.value(counted.range, kind), display.value(counted.mean, kind)
    order = np.argsort(-ranges)
    picks = np.unique(np.geomspace(1, len(order), 2000).round().astype(int) - 1)
    exceedance = axes("cycles of at least this range", display.heading("range", kind))
    exceedance.step(
        counted.count[order].cumsum()[picks],
        ranges[order[picks]],
        color=BLUE,
        marker="." * (len(picks) < 50),
    )
    levels = axes("crossings", display.heading("level", kind))
    levels.plot(crossings[1], display.value(crossings[0], kind), color=ORANGE)
    for plot in (exceedance, levels):
        plot.set_xscale("log")
    matrix = axes(display.heading("mean", kind), display.heading("range", kind))
    *_, cells = matrix.hist2d(means, ranges, 40, weights=counted.count, norm=LogNorm(), cmin=0.25)
    matrix.figure.colorbar(cells, label="cycles")
    return {"exceedance.png": exceedance, "level-crossings.png": levels, "matrix.png": matrix}


def write_counts(
    counted: Counted, folder: StrPath, units: str = "SI", reference: float | None = None
) -> list[Path]:
    """Write the cycles and level crossings as CSV, and plots of exceedances and of the matrix."""
    display, kind, notes = Display(units), counted.kind, {"format": "1"}
    levels, crossings = level_crossings(counted, reference)
    with staged(Path(folder), ["cycles-excel.csv", "level-crossings-excel.csv"]) as scratch:
        with (scratch / "cycles.csv").open("w", encoding="utf-8", newline="\n") as file:
            header = [display.heading("range", kind), display.heading("mean", kind), "count"]
            file.write(format_table(header, [], notes))
            for first in range(0, len(counted.half), _CHUNK):
                span = slice(first, first + _CHUNK)
                part = Counted(counted.start[span], counted.end[span], counted.half[span])
                rows = np.column_stack(
                    [display.value(part.range, kind), display.value(part.mean, kind), part.count]
                )
                file.write("%.12g,%.12g,%g\n" * len(rows) % tuple(rows.ravel().tolist()))
        table = zip(display.value(levels, kind), crossings, strict=True)
        text = format_table([display.heading("level", kind), "crossings"], table, notes)
        (scratch / "level-crossings.csv").write_text(text, encoding="utf-8", newline="\n")
        copy_for_excel(scratch)
        for name, plot in (
            _plots(counted, display, (levels, crossings)).items() if len(levels) else ()
        ):
            (scratch / name).write_bytes(png(plot))
        return [Path(folder) / file.name for file in sorted(scratch.iterdir())]
