"""Reduced rates, thresholds and toughness tests, for people."""

import numpy as np

from fefrac._version import __version__
from fefrac.lab import Reduction, Threshold, Toughness
from fefrac.lab._specimen import conditions_of
from fefrac.lab._toughness import record_of
from fefrac.report._display import Display, number
from fefrac.report._parts import Answer, Chapter, Grid, Picture
from fefrac.report._plotting import BLUE, GREY, ORANGE, axes, png, style
from fefrac.report.lab._sheet import Sheet, check_grid, dots, plain_ticks, verdict
from fefrac.tabular import format_table

_K = "stress intensity"
_COLUMNS = {
    "cycles": None,
    "a": "length",
    "rate": "growth rate",
    "delta_K": _K,
    "K_max": _K,
    "ratio": None,
    "valid": None,
}


def _rates_csv(reduction: Reduction, display: Display) -> dict[str, str]:
    header = ["test", *(display.heading(name, kind) for name, kind in _COLUMNS.items())]
    rows = (
        (test.name, *row)
        for test in reduction.tests
        for row in np.transpose(
            [display.value(getattr(test, name), kind) for name, kind in _COLUMNS.items()]
        ).tolist()
    )
    notes = {"format": "1", "written by": f"fefrac {__version__}", "method": reduction.method}
    return {"rates.csv": format_table(header, rows, notes | conditions_of(reduction.specimen))}


def _rate_chapters(reduction: Reduction, display: Display) -> list[Chapter]:
    growth = axes("cycles", display.heading("a", "length"))
    rates = axes(display.heading("ΔK", _K), display.heading("da/dN", "growth rate"))
    rates.set(xscale="log", yscale="log")
    for index, test in enumerate(reduction.tests):
        look = style(index, len(reduction.tests), test.name)
        growth.plot(test.cycles, display.value(test.a, "length"), linewidth=1, **look)
        x, y = display.value(test.delta_K, _K), display.value(test.rate, "growth rate")
        rates.plot(x[test.valid], y[test.valid], **look, **dots(index))
        rates.plot(x[~test.valid], y[~test.valid], "x", color=GREY)
    growth.ticklabel_format(axis="x", scilimits=(0, 4), useMathText=True)
    plain_ticks(rates.xaxis)
    checks = check_grid(
        (test.name, test.checks + (test.threshold.checks if test.threshold else ()))
        for test in reduction.tests
    )
    pictures = [
        Picture(png(growth), "Crack length against cycles, at the points of the rates."),
        Picture(png(rates), "Rates. A grey cross marks one that misses the size requirement."),
    ]
    return [Chapter("Rates", [checks], pictures)]


def rates_sheet(reduction: Reduction, display: Display) -> Sheet:
    def span(values: np.ndarray, kind: str | None) -> str:
        ends = (number(display.value(each, kind), 3) for each in (values.min(), values.max()))
        return " to ".join(dict.fromkeys(ends))

    per_length = display.value(1.0, "length")
    header = ("test", "points", "control", "R", display.heading("ΔK", _K))
    header += (f"C [1/{display.unit('length')}]", display.heading("ΔKth", _K))  # type: ignore[assignment]
    rows = [
        (
            test.name,
            str(len(test.rate)),
            test.control,
            span(test.ratio, None),
            span(test.delta_K, _K),
            number(test.gradient and test.gradient / per_length, 3),
            number(display.value(test.threshold.delta_K, _K) if test.threshold else None, 3),
        )
        for test in reduction.tests
    ]
    count, specimen = sum(len(test.rate) for test in reduction.tests), reduction.specimen
    headline = f"{count:,} rates by the {reduction.method.replace('-', ' ')} method"
    return Sheet(
        "Crack growth rates",
        [Answer(headline, "C is the K-gradient, d(ln ΔK)/da.", Grid(header, rows))],
        [*conditions_of(specimen).items(), ("K from", specimen.factor.source)],
        lambda: _rate_chapters(reduction, display),
        lambda: _rates_csv(reduction, display),
        reduction.warnings,
        reduction.assumptions,
    )


def threshold_sheet(threshold: Threshold, display: Display) -> Sheet:
    checks = check_grid([("rates", threshold.checks)])
    headline = f"ΔKth = {display.text(threshold.delta_K, _K, 3)} at 1e-10 m/cycle"
    detail = f"Valid by ASTM E647: {verdict(threshold.valid)}."
    return Sheet("Fatigue threshold", [Answer(headline, detail, checks)])


def _record_pictures(toughness: Toughness, display: Display) -> list[Picture]:
    test = toughness.tests[0]
    if (record := record_of(test)) is None:
        return []
    plot = axes(display.heading("displacement", "length"), display.heading("force", "force"))

    def draw(displacement: object, force: object, *marks: str, **look: object) -> None:
        x, y = np.asarray(displacement), np.asarray(force)
        plot.plot(display.value(x, "length"), display.value(y, "force"), *marks, **look)

    draw(record.displacement, record.force, color=BLUE, label="record")
    forces = np.array([0, 1.05 * record.force.max()])
    for share, name, line in ((1, "elastic line", ":"), (0.95, "95% secant", "--")):
        draw(record.origin + forces / (share * record.slope), forces, line, color=GREY, label=name)
    plot.axhline(display.value(test.force, "force"), color=ORANGE, linewidth=1, label="P_Q")
    return [Picture(png(plot), "The record, and the secant that gives P_Q.")]


def toughness_sheet(toughness: Toughness, display: Display) -> Sheet:
    tests = toughness.tests
    kinds = {"a": "length", "c": "length", "force": "force", "max_force": "force"}
    kinds |= {"K": _K, "K_surface": _K, "reported": _K}
    kinds = {name: kind for name, kind in kinds.items() if getattr(tests[0], name) is not None}
    flags = ["valid", *(["agrees"] if "reported" in kinds else [])]
    header = ["test", *(display.heading(name, kind) for name, kind in kinds.items()), *flags]
    values = [
        [display.value(getattr(t, name), kind) for name, kind in kinds.items()] for t in tests
    ]

    def rows(numbers: list[list]) -> list[list]:
        return [
            [test.name, *row, *(verdict(getattr(test, flag)) for flag in flags)]
            for test, row in zip(tests, numbers, strict=True)
        ]

    grid = Grid(header, rows([list(map(number, row)) for row in values]))
    checks = check_grid((test.name, test.checks) for test in tests)
    headline = (
        f"{len(tests)} tests, of which {sum(t.valid is True for t in tests)} are known to be valid"
    )
    answers = [Answer(headline, "K is the toughness only where the test is valid.", grid)]
    if len(tests) == 1:
        name = "K" if tests[0].c else "K_Ic" if tests[0].valid else "K_Q"
        answers = [
            Answer(f"{name} = {display.text(tests[0].K, _K)}", "", grid),
            Answer("Checks", "", checks),
        ]
    return Sheet(
        f"Fracture toughness to {toughness.standard}",
        answers,
        [("standard", toughness.standard)],
        lambda: [Chapter("Validity", [checks], _record_pictures(toughness, display))],
        lambda: {"toughness.csv": format_table(header, rows(values), {"format": "1"})},
        toughness.warnings,
        toughness.assumptions,
    )
