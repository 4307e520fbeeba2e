"""The initiation stage, for people."""

import numpy as np

from fefrac.report._display import Display, number
from fefrac.report._parts import Answer, Chapter, Columns, Picture
from fefrac.report._plotting import BLUE, ORANGE, axes, png
from fefrac.report.chapters._growth import STOPS, duration
from fefrac.study import Result


def answers(result: Result, display: Display) -> list[Answer]:
    found = result.initiation
    if found is None:
        return []
    detail = f"By {found.method}, with Kt = {number(found.Kt, 3)} and Kf = {number(found.Kf, 3)}."
    if found.peak_stress is not None and found.strain_range is not None:
        detail += (
            f" The notch stress peaks at {display.text(found.peak_stress, 'stress')}, and its "
            f"largest strain range is {100 * found.strain_range:.3g}%."
        )
    if found.cycles is None:
        return [Answer("Initiation: no cycle does damage", detail)]
    first = Answer(f"Initiation: {duration(found.cycles, found.passes, found.flights)}", detail)
    if found.total_cycles is None or result.growth is None:
        return [first]
    total = duration(found.total_cycles, found.total_passes, found.total_flights)
    share = f"Initiation takes {found.cycles / found.total_cycles:.0%} of it, and growth the rest."
    return [Answer(f"Total life: {total} {STOPS[result.growth.stop]}", share), first]


def csv_files(result: Result, display: Display) -> dict[str, str]:
    if result.initiation is None:
        return {}
    curve = result.initiation.distribution
    columns = Columns(display).add("range", "stress", curve.range)
    columns.add("share of cycles", None, curve.cycles).add("share of damage", None, curve.damage)
    return {"initiation.csv": columns.csv()}


def chapters(result: Result, display: Display) -> list[Chapter]:
    if result.initiation is None or len(result.initiation.distribution.range) < 2:
        return []
    curve = result.initiation.distribution
    plot = axes(display.heading("nominal stress range", "stress"), "share up to this range [%]")
    ranges = display.value(np.append(0, curve.range), "stress")
    for shares, label, colour in ((curve.cycles, "cycles", BLUE), (curve.damage, "damage", ORANGE)):
        plot.step(ranges, 100 * np.append(0, shares), where="post", color=colour, label=label)
    return [
        Chapter("Crack initiation", pictures=[Picture(png(plot), "Which cycles do the damage.")])
    ]
