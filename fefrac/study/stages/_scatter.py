"""The scatter stage: the growth stage's life for many draws of its input."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors import GeometryFactor
from fefrac.life.growth._integration import extreme_blocks
from fefrac.life.growth._problem import LifeProblem
from fefrac.life.growth._reviews import SMALL_CRACK, review_small
from fefrac.life.scatter._draws import Draws, draw
from fefrac.life.scatter._lives import STOPS, Lives, by_quadrature, followed
from fefrac.life.scatter._scatter import MOST_FOLLOWED, Scatter
from fefrac.life.scatter._statistics import summarised
from fefrac.materials.laws._rate_law import review_fit
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._study import Table
from fefrac.study.execution._parcel import Parcel
from fefrac.study.execution._work import Work
from fefrac.study.stages._growth import life_problem, resolved
from fefrac.study.stages._table import table_range

_USUAL_SAMPLES = {"quadrature": 10_000, "follow": 200}
_CHECKED_SHARES = (0.002, 0.02, 0.2, 0.5, 0.8)  # of the finite lives, in order
_LARGEST_ERROR = 0.02
_JOBS = 50


def _method(setup: Setup, scatter: Scatter) -> tuple[str, int]:
    growth = setup.study.growth
    assert growth
    simple = not (growth.interaction or growth.sustained or hasattr(setup.body, "aspect"))
    simple &= not setup.has_history
    method = scatter.method or ("quadrature" if simple else "follow")
    if method == "quadrature" and not simple:
        problem = (
            "cannot hold interaction, holds, a temperature history or a part-through crack; "
            "use follow"
        )
        raise InputError(problem, "scatter.method")
    count = scatter.samples or _USUAL_SAMPLES[method]
    if method == "follow" and count > MOST_FOLLOWED:
        raise InputError(
            f"must be at most {MOST_FOLLOWED:,} when each life is followed", "scatter.samples"
        )
    return method, count


def _drawn(setup: Setup, scatter: Scatter) -> dict[str, np.ndarray]:
    assert setup.study.growth
    law, count = resolved(setup, setup.study.growth)[1], _method(setup, scatter)[1]
    with at_key("scatter"):
        return draw(scatter, count, law, setup.notes)


def check(setup: Setup) -> None:
    study = setup.study
    if study.scatter is None:
        return
    if study.growth is None:
        raise InputError("is needed for scatter; add it", "growth")
    drawn = _drawn(setup, study.scatter)
    if getattr(setup.given.geometry, "measure", "arc") != "arc":
        raise InputError('must be "arc" with scatter', "geometry.measure")
    if "initial" not in drawn:
        return
    smallest, table = float(drawn["initial"].min()), study.table or Table()
    with at_key(f"scatter.initial (its smallest draw, {in_mm(smallest)})"):
        setup.check_size(smallest)
    if setup.uses_fe and smallest < table_range(setup)[0]:
        # A round size, so that another seed finds the table in the cache.
        assert setup.body
        start = max(2.0 ** np.floor(np.log2(smallest)), setup.body.size_range[0])
        setup.study = study.model_copy(
            update={"table": table.model_copy(update={"smallest": float(start)})}
        )


def _as_draws(setup: Setup, problem: LifeProblem, drawn: dict[str, np.ndarray]) -> Draws:
    """With the nominal value for what is not scattered, and the toughness as the crack feels it."""
    count, growth = len(next(iter(drawn.values()))), setup.study.growth
    assert growth
    constants = {key[4:]: values for key, values in drawn.items() if key.startswith("law.")}
    material = drawn.get("toughness", setup.material.get("toughness") or np.inf)
    probe = 1e-6  # below any Kc of the law's own
    _, law, felt = resolved(setup, growth, probe)
    toughness = np.broadcast_to(material * felt / probe, count)
    if "toughness" in drawn and law.ends.Kc == felt:
        constants.setdefault("Kc", toughness)
    toughness = np.minimum(toughness, constants.get("Kc", problem.crack.law.ends.Kc))
    initial, load, rate = (
        np.broadcast_to(drawn.get(key, nominal), count)
        for key, nominal in (("initial", growth.initial), ("load", 1.0), ("rate", 1.0))
    )
    return Draws(initial, toughness, load, rate, constants)


def _follow(
    parcel: Parcel, factor: GeometryFactor, steady_K: Callable | None, draws: Draws, cache: bool
) -> Lives:
    with parcel.opened() as study:
        setup = Setup(study)
        setup.steady_K = steady_K
        assert study.scatter
        return followed(
            life_problem(setup, factor, Work(cache, None, 1, None)), study.scatter, draws
        )


def _error(problem: LifeProblem, scatter: Scatter, draws: Draws, lives: Lives) -> float | None:
    """How far the quadrature is from the growth stage, on lives from the shortest to the long."""
    rows = np.flatnonzero(np.isfinite(lives.cycles) & (lives.cycles > 0))
    if not len(rows):
        return None
    rows = rows[np.argsort(lives.cycles[rows])][
        np.unique((np.array(_CHECKED_SHARES) * len(rows)).astype(int))
    ]
    exact = followed(problem, scatter, draws[rows]).cycles
    return float(np.abs(lives.cycles[rows] / exact.clip(min=1) - 1).max())


def _review(
    problem: LifeProblem, scatter: Scatter, draws: Draws, lives: Lives, notes: Notes
) -> None:
    if ended := int((lives.stops == STOPS.index("out-of-range")).sum()):
        notes.warn(
            f"{ended:,} of {len(draws):,} sampled cracks reach the end of the geometry factor or "
            "the rate data; they count as failed there."
        )
    limit = problem.growth.max_cycles or np.inf
    if max(scatter.cycles or (0,)) > limit:
        notes.warn("scatter.cycles goes beyond growth.max_cycles; later failures are not counted.")
    strength, doubts = draws.load * np.sqrt(draws.initial), Notes()
    for row in {int(strength.argmin()), int(draws.load.argmax())}:
        if draws.initial[row] < problem.crack.factor.size_range[1]:
            sample = draws.problem(problem, row)[0]
            cycles = sample.path().cycles_of(extreme_blocks(sample.levels()))
            sample.crack.law.review(cycles, doubts)
            review_fit(sample.crack.law, cycles, doubts)
    if problem.growth.initial >= SMALL_CRACK:
        review_small(float(np.median(draws.initial)), notes, "Half the sampled flaws are below")
    for warning in doubts.warnings:
        if warning not in notes.warnings:
            notes.warn(f"In an extreme sample: {warning}")
    notes.assume(
        "The scattered quantities are assumed to be independent, but for a correlation that is "
        "given, and each to stay the same through a life. "
        "The bounds hold the error of sampling alone, not that of the distributions."
    )
    if scatter.inspections:
        notes.assume(
            "Inspections are assumed to find a crack independently of each other, and a part with "
            "a crack found is assumed never to fail."
        )


def run(setup: Setup, work: Work, result: Result) -> Result:
    scatter = setup.study.scatter
    if scatter is None or result.factor is None:
        return result
    method, count = _method(setup, scatter)
    problem = replace(life_problem(setup, result.factor, work), progress=lambda *_: None)
    drawn, error = _drawn(setup, scatter), None
    draws = _as_draws(setup, problem, drawn)
    if method == "follow":
        shared = Parcel.of(setup.study, work.is_remote), result.factor, setup.steady_K
        step = -(-count // _JOBS)
        jobs = [(*shared, draws[at : at + step], work.uses_cache) for at in range(0, count, step)]
        lives = Lives.joined(work.map("Lives", _follow, jobs, keys=[None] * len(jobs)))
    else:
        parts = []
        for part in by_quadrature(problem, scatter, draws):
            parts.append(part)
            work.progress("Lives", min(len(parts) * len(parts[0].cycles), count), count)
        lives = Lives.joined(parts)
        if (error := _error(problem, scatter, draws, lives)) and error > _LARGEST_ERROR:
            setup.notes.warn(
                f"The sampled lives differ from the growth stage's by up to {error:.0%}, as they "
                'ignore the order of the loads; scatter.method = "follow" keeps it.'
            )
    _review(problem, scatter, draws, lives, setup.notes)
    return replace(result, scatter=summarised(scatter, lives, drawn, method, error))
