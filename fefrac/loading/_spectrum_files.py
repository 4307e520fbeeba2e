"""Load histories and spectra in files: plain turning points, or max-min-count blocks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from fefrac._files import StrPath, read_text, write_text
from fefrac._places import in_file
from fefrac._version import __version__
from fefrac.errors import InputError
from fefrac.loading._sequence import LoadSequence, check_size, levels_of
from fefrac.tabular import Column, ReadTable, check_format, stream_table

Layout = Literal["points", "blocks"]

_LOADS = ("fraction", "stress", "force")
_VALUE_NAMES = ("value", "load", "stress", "force", "strain", "signal", "Nz", "load factor")
_TIME = Column(("time", "t", "elapsed time", "seconds"), ("fraction", "time"), optional=True)
_BLOCK_COLUMNS = [
    Column(("max", "maximum", "peak", "Smax", "max stress", "max load"), _LOADS, optional=True),
    Column(("min", "minimum", "valley", "Smin", "min stress", "min load"), _LOADS, optional=True),
    Column(
        ("cycles", "count", "counts", "n", "occurrences", "repeats"),
        "fraction",
        optional=True,
        whole=True,
    ),
    Column(("hold",), "time", optional=True),
    Column(("hold_at_min",), "time", optional=True),
]
_LARGEST_SUB = 64 * 2**20
_GAP = 2.5  # times the usual step of a time column
_OWN_UNITS = {"stress": (1.0, "MPa"), "force": (1e-3, "kN")}


def _sub_spectra(path: Path) -> ReadTable:
    """AFGROW's .sub layout: a line `number levels`, then that many lines `max min cycles`."""
    rows, expected = [], 0.0
    for number, line in enumerate(read_text(path, _LARGEST_SUB).split("\n"), 1):
        if not (cells := line.split()):
            continue
        try:
            values = [float(cell) for cell in cells]
        except ValueError:
            values = []
        if len(values) != (3 if expected else 2) or not np.isfinite(values).all():
            wanted = "max, min and cycles" if expected else "a sub-spectrum's number and its levels"
            raise InputError(f"must hold {wanted}, as plain numbers", f"line {number}")
        if expected:
            rows.append([*values, number])
        expected = expected - 1 if expected else values[1]
    if expected or not rows:
        raise InputError("ends before its last sub-spectrum has the levels that it announces")
    *columns, lines = np.transpose(rows)
    found = dict(zip(("max", "min", "cycles"), columns, strict=True))
    return ReadTable(found, lines.astype(int), {}, dict.fromkeys(found, "fraction"), {})


def _tables(path: Path, column: str | None, blocks: bool) -> Iterator[ReadTable]:
    """The file in blocks of rows, refusing a gap in its time column."""
    if blocks and not column and path.suffix.lower() == ".sub":
        parts = iter([_sub_spectra(path)])
    elif column:
        parts = stream_table(path, [Column((column,), _LOADS), _TIME])
    elif blocks:
        wanted = [Column(_VALUE_NAMES, _LOADS, optional=True), _TIME, *_BLOCK_COLUMNS]
        parts = stream_table(path, wanted, {1: ["value"], 3: ["max", "min", "cycles"]})
    else:
        wanted = [Column(_VALUE_NAMES, _LOADS, optional=True), _TIME]
        parts = stream_table(path, wanted, {1: ["value"], 2: ["time", "value"]})
    step, last = 0.0, np.empty(0)
    for part in parts:
        check_format(part.notes, newest=1)
        if (time := part.get("time")) is not None and len(time):
            steps, last = np.diff(np.append(last, time)), time[-1:]
            # Turning points come at uneven times; only an evenly sampled record shows its gaps.
            if not step and len(steps):
                usual = float(np.median(steps))
                step = usual if np.mean(np.abs(steps - usual) <= 0.2 * usual) > 0.8 else np.inf
            for at in np.flatnonzero((steps < 0) | (steps > _GAP * (step or np.inf)))[:1]:
                raise InputError(
                    f"the time jumps by {steps[at]:g}, so the record has a gap; count each side",
                    f"line {part.lines[at - len(steps)]}",
                )
        yield part


def _values(part: ReadTable, column: str | None) -> tuple[np.ndarray, str]:
    name = column or "value"
    if part.get(name) is None:
        raise InputError('has no column headed "value", "load" or "stress"; name the column to use')
    return part[name], part.kinds[name]


def stream_history(path: StrPath, column: str | None) -> Iterator[tuple[np.ndarray, str]]:
    """Blocks of a history's values in internal units, each with its kind of quantity."""
    with in_file(path):
        for part in _tables(Path(path), column, blocks=False):
            yield _values(part, column)


def _reversals(values: np.ndarray) -> np.ndarray:
    values = values[np.diff(values, prepend=np.nan) != 0]
    slopes = np.sign(np.diff(values, prepend=np.nan, append=np.nan))
    return values[slopes[1:] != slopes[:-1]]


def _blocks(part: ReadTable) -> np.ndarray:
    for name in ("min", "cycles"):  # a count under another heading must not pass as 1
        if part.get(name) is None:
            raise InputError(f'has a column "max" but none headed "{name}"; add or rename it')
    if part.kinds["max"] != part.kinds["min"]:
        raise InputError("gives max and min different kinds of unit; give both the same")
    columns = (part.found.get(column.name, 0.0) for column in _BLOCK_COLUMNS)
    rows = np.array(np.broadcast_arrays(*columns))
    for at in np.flatnonzero(rows[1] > rows[0])[:1]:
        raise InputError(
            "min is above max; the columns are max, min, cycles", f"line {part.lines[at]}"
        )
    for at in np.flatnonzero((rows[2:] < 0).any(axis=0))[:1]:
        raise InputError("a count or a hold is below zero; correct it", f"line {part.lines[at]}")
    return rows[:, rows[2] > 0]


def read_sequence(
    path: Path, column: str | None, references: Mapping[str, float] | None
) -> LoadSequence:
    """Stresses and forces are divided by the `references`; with none, they are in MPa and kN."""
    table, scale, unit = read_rows(path, column, references, _reversals)
    with in_file(path):
        read = (
            LoadSequence._of_blocks(*table) if table.ndim == 2 else LoadSequence._of_points(table)
        )
    ends = np.sort([read.min / scale, read.max / scale], axis=0)
    return replace(read, min=ends[0], max=ends[1], unit=unit)


def read_rows(
    path: Path,
    column: str | None,
    references: Mapping[str, float] | None,
    kept: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> tuple[np.ndarray, float, str]:
    """The `kept` points of a history, or the rows of blocks; their divisor, and their unit."""
    pieces, size = [], 0
    with in_file(path):
        for part in _tables(path, column, blocks=True):
            if not column and part.get("max") is not None:
                piece, kind = _blocks(part), part.kinds["max"]
            else:
                values, kind = _values(part, column)
                piece = kept(values)
            pieces.append(piece)
            check_size(size := size + piece.shape[-1] * piece.ndim)
        table = np.concatenate(pieces, axis=-1)
        if not table.size:
            raise InputError("holds no cycle; give a count above zero")
        if kind == "fraction":
            return table, 1.0, ""
        if references is not None and kind not in references:
            raise InputError(f"holds a {kind}, so [load] needs one too; or remove the unit")
    return table, *(_OWN_UNITS[kind] if references is None else (references[kind], ""))


def write_sequence(sequence: LoadSequence, path: StrPath, layout: Layout = "points") -> None:
    """Write one turning point on each line, or the counted cycles as `max min cycles` lines.

    A .csv file gets a header, and so does one with units or holds. Any other holds numbers alone,
    as other programs expect. A .sub file is always blocks, as one sub-spectrum.
    """
    suffix = Path(path).suffix.lower()
    layout = "blocks" if suffix == ".sub" else layout
    unit = f" [{sequence.unit}]" if sequence.unit else ""
    held = bool(sequence.hold.any() or sequence.hold_at_min.any())
    if layout == "points":
        if held:
            raise InputError("turning points cannot carry holds; write blocks")
        header, rows = [f"value{unit}"], sequence.points()[:, None]
    elif layout == "blocks":
        header = [f"max{unit}", f"min{unit}", "cycles"] + ["hold [s]", "hold_at_min [s]"] * held
        rows = levels_of(sequence)[: len(header)].T
        firsts = np.flatnonzero(np.append(True, np.delete(np.diff(rows, axis=0), 2, 1).any(axis=1)))
        counts, rows = np.add.reduceat(rows[:, 2], firsts), rows[firsts]
        rows[:, 2] = counts
    else:
        raise InputError('must be "points" or "blocks"', "layout")
    headed = suffix == ".csv" or unit or held
    lines = (
        ["# format: 1", f"# written by: fefrac {__version__}", ",".join(header)] if headed else []
    )
    if suffix == ".sub":
        if headed:
            raise InputError("a .sub file cannot carry units or holds; write a .csv file")
        lines = [f"1 {len(rows)}"]
    template = ("," if headed else " ").join(["%.12g"] * len(header)) + "\n"
    body = (
        template * len(part) % tuple(part.ravel().tolist()) for part in np.array_split(rows, 64)
    )
    write_text(Path(path), "".join([*(line + "\n" for line in lines), *body]))
