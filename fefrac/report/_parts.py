"""The pieces that the terminal summary, the HTML page and the CSV files are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fefrac.report._display import Display, number, percent
from fefrac.tabular import format_table


@dataclass(frozen=True)
class Grid:
    """A table of text."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    numeric: bool = True

    def as_text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        justify = str.rjust if self.numeric else str.ljust
        return "\n".join("  ".join(map(justify, line, widths)).rstrip() for line in lines)


@dataclass(frozen=True)
class Picture:
    """The `image` is a PNG or an SVG file."""

    image: bytes
    caption: str
    wide: bool = False

    @property
    def media_type(self) -> str:
        return "image/svg+xml" if self.image.startswith(b"<svg") else "image/png"


@dataclass(frozen=True)
class Chapter:
    title: str
    grids: Sequence[Grid] = ()
    pictures: Sequence[Picture] = ()
    viewer: Mapping[str, object] | None = None  # a model for viewer.js


@dataclass(frozen=True)
class Answer:
    """A stage's outcome in a line, with a line of detail or a table below it."""

    headline: str
    detail: str = ""
    grid: Grid | None = None


@dataclass
class Columns:
    """Columns of internal values, to be shown or saved in the reader's units."""

    display: Display
    _columns: list[tuple[str, str | None, Sequence[float | None]]] = field(default_factory=list)

    def add(self, name: str, kind: str | None, values: Sequence[float | None]) -> "Columns":
        """A column with no value at all is left out. The kind "error" shows as a percentage."""
        if any(value is not None for value in values):
            converted = [self.display.value(value, kind) for value in values]
            self._columns.append((self.display.heading(name, kind), kind, converted))
        return self

    def grid(self, caption: str = "") -> Grid:
        cells = [
            [percent(value) if kind == "error" else number(value, 5) for value in values]
            for _, kind, values in self._columns
        ]
        return Grid([name for name, *_ in self._columns], list(zip(*cells, strict=True)), caption)

    def csv(self) -> str:
        names, _, values = zip(*self._columns, strict=True)
        return format_table(names, zip(*values, strict=True), {"format": "1"})
