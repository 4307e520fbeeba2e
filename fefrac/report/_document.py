"""Answers and chapters as plain text or as an HTML page, and the folder that holds a run."""

import base64
import codecs
import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from fefrac._files import staged
from fefrac._version import __version__
from fefrac.report._display import Display
from fefrac.report._parts import Answer, Chapter, Grid


def as_text(
    title: str,
    answers: Sequence[Answer],
    warnings: Sequence[str],
    assumptions: Sequence[str],
    display: Display,
) -> str:
    parts = [title]
    for answer in answers:
        lines = (answer.headline, answer.detail, answer.grid.as_text() if answer.grid else "")
        parts.append("\n".join(filter(None, lines)))
    notes = [f"Note: {display.note(text)}" for text in assumptions]
    notes += [f"Warning: {display.note(text)}" for text in warnings]
    text = "\n\n".join(filter(None, [*parts, "\n".join(notes)]))
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def as_page(
    title: str,
    answers: Sequence[Answer],
    inputs: Grid,
    chapters: Sequence[Chapter],
    warnings: Sequence[str],
    assumptions: Sequence[str],
    display: Display,
) -> str:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).parent)
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    templates.filters["base64"] = lambda data: base64.b64encode(data).decode()
    return templates.get_template("page.html").render(
        title=title,
        answers=answers,
        inputs=inputs,
        warnings=[display.note(text) for text in warnings],
        assumptions=[display.note(text) for text in assumptions],
        chapters=chapters,
        version=__version__,
    )


def earlier_files(folder: Path) -> set[str]:
    """The files that the run before this one wrote here."""
    try:
        listed = (folder / ".fefrac-files").read_text(encoding="utf-8")
        return {Path(name).name for name in json.loads(listed)}
    except (OSError, ValueError, TypeError):
        return set()


def copy_for_excel(folder: Path) -> None:
    """Beside each table with a symbol such as √, write NAME-excel.csv with a byte-order mark.

    Excel needs the mark to read UTF-8. The table itself has none: the mark would hide its first
    comment from numpy.genfromtxt, and from scripts that skip the lines that start with #.
    """
    for file in sorted(folder.glob("*.csv")):
        with file.open("rb") as table:
            if all(part.isascii() for part in iter(partial(table.read, 2**20), b"")):
                continue
            table.seek(0)
            with file.with_stem(f"{file.stem}-excel").open("wb") as copy:
                copy.write(codecs.BOM_UTF8)
                shutil.copyfileobj(table, copy)


@contextmanager
def replacing_run(folder: Path, texts: Mapping[str, str]) -> Iterator[Path]:
    """A scratch folder with `texts` in it. Once complete, its files replace the earlier run's."""
    with staged(folder, earlier_files(folder)) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
        yield scratch
        copy_for_excel(scratch)
        written = sorted(file.name for file in scratch.iterdir())
        (scratch / ".fefrac-files").write_text(json.dumps(written), encoding="utf-8")
