"""Spectrum sensitivity and aircraft tracking, for people."""

import math
from dataclasses import astuple

from fefrac.life import SensitivityResult, TrackingResult
from fefrac.report._display import Display, number, percent
from fefrac.report._parts import Answer, Chapter, Grid, Picture
from fefrac.report._plotting import BLUE, GREY, ORANGE, axes, figure, png
from fefrac.study import Result
from fefrac.tabular import format_table

Cell = float | str | None

_LIVES = {"growth": BLUE, "initiation": ORANGE, "total": GREY}
_DAMAGE = ("aircraft", "location", "life [h]", "life ratio", "damage index", "equivalent hours")
_MARKS = {"not significant": "   ", "significant": " * ", "very significant": " **"}
_MOST_PLOTTED = 40


def _plain(name: str) -> str:
    """A user's name for a plot: short, and never read as mathematics or as a hidden label."""
    return " " + name[:40].replace("$", r"\$")


def _grid(header: list[str] | tuple[str, ...], rows: list[list[Cell]], caption: str = "") -> Grid:
    return Grid(
        header, [[c if isinstance(c, str) else number(c) for c in row] for row in rows], caption
    )


def _variations(found: SensitivityResult) -> tuple[list[str], list[list[Cell]]]:
    lives = [life for life in _LIVES if getattr(found.baseline, life)]
    header = ["spectrum", "cycles per pass"]
    for life in lives:
        header += [f"{life} [{found.measure}]", f"{life} ratio", f"{life} effect"]
    rows: list[list[Cell]] = []
    for case in (found.baseline, *found.variations):
        rows.append([case.name, case.cycles])
        for life in lives:
            value, ratio, effect = astuple(getattr(case, life))
            rows[-1] += [
                "endless" if value is None else value,
                ratio,
                "" if case is found.baseline else effect,
            ]
    return header, rows


def _locations(found: TrackingResult) -> Grid:
    header = (
        "location",
        "baseline life [h]",
        "mean deviation",
        "largest",
        "correlation",
        "ages faster on",
    )
    rows = [
        [
            each.name,
            number(each.baseline_life),
            percent(each.mean_deviation and round(each.mean_deviation, 4)),
            percent(each.largest_deviation and round(each.largest_deviation, 4)),
            number(each.correlation, 3),
            f"{each.unconservative} aircraft",
        ]
        for each in found.locations
    ]
    return Grid(header, rows)


def _ratios(found: SensitivityResult) -> Answer:
    lives, rows, count = [life for life in _LIVES if getattr(found.baseline, life)], [], 0
    for case in found.variations:
        effects = [getattr(case, life) for life in lives]
        count += any(each.significance != "not significant" for each in effects)
        rows.append([case.name, *(number(e.ratio, 3) + _MARKS[e.significance] for e in effects)])
    headline = f"Spectrum variations: {count} of {len(rows)} change a life significantly"
    detail = "Lives over the baseline's; * is significant, and ** very significant."
    return Answer(headline, detail, Grid(["variation", *lives], rows))


def answers(result: Result, display: Display) -> list[Answer]:
    found = []
    if result.sensitivity:
        found.append(_ratios(result.sensitivity))
    if tracked := result.tracking:
        worst = max(
            tracked.damage, key=lambda d: math.inf if d.damage_index is None else d.damage_index
        )
        index = "beyond 1" if worst.damage_index is None else number(worst.damage_index, 3)
        place = f"{worst.aircraft} at {worst.location}"
        headline = f"Tracking: the highest damage index is {index}, on {place}"
        detail = f"Life ratios at each location against those at {tracked.reference}:"
        found.append(Answer(headline, detail, _locations(tracked)))
    return found


def csv_files(result: Result, display: Display) -> dict[str, str]:
    files = {}
    if result.sensitivity:
        files["sensitivity.csv"] = format_table(*_variations(result.sensitivity), {"format": "1"})
    if result.tracking:
        rows = map(astuple, result.tracking.damage)
        files["tracking.csv"] = format_table(_DAMAGE, rows, {"format": "1"})
    return files


def _ratio_plot(found: SensitivityResult) -> Picture:
    cases = found.variations[:_MOST_PLOTTED]
    plot = axes("life over the baseline's", "", figure(6.5, 1.6 + 0.3 * len(cases)).add_subplot())
    plot.axvspan(0.5, 2, color="#f3f4f6")
    plot.axvspan(0.8, 1.2, color="#dcfce7")
    for life, colour in _LIVES.items():
        if getattr(found.baseline, life):
            ratios = [getattr(case, life).ratio or math.nan for case in cases]
            plot.plot(ratios, range(len(cases)), "o", color=colour, label=life)
    plot.set_xscale("log", base=2)
    plot.xaxis.set_major_formatter("{x:g}")
    plot.set_yticks(range(len(cases)), [_plain(case.name) for case in cases])
    plot.set_ylim(len(cases) - 0.5, -0.5)
    return Picture(
        png(plot), "Green is not significant, grey significant, and beyond it very significant."
    )


def _correlation_plot(found: TrackingResult) -> Picture:
    def ratios(location: str) -> list[float | None]:
        return [each.life_ratio for each in found.damage if each.location == location]

    plot = axes(f"life ratio at{_plain(found.reference)}", "life ratio at the location")
    plot.axline((1, 1), slope=1, color=GREY, linewidth=0.8)
    for location in found.locations:
        if location.name != found.reference:
            plot.plot(
                ratios(found.reference), ratios(location.name), "o", label=_plain(location.name)
            )
    caption = (
        "One point for each aircraft. Below the line, a location ages faster than the reference."
    )
    return Picture(png(plot), caption)


def chapters(result: Result, display: Display) -> list[Chapter]:
    found = []
    if varied := result.sensitivity:
        found.append(
            Chapter("Spectrum sensitivity", [_grid(*_variations(varied))], [_ratio_plot(varied)])
        )
    if tracked := result.tracking:
        grid = _grid(_DAMAGE, [list(astuple(each)) for each in tracked.damage])
        pictures = [_correlation_plot(tracked)] if len(tracked.locations) > 1 else []
        found.append(Chapter("Aircraft tracking", [grid], pictures))
    return found
