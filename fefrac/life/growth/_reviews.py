"""The reasons to doubt a life, and its error."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.factors import ShapeFactor
from fefrac.life.growth._integration import extreme_blocks
from fefrac.life.growth._path import Path
from fefrac.life.growth._problem import LifeProblem
from fefrac.loading import LoadSequence
from fefrac.loading._sequence import is_counted_by_default
from fefrac.materials.laws._rate_law import review_fit

SMALL_CRACK = 0.25e-3  # m; about where smooth-specimen tests end and long-crack data begin
_SAME_LIFE = 0.01

# The cycles that count as the life along a path.
Measure = Callable[[LifeProblem, Path], float]


def whole_life(problem: LifeProblem, path: Path) -> float:
    return path.life


def _cycles(life: float) -> str:
    return "no end" if life == math.inf else f"{life:,.0f} cycles"


def review_small(a: float, notes: Notes, what: str = "The crack starts at") -> None:
    if a < SMALL_CRACK * (1 - 1e-9):
        notes.warn(
            f"{what} {in_mm(a)}. Small cracks, below about {in_mm(SMALL_CRACK)}, can grow faster "
            "than a long-crack law says, and below its threshold; use rates measured on small "
            "cracks."
        )


def review_law(problem: LifeProblem, path: Path, notes: Notes) -> None:
    law, model = problem.crack.law, problem.growth.interaction
    cycles = path.counted or path.cycles_of(extreme_blocks(problem.levels(notes)))
    if model:
        cycles = model._asked_of(law, cycles)
    law.review(cycles, notes)
    review_fit(law, cycles, notes)
    if model:
        model._review(path.yielded, notes)


def review_end(problem: LifeProblem, path: Path, notes: Notes) -> None:
    final, life, factor = path.sizes[-1], path.cycles[-1], problem.crack.factor
    wanted, went_through = problem.growth.final, np.diff(np.isnan(path.lengths)).any()
    if path.stop == "out-of-range":
        if isinstance(factor, ShapeFactor):
            at_end = not factor.margin(final, path.lengths[-1]) > 0
        else:
            at_end = final >= factor.size_range[1] * (1 - 1e-9)
        ended = "the geometry factor's range" if at_end else "the rate data"
        ended = "the geometry factor's range or the rate data" if went_through else ended
        short = f" and short of growth.final ({in_mm(wanted)})" if wanted else ""
        notes.warn(
            f"Growth stopped at {in_mm(final)}, the end of {ended}, before any failure{short}; "
            "the life is a lower bound."
        )
    if wanted and went_through and problem.crack.depth:
        notes.assume(
            f"growth.final ({in_mm(wanted)}) is beyond the wall, so it is assumed to be the size "
            "of the through crack."
        )
    if path.stop == "limit" and not problem.growth.max_cycles:
        notes.warn(f"Growth was followed for {life:.3g} cycles; max_cycles sets another limit.")
    if path.stop == "arrest" and problem.growth.interaction:
        plain = problem.without_interaction().path()
        if plain.stop != "arrest":
            notes.warn(
                "The arrest rests on growth.interaction alone: without it the crack grows on, "
                f"and its life is {_cycles(plain.life)}."
            )


def review_critical(problem: LifeProblem, path: Path, notes: Notes) -> None:
    critical = path.first_weaker_than(path.peak(problem.levels())) if path.critical else None
    if path.critical == path.sizes[0]:
        notes.warn(
            "The initial crack is already critical under the spectrum's peak load. Its size is "
            "only an upper bound on the critical one."
        )
    elif critical and critical[1] < 0.99 * path.cycles[-1]:
        notes.warn(
            f"The crack is critical ({in_mm(critical[0])}) after {critical[1]:,.0f} cycles, and "
            "lasts longer only because the peak load comes later in the spectrum."
        )


def review_counting(
    sequence: LoadSequence,
    life: float,
    life_of: Callable[[LoadSequence], float],
    notes: Notes,
    alone: bool = True,
) -> None:
    """Where blocks were counted in order by default, warn if rainflow gives a shorter life.

    The sequence is not `alone` if other loads follow their own.
    """
    if sequence.rainflow or not is_counted_by_default(sequence) or len(sequence) == 1:
        return
    notes.assume(
        "Blocks are assumed to be counted in order, each as a cycle of its own; "
        'spectrum.counting = "rainflow" also counts the swings between them.'
    )
    if alone and not (np.ptp(sequence.max) and np.ptp(sequence.min)):
        return  # every swing between blocks is then a block's own
    if (counted := life_of(replace(sequence, rainflow=True))) < (1 - _SAME_LIFE) * life:
        passes = f" ({counted / sequence.length:,.0f} passes)"
        notes.warn(
            f"Counted by rainflow, the life is {_cycles(counted)}{passes}, against "
            f"{_cycles(life)} with the blocks in order, which leaves out the swings between them; "
            'set spectrum.counting to "rainflow" or "in-order".'
        )


def review_order(problem: LifeProblem, path: Path, measure: Measure, notes: Notes) -> None:
    def life_of(sequence: LoadSequence) -> float:
        counted = replace(problem.doubted(0), cycles=sequence)
        return measure(counted, counted.path())

    review_counting(problem.cycles, measure(problem, path), life_of, notes, not problem.in_step)


def review_interaction(problem: LifeProblem, path: Path, notes: Notes) -> None:
    """Say so if the interaction model has nothing to act on."""
    model, law, levels = problem.growth.interaction, problem.crack.law, problem.levels()
    if model is None or model._by_closure or path.stop == "arrest":
        return
    typical = np.abs(path.cycles_of(levels[:, [np.ptp(levels[:2], axis=0).argmax()]]).K_max).mean()
    rates = law.rate(0.5 * typical, [0.0, 0.3])
    if model.acts_on_ratio and rates[0] > 0 and math.isclose(*rates.tolist()):
        notes.warn(
            f'growth.interaction "{model.type}" retards by lowering R, which the "{law.type}" law '
            "ignores: it retards nothing but what it pushes below zero. Use a law in R, such as "
            '"walker", or another model.'
        )
    elif path.stop != "limit" and (
        abs(problem.without_interaction().path().life - path.life) <= 1e-3 * path.life
    ):
        notes.assume("growth.interaction is not used in effect: no cycle here retards another.")


def life_error(problem: LifeProblem, path: Path, measure: Measure, notes: Notes) -> float | None:
    """The most that the life changes, relative to itself, when K moves by its error either way.

    Under closure, where a life is costly, the change downwards is taken to mirror that upwards.
    """
    if problem.crack.factor.error is None:
        return None
    life, raised = measure(problem, path), problem.doubted(1)
    shorter = measure(raised, worse := raised.path())
    if path.stop == "arrest" and worse.stop != "arrest":
        notes.warn("The arrest is marginal: with K higher by its own error the crack grows on.")
    if not (0 < life < math.inf and shorter < math.inf):
        return None
    if shorter and (model := problem.growth.interaction) and model._by_closure:
        longer = life**2 / shorter
    else:
        lowered = problem.doubted(-1)
        longer = measure(lowered, lowered.path())
    if longer == math.inf:
        notes.assume(
            "With K lower by its own error the crack arrests; the life's error is one-sided."
        )
        longer = life
    return max(abs(shorter / life - 1), abs(longer / life - 1))
