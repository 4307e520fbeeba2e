"""The scatter stage, for people."""

from typing import Any

import numpy as np

from fefrac.life.scatter._scatter import Bounded, Risk, ScatterResult
from fefrac.report._display import Display, number, percent
from fefrac.report._parts import Answer, Chapter, Columns, Grid, Picture
from fefrac.report._plotting import BLUE, GREY, ORANGE, axes, png
from fefrac.study import Result

_MOST_LISTED = 100_000
_KINDS = {"initial": "length"} | dict.fromkeys(
    ("toughness", "law.threshold", "law.delta_K0", "law.delta_K1", "law.Kc"), "stress intensity"
)


def _with_bounds(estimate: Bounded, digits: int = 3) -> str:
    if estimate.value is None:
        return "no failure"
    low, high = (number(end, digits) for end in (estimate.low, estimate.high))
    return f"{number(estimate.value, digits)} ({low} to {high})"


def answers(result: Result, display: Display) -> list[Answer]:
    if (scatter := result.scatter) is None:
        return []
    bounds = f"{100 * scatter.confidence:g}% bounds"
    headline = f"Scatter: {scatter.samples:,} lives, "
    if scatter.mean is None:
        headline += f"of which {np.isinf(scatter.lives).sum():,} do not end"
    else:
        headline += f"mean {number(scatter.mean)} cycles, standard deviation {number(scatter.sd)}"
    detail = (
        "They end by " + ", ".join(f"{stop} ({n:,})" for stop, n in scatter.stops.items()) + "."
    )
    if scatter.error is not None:
        detail += f" Those checked are within {percent(scatter.error)} of the growth stage's."
    rows = [
        (f"{100 * each.probability:g}%", _with_bounds(each.cycles, 4)) for each in scatter.quantiles
    ]
    lives = Answer(headline, detail, Grid(("failed", f"cycles ({bounds})"), rows))
    if not scatter.failure:
        return [lives]
    last = max(scatter.failure, key=lambda risk: risk.cycles)
    header = ["cycles", f"probability ({bounds})", *["with inspections"] * bool(last.inspected)]
    table = [
        [number(risk.cycles), *(_with_bounds(p) for p in (risk.probability, risk.inspected) if p)]
        for risk in scatter.failure
    ]
    chance = last.inspected or last.probability
    stated = number(chance.value, 3) if chance.value else f"below {number(chance.high, 2)}"
    headline = f"Probability of failure by {number(last.cycles)} cycles: {stated}"
    return [
        Answer(headline + " with inspections" * bool(last.inspected), "", Grid(header, table)),
        lives,
    ]


def csv_files(result: Result, display: Display) -> dict[str, str]:
    if (scatter := result.scatter) is None:
        return {}
    samples = Columns(display)
    for name, values in scatter.draws.items():
        samples.add(name, _KINDS.get(name), values[:_MOST_LISTED].tolist())
    lives = scatter.lives[:_MOST_LISTED].tolist()
    samples.add("cycles", None, [life if life < np.inf else None for life in lives])
    files = {"scatter-lives.csv": samples.csv()}
    if scatter.curve:
        curve = Columns(display).add("cycles", None, [risk.cycles for risk in scatter.curve])
        for name in ("probability", "inspected"):
            for part, suffix in (("value", ""), ("low", "_low"), ("high", "_high")):
                shares = [getattr(getattr(risk, name), part, None) for risk in scatter.curve]
                curve.add(name + suffix, None, shares)
        files["scatter-risk.csv"] = curve.csv()
    return files


def _log_cycles(plot: Any) -> None:
    plot.set_xscale("log")
    plot.tick_params(axis="x", which="both", labelsize=8, labelrotation=30)


def _risk_picture(scatter: ScatterResult, curve: tuple[Risk, ...]) -> Picture:
    plot = axes("cycles", "probability of failure")
    for name, colour, label in (
        ("probability", BLUE, "no inspection"),
        ("inspected", ORANGE, "with inspections"),
    ):
        known = [
            (risk.cycles, *vars(each).values()) for risk in curve if (each := getattr(risk, name))
        ]
        if known:
            cycles, value, low, high = np.transpose(known)
            plot.plot(cycles, value, color=colour, label=label)
            plot.fill_between(cycles, low, high, color=colour, alpha=0.2, linewidth=0)
    plot.set(yscale="log", ylim=(0.1 / scatter.samples, 1.2))
    _log_cycles(plot)
    return Picture(
        png(plot), f"The probability of failure, with its {100 * scatter.confidence:g}% bounds."
    )


def chapters(result: Result, display: Display) -> list[Chapter]:
    scatter = result.scatter
    if scatter is None or not len(
        ending := scatter.lives[(scatter.lives > 0) & np.isfinite(scatter.lives)]
    ):
        return []
    plot = axes("cycles", "lives")
    plot.hist(ending, np.geomspace(0.99 * ending.min(), 1.01 * ending.max(), 50), color=BLUE)
    if result.growth and result.growth.cycles:
        plot.axvline(result.growth.cycles, color=GREY, linestyle="--", label="the study's own life")
    _log_cycles(plot)
    plot.set_axisbelow(True)
    caption = "The sampled lives."
    if unseen := len(scatter.lives) - len(ending):
        caption += f" Not shown are the {unseen:,} that are zero or do not end."
    pictures = [Picture(png(plot), caption), _risk_picture(scatter, scatter.curve)]
    return [Chapter("Scatter", pictures=pictures)]
