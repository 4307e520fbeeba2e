"""The wanted columns of a table, whole or block by block."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from fefrac._places import at_key, in_file
from fefrac._quantities import LARGEST_VALUE
from fefrac.errors import InputError
from fefrac.tabular._columns import Column
from fefrac.tabular._layout import Bare, Layout, cells_of, find_layout, is_skipped, notes_in
from fefrac.tabular._numbers import decimal_mark, numbers, split_unit
from fefrac.tabular._source import blocks_of

LARGEST_FILE = 512 * 2**20
_LARGEST_STREAM = 8 * 2**30
_MOST_ROWS = 20_000_000
_SUMMARY = re.compile(r'(?i)\W*(totals?|sum|mean|average):?"?\s*(?:[,;\t|]| +[\d+-])')


@dataclass(frozen=True)
class ReadTable:
    """The columns found, in internal units and by their first names, and each row's line number.

    `kinds` and `headings` say what each column turned out to be. `notes` are the `# key: value`
    lines above the header.
    """

    found: dict[str, np.ndarray]
    lines: np.ndarray
    notes: dict[str, str]
    kinds: dict[str, str]
    headings: dict[str, list[str]]

    @property
    def columns(self) -> list[np.ndarray]:
        """In the order asked for, less the optional ones that are absent."""
        return list(self.found.values())

    def __getitem__(self, name: str) -> np.ndarray:
        return self.found[name]

    def get(self, name: str) -> np.ndarray | None:
        return self.found.get(name)


class Rows:
    """Reads the blocks of lines below one header, and remembers their decimal mark."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.mark: str | None = None

    def _at_once(self, rows: list[str]) -> list[tuple[np.ndarray, str]] | None:
        """The quick way, for rows of plain numbers; None leaves them to `_cell_by_cell`."""
        layout, text = self.layout, "\n".join(rows)
        delimiter, mark = layout.delimiter, self.mark or "."
        if any(place.column.kind == "text" for place in layout.places):
            return None
        if mark == ",":
            if "." in text or delimiter == ",":
                return None
            rows = text.replace(",", ".").split("\n")
        if delimiter == " ":
            regular = len(text.split()) == layout.width * len(rows)
        else:
            regular = all(row.rstrip(delimiter).count(delimiter) < layout.width for row in rows)
        positions = [place.position for place in layout.places]
        try:
            table = np.loadtxt(
                rows,
                delimiter=delimiter.strip(" ") or None,
                usecols=None if delimiter == " " else positions,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        if not regular or len(table) != len(rows) or not (np.abs(table) <= LARGEST_VALUE).all():
            return None
        columns = []
        for place, values in zip(
            layout.places, table.T[positions] if delimiter == " " else table.T, strict=True
        ):
            with at_key(f'column "{place.column.name}"'):
                kind, scale, zero = place.column.resolved(*place.units)
            columns.append((scale * (values - zero), kind))
        return columns

    def _cells(self, rows: list[str], lines: Sequence[int]) -> list[list[str]]:
        layout, table = self.layout, []
        for row, line in zip(rows, lines, strict=True):
            cells = cells_of(row, layout.delimiter)
            if any(cells[layout.width :]):
                problem = "has more cells than the header; with decimal commas, separate by ;"
                raise InputError(problem, f"line {line}")
            if layout.delimiter == " " and len(cells) < layout.width:
                raise InputError("has fewer cells than the header; fill them in", f"line {line}")
            table.append(cells + [""] * (layout.width - len(cells)))
        return [[cells[place.position] for cells in table] for place in layout.places]

    def _settle_mark(self, texts: list[list[str]]) -> None:
        places = zip(self.layout.places, texts, strict=True)
        self.mark = self.mark or decimal_mark(
            [[split_unit(c)[0] for c in cells] for p, cells in places if p.column.kind != "text"]
        )

    def _cell_by_cell(self, rows: list[str], lines: Sequence[int]) -> list[tuple[np.ndarray, str]]:
        texts = self._cells(rows, lines)
        self._settle_mark(texts)
        return [
            (np.array(cells, dtype=object), "text")
            if place.column.kind == "text"
            else numbers(place, [split_unit(cell) for cell in cells], lines, self.mark)
            for place, cells in zip(self.layout.places, texts, strict=True)
        ]

    def read(self, block: list[str], first: int) -> tuple[list[tuple[np.ndarray, str]], np.ndarray]:
        """(values, kind) of each place, and the line numbers, for a block from line `first`."""
        header = self.layout.header_lines
        kept = [
            index
            for index, line in enumerate(block)
            if line[:1].isdigit() or not (is_skipped(line) or line in header)
        ]
        rows, lines = [block[index] for index in kept], np.array(kept, int) + first
        if not rows:
            return [], lines
        for row, line in zip(rows[-5:], lines[-5:], strict=True):
            if _SUMMARY.match(row):
                raise InputError(
                    "sums up the rows above; remove it, or start it with #", f"line {line}"
                )
        if self.mark is None:
            self._settle_mark(self._cells(rows[:200], lines[:200].tolist()))
        return self._at_once(rows) or self._cell_by_cell(rows, lines.tolist()), lines


def stream_table(
    path: Path, wanted: Sequence[Column], bare: Bare | None = None, largest: int = _LARGEST_STREAM
) -> Iterator[ReadTable]:
    """`read_table` in blocks of about a megabyte, so that memory does not grow with the file."""

    def fits(lines: list[str]) -> bool:
        with suppress(InputError):
            return bool(find_layout(lines, wanted, bare))
        return False

    with in_file(path):
        blocks = blocks_of(path, largest, fits)
        head = next(blocks, [])
        if not any(line.strip() for line in head):
            raise InputError("is empty; add the table")
        layout = find_layout(head, wanted, bare)
        places = {
            column: at
            for column in wanted
            if (at := [i for i, place in enumerate(layout.places) if place.column == column])
        }
        headings = {c.name: [layout.places[i].heading for i in at] for c, at in places.items()}
        for column, at in places.items():
            if len(at) > 1 and not column.repeated:
                problem = (
                    f"appears twice ({', '.join(headings[column.name])}); remove or rename one"
                )
                raise InputError(problem, f'column "{column.name}"')
        rows, notes = Rows(layout), notes_in(head[: layout.start])
        first, empty = layout.start + 1, True
        for block in chain([head[layout.start :]], blocks):
            read, lines = rows.read(block, first)
            first += len(block)
            if read:
                found = {
                    column.name: np.column_stack([read[i][0] for i in at])
                    if column.repeated
                    else read[at[0]][0]
                    for column, at in places.items()
                }
                kinds = {column.name: read[at[0]][1] for column, at in places.items()}
                empty = False
                yield ReadTable(found, lines, notes, kinds, headings)
        if empty:
            raise InputError("has no rows below its header; add the numbers")


def read_table(path: Path, wanted: Sequence[Column], bare: Bare | None = None) -> ReadTable:
    """Read the `wanted` columns of a text file or workbook, found by their headings.

    `bare` lets a file have no header: `{1: ["value"], 2: ["max", "min"]}` names its columns by
    how many there are, with "" for one to leave out.
    """
    parts, count = [], 0
    for part in stream_table(path, wanted, bare, LARGEST_FILE):
        parts.append(part)
        if (count := count + len(part.lines)) > _MOST_ROWS:
            raise InputError(f"has more than the limit of {_MOST_ROWS:,} rows", file=str(path))
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0].found}
    return replace(parts[0], found=found, lines=np.concatenate([part.lines for part in parts]))
