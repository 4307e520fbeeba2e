"""The growth stage: the study's material and body handed to the life integrator."""

import math
from typing import Any

import numpy as np

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.fracture._reviews import review_yielding
from fefrac.life import Growth
from fefrac.life.growth._grow import grow
from fefrac.life.growth._problem import LifeProblem
from fefrac.loading import LoadSequence
from fefrac.study._stage import Stage
from fefrac.study.inputs._life import life_problem, resolved
from fefrac.study.inputs._loads import checks_net_section
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._spectra import check_spectrum, sequence_of
from fefrac.study.inputs._toughness import review_toughness


def _review_holds(setup: Setup, growth: Growth, sequence: LoadSequence) -> None:
    held = sequence.hold.any() or sequence.hold_at_min.any()
    if growth.sustained and not held:
        raise InputError(
            "acts during holds; give a block of the spectrum a hold", "growth.sustained"
        )
    if held and not growth.sustained:
        setup.notes.assume(
            "The crack is assumed not to grow during holds; growth.sustained adds that."
        )


def _check(setup: Setup) -> None:
    growth, body, notes = setup.study.growth, setup.body, setup.notes
    assert growth
    if setup.study.spectrum is None:
        raise InputError("is needed for growth; add it, as in ratio = 0.1", "spectrum")
    setup.check_source()
    with at_key("growth.initial"):
        setup.check_size(growth.initial)
    plate = body and (body.through() or body)
    if (
        body
        and plate
        and growth.final
        and growth.final >= max(plate.largest_size, body.largest_size)
    ):
        problem = f"does not fit in this {body.type}; use less than {in_mm(plate.largest_size)}"
        raise InputError(problem, "growth.final")
    _, law, toughness = resolved(setup, growth)
    review_toughness(setup, growth, law)
    if toughness == math.inf:
        if growth.final is None and not checks_net_section(setup):
            problem = "is needed to end the life; add it, or give growth.final"
            raise InputError(problem, "material.toughness")
        notes.assume("With no toughness given, the body is assumed not to fracture.")
    if setup.ellipse and "surface_factor" not in growth.model_fields_set:
        notes.assume(
            "The law is assumed to see 0.9 of the range of K at the surface (Newman and Raju), "
            "which lengthens a life; growth.surface_factor = false turns that off."
        )
    if growth.interaction is None and setup.study.spectrum.ratio is None:
        notes.assume("The cycles are assumed not to interact; growth.interaction adds a model.")
    if not checks_net_section(setup):
        notes.assume(
            "The net section is assumed not to yield: checking it takes a body, "
            "a yield strength and a force-controlled load."
        )
    with at_key("spectrum"):
        sequence = check_spectrum(setup, setup.study.spectrum)
    _review_holds(setup, growth, sequence)


def _grow(setup: Setup, life: LifeProblem) -> dict[str, Any]:
    growth, body = grow(life, setup.notes), setup.body
    history, strength = growth.history, setup.material.get("yield_strength")
    sizes, K_max = np.array(history.a), np.array(history.K_max)
    own = np.array([c is not None for c in history.c]) if history.c else np.ones(len(sizes), bool)
    for part, shape in ((own, body), (~own, body and body.through())):
        review_yielding(sizes[part], K_max[part], shape, strength, setup.notes)
    return {"growth": growth}


def _sequence(setup: Setup, life: LifeProblem | None = None) -> dict[str, Any]:
    assert setup.study.spectrum
    with at_key("spectrum"):
        return {"sequence": life.cycles if life else sequence_of(setup, setup.study.spectrum, None)}


LIFE = Stage(
    ("life",),
    lambda setup, loads, work: {"life": life_problem(setup, loads, work)},
    lambda study: study.growth,
    _check,
)
SEQUENCE = Stage(("sequence",), _sequence, lambda study: study.growth or study.initiation)
GROWTH = Stage(("growth",), _grow, lambda study: study.growth)
