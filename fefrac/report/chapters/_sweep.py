"""A sweep, for people."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from fefrac.report._display import Display, number, percent
from fefrac.report._parts import Answer, Chapter, Grid, Picture
from fefrac.report._plotting import axes, png, style
from fefrac.study import Result
from fefrac.study.sweep._factors import FactorFit, factor_rows, is_number
from fefrac.study.sweep._table import SweepCase, kinds_of
from fefrac.tabular import format_table

Row = dict[str, Any]

_MOST_ROWS, _MOST_PLOTS, _MOST_LINES = 60, 8, 60
_LIVES = ("growth.cycles", "tmf.cycles", "initiation.cycles", "inspection.interval", "scatter.mean")
_LEADING = ("a", "K_I", "beta", "rate", *_LIVES, "inspection.measure", "growth.stop", "error")
_LENGTHS = ("a", "c", "a_projected", "cmod", "ctod", "load_line_opening", "detectable")
_SYMBOLS = {"K": "stress intensity", "J": "energy release rate", "rate": "growth rate"}
_ENDINGS = {"size": "length", "flaw": "length", "stress": "stress", "strength": "stress"}
_KINDS = dict.fromkeys(_LENGTHS, "length") | {
    "force": "force",
    "toughness": "stress intensity",
    "compliance": "compliance",
    "strain_intensity": "strain intensity",
}


def _kind(name: str, cases: Sequence[SweepCase]) -> str | None:
    last = name.rpartition(".")[2]
    if name in kinds_of(cases[0]):
        return kinds_of(cases[0])[name]
    if ending := _ENDINGS.get(last.rpartition("_")[2]):
        return ending
    symbol = _SYMBOLS.get(last.partition("_")[0])
    return _KINDS.get(last, symbol)


def _scalars(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _scalars(value, f"{prefix}{key}.")
        elif value is not None and not isinstance(value, list):
            yield prefix + key, value


def _rows(cases: Sequence[SweepCase]) -> list[Row]:
    """One row for each case and crack size, with every single value of every stage."""
    rows = []
    for index, case in enumerate(cases, 1):
        stages = {key: value for key, value in case.results.items() if key != "factor"}
        shared = dict(_scalars(stages)) | ({"error": case.error} if case.error else {})
        for point in stages.get("fracture") or stages.get("tmf", {}).get("rates") or [{}]:
            own = {"K_error" if key == "error" else key: value for key, value in _scalars(point)}
            rows.append({"case": index} | case.values | own | shared | case.values)
    return rows


def _table(
    rows: list[Row], names: Sequence[str], cases: Sequence[SweepCase], display: Display
) -> tuple[list[str], list[list[Any]]]:
    """The header and the cells, in the reader's units."""
    names = [name for name in names if any(name in row for row in rows)]
    kinds = [None if name == "K_error" else _kind(name, cases) for name in names]

    def cell(value: Any, kind: str | None) -> Any:
        if isinstance(value, list):
            return " ".join(_text(cell(each, kind)) for each in value)
        if is_number(value):
            return display.value(value, kind)
        return (
            value
            if value is None or isinstance(value, str)
            else json.dumps(value, ensure_ascii=False)
        )

    header = [display.heading(name, kind) for name, kind in zip(names, kinds, strict=True)]
    return header, [
        [cell(row.get(n), k) for n, k in zip(names, kinds, strict=True)] for row in rows
    ]


def _text(cell: Any) -> str:
    return cell[:70] if isinstance(cell, str) else number(cell, 5)


def _fit_answer(fit: FactorFit, cases: Sequence[SweepCase], display: Display) -> Answer:
    def span(name: str, key: str, *ends: float) -> str:
        low, high = (display.text(end, _kind(key, cases)) for end in ends)
        return f"{name} from {low} to {high}"

    where = "".join(
        f", {key} = {display.text(value, _kind(key, cases)) if is_number(value) else value}"
        for key, value in fit.where.items()
    )
    spans = ", ".join(span(name, *variable) for name, variable in fit.variables.items())
    left_out = fit.expression.left_out_error
    detail = (
        f"β = {fit.expression.text()}, with lengths in m and stresses in MPa; for {spans}. "
        + (
            f"It misses a point left out of the fit by up to {percent(left_out)}. "
            if left_out
            else ""
        )
    )
    if fit.untested:
        detail += (
            f"Nothing tests it between the swept values of {', '.join(fit.untested)}; sweep more."
        )
    return Answer(
        f"Fitted factor{where}: within {percent(fit.expression.error)} at the swept values",
        detail.strip(),
    )


def answers(result: Result, display: Display) -> list[Answer]:
    if not (cases := result.sweep):
        return []
    rows, failed = _rows(cases), sum(case.error is not None for case in cases)
    names = list(dict.fromkeys(["case", *cases[0].values, *_LEADING]))
    header, cells = _table(rows[:_MOST_ROWS], names, cases, display)
    headline = f"Sweep: {len(cases):,} cases" + (f", of which {failed:,} failed" if failed else "")
    detail = f"The first {_MOST_ROWS} of {len(rows):,} rows; sweep.csv has all." * (
        len(rows) > _MOST_ROWS
    )
    table = Answer(headline, detail, Grid(header, [list(map(_text, row)) for row in cells]))
    return [table, *(_fit_answer(fit, cases, display) for fit in result.sweep_fits[:_MOST_PLOTS])]


def csv_files(result: Result, display: Display) -> dict[str, str]:
    if not (cases := result.sweep):
        return {}
    notes = {"format": "1", "units": "a result with none in its heading is in m MPa MN °C s"}
    fitted = {
        f"fit {index}": f"beta = {fit.expression.text()} (lengths in m; within "
        f"{percent(fit.expression.error)}) {fit.where or ''}"
        for index, fit in enumerate(result.sweep_fits, 1)
    }
    factors = [case.values | row for case in cases for row in factor_rows(case)]
    files = {}
    for name, rows, more in (("sweep", _rows(cases), {}), ("sweep-factors", factors, fitted)):
        if rows:
            names = list(dict.fromkeys(key for row in rows for key in row))
            files[f"{name}.csv"] = format_table(*_table(rows, names, cases, display), notes | more)
    return files


def _plot(
    rows: list[Row], x: str, y: str, cases: Sequence[SweepCase], display: Display
) -> Picture | None:
    """`y` against the key `x`, with a line for each choice of the other keys and crack size."""
    others = [key for key in (*cases[0].values, *(["a"] if y not in _LIVES else [])) if key != x]
    others = [key for key in others if len({str(row.get(key)) for row in rows}) > 1]
    rows = [row for row in rows if is_number(row.get(y))]
    if len({str(row.get(x)) for row in rows}) < 2:
        return None
    header, cells = _table(rows, [x, y, *others], cases, display)
    units = [display.unit(_kind(key, cases)) for key in others]
    lines: dict[str, dict[Any, float]] = {}
    for along, value, *rest in cells:
        parts = zip(others, rest, units, strict=True)
        label = ", ".join(
            f"{key.rpartition('.')[2]} {_text(v)} {unit}".strip() for key, v, unit in parts
        )
        lines.setdefault(label, {})[along] = value
    if max(map(len, lines.values())) < 2:
        return None
    numeric = all(is_number(row[0]) for row in cells)
    plot = axes(*(name.replace("$", r"\$") for name in header[:2]))
    for index, (label, line) in enumerate(list(lines.items())[:_MOST_LINES]):
        places = sorted(line) if numeric else list(line)
        shown = places if numeric else [_text(place)[:24].replace("$", r"\$") for place in places]
        look = style(index, len(lines) if label else _MOST_LINES, label)
        plot.plot(
            shown, [line[place] for place in places], "o-" if numeric else "o", markersize=4, **look
        )
    if y != "beta" and min(row[1] for row in cells) > 0:
        plot.set_yscale(
            "log" if max(r[1] for r in cells) > 20 * min(r[1] for r in cells) else "linear"
        )
    some = f" The first {_MOST_LINES} of {len(lines):,} lines are drawn." * (
        len(lines) > _MOST_LINES
    )
    return Picture(png(plot), f"{y} against {x}.{some}")


def chapters(result: Result, display: Display) -> list[Chapter]:
    if not (cases := result.sweep):
        return []
    rows, keys = _rows(cases), list(cases[0].values)
    factors = [
        case.values | row for case in cases for row in factor_rows(case) if "aspect" not in row
    ]
    wanted = [(rows, x, y) for y in (*_LIVES, "rate", "beta") for x in keys] + [
        (factors, "a", "beta")
    ]
    plots = (_plot(table, x, y, cases, display) for table, x, y in wanted)
    return [Chapter("Sweep", pictures=list(islice(filter(None, plots), _MOST_PLOTS)))]
