"""Files that hold several tables of one form: on sheets, or one below another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from fefrac._notes import Notes
from fefrac.tabular._columns import Column
from fefrac.tabular._reading import LARGEST_FILE, ReadTable, fitting, read_table
from fefrac.tabular._source import sheets_of


def sheet_paths(path: Path, wanted: Sequence[Column], notes: Notes) -> dict[str, Path]:
    """Each sheet with the `wanted` columns, by its title; the path itself under "" if only one."""
    fit, others = sheets_of(path, LARGEST_FILE, fitting(wanted))
    if fit and (others or len(fit) > 1):
        left_out = f" Left out, as hidden or without such a table: {', '.join(others)}."
        notes.assume(f"{path.name}: the sheets read are {', '.join(fit)}.{left_out * bool(others)}")
    return {title: Path(f"{path}#{title}") for title in fit} if len(fit) > 1 else {"": path}


def read_sections(path: Path, wanted: Sequence[Column]) -> Iterator[ReadTable]:
    """The rows below each repeat of the header, with only their own `titles`."""
    table = read_table(path, wanted, titled=True)
    starts = table.lines.searchsorted(list(table.titles)).tolist()
    spans = pairwise([*starts, len(table.lines)])
    for (line, title), (start, end) in zip(table.titles.items(), spans, strict=True):
        if start < end:
            found = {name: values[start:end] for name, values in table.found.items()}
            yield replace(table, found=found, lines=table.lines[start:end], titles={line: title})
