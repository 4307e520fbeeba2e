"""Load histories and spectra in files: plain turning points, or max-min-count blocks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from fefrac._files import StrPath, staged
from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac._version import __version__
from fefrac.errors import InputError
from fefrac.loading._sequence import LoadSequence, check_size, levels_of
from fefrac.loading.files._history import Piece
from fefrac.loading.files._reading import pieces_of

Layout = Literal["points", "blocks"]

_OWN_UNITS = {"stress": (1.0, "MPa"), "force": (1e-3, "kN"), "moment": (1e-3, "kN m")}


def _warn_of_unit(path: Path, piece: Piece, notes: Notes) -> None:
    if piece.foreign:
        notes.warn(
            f'{path.name}: "{piece.foreign}" is no known unit of load, so the numbers are taken '
            "as they stand."
        )


def stream_history(
    path: StrPath, column: str | None, notes: Notes
) -> Iterator[tuple[np.ndarray, str]]:
    """Blocks of a history's values in internal units, each with its kind of quantity."""
    for piece in pieces_of(Path(path), column, False, notes):
        _warn_of_unit(Path(path), piece, notes)
        yield piece.values, piece.kind.replace("percent strain", "fraction")


def _reversals(values: np.ndarray) -> np.ndarray:
    values = values[np.diff(values, prepend=np.nan) != 0]
    slopes = np.sign(np.diff(values, prepend=np.nan, append=np.nan))
    return values[slopes[1:] != slopes[:-1]]


def read_sequence(
    path: Path, column: str | None, references: Mapping[str, float] | None, notes: Notes
) -> LoadSequence:
    """Loads are divided by the `references`; with none, they are in MPa, kN and kN m."""
    table, scale, unit = read_rows(path, column, references, notes, _reversals)
    with in_file(path):
        read = (
            LoadSequence._of_blocks(*table) if table.ndim == 2 else LoadSequence._of_points(table)
        )
    ends = np.sort([read.min / scale, read.max / scale], axis=0)
    return replace(read, min=ends[0], max=ends[1], unit=unit)


def _divisor(path: Path, piece: Piece, references: Mapping[str, float], notes: Notes) -> float:
    """What makes a file's values multiples of a study's load."""
    kind = piece.kind.removeprefix("percent ")
    as_they_stand = (
        f'to take its numbers as multiples of [load], write column = "{piece.heading or 1} [-]"'
    )
    if piece.foreign:
        raise InputError(
            f'is in "{piece.foreign}", which is no known unit of load; {as_they_stand}'
        )
    if kind in references:
        return references[kind]
    if kind == "moment":
        raise InputError(f"holds a moment, which [load] has no key for; {as_they_stand}")
    if kind in ("stress", "force"):
        raise InputError(f"holds a {kind}, so [load] needs one too; or remove the unit")
    if kind == "load factor":
        notes.assume(f"{path.name} is in g, so [load] is assumed to be the load at 1 g.")
    if kind == "strain":
        notes.warn(
            f"{path.name} holds strains, but [load] has no strain, so 1000 microstrain is taken "
            "as 0.001 times [load]. Give load.strain, or the load at a strain of 1."
        )
    return 1.0


def read_rows(
    path: Path,
    column: str | None,
    references: Mapping[str, float] | None,
    notes: Notes,
    kept: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> tuple[np.ndarray, float, str]:
    """The `kept` points of a history, or the rows of blocks; their divisor, and their unit."""
    parts, size = [], 0
    with in_file(path):
        for piece in pieces_of(path, column, True, notes):
            parts.append(kept(piece.values) if piece.values.ndim == 1 else piece.values)
            check_size(size := size + parts[-1].shape[-1] * parts[-1].ndim)
        table = np.concatenate(parts, axis=-1)
        if not table.size:
            raise InputError("holds no cycle; give a count above zero")
        if references is not None:
            return table, _divisor(path, piece, references, notes), ""
    _warn_of_unit(path, piece, notes)
    return table, *_OWN_UNITS.get(piece.kind, (1.0, ""))


def write_sequence(sequence: LoadSequence, path: StrPath, layout: Layout = "points") -> None:
    """Write one turning point on each line, or the counted cycles as `max min cycles` lines.

    A .csv file gets a header, and so does one with units or holds. Any other holds numbers alone,
    as other programs expect. A .sub file is always blocks, as one sub-spectrum. NAME.sp3 is
    the index of such a file, which is written beside it as NAME01.sub.
    """
    suffix = Path(path).suffix.lower()
    for_afgrow = suffix in (".sub", ".sp3")
    layout = "blocks" if for_afgrow else layout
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
    if for_afgrow:
        if headed:
            raise InputError("a .sub file cannot carry units or holds; write a .csv file")
        lines = [f"1 {len(rows)}"]
    template = ("," if headed else " ").join(["%.12g"] * len(header)) + "\n"
    body = (
        template * len(part) % tuple(part.ravel().tolist()) for part in np.array_split(rows, 64)
    )
    name, stem = Path(path).name, Path(path).stem
    texts = {name: "".join([*(line + "\n" for line in lines), *body])}
    if suffix == ".sp3":
        texts = {f"{stem}01.sub": texts[name], name: f"{stem}\nPass\nBLOCKED\n1\n"}
    with staged(Path(path).parent) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
