"""The through crack that a part-through crack becomes, and the loads that it then has."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors._driving_force import DrivingForce, spanning
from fefrac.factors._part_through import ShapeFactor
from fefrac.fracture._profiles import worst_across
from fefrac.fracture._uncracked import wall_stress
from fefrac.geometry._body import Body
from fefrac.life.growth._crack import Crack
from fefrac.loading import Load, Temperature
from fefrac.study._study import Table
from fefrac.study.execution._work import Work
from fefrac.study.inputs._cases import ProfileCase, cases_of
from fefrac.study.inputs._loads import Acting, Loads, acting, combined, multiples_of
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._tables import own_factor

_LEAST_SHARE = 0.5  # of the room: a factor that ends sooner has run out, not broken through


def _flattened(own: Setup, sign: float) -> Load:
    """The load with its bending as tension, in the sense `sign`."""
    load = own.study.load
    if not load.bending:
        return load
    own.notes.assume("After breakthrough, the bending stress is assumed to act as tension.")
    tension = own.tension + float(np.copysign(load.bending, sign))
    return load.model_copy(update={"tension": tension, "force": None, "bending": None})


def _plate_setup(setup: Setup, plate: Body, **changes: Any) -> Setup:
    assert setup.study.growth and setup.ellipse
    smallest = max(plate.size_range[0], 0.05 * min(setup.ellipse.room))
    growth = setup.study.growth.model_copy(update={"initial": smallest, "final": None})
    table = Table(smallest=smallest) if plate.factors == "fe" else None
    alone = dict.fromkeys(("fracture", "tmf", "cycle", "mission", "scatter"))
    changes |= alone | {"geometry": plate, "table": table, "growth": growth}
    return replace(Setup.of(setup.study.model_copy(update=changes)), any_modulus=True)


def _beside_bore(setup: Setup, plate: Body, work: Work) -> tuple[Setup, list[Acting]]:
    """Its size runs on in the same direction, so every load stays what it is."""
    cases = [case.model_copy(update={"factors": None}) for case in setup.study.load_case or ()]
    through = _plate_setup(setup, plate, load_case=tuple(cases) or None)
    return through, acting(through, own_factor(through, work), work)


def _wall_stress(own: Setup, work: Work) -> tuple[float, float]:
    """The highest and the lowest thermal stress across the wall, in MPa."""
    if own.heating is None:
        return 0.0, 0.0
    load = own.study.load
    held = Load(**{load.axial_key or "": 0.0}) if load.displacement_controlled else Load()
    return work.map("Stress in the wall", wall_stress, [(replace(own.problem, load=held),)])[0]


def _through_wall(setup: Setup, plate: Body, work: Work) -> tuple[Setup, list[Acting]]:
    """What varies across the wall acts on the through crack as its worst value, uniformly."""
    assert setup.ellipse
    given, own = setup.material.given_temperature, setup.study.load
    uniform = None if given is None else Temperature(uniform=given)

    def alone(load: Load) -> tuple[DrivingForce, Setup | None]:
        if not any(value for key, value in load if key != "reference_stress"):
            return DrivingForce(), None
        plain = load.model_copy(update={"reference_stress": None})
        formula = not (load.displacement_controlled or load.crack_pressure)
        body = plate if formula else plate.model_copy(update={"factors": "fe"})
        one = replace(
            _plate_setup(setup, body, load=plain, temperature=uniform, load_case=None),
            notes=through.notes,
        )
        return DrivingForce.of(own_factor(one, work), one.stress), one

    def even(highest: float, lowest: float) -> DrivingForce:
        if not (highest or lowest):
            return DrivingForce()
        setup.notes.assume(
            "After breakthrough, a residual or thermal stress is assumed to act through the whole "
            "wall at the worst value that it has across it."
        )
        unit = (
            Load(strain=0.0, crack_pressure=1.0)
            if own.displacement_controlled
            else Load(tension=1.0)
        )
        return spanning(alone(unit)[0], highest, lowest)

    reference = own.model_copy(update={"reference_stress": setup.stress, "bending": None})
    through = _plate_setup(setup, plate, load=reference, temperature=uniform)
    force, one = alone(_flattened(setup, setup.stress))
    loads: list[Acting] = [(None, force + even(*_wall_stress(setup, work)), one)]
    for each in cases_of(setup):
        case = each.case
        sign = 1.0 if case.steady else setup.stress
        if isinstance(each, ProfileCase):
            worst = worst_across(each.profile, setup.ellipse.wall, 0.0 if case.spectrum else sign)
            loads.append((case, even(worst, worst), None))
            continue
        sign = (each.own.study.load.bending or 0.0) if case.spectrum else sign
        force, one = alone(_flattened(each.own, sign))
        loads.append((case, force + even(*_wall_stress(each.own, work)), one))
    return through, loads


def breakthrough(
    setup: Setup, work: Work, gain: float
) -> Callable[[Crack, float, float], tuple[Crack, float] | None] | None:
    """`Crack.through` for the study's body. The toughness then rises by the factor `gain`."""
    ellipse, plate = setup.ellipse, setup.body and setup.body.through()
    if not (ellipse and plate):
        return None
    if plate.factors not in ("fe", "handbook"):
        plate = plate.model_copy(update={"factors": "handbook"})

    @cache
    def derived() -> Loads:
        through, loads = (_through_wall if ellipse.wall else _beside_bore)(setup, plate, work)
        found = combined(through, loads, multiples_of(setup), work)
        for warning in through.notes.warnings:
            setup.notes.warn(f"After breakthrough: {warning}")
        return found

    def through_crack(crack: Crack, a: float, c: float) -> tuple[Crack, float] | None:
        assert isinstance(crack.factor, ShapeFactor)
        if not crack.factor.margin(a, c) < 0 < crack.factor.margin(0.9 * a, 0.9 * c):
            return None
        if max(a / ellipse.room[0], c / ellipse.room[1]) < _LEAST_SHARE:
            return None
        size = c if ellipse.wall else a
        try:
            loads = derived()
            (loads.cyclic + loads.steady).K(size)
        except InputError as error:
            setup.notes.warn(
                f"A through crack of {in_mm(size)} cannot be followed: {error.problem}."
            )
            return None
        setup.notes.assume(
            "The crack is assumed to break through at once when it outgrows its geometry factor; "
            "the cycles that the last of the ligament would take are not counted."
        )
        law = crack.law
        if gain != 1 and law.ends.Kc == crack.toughness:
            law = law.model_copy(update={"Kc": gain * crack.toughness})
        assert plate.grips
        return replace(
            crack,
            force=loads.cyclic * crack.load_factor,
            steady=loads.steady,
            net_section=loads.net_section,
            steady_net_section=loads.steady_net_section,
            law=law,
            toughness=min(gain * crack.toughness, law.ends.Kc),
            through=None,
            width=plate.grips.open_width,
        ), size

    return through_crack
