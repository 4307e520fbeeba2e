"""A laboratory's files: crack growth records, and the sheet that describes a test."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fefrac._files import StrPath, read_text
from fefrac._places import in_file
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.lab._specimen import Specimen
from fefrac.tabular import Column, ReadTable, read_table
from fefrac.tabular._columns import plain

SIZE_NAMES = ("a", "length", "crack length", "crack size", "size", "half crack length", "crack")
RATIO = Column(("ratio", "R", "stress ratio", "load ratio", "R ratio"), "fraction", optional=True)
TEST = Column(("test", "specimen", "id", "name", "panel", "specimen id"), "text", optional=True)
_CYCLES = Column(
    ("N", "cycles", "cycle", "cycle count", "count", "number of cycles"),
    "fraction",
    repeated=True,
    blanks=True,
    whole=True,
)
_SETUP_KEYS = {
    "specimen": ("specimen", "specimen type"),
    "width": ("W", "width"),
    "thickness": ("B", "t", "thickness"),
    "net_thickness": ("BN", "net thickness"),
    "max_force": ("P", "Pmax", "max force", "maximum force", "max load", "maximum load"),
    "max_stress": ("Smax", "max stress", "maximum stress"),
    "ratio": RATIO.names,
    "modulus": ("E", "modulus"),
    "yield_strength": ("YS", "yield strength"),
}


@dataclass(frozen=True)
class Record:
    """One test: the length `a` (m) after each number of `cycles`.

    `loads` may hold, for each reading, max_force and min_force (MN), K_max and delta_K (MPa√m)
    and ratio.
    """

    name: str
    cycles: np.ndarray
    a: np.ndarray
    loads: dict[str, np.ndarray] = field(default_factory=dict)


def _lengths(table: ReadTable, specimen: Specimen) -> np.ndarray:
    if "a" in table.found:
        a = table["a"]
    elif "2a" in table.found:
        a = table["2a"] / 2
    elif "compliance" in table.found:
        a = specimen.size(table["compliance"])
    else:
        raise InputError('has no crack lengths; head a column "a [mm]" or "compliance [mm/kN]"')
    for row in np.flatnonzero(~specimen._covers(a))[:1]:
        what = (
            "its compliance gives a crack" if np.isnan(a[row]) else f"a crack of {in_mm(a[row])} is"
        )
        low, high = map(in_mm, specimen.factor.size_range)
        raise InputError(
            f"{what} outside this specimen's range, {low} to {high}; check the units and the "
            "specimen, or remove the row",
            f"line {table.lines[row]}",
        )
    return a


def _in_order(rows: np.ndarray, cycles: np.ndarray, lines: np.ndarray) -> np.ndarray:
    rows = rows[np.isfinite(cycles[rows])]
    steps = np.diff(cycles[rows])
    if (steps <= 0).all():
        return rows[::-1]
    for step in np.flatnonzero(steps < 0)[:1]:
        problem = "the cycles fall; count on from the row above, or name each test in a test column"
        raise InputError(problem, f"line {lines[rows[step + 1]]}")
    return rows


def read_records(
    path: StrPath,
    specimen: Specimen,
    *,
    length_unit: str | None = None,
    force_unit: str | None = None,
) -> list[Record]:
    """The tests in a table of cycles and crack length (`a`, `2a` or `compliance`).

    Several tests have a `test` column, or a column of cycles each (N1, N2, ...).
    """

    def optional(kind: str, unit: str | None, *names: str) -> Column:
        return Column(names, kind, unit, optional=True)

    loads = [
        optional("force", force_unit, "max_force", "Pmax", "Fmax", "max load", "load max"),
        optional("force", force_unit, "min_force", "Pmin", "Fmin", "min load", "load min"),
        optional("stress intensity", None, "K_max"),
        optional("stress intensity", None, "delta_K", "dK"),
        RATIO,
    ]
    sizes = [
        optional("length", length_unit, *SIZE_NAMES),
        optional("length", length_unit, "2a", "total crack length"),
        optional("compliance", None, "compliance", "v/P"),
    ]
    table = read_table(Path(path), [_CYCLES, *sizes, *loads, TEST])
    records = []
    with in_file(path):
        a, headings = _lengths(table, specimen), table.headings["N"]
        tests: dict[str, list[int]] = {}
        for row, name in enumerate(table.found.get("test", [""] * len(a))):
            tests.setdefault(name, []).append(row)
        for heading, cycles in zip(headings, table["N"].T, strict=True):
            if len(headings) == 1 and np.isnan(cycles).any():
                where = f'line {table.lines[np.isnan(cycles).argmax()]}, column "{heading}"'
                raise InputError("the cell is empty; fill it in or remove the row", where)
            for test, members in tests.items():
                rows = _in_order(np.array(members), cycles, table.lines)
                name = f"{test} {heading if len(headings) > 1 else ''}".strip() or Path(path).stem
                given = {c.name: table[c.name][rows] for c in loads if c.name in table.found}
                records.append(Record(name, cycles[rows], a[rows], given))
    return records


def read_setup(path: StrPath) -> dict[str, str]:
    """The lines such as `W = 40,37 mm` of a test's sheet, under the names of `reduce`'s options.

    Other lines are passed over. P is taken as the greatest force of the cycle.
    """
    keys = {plain(name): key for key, names in _SETUP_KEYS.items() for name in names}
    found: dict[str, str] = {}
    for number, line in enumerate(read_text(Path(path), 2**26).split("\n")[:500], 1):
        match = re.fullmatch(r'[\s#"]*([\w ]+?)\s*[=:]\s*(\S.*?)[\s,;"]*', line[:200])
        if not match or (key := keys.get(plain(match[1]))) is None:
            continue
        where, value = (f"line {number}", str(path)), match[2]
        if re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", value):
            problem = f'"{value}" may have a decimal mark or a thousands separator; use a point'
            raise InputError(problem, *where)
        value = re.sub(r"(?<=\d),(?=\d)", ".", value)
        value = re.sub(
            r"(?<=[\d ])kgs?$", "kgf", value
        )  # kilogram-force, as older machines print it
        if found.setdefault(key, value) != value:
            raise InputError(f"gives the {key} a second time; keep one", *where)
    if not found:
        raise InputError('has no lines such as "W = 40 mm"; check the file', file=str(path))
    return found
