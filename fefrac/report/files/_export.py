"""A factor table for other programs and for papers."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fefrac._files import StrPath, open_text, staged
from fefrac._places import at_key
from fefrac._quantities import scale_and_zero
from fefrac.errors import InputError
from fefrac.factors import FactorTable, ShapeTable
from fefrac.factors._closed_form import (
    ClosedForm,
    check_sizes,
    shape_forms,
    shape_grid,
    through_form,
)
from fefrac.factors._expression import relative_scale
from fefrac.report._display import percent
from fefrac.study import Result, load_study, run
from fefrac.study._study import Study, Table, file_of
from fefrac.units import quantity

FORMATS = ("csv", "plain", "expression")
_MOST_ROWS = 1000
_NO_TABLE = "has no factor table; add [table] to the study, and run it"
_ROW_SHARE = 0.2  # of the tolerance, for the plain table: rows cost less than a formula's terms


@dataclass(frozen=True)
class Exported:
    """The `files` written, the `expression` as text, and each form's worst relative miss.

    `plain_error` is that of straight lines between the plain table's rows. Both errors are against
    the factor table, and add to its own.
    """

    files: tuple[Path, ...]
    expression: str | None
    expression_error: float | None
    plain_error: float | None
    warnings: tuple[str, ...]


def _with_table(study: Study) -> Study:
    """A table that is exported is one that the user asks for, so it keeps its whole range."""
    derives = getattr(study.geometry, "factors", None) == "fe" and (study.growth or study.tmf)
    return study.model_copy(update={"table": study.table or Table()}) if derives else study


def _source(
    source: Result | FactorTable | ShapeTable | StrPath,
) -> tuple[FactorTable | ShapeTable, list[str]]:
    """The table, and the warnings of the run that made it."""
    if isinstance(source, FactorTable | ShapeTable):
        return source, []
    path = Path() if isinstance(source, Result) else Path(source)
    if isinstance(source, Result) or path.suffix.lower() == ".toml":
        result = source if isinstance(source, Result) else run(_with_table(load_study(path)))
        if not isinstance(result.factor, FactorTable | ShapeTable):
            raise InputError(_NO_TABLE, file=str(file_of(result.study) or ""))
        return result.factor, list(result.warnings)
    warnings = []
    if path.is_dir() or path.suffix == ".json":
        folder = path if path.is_dir() else path.parent
        if not (path := folder / "factors.csv").exists():
            raise InputError(_NO_TABLE, file=str(source))
        with suppress(OSError, ValueError, KeyError, TypeError):
            warnings = list(json.loads((folder / "result.json").read_bytes())["warnings"])
    with open_text(path) as stream:
        part_through = "# room for a" in stream.read(2**14)
    return (ShapeTable.load(path) if part_through else FactorTable.load(path)), warnings


def _through_rows(
    table: FactorTable, tolerance: float, rows: int | None
) -> tuple[np.ndarray, np.ndarray, float]:
    """Sizes and β, with rows added where a straight line between them misses by most."""
    a = np.union1d(check_sizes(table, 4001), table.sizes)
    betas, kept = table.beta(a), np.array([0, len(a) - 1])
    while True:
        misses = np.abs(np.interp(a, a[kept], betas[kept]) - betas) / relative_scale(betas)
        if len(kept) >= (rows or _MOST_ROWS) or misses.max() <= (1e-12 if rows else tolerance):
            return a[kept, None], betas[kept, None], float(misses.max())
        kept = np.union1d(kept, misses.argmax())


def _shape_rows(table: ShapeTable) -> tuple[np.ndarray, np.ndarray, float]:
    """A grid of (a, c) and both β; its error is that at the centres of its cells."""
    sizes = np.stack(shape_grid(table, 79, 49), axis=-1)
    betas = np.moveaxis(table.betas(sizes[..., 0], sizes[..., 1]), 0, -1)
    grid = betas[::2, ::2]
    between = (grid[1:, 1:] + grid[:-1, 1:] + grid[1:, :-1] + grid[:-1, :-1]) / 4
    misses = np.abs(between - betas[1::2, 1::2]) / relative_scale(betas[1::2, 1::2])
    return sizes[::2, ::2].reshape(-1, 2), grid.reshape(-1, 2), float(misses.max())


def _expression_text(table: FactorTable | ShapeTable, forms: list[ClosedForm], unit: str) -> str:
    """Valid Python, given a (and c and log): all but the formulas is a comment."""
    if isinstance(table, ShapeTable):
        span = (
            f"{table.shares[0]:.6g} <= s <= {table.shares[-1]:.6g} and "
            f"{table.aspects[0]:.6g} <= a/c <= {table.aspects[-1]:.6g}, with a and c in {unit}"
        )
    else:
        low, high = np.array(table.size_range) / scale_and_zero(unit, "length")[0]
        span = f"{low:.6g} <= a <= {high:.6g}, with a in {unit}"
    notes = ["K = beta * sigma * sqrt(pi * a)", f"Range: {span}", f"Source: {table.source}"]
    notes += [f"{key.capitalize()}: {text}" for key, text in table.provenance.items()]
    notes += [f"Estimated error of the table: {percent(table.error)}"] if table.error else []
    lines = [f"# {' '.join(note.split())}" for note in notes]
    for form in forms:
        symbol = r"\beta" if form.name == "beta" else r"\beta_\mathrm{surface}"
        where = r", \quad ".join(f"{each.name} = {each.latex}" for each in form.definitions)
        lines += ["", *(f"{each.name} = {each.python}" for each in form.definitions)]
        lines.append(f"{form.name} = {form.python}")
        lines.append(f"# Worst error against the table: {percent(form.error)}")
        lines.append(rf"# LaTeX: {symbol} = {form.latex}, \quad {where}")
    return "\n".join(lines) + "\n"


def _check_options(format: str | None, rows: int | None, tolerance: float) -> None:
    if format not in (None, *FORMATS):
        raise InputError(f"must be one of {', '.join(FORMATS)}", "format")
    if rows is not None and not 2 <= rows <= _MOST_ROWS:
        raise InputError(f"must be from 2 to {_MOST_ROWS:,}", "rows")
    if not 1e-5 <= tolerance <= 0.2:
        raise InputError("must be from 1e-5 to 0.2", "tolerance")


def _length(given: float | str) -> float:
    with at_key("length"):
        length = quantity(given, "length")
        if not 1e-12 <= length <= 1e6:
            raise InputError("must be a length above zero, such as the body's width")
    return length


def _write_plain(
    table: FactorTable | ShapeTable,
    folder: Path,
    unit: str,
    metres: float,
    tolerance: float,
    rows: int | None,
) -> float:
    """Write the table as bare columns; give how far straight lines between its rows miss."""
    sizes, betas, error = (
        _shape_rows(table)
        if isinstance(table, ShapeTable)
        else _through_rows(table, _ROW_SHARE * tolerance, rows)
    )
    name = "".join(filter(str.isalnum, unit))
    np.savetxt(folder / f"beta-{name}.txt", np.hstack([sizes / metres, betas]), "%.9g")
    return error


def _misses(errors: dict[str, float | None], tolerance: float) -> list[str]:
    return [
        f"The {what} misses the table by up to {percent(error)}, over the tolerance of "
        f"{percent(tolerance)}."
        for what, error in errors.items()
        if error and error > tolerance
    ]


def export(
    source: Result | FactorTable | ShapeTable | StrPath,
    folder: StrPath,
    *,
    format: str | None = None,
    unit: str = "mm",
    rows: int | None = None,
    length: float | str | None = None,
    tolerance: float = 0.005,
) -> Exported:
    """Write the factor table of a result, a study, a results folder or a table file.

    `format` is "csv", "plain" or "expression"; by default all three. Sizes are in `unit`. The plain
    table has as many `rows` as straight lines between them need, unless that is given. The
    expression is in a/`length`, and has the fewest terms that meet the relative `tolerance`.
    """
    _check_options(format, rows, tolerance)
    with at_key("unit"):
        metres = scale_and_zero(unit, "length")[0]
    length = None if length is None else _length(length)
    table, warnings = _source(source)
    if isinstance(table, ShapeTable) and (rows or length):
        raise InputError(
            "is for a through crack's table; leave it out", "rows" if rows else "length"
        )
    text = form_error = plain_error = None
    with staged(Path(folder)) as scratch:
        if format in (None, "csv"):
            table.save(scratch / "beta.csv", unit)
        if format in (None, "plain"):
            plain_error = _write_plain(table, scratch, unit, metres, tolerance, rows)
        if format in (None, "expression"):
            forms = (
                shape_forms(table, metres, tolerance)
                if isinstance(table, ShapeTable)
                else [through_form(table, metres, length, tolerance)]
            )
            text, form_error = _expression_text(table, forms, unit), max(f.error for f in forms)
            (scratch / "beta-expression.txt").write_text(text, encoding="utf-8")
        files = tuple(Path(folder) / file.name for file in sorted(scratch.iterdir()))
    if table.lowest and format != "csv":
        warnings.append(
            "The plain table and the expression hold the highest K of the temperature history "
            "alone; the CSV file has its lowest too."
        )
    warnings += _misses({"plain table": plain_error, "expression": form_error}, tolerance)
    return Exported(files, text, form_error, plain_error, tuple(warnings))
