"""A laboratory result as text, as JSON and as files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Literal

from fefrac._files import StrPath
from fefrac._version import __version__
from fefrac.lab import Fit, Reduction, Threshold, Toughness
from fefrac.materials import database
from fefrac.materials.laws._rate_law import RateLaw
from fefrac.report._display import Display
from fefrac.report._document import as_page, as_text, replacing_run
from fefrac.report._parts import Answer, Grid
from fefrac.report.lab._fit import fit_sheet
from fefrac.report.lab._materials import listing, materials_sheet
from fefrac.report.lab._reduction import rates_sheet, threshold_sheet, toughness_sheet
from fefrac.report.lab._sheet import Sheet
from fefrac.study._result import RESULT_FORMAT, json_value

# A tuple holds the names of materials: one to show, or several to compare.
Subject = Reduction | Threshold | Toughness | Fit | tuple[str, ...]
Units = Literal["SI", "US"]

_MOST_ROWS = 100  # of a table on a terminal


def _sheet(subject: Subject, display: Display, reference: RateLaw | None = None) -> Sheet:
    if isinstance(subject, Reduction):
        return rates_sheet(subject, display)
    if isinstance(subject, Threshold):
        return threshold_sheet(subject, display)
    if isinstance(subject, Toughness):
        return toughness_sheet(subject, display)
    if isinstance(subject, Fit):
        return fit_sheet(subject, display, reference)
    return materials_sheet(subject, display)


def _shortened(answer: Answer) -> Answer:
    grid = answer.grid
    if grid is None or len(grid.rows) <= _MOST_ROWS:
        return answer
    more = [f"{len(grid.rows) - _MOST_ROWS:,} more", *["…"] * (len(grid.header) - 1)]
    return replace(answer, grid=replace(grid, rows=[*grid.rows[:_MOST_ROWS], more]))


def summary(subject: Subject, units: Units = "SI") -> str:
    """A reduction, a fit, or the materials of these names, as plain text."""
    sheet = _sheet(subject, display := Display(units))
    answers = [_shortened(answer) for answer in sheet.answers]
    return as_text(sheet.title, answers, sheet.warnings, sheet.assumptions, display)


def list_materials(*words: str, code: str = "") -> str:
    """The materials that `database.search` finds, as plain text."""
    sheet = listing(database.search(*words, code=code))
    return as_text("", sheet.answers, sheet.warnings, (), Display("SI"))


def to_json(subject: Subject) -> str:
    """In internal units."""
    if isinstance(subject, tuple):
        entries = {n: database.entry(n).model_dump(mode="json", exclude_none=True) for n in subject}
        content = {"materials": entries}
    else:
        content = json_value(subject)
    heading = {"format": RESULT_FORMAT, "version": __version__}
    return json.dumps(heading | content, indent=1, allow_nan=False)


def write_results(
    subject: Subject, folder: StrPath, units: Units = "SI", *, reference: RateLaw | None = None
) -> Path:
    """Write result.json, the tables and report.html; return the report's path.

    A `reference` law is drawn beside a fit, at the median R of the data.
    """
    sheet = _sheet(subject, display := Display(units), reference)
    inputs = Grid(("Key", "Value"), sheet.inputs, numeric=False)
    notes = sheet.warnings, sheet.assumptions
    page = as_page(sheet.title, sheet.answers, inputs, sheet.chapters(), *notes, display)
    with replacing_run(
        Path(folder), {"result.json": to_json(subject), "report.html": page} | sheet.files()
    ):
        return Path(folder) / "report.html"
