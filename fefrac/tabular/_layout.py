"""Where a table starts, what separates its cells, and which cell holds which column."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fefrac.errors import InputError
from fefrac.tabular._columns import Column

# For a file with no header: the names of its columns, by how many there are.
Bare = Mapping[int, Sequence[str]]

LONGEST_PREAMBLE = 200
DELIMITERS = "\t;|, "
_NOTE = re.compile(r'\W*#\s*([\w ]{1,40}?)\s*:\s*(.*?)[\s,;"]*$')
_SPACED_CELL = re.compile(r'"[^"]*"|\[[^\]]*\]|[^\s\[(]+(?:\s*\[[^\]]*\]|\s*\([^)]*\)+)?|\S+')
# But not a spreadsheet's error, such as #N/A, nor a specimen's number, such as #2.
_COMMENT = re.compile(r"""[\s"']*(?:#(?![A-Z/0]+[!?]|N/A|NV\b|#{2,}(?:[,;\t]|$))|//|%|!|```)""")
_EMPTY = re.compile(r'[\s,;|]*|(?:\s*""\s*[,;\t])+\s*(?:"")?\s*|[\s|+]*[-=_]{3}[-=_\s|+:,;]*')
_STARTS_AS_NUMBER = re.compile(r"[+\-−]?[.,]?\d")
_PLAIN_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,]*(?:[eEdD][+\-−]?\d+)?")
_DAMAGED_ROW = re.compile(r'(?i)[\W\d]*(nan|inf|n/a|#\S+|\d\S*|"")[\W\d]*')


@dataclass(frozen=True)
class Place:
    """One column of the file, with the units that its header rows state."""

    column: Column
    position: int
    heading: str = ""
    units: tuple[str, ...] = ()


@dataclass(frozen=True)
class Layout:
    """`start` is the index of the first line below the header; `width` counts a row's cells."""

    start: int
    delimiter: str
    width: int
    places: tuple[Place, ...]
    header_lines: tuple[str, ...] = ()


def is_skipped(line: str) -> bool:
    """An empty row, a rule or a comment."""
    return bool(_EMPTY.fullmatch(line) or _COMMENT.match(line))


def cells_of(line: str, delimiter: str) -> list[str]:
    if " #" in line and '"' not in line:
        line = re.sub(r"(?<=\d)\s+#\s.*", "", line)
    if delimiter == " ":
        cells = _SPACED_CELL.findall(line)
    elif '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    return [cell.strip(" \t\"'") for cell in cells]


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def notes_in(lines: Sequence[str]) -> dict[str, str]:
    notes = (_NOTE.match(line[:2000]) for line in lines)
    return {note[1].lower(): note[2] for note in notes if note}


def rows_from(lines: Sequence[str], start: int) -> Iterator[int]:
    return (index for index in range(start, len(lines)) if not is_skipped(lines[index]))


def _places(headings: list[str], wanted: Sequence[Column]) -> list[Place]:
    """The wanted columns among `headings`. A unit alone may head the only column of its kind."""
    named = [
        Place(column, position, heading, (unit,))
        for column in wanted
        for position, heading in enumerate(headings)
        if (unit := column.unit_in(heading)) is not None
    ]
    found, taken = {place.column for place in named}, {place.position for place in named}
    missing = [column for column in wanted if column not in found and not column.optional]
    if named and len(missing) == 1 and "fraction" not in missing[0].kinds:
        return named + [
            Place(missing[0], position, heading, (heading,))
            for position, heading in enumerate(headings)
            if position not in taken and len(heading) > 1 and missing[0].takes(heading)
        ]
    return named


def _with_units_row(layout: Layout, lines: Sequence[str]) -> Layout:
    row = next(rows_from(lines, layout.start), None)
    if row is None:
        return layout
    cells = cells_of(lines[row], layout.delimiter)
    if any(_PLAIN_NUMBER.fullmatch(cell) and cell != "1" for cell in cells):
        return layout
    cells = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in cells]
    if layout.delimiter == " " and len(cells) != layout.width:
        # Spaces cannot show an empty cell, so only the columns that need a unit have one.
        needy = sorted(p.position for p in layout.places if "fraction" not in p.column.kinds)
        if len(needy) != len(cells) or len(layout.places) != layout.width:
            return layout
        cells = [dict(zip(needy, cells, strict=True)).get(at, "") for at in range(layout.width)]
    cells += [""] * layout.width
    dashes = layout.width > 1 and set(cells) <= {"-", "–", ""}
    if not (dashes or any(place.column.takes(cells[place.position]) for place in layout.places)):
        return layout
    places = tuple(replace(p, units=(*p.units, cells[p.position])) for p in layout.places)
    header_lines = (*layout.header_lines, lines[row])
    return replace(layout, start=row + 1, places=places, header_lines=header_lines)


def _headed(lines: Sequence[str], index: int, wanted: Sequence[Column]) -> Iterator[Layout]:
    """Each way to read one line as the header."""
    line = lines[index].lstrip("#%! ")[:100_000]
    splits = [(each, cells_of(line, each)) for each in DELIMITERS if each in line.strip(" ")]
    if "  " in line.strip():
        splits.append((" ", re.split(r"\s{2,}", line.strip())))
    for delimiter, headings in [*splits, ("\t", cells_of(line, "\t"))]:
        places = _places(headings, wanted)
        if places and {place.column for place in places} >= {c for c in wanted if not c.optional}:
            width = len(filled(headings))
            layout = Layout(index + 1, delimiter, width, tuple(places), (lines[index],))
            yield _with_units_row(layout, lines)


def _merit(layout: Layout, lines: Sequence[str]) -> tuple[bool, int, bool]:
    """Whether numbers follow the header, how many columns it names, and whether they fill it."""
    row = next(rows_from(lines, layout.start), None)
    cells = [] if row is None else filled(cells_of(lines[row], layout.delimiter))
    fills = len(cells) == layout.width
    numeric = any(
        _STARTS_AS_NUMBER.match(cells[place.position])
        for place in layout.places
        if place.position < len(cells)
    )
    return numeric and (fills or layout.delimiter != " "), len(layout.places), fills


def numbers_in(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the cells of a line of nothing but numbers."""
    for delimiter in "\t;| ,":
        cells = filled(cells_of(line, delimiter))
        if delimiter == " " and any(cell.endswith(",") for cell in cells):
            continue
        if delimiter in line.strip(" ") and cells and all(map(_PLAIN_NUMBER.fullmatch, cells)):
            return delimiter, cells
    cell = line.strip(" \"'")
    return ("\t", [cell]) if _PLAIN_NUMBER.fullmatch(cell) else None


def _only_decimal_commas(rows: list[str]) -> bool:
    """Whether lines such as 0,5 are one number each; an error if they may be two."""
    if not all(re.fullmatch(r"\s*[+\-−]?\d+(,\d+([eE][+-]?\d+)?)?\s*", row) for row in rows):
        return False
    if any("," not in row or re.search(r",0\d", row) for row in rows):
        return True
    raise InputError(
        f'"{rows[0].strip()[:40]}" may be one number with a decimal comma, or two numbers; '
        "put a header row above the numbers, with one name for each column"
    )


def _bare(lines: Sequence[str], wanted: Sequence[Column], bare: Bare) -> Layout | None:
    """Columns by their order. Only a single column may have a heading of an unknown name."""
    rows = list(rows_from(lines[: 20 * LONGEST_PREAMBLE], 0))
    first = next((row for row in rows[:LONGEST_PREAMBLE] if numbers_in(lines[row])), None)
    if first is None:
        return None
    above = [row for row in rows if row < first]
    for row in above:
        if _DAMAGED_ROW.fullmatch(lines[row][:200]):
            first, above = row, [each for each in above if each < row]
            break
    body = [lines[row] for row in rows if row >= first and numbers_in(lines[row])]
    delimiter, cells = numbers_in(next((line for line in body if "," in line), body[0])) or ("", [])
    if delimiter == "," and 1 in bare and _only_decimal_commas(body):
        delimiter, cells = "\t", cells[:1]
    if len(cells) not in bare:
        return None
    by_name = {column.name: column for column in wanted}
    places = [Place(by_name[name], at) for at, name in enumerate(bare[len(cells)]) if name]
    heading = filled(cells_of(lines[above[-1]], delimiter)) if above else []
    if len(cells) == 1 and heading:
        unit = places[0].column.unit_at_end(" ".join(heading))
        places = [replace(places[0], units=(unit,))]
    elif len(heading) == len(cells):
        return None
    return Layout(first, delimiter, len(cells), tuple(places))


def find_layout(lines: Sequence[str], wanted: Sequence[Column], bare: Bare | None) -> Layout:
    doubtful = None
    for index in range(min(len(lines), LONGEST_PREAMBLE)):
        if not re.search(r"[^\W\deE]|^\W*[eE]\b", lines[index][:2000]):
            continue
        if layouts := list(_headed(lines, index, wanted)):
            best = max(layouts, key=lambda layout: _merit(layout, lines))
            if _merit(best, lines)[0]:
                return best
            if not _COMMENT.match(lines[index]):
                doubtful = doubtful or best
    layout = (_bare(lines, wanted, bare) if bare else None) or doubtful
    if layout is None:
        needed = [column for column in wanted if not column.optional] or wanted[:1]
        example = ",".join(column.example for column in needed)
        raise InputError(f'no header row found; put one above the numbers, such as "{example}"')
    return layout
