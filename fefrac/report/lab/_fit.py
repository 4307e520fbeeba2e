"""A fit, for people."""

from typing import Any

import numpy as np

from fefrac._quantities import KINDS
from fefrac.lab import Estimate, Fit, Rates
from fefrac.lab._fit import axes_of, data_of
from fefrac.lab._regression import kind_of_estimate
from fefrac.materials import EffectiveTable
from fefrac.materials._entries import file_tables
from fefrac.materials.laws._rate_law import RateLaw
from fefrac.report._display import Display, number
from fefrac.report._parts import Answer, Chapter, Grid, Picture
from fefrac.report._plotting import BLUE, GREY, axes, png, style
from fefrac.report.lab._sheet import Sheet, dots, plain_ticks
from fefrac.tabular import format_table

_MOST_CURVES = 12


def _constant_row(estimate: Estimate) -> tuple[str, ...]:
    unit = (
        "m/cycle"
        if kind_of_estimate(estimate) == "growth rate"
        else KINDS[kind_of_estimate(estimate)][0]
    )
    interval = (
        "held" if estimate.low is None else f"{number(estimate.low)} to {number(estimate.high)}"
    )
    return estimate.name + (f" [{unit}]" if unit else ""), number(estimate.value, 5), interval


def _each_table(fit: Fit) -> tuple[list[str], list[list[Any]]]:
    """The constants that every test's own fit has."""
    tables = [
        {c.name: c.value for c in each.constants if c.low is not None} for each in fit.each.values()
    ]
    names = [name for name in tables[0] if all(name in table for table in tables)]
    rows = [
        [test, *(table[name] for name in names)]
        for test, table in zip(fit.each, tables, strict=True)
    ]
    units = {c.name: _constant_row(c)[0] for c in fit.constants}
    return ["test", *(units.get(name, name) for name in names)], rows


def _answers(fit: Fit) -> list[Answer]:
    count = sum(len(each.x) for each in fit.series)
    scatter = f"a factor of {10**fit.scatter:.3g} (one standard deviation)"
    biases = [(each.name, str(len(each.x)), number(each.bias, 3)) for each in fit.series]
    tests = Grid(("test", "points", "measured/predicted"), biases)
    if fit.name == "check":
        headline = f"The {fit.law.type} law misses {count:,} rates by {scatter}"
        return [Answer(headline.replace("one standard deviation", "root mean square"), "", tests)]
    detail = f"They scatter by {scatter}."
    if isinstance(fit.law, RateLaw | tuple):
        keys = file_tables(fit.law[0] if isinstance(fit.law, tuple) else fit.law)
        unit = keys.get("K_unit") or keys["parameter_unit"]
        detail += f" Constants are for {keys['rate_unit']}/cycle and {unit}."
    header = ("constant", "value", f"{100 * fit.confidence:g}% interval")
    constants = Grid(header, [_constant_row(each) for each in fit.constants])
    answers = [Answer(f"Fit of {fit.name} to {count:,} points", detail, constants)]
    if bound := fit.bound:
        detail = (
            f"It covers {100 * bound.coverage:g}% of the population with {100 * fit.confidence:g}% "
            f"confidence. A factor of {bound.envelope:.3g} covers every point here."
        )
        answers.append(Answer(f"Conservative bound: the fit times {bound.factor:.3g}", detail))
    return answers + [Answer("Each test against the fit", "", tests)] * (
        1 < len(biases) <= _MOST_CURVES
    )


def _collapse(fit: Fit, display: Display) -> Picture:
    rates: Rates = data_of(fit)
    plot = axes(
        display.heading("ΔKeff", "stress intensity"), display.heading("da/dN", "growth rate")
    )
    plot.set(xscale="log", yscale="log")

    def draw(x: np.ndarray, y: np.ndarray, **look: Any) -> None:
        plot.plot(display.value(x, "stress intensity"), display.value(y, "growth rate"), **look)

    for index, (name, part) in enumerate(rates.series()):
        effective = fit.law.effective_range(part.delta_K, part.ratio)
        draw(effective, part.rate, **style(index, len(fit.series), name), **dots(index))
    draw(*np.transpose(fit.law.points), color="black", linewidth=1)
    plain_ticks(plot.xaxis)
    return Picture(png(plot), f"The data against ΔKeff, with α = {fit.law.alpha:.3g}.")


def _pictures(fit: Fit, display: Display, reference: RateLaw | None) -> list[Picture]:
    (x_name, x_kind), (y_name, y_kind) = axes_of(fit)
    data = axes(display.heading(x_name, x_kind), display.heading(y_name, y_kind))
    misfit = axes(display.heading(x_name, x_kind), "measured / predicted")
    count, logarithmic = len(fit.series), y_kind == "growth rate"
    for index, each in enumerate(fit.series):
        look, x = style(index, count, each.name), display.value(each.x, x_kind)
        data.plot(x, display.value(each.y, y_kind), **look, **dots(index))
        misfit.plot(x, 10**each.residuals, color=look["color"], **dots(index))
        if count <= _MOST_CURVES or index == 0:
            along, curve = (
                display.value(each.curve[0], x_kind),
                display.value(each.curve[1], y_kind),
            )
            line = {"color": "black", "linewidth": 1, "zorder": 3}
            data.plot(
                along, curve, **line, label=None if index else "fit" if fit.constants else "law"
            )
            if fit.bound:
                line |= {"linestyle": "--", "color": GREY}
                data.plot(along, curve * fit.bound.factor, **line, label=None if index else "bound")
    if reference is not None:
        ranges = np.concatenate([each.x for each in fit.series])
        along = np.geomspace(ranges.min(), ranges.max(), 100)
        ratio = (
            np.median(np.nan_to_num(data_of(fit).ratio)) if isinstance(data_of(fit), Rates) else 0.0
        )
        curve = display.value(reference.rate(along, ratio), y_kind)
        data.plot(
            display.value(along, x_kind), curve, ":", color=BLUE, linewidth=2, label="reference"
        )
    misfit.axhline(1, color="black", linewidth=1)
    if fit.bound:
        misfit.axhline(fit.bound.factor, color=GREY, linewidth=1, linestyle="--")
    if logarithmic:
        for plot in (data, misfit):
            plot.set(xscale="log", yscale="log")
            plain_ticks(plot.xaxis)
        plain_ticks(misfit.yaxis)
    pictures = [Picture(png(data), "The data and the law."), Picture(png(misfit), "Residuals.")]
    collapsed = isinstance(fit.law, EffectiveTable) and data_of(fit)
    return [*pictures, _collapse(fit, display)] if collapsed else pictures


def _files(fit: Fit, display: Display) -> dict[str, str]:
    import tomli_w

    (x_name, x_kind), (y_name, y_kind) = axes_of(fit)
    header = ["test", display.heading(x_name, x_kind)]
    header += [display.heading(name, y_kind) for name in (y_name, "predicted")]
    rows = (
        (each.name, x, y, predicted if predicted > 0 else None)
        for each in fit.series
        for x, y, predicted in zip(
            display.value(each.x, x_kind),
            display.value(each.y, y_kind),
            display.value(each.predicted, y_kind),
            strict=True,
        )
    )
    files = {"residuals.csv": format_table(header, rows, {"format": "1"})}
    if fit.each:
        law = {"law": fit.law.type, "K unit": fit.law.K_unit, "rate unit": fit.law.rate_unit}
        files["constants.csv"] = format_table(*_each_table(fit), {"format": "1"} | law)
    law = file_tables(fit.law)
    keys: dict[str, Any] = {"growth": {"law": law}}
    if fit.name == "isothermal":
        keys = {"material": {"isothermal_laws": law}}
    elif fit.name == "thickness":
        keys = {"material": {"toughness": law.pop("toughness")}, "growth": law}
    if fit.constants:
        files["law.toml"] = "# Keys for a study file, format 1.\n" + tomli_w.dumps(keys)
    return files


def fit_sheet(fit: Fit, display: Display, reference: RateLaw | None) -> Sheet:
    def chapters() -> list[Chapter]:
        grids = []
        if fit.each:
            header, rows = _each_table(fit)
            grids = [
                Grid(header, [[row[0], *map(number, row[1:])] for row in rows], "Each test alone")
            ]
        return [Chapter("The fit", grids, _pictures(fit, display, reference))]

    return Sheet(
        "Check of a rate law" if fit.name == "check" else "Fit to test data",
        _answers(fit),
        [("data", fit.source)],
        chapters,
        lambda: _files(fit, display),
        fit.warnings,
        fit.assumptions,
    )
