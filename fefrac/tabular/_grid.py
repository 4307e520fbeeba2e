"""Tables with a number at the head of each column, such as ΔK by rate and stress ratio."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from fefrac._places import in_file
from fefrac.errors import InputError
from fefrac.tabular._columns import Column
from fefrac.tabular._layout import (
    DELIMITERS,
    LONGEST_PREAMBLE,
    Layout,
    Place,
    cells_of,
    filled,
    find_layout,
    rows_from,
)
from fefrac.tabular._reading import LARGEST_FILE
from fefrac.tabular._rows import Rows
from fefrac.tabular._source import blocks_of, lines_of

_HEAD = re.compile(r"(?:[A-Za-z]\s*=?\s*)?([+\-−]?\d+(?:[.,]\d+)?)")
_NAME_AND_UNIT = re.compile(r"[^\s,;:(\[\"]+\s*(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\))")


@dataclass(frozen=True)
class _Grid:
    """`cells[i, j]` belongs to `rows[i]` and `heads[j]`; an empty cell is NaN."""

    heads: np.ndarray
    rows: np.ndarray
    cells: np.ndarray
    lines: np.ndarray


def _heads(
    lines: list[str], first: Column, others: Column
) -> tuple[int, str, str, list[float]] | None:
    """The index of the row of heads, its delimiter, its corner cell and its numbers."""
    rows = list(rows_from(lines[:LONGEST_PREAMBLE], 0))
    with suppress(InputError):
        find_layout([lines[row] for row in rows], [first, others], None)
        return None  # an ordinary table
    for index, below in pairwise(rows):
        for delimiter in DELIMITERS:
            line = re.sub(r"\s*=\s*", "=", lines[index])
            cells, under = (filled(cells_of(each, delimiter)) for each in (line, lines[below]))
            if cells and _HEAD.fullmatch(cells[0]):
                if len(under) != len(cells) + 1:
                    continue
                cells.insert(0, "")
            heads = [_HEAD.fullmatch(cell) for cell in cells[1:]]
            if len(heads) > 1 and all(heads) and len(under) > 1:
                if re.search(r"\d", re.sub(r"[\[(].*", "", cells[0])):
                    return None  # a row of data, not a corner
                texts = [head[1].replace(",", ".").replace("−", "-") for head in heads if head]
                return index, delimiter, cells[0], list(map(float, texts))
    return None


def read_grid(path: Path, rows: Column, cells: Column) -> _Grid | None:
    """A table whose first column is `rows`, and whose other columns are headed 0.1 or R=0.1.

    Units stand in the corner cell or above the table, as in `# da/dN (m), ΔK (MPa√m)`.
    None if the file has no such row of heads.
    """
    with in_file(path):
        blocks = blocks_of(path, LARGEST_FILE, lambda lines: bool(_heads(lines, rows, cells)))
        head = next(blocks, "")
        if not (found := _heads(lines_of(head, LONGEST_PREAMBLE), rows, cells)):
            return None
        index, delimiter, corner, heads = found
        lines = [line for block in chain([head], blocks) for line in lines_of(block)]
        named = [corner, *_NAME_AND_UNIT.findall(" ".join(lines[: index + 1])[:20_000])]
        row_units, cell_units = (
            tuple(filter(None, map(column.unit_in, named))) for column in (rows, cells)
        )
        if cells.unit_in(corner) is not None and rows.unit_in(corner) is None:
            raise InputError(f"has {cells.name} in its first column; put {rows.name} there")
        places = [Place(rows, 0, units=row_units)] + [
            Place(replace(cells, blanks=True), at + 1, units=cell_units) for at in range(len(heads))
        ]
        layout = Layout(index + 1, delimiter, len(places), tuple(places), (lines[index],))
        read, numbers = Rows(layout).read(lines[index + 1 :], index + 2)
    return _Grid(np.array(heads), read[0][0], np.column_stack([v for v, _ in read[1:]]), numbers)
