"""Damage tolerance by the rules of NASA TM-2002-211673: from a life to an inspection plan."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac._schema import Intensity, Length, Model, PositiveNumber
from fefrac.errors import InputError
from fefrac.factors import ShapeFactor
from fefrac.life.growth._grow import flaw_range, spread
from fefrac.life.growth._growth import Stop
from fefrac.life.growth._path import Path
from fefrac.life.growth._problem import LifeProblem, solve_for_life
from fefrac.life.growth._reviews import (
    life_error,
    review_end,
    review_law,
    review_order,
    review_small,
)

LARGEST_TOUGHNESS_GAIN = 1.2
_LOAD_RANGE = (1e-3, 100.0)  # multiples of the load, searched for the allowable one


class Inspection(Model):
    """Inspections from the `detectable` size, by default the growth stage's initial one.

    Level 1 takes the Paris law with no threshold, and KIc. Level 2 adds the law's threshold and a
    `toughness` for the crack's own geometry, backed by `toughness_data`. Level 3 takes the whole
    growth model. The part must always bear `limit_load` times the load, or the spectrum's peak.
    `required_life` is in flights where the spectrum has them, and otherwise in passes.
    """

    level: Literal[1, 2, 3]
    detectable: Length | None = None
    intervals: Annotated[int, Field(ge=4, strict=True)] = 4
    toughness: Annotated[Intensity, Field(gt=0)] | None = None
    toughness_data: str | None = None
    limit_load: PositiveNumber | None = None
    required_life: PositiveNumber | None = None

    @model_validator(mode="after")
    def _by_the_rules(self) -> Self:
        if self.toughness and self.level == 1:
            raise InputError("is not allowed at level 1, which takes KIc; use level 2", "toughness")
        if self.toughness and not (self.toughness_data or "").strip():
            raise InputError(
                "is needed with toughness: name the tests that show it", "toughness_data"
            )
        return self


@dataclass(frozen=True)
class ResidualStrength:
    """The reference `stress` (MPa) that breaks the body at each size `a` (m)."""

    a: tuple[float, ...]
    stress: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class InspectionResult:
    """`life` and `interval` are in the `measure`: flights, passes or cycles. None is no end.

    `required_strength` is the reference stress that the cracked part must bear. The allowable
    stress and flaw each give the required life with all else as it is. `error` is the relative
    error of the life and the interval, from that of K.
    """

    level: int
    toughness: float
    detectable: float
    critical_size: float | None
    required_strength: float
    measure: str
    life: float | None
    interval: float | None
    stop: Stop
    error: float | None = None
    meets_required_life: bool | None = None
    allowable_stress: float | None = None
    allowable_flaw: float | None = None
    residual_strength: ResidualStrength = field(repr=False)


def _required(problem: LifeProblem, path: Path, table: Inspection) -> np.ndarray:
    return np.maximum(path.peak(problem.levels()), table.limit_load or 0.0)


def _sizes_between(problem: LifeProblem, start: float, end: float, count: int) -> Path:
    """A through crack at these sizes, as far as its factor goes, with no growth between them."""
    crack = problem.crack
    sizes = np.geomspace(start, max(min(end, crack.factor.size_range[1]), start), count)
    return Path.of(crack, sizes[:, None], np.zeros(count), "out-of-range", None)


def _first_critical(problem: LifeProblem, path: Path, table: Inspection) -> float | None:
    found = path.first_weaker_than(_required(problem, path, table))
    return found[0] if found else None


def _strength_path(problem: LifeProblem, path: Path, table: Inspection) -> Path:
    """The sizes to show. A through crack's do not depend on its growth, and run past critical."""
    if isinstance(problem.crack.factor, ShapeFactor):
        return path
    start = problem.growth.initial
    critical = _first_critical(problem, _sizes_between(problem, start, math.inf, 4000), table)
    return _sizes_between(problem, start, 1.5 * critical if critical else math.inf, 1000)


def _critical_size(
    problem: LifeProblem, shown: Path, table: Inspection, notes: Notes
) -> float | None:
    """Where it lies below every size that is known, the detectable one is given as a bound."""
    start, critical = problem.growth.initial, _first_critical(problem, shown, table)
    if critical is None or critical > start:
        return critical
    low = flaw_range(problem)[0]
    if not isinstance(problem.crack.factor, ShapeFactor) and low < start:
        critical = _first_critical(problem, _sizes_between(problem, low, start, 4000), table)
        if critical and critical > low:
            return critical
    notes.warn("The critical size is below the detectable one, which is given as its upper bound.")
    return start


def _allowables(
    problem: LifeProblem, table: Inspection, cycles: float, notes: Notes
) -> tuple[float | None, float | None]:
    brief = replace(problem, growth=problem.growth.model_copy(update={"max_cycles": 10 * cycles}))

    def life(case: LifeProblem) -> float:
        path = case.path()
        return path.safe_cycles(_required(case, path, table))

    factor = solve_for_life(lambda load: life(brief.scaled(load)), cycles, 1.0, *_LOAD_RANGE)
    low, high = flaw_range(problem)
    flaw = solve_for_life(
        lambda a: life(brief.starting_at(a)), cycles, problem.growth.initial, low, high
    )
    if flaw is None:
        notes.warn(f"No flaw down to {in_mm(low)} gives the required life at this stress.")
    else:
        review_small(flaw, notes, "The allowable flaw is")
    cases = [brief.scaled(factor)] if factor else []
    for case in cases + ([brief.starting_at(flaw)] if flaw else []):
        review_law(case, case.path(), notes)
    return factor and factor * abs(problem.crack.stress), flaw


def inspect(problem: LifeProblem, table: Inspection, notes: Notes) -> InspectionResult:
    """`problem` is already cut down to what the table's level allows."""
    sequence, path, stress = problem.cycles, problem.path(), abs(problem.crack.stress)
    review_law(problem, path, notes)
    review_end(problem, path, notes)
    review_small(problem.growth.initial, notes)

    def safe_life(case: LifeProblem, course: Path) -> float:
        return course.safe_cycles(_required(case, course, table))

    review_order(problem, path, safe_life, notes)
    measure = "flights" if sequence.flights else "passes" if sequence.length != 1 else "cycles"
    unit = sequence.length / (sequence.flights or 1)
    life = safe_life(problem, path) / unit
    if life == 0:
        notes.warn("A crack of the detectable size is already critical: no interval is safe.")

    shown = _strength_path(problem, path, table)
    required = _required(problem, shown, table)
    critical = _critical_size(problem, shown, table, notes)
    picks = spread(shown)
    strengths = stress * shown.strengths().min(axis=0)[picks]
    finite = np.isfinite(strengths)
    wanted = table.required_life
    allowed = _allowables(problem, table, wanted * unit, notes) if wanted else (None, None)
    return InspectionResult(
        level=table.level,
        toughness=problem.crack.toughness,
        detectable=problem.growth.initial,
        critical_size=critical,
        required_strength=stress * float(required[0]),
        measure=measure,
        life=life if life < math.inf else None,
        interval=life / table.intervals if life < math.inf else None,
        stop=path.stop,
        error=life_error(problem, path, safe_life, notes),
        meets_required_life=life >= wanted if wanted else None,
        allowable_stress=allowed[0],
        allowable_flaw=allowed[1],
        residual_strength=ResidualStrength(
            tuple(shown.sizes[picks][finite].tolist()), tuple(strengths[finite].tolist())
        ),
    )
