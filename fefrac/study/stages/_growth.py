"""The growth stage: the study's material and body handed to the life integrator."""

import math
from dataclasses import replace

import numpy as np

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors import GeometryFactor
from fefrac.geometry.specimens._part_through import PartThrough, _InPlate
from fefrac.life import Growth
from fefrac.life.growth._crack import Crack
from fefrac.life.growth._grow import grow
from fefrac.life.growth._problem import LifeProblem
from fefrac.loading import LoadSequence
from fefrac.materials import Stored
from fefrac.materials.laws._rate_law import RateLaw
from fefrac.study._breakthrough import breakthrough, net_section, plate_width
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._spectra import check_spectrum, sequence_of
from fefrac.study._toughness import review_toughness, thickness_gain
from fefrac.study.execution._work import Work


def _law(setup: Setup, growth: Growth, toughness: float | None) -> RateLaw:
    law, material = growth.law, setup.material
    entry = material.material.entry
    if (
        "law" not in growth.model_fields_set
        and entry
        and any(each["label"] == "fit" for each in entry.laws)
    ):
        law = Stored()
    if toughness != material.get("toughness"):
        material = replace(
            material, material=material.material.model_copy(update={"toughness": toughness})
        )
    with at_key("growth.law"):
        return law.for_material(material)


def resolved(
    setup: Setup, growth: Growth, toughness: float | None = None
) -> tuple[Growth, RateLaw, float]:
    """The growth table with its interaction filled in, its law, and the first crack's toughness."""
    toughness, gain = toughness or setup.material.get("toughness"), thickness_gain(setup, growth)
    if toughness and not isinstance(setup.body, PartThrough):
        toughness *= gain
    law = _law(setup, growth, toughness)
    if growth.interaction:
        try:
            growth = growth.model_copy(
                update={"interaction": growth.interaction.for_material(setup.material, law)}
            )
        except InputError as error:
            own = "" if error.key.startswith("material") else "growth.interaction."
            raise InputError(error.problem, own + error.key) from None
    return growth, law, min(toughness or math.inf, law.ends.Kc)


def crack_of(
    setup: Setup,
    factor: GeometryFactor,
    growth: Growth,
    work: Work | None,
    toughness: float | None = None,
) -> tuple[Crack, Growth]:
    growth, law, toughness = resolved(setup, growth, toughness)
    if setup.steady_K and isinstance(setup.body, PartThrough):
        raise InputError("a steady stress cannot be combined with a part-through crack", "growth")
    crack = Crack(
        factor,
        setup.stress,
        law,
        toughness,
        net_section(setup),
        steady=setup.steady_K or np.zeros_like,
        steady_error=setup.steady_error,
        through=breakthrough(setup, work, thickness_gain(setup, growth)),
        width=plate_width(setup),
        depth=setup.body.thickness if isinstance(setup.body, _InPlate) else 0.0,
    )
    return crack, growth


def life_problem(setup: Setup, factor: GeometryFactor, work: Work | None = None) -> LifeProblem:
    assert setup.study.growth and setup.study.spectrum
    crack, growth = crack_of(setup, factor, setup.study.growth, work)
    with at_key("spectrum"):
        sequence = sequence_of(setup, setup.study.spectrum, (crack, growth))
    problem = LifeProblem(crack, sequence, growth)
    return replace(problem, progress=work.progress) if work else problem


def study_sequence(setup: Setup, factor: GeometryFactor | None, work: Work) -> LoadSequence:
    assert setup.study.spectrum
    if setup.study.growth and factor:
        return life_problem(setup, factor, work).cycles
    with at_key("spectrum"):
        return sequence_of(setup, setup.study.spectrum, None)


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


def check(setup: Setup) -> None:
    growth, body, notes = setup.study.growth, setup.body, setup.notes
    if growth is None:
        return
    if setup.study.spectrum is None:
        raise InputError("is needed for growth; add it, as in ratio = 0.1", "spectrum")
    setup.check_source()
    with at_key("growth.initial"):
        setup.check_size(growth.initial)
    plate = body.through() if isinstance(body, PartThrough) else body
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
        if growth.final is None and setup.yield_share is None:
            problem = "is needed to end the life; add it, or give growth.final"
            raise InputError(problem, "material.toughness")
        notes.assume("With no toughness given, the body is assumed not to fracture.")
    if isinstance(body, PartThrough) and "surface_factor" not in growth.model_fields_set:
        notes.assume(
            "The law is assumed to see 0.9 of the range of K at the surface (Newman and Raju), "
            "which lengthens a life; growth.surface_factor = false turns that off."
        )
    if growth.interaction is None and setup.study.spectrum.ratio is None:
        notes.assume("The cycles are assumed not to interact; growth.interaction adds a model.")
    if setup.yield_share is None:
        notes.assume(
            "The net section is assumed not to yield: checking it takes a specimen, "
            "a yield strength and a force-controlled load."
        )
    with at_key("spectrum"):
        sequence = check_spectrum(setup, setup.study.spectrum)
    _review_holds(setup, growth, sequence)


def run(setup: Setup, work: Work, result: Result) -> Result:
    if not (setup.study.growth and setup.study.spectrum and result.factor):
        return result
    growth = grow(life_problem(setup, result.factor, work), setup.notes)
    history = growth.history
    sizes, K_max = np.array(history.a), np.array(history.K_max)
    own = np.array([c is not None for c in history.c]) if history.c else np.ones(len(sizes), bool)
    setup.review_yielding(sizes[own], K_max[own])
    if isinstance(setup.body, PartThrough) and not own.all():
        plate = setup.study.model_copy(update={"geometry": setup.body.through()})
        through = Setup(plate, setup.notes)
        through.review_yielding(sizes[~own], K_max[~own])
    return replace(result, growth=growth)
