"""The inspection plan, for people."""

import numpy as np

from fefrac.life import InspectionResult
from fefrac.report._display import Display, number, percent
from fefrac.report._parts import Answer, Chapter, Columns, Picture
from fefrac.report._plotting import BLUE, GREY, ORANGE
from fefrac.report.chapters._growth import STOPS
from fefrac.report.charts._chart import Chart
from fefrac.study import Result


def _plan(plan: InspectionResult, intervals: int, display: Display) -> Answer:
    start = display.text(plan.detectable, "length")
    basis = f"The toughness is {display.text(plan.toughness, 'stress intensity')}."
    if plan.critical_size:
        bound = "at most " * (plan.critical_size == plan.detectable)
        basis += (
            f" The critical size under {display.text(plan.required_strength, 'stress')} is "
            f"{bound}{display.text(plan.critical_size, 'length')}."
        )
    if plan.error is not None:
        basis += f" The error of K is worth {percent(plan.error)} of the interval."
    if plan.life is None:
        return Answer(
            f"Level {plan.level}: a crack of {start} arrests, so it sets no interval", basis
        )
    if plan.life == 0:
        return Answer(f"Level {plan.level}: a crack of {start} is already critical", basis)
    ending = "" if plan.stop in ("fracture", "net-section", "arrest") else f" {STOPS[plan.stop]}"
    life = f"From {start} the life is {number(plan.life)} {plan.measure}{ending}"
    headline = f"Level {plan.level}: inspect every {number(plan.interval)} {plan.measure}"
    return Answer(headline, f"{life}, in {intervals} intervals. {basis}")


def answers(result: Result, display: Display) -> list[Answer]:
    plan, table = result.inspection, result.study.inspection
    if plan is None or table is None:
        return []
    found = [_plan(plan, table.intervals, display)]
    if table.required_life:
        allowed = [
            f"{name} of {display.text(value, kind)}"
            for name, value, kind in (
                ("a reference stress", plan.allowable_stress, "stress"),
                ("a flaw", plan.allowable_flaw, "length"),
            )
            if value
        ]
        verdict = "is met" if plan.meets_required_life else "is NOT met"
        headline = f"The required life of {number(table.required_life)} {plan.measure} {verdict}"
        found.append(Answer(headline, f"It allows {', or '.join(allowed)}." if allowed else ""))
    return found


def csv_files(result: Result, display: Display) -> dict[str, str]:
    if result.inspection is None or not result.inspection.residual_strength.a:
        return {}
    curve = result.inspection.residual_strength
    columns = Columns(display).add("a", "length", curve.a).add("strength", "stress", curve.stress)
    return {"residual-strength.csv": columns.csv()}


def chapters(result: Result, display: Display) -> list[Chapter]:
    plan = result.inspection
    if plan is None:
        return []
    curve = plan.residual_strength
    plot = Chart(
        display.heading("a", "length"),
        display.heading("residual strength", "stress"),
        y_from_zero=True,
    )
    a, strength = np.array(curve.a), np.array(curve.stress)
    plot.add(display.value(a, "length"), display.value(strength, "stress"), BLUE)
    required = display.value(plan.required_strength, "stress")
    plot.add(None, required, GREY, stroke="dotted", label="required")
    if plan.critical_size and plan.critical_size != plan.detectable:
        critical = display.value(plan.critical_size, "length")
        plot.add(critical, required, ORANGE, stroke=None, marker="cross", label="critical size")
    caption = "The reference stress that breaks the part, from the detectable size on."
    return [Chapter("Inspection", pictures=[Picture(plot.svg(), caption)])]
