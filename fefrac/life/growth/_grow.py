"""The growth stage's life, with its history, its S-N curve and its equivalent flaw."""

from dataclasses import replace

import numpy as np

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.life.growth._growth import Breakthrough, GrowthResult, History, Openings, StressLife
from fefrac.life.growth._integration import extreme_blocks
from fefrac.life.growth._path import Path
from fefrac.life.growth._problem import LifeProblem, solve_for_life
from fefrac.life.growth._reviews import (
    life_error,
    review_critical,
    review_end,
    review_interaction,
    review_law,
    review_order,
    review_small,
    whole_life,
)

_HISTORY_POINTS = 80
_SMALLEST_FLAW = 1e-7  # m


def spread(path: Path) -> np.ndarray:
    """Points spread evenly along the a(N) curve, where it is flat and where it is steep."""
    travelled = np.append(0, np.abs(np.diff(path.sizes)).cumsum())
    along = sum((axis - axis[0]) / (np.ptp(axis) or 1) for axis in (travelled, path.cycles))
    picks = np.searchsorted(along, np.linspace(0, np.max(along), _HISTORY_POINTS))
    picks = picks[np.unique(np.take(along, picks), return_index=True)[1]]
    through = np.flatnonzero(np.diff(np.isnan(path.lengths)))
    return np.union1d(picks, [*through, *through + 1]).astype(int)


def _history(path: Path, extremes: np.ndarray) -> History:
    picks = spread(path)
    columns = path.cycles, path.sizes, path.cycles_of(extremes).K_max.max(axis=(1, 2))
    cycles, a, K_max = (tuple(each[picks].tolist()) for each in columns)
    c = tuple(None if np.isnan(each) else each for each in path.lengths[picks].tolist())
    return History(cycles, a, K_max, c if c[0] else None)


def _breakthrough(path: Path) -> Breakthrough | None:
    for at in np.flatnonzero(np.diff(np.isnan(path.lengths))):
        return Breakthrough(*(float(each[at]) for each in (path.cycles, path.sizes, path.lengths)))
    return None


def _stress_life(problem: LifeProblem, stress: float, notes: Notes) -> StressLife:
    scaled = problem.scaled(stress / abs(problem.crack.stress))
    path = scaled.path()
    if path.stop in ("out-of-range", "limit"):
        notes.warn(f"The life at {stress:.4g} MPa is a lower bound: it ended as {path.stop}.")
    own = Notes()
    review_law(scaled, path, own)
    for warning in own.warnings:
        notes.warn(f"At {stress:.4g} MPa: {warning}")
    return StressLife(stress, None if path.stop == "arrest" else path.life, path.stop)


def flaw_range(problem: LifeProblem) -> tuple[float, float]:
    low, high = problem.crack.factor.size_range
    return max(low, _SMALLEST_FLAW), min(high, problem.growth.final or high) * (1 - 1e-6)


def _equivalent_flaw(problem: LifeProblem, cycles: float, notes: Notes) -> float:
    low, high = flaw_range(problem)
    # A life ten times too long is as telling as any longer one.
    brief = replace(problem, growth=problem.growth.model_copy(update={"max_cycles": 10 * cycles}))
    flaw = solve_for_life(
        lambda a: brief.starting_at(a).path().life, cycles, problem.growth.initial, low, high
    )
    if flaw is None or flaw == high:
        fix = "; with finite elements, table.smallest widens that range" if flaw is None else ""
        problem_text = f"is not the life of any flaw from {in_mm(low)} to {in_mm(high)}{fix}"
        raise InputError(problem_text, "growth.measured_cycles")
    found = brief.starting_at(flaw)
    path = found.path()
    review_law(found, path, notes)
    review_small(flaw, notes, "The equivalent flaw is")
    if path.life > 1.05 * cycles:
        notes.warn(
            f"No flaw gives just the measured life: {in_mm(flaw)} lasts longer or arrests, and a "
            "slightly larger one fails sooner."
        )
    return flaw


def grow(problem: LifeProblem, notes: Notes) -> GrowthResult:
    growth, sequence, path = problem.growth, problem.cycles, problem.path()
    review_law(problem, path, notes)
    review_end(problem, path, notes)
    review_critical(problem, path, notes)
    review_small(growth.initial, notes)
    review_order(problem, path, whole_life, notes)
    review_interaction(problem, path, notes)
    passes = None if path.stop == "arrest" else path.life / sequence.length
    stress_life = tuple(_stress_life(problem, stress, notes) for stress in growth.stresses or ())
    measured = growth.measured_cycles
    return GrowthResult(
        cycles=None if passes is None else path.life,
        passes=passes,
        flights=passes * sequence.flights if passes is not None and sequence.flights else None,
        final_size=float(path.sizes[-1]),
        stop=path.stop,
        critical_size=path.critical and float(path.critical),
        error=life_error(problem, path, whole_life, notes),
        history=_history(path, extreme_blocks(problem.levels())),
        breakthrough=_breakthrough(path),
        opening=None if path.openings is None else Openings(*map(tuple, path.openings.T.tolist())),
        stress_life=stress_life or None,
        equivalent_flaw=_equivalent_flaw(problem, measured, notes) if measured else None,
    )
