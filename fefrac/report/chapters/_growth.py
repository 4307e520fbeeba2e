"""The growth stage, for people."""

import numpy as np

from fefrac.life import GrowthResult
from fefrac.report._display import Display, number, percent
from fefrac.report._parts import Answer, Chapter, Columns, Picture
from fefrac.report._plotting import BLUE, GREY, ORANGE
from fefrac.report.charts._chart import Chart
from fefrac.study import Result

STOPS = {
    "fracture": "to fracture",
    "net-section": "to net-section yield",
    "final-size": "to the final size",
    "out-of-range": "to the end of the data, with no failure yet",
    "limit": "to the cycle limit, with no failure yet",
}


def duration(cycles: float | None, passes: float | None, flights: float | None) -> str:
    """A life in the spectrum's own measure, and in cycles."""
    if flights is not None:
        return f"{number(flights)} flights ({number(cycles)} cycles)"
    if passes != cycles:
        return f"{number(passes)} passes of the spectrum ({number(cycles)} cycles)"
    return f"{number(cycles)} cycles"


def _life(name: str, growth: GrowthResult, display: Display) -> Answer:
    initial, final = (display.text(a, "length") for a in (growth.history.a[0], growth.final_size))
    if growth.cycles is None:
        return Answer(f"{name}: the crack arrests at {final}", f"It starts at {initial}.")
    detail = f"The crack grows from {initial} to {final}."
    if through := growth.breakthrough:
        a, c = (display.text(size, "length") for size in (through.a, through.c))
        detail = (
            f"The crack grows from {initial}, breaks through after {number(through.cycles)} "
            f"cycles at a = {a} and c = {c}, and ends as a through crack of {final}."
        )
    elif growth.history.c and (c_final := growth.history.c[-1]):
        detail += f" On the surface, c ends at {display.text(c_final, 'length')}."
    if growth.error is not None and growth.stop != "limit":
        detail += f" The error of K is worth {percent(growth.error)} of this life."
    life = duration(growth.cycles, growth.passes, growth.flights)
    return Answer(f"{name}: {life} {STOPS[growth.stop]}", detail)


def _stress_life(growth: GrowthResult, display: Display) -> Columns:
    points = growth.stress_life or ()
    columns = Columns(display).add("stress", "stress", [point.stress for point in points])
    return columns.add("cycles", None, [point.cycles for point in points])


def answers(result: Result, display: Display) -> list[Answer]:
    growth = result.growth
    if growth is None or result.study.growth is None:
        return []
    found = [_life("Growth" if result.initiation else "Life", growth, display)]
    if growth.equivalent_flaw:
        detail = f"It gives the measured {number(result.study.growth.measured_cycles)} cycles."
        size = display.text(growth.equivalent_flaw, "length")
        found.append(Answer(f"Equivalent initial flaw: {size}", detail))
    if growth.stress_life:
        arrests = any(point.cycles is None for point in growth.stress_life)
        detail = "Where no life is given, the crack arrests." if arrests else ""
        found.append(
            Answer("S-N curve from this flaw", detail, _stress_life(growth, display).grid())
        )
    return found


def csv_files(result: Result, display: Display) -> dict[str, str]:
    growth = result.growth
    if growth is None:
        return {}
    history = growth.history
    columns = Columns(display).add("cycles", None, history.cycles).add("a", "length", history.a)
    columns.add("K_max", "stress intensity", history.K_max).add("c", "length", history.c or ())
    files = {"growth.csv": columns.csv()}
    if (opening := growth.opening) and opening.cycles:
        columns = Columns(display).add("cycles", None, opening.cycles).add("a", "length", opening.a)
        files["opening.csv"] = columns.add("opening stress", "stress", opening.stress).csv()
    if growth.stress_life:
        files["stress-life.csv"] = _stress_life(growth, display).csv()
    return files


def _course(growth: GrowthResult, display: Display) -> list[Picture]:
    history, size_label = growth.history, display.heading("a", "length")
    cycles, a = np.array(history.cycles), display.value(np.array(history.a), "length")
    K_max = display.value(np.array(history.K_max), "stress intensity")
    life = Chart("cycles", display.heading("size", "length") if history.c else size_label)
    peak = Chart(size_label, display.heading("Kmax", "stress intensity"))
    c = display.value(np.array(history.c or [None] * len(a), float), "length")
    part, pictures = ~np.isnan(c), []
    through = ("through crack", "through crack", GREY) if history.c else ("", "", BLUE)
    for shown, size_name, crack_name, colour in (
        (part, "depth a", "part-through crack", BLUE),
        (~part, *through),
    ):
        if shown.any():
            life.add(cycles[shown], a[shown], colour, label=size_name)
            peak.add(a[shown], K_max[shown], colour, label=crack_name)
    if history.c:
        life.add(cycles, c, BLUE, stroke="dashed", label="surface c")
        shape = Chart(size_label, "a/c")
        shape.add(a, a / c, BLUE)
        pictures.append(Picture(shape.svg(), "The crack's shape as it deepens."))
    life.add(cycles[-1], a[-1], ORANGE, stroke=None, marker="cross", label=growth.stop)
    life.log_y = bool(a.max() > 300 * a.min())
    where = ": the higher of the deepest point's and the surface's" if history.c else ""
    return [
        Picture(life.svg(), "Crack size against cycles."),
        Picture(peak.svg(), f"K under the spectrum's peak load{where}."),
        *pictures,
    ]


def chapters(result: Result, display: Display) -> list[Chapter]:
    growth = result.growth
    if growth is None:
        return []
    has_course = growth.final_size > growth.history.a[0] or any(growth.history.cycles)
    pictures = _course(growth, display) if has_course else []
    if (opening := growth.opening) and opening.cycles:
        plot = Chart("cycles", display.heading("opening stress", "stress"))
        stresses = display.value(np.array(opening.stress), "stress")
        plot.add(opening.cycles, stresses, BLUE, stroke="thin")
        pictures.append(
            Picture(plot.svg(), "The stress that opens the crack, by the strip-yield model.")
        )
    if finite := sorted((p.stress, p.cycles) for p in growth.stress_life or () if p.cycles):
        stresses, cycles = np.transpose(finite)
        plot = Chart("cycles", display.heading("reference stress", "stress"), log_x=True)
        plot.add(cycles, display.value(stresses, "stress"), BLUE, marker="circle")
        if arrests := [p.stress for p in growth.stress_life or () if p.cycles is None]:
            level = display.value(max(arrests), "stress")
            plot.add(None, level, GREY, stroke="dotted", label="arrest")
        pictures.append(Picture(plot.svg(), "The S-N curve of the initial flaw."))
    return [Chapter("Crack growth", pictures=pictures)] if pictures else []
