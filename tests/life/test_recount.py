"""Levels that differ between the tips of a crack, and from one step to the next."""

import math

import numpy as np
import pytest

import fefrac
from fefrac.life.growth._marching import March
from fefrac.loading._sequence import BEFORE, MAX, MIN, SHIFT
from fefrac.study._pipeline import given_for
from fefrac.study._running import checked
from fefrac.study.execution._work import Work

WALKER = {"type": "walker", "C": 2e-10, "n": 3, "m": 0.5, "rate_unit": "m", "K_unit": "MPa√m"}
MODELS = [
    None,
    {"type": "wheeler", "exponent": 1.5},
    {"type": "finger"},
    {"type": "wozumi", "stress_unit": "MPa", "eta": [[1, 0.9], [2, 0.7]]},
    {"type": "strip-yield", "alpha": 2},
]
THROUGH = {"type": "constant", "beta": 1.0}
SURFACE = {"type": "surface-crack", "width": 0.1, "length": 0.4, "thickness": 0.01}
SURFACE |= {"aspect": 0.6, "factors": "handbook"}


def problem_of(model, geometry=THROUGH, **growth):
    blocks = [{"max": 1, "min": 0.2, "cycles": 9}, {"max": 1.3, "min": 0.1}]
    study = fefrac.Study(
        geometry=geometry,
        material={"toughness": 90.0, "yield_strength": 900.0},
        load={"tension": 100.0},
        spectrum={"blocks": blocks},
        growth={"initial": 1e-3, "law": WALKER, "interaction": model} | growth,
    )
    setup = checked(study)
    return given_for("life", setup, Work(False, None, 1, None))


def followed(problem, levels, recount=None):
    march = March(problem.crack, levels, problem.growth, recount)
    return march.follow(2e-3, "final-size", lambda a: None)


def scaled(levels, *gains):
    """With no shift, which the march must find."""
    each = np.array([levels] * len(gains))
    each[:, [MAX, MIN, BEFORE]] *= np.reshape(gains, (-1, 1, 1))
    each[:, SHIFT] = 0
    return each


@pytest.mark.parametrize("geometry", [THROUGH, SURFACE], ids=["through", "surface"])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model and model["type"])
def test_a_recount_replaces_all_that_follows_from_the_levels(model, geometry):
    problem = problem_of(model, geometry)
    levels = problem.levels()
    path = followed(problem, scaled(levels, 0.3), lambda front: scaled(levels, *front**0))
    assert path.life == pytest.approx(followed(problem, levels).life, rel=1e-9)


@pytest.mark.parametrize(("model", "power"), [(None, 0), (MODELS[2], 2)])
def test_levels_that_rise_with_the_crack_give_the_closed_form(model, power):
    """Levels in proportion to √a make K proportional to a."""
    problem = problem_of(model)
    levels = problem.levels()
    path = followed(problem, levels, lambda front: scaled(levels, math.sqrt(front[0] / 1e-3)))
    per_pass = 9 * 0.8**1.5 / 1.3**power + (1.3 * 1.2) ** 1.5
    passes = (1e-3**-2 - 2e-3**-2) / (2 * 2e-10 * per_pass * (100 * math.sqrt(math.pi / 1e-3)) ** 3)
    assert path.life == pytest.approx(10 * passes, rel=1e-3)


@pytest.mark.parametrize("model", [None, *MODELS[1:3], MODELS[4]])
def test_a_tips_own_levels_act_as_its_K_would(model, monkeypatch):
    problem = problem_of(model, SURFACE)
    levels, kind = problem.levels(), type(problem.crack)
    path, loads = followed(problem, scaled(levels, 1, 1.25)), kind._loads
    gains = np.array([[1], [1.25]])
    monkeypatch.setattr(kind, "_loads", lambda *given: [gains * K for K in loads(*given)])
    expected = followed(problem, levels)
    # Rounding moves the cycles at which the strip-yield model is solved for.
    assert (path.life, path.lengths[-1]) == pytest.approx(
        (expected.life, expected.lengths[-1]), rel=1e-4
    )


def test_a_recount_may_not_change_the_cycles():
    problem = problem_of(None)
    with pytest.raises(ValueError, match="same cycles"):
        followed(problem, problem.levels(), lambda front: 2 * problem.levels()[None])
