"""Stored results in a window, or as a picture."""

import json
import os
import sys
from pathlib import Path

from fefrac._files import StrPath, read_text, staged
from fefrac._places import suggest
from fefrac.errors import AnalysisError, InputError
from fefrac.report._display import Display
from fefrac.report.files._field_files import read_field
from fefrac.report.views._panels import panels_png
from fefrac.report.views._rendering import rendered, shown_in_window
from fefrac.report.views._scene import opening_scale, scalars_of, standard_views

_LARGEST_RESULT = 2**30


def _stored_fields(folder: Path) -> list[tuple[Path, float]]:
    """Each field file of a results folder, with its crack size."""
    file = folder / "result.json"
    text = read_text(file, _LARGEST_RESULT)
    try:
        listed = json.loads(text)["fields"]
        found = [(folder / Path(each["file"]).name, float(each["a"])) for each in listed]
    except (ValueError, LookupError, TypeError):
        found = []
    if not found:
        raise InputError('lists no fields; run a study with factors = "fe"', file=str(file))
    return found


def view(
    folder: StrPath,
    *,
    screenshot: StrPath | None = None,
    number: int | None = None,
    field: str = "von_mises",
    scale: float | None = None,
) -> None:
    """Show a results folder in a window, or write a PNG to `screenshot`.

    `number` picks the crack size, from 1 (by default the last), `field` the colours, and `scale`
    the magnification of displacements.
    """
    stored = _stored_fields(Path(folder))
    if number is not None and not 1 <= number <= len(stored):
        raise InputError(f"must be from 1 to {len(stored)}", "number")
    if scale is not None and not 0 <= scale < 1e12:
        raise InputError("must be a number from 0 up", "scale")
    file, a = stored[(number or 0) - 1]
    solved = read_field(file)
    if field not in scalars_of(solved):
        raise InputError(
            f'there is no "{field}" here; {suggest(field, scalars_of(solved))}', "field"
        )
    views = standard_views(solved, a, opening_scale(solved, a) if scale is None else scale, field)
    if screenshot is not None:
        target = Path(screenshot)
        with staged(target.parent) as scratch:
            (scratch / target.name).write_bytes(panels_png(views, rendered(views), Display("SI")))
        return
    headless = sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if headless or not shown_in_window(views):
        raise AnalysisError(
            "no window could be opened here; write a picture with --screenshot FILE.png"
        )
