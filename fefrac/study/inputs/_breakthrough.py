"""The through crack that a part-through crack becomes, and the loads that it then has."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors._driving_force import DrivingForce, spanning
from fefrac.factors._extent import check_extent
from fefrac.factors._part_through import ShapeFactor
from fefrac.fracture._profiles import extreme_depths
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


@dataclass(frozen=True, eq=False)
class _ThroughWall:
    """A plate's through crack, on which the stresses at one depth of the wall act uniformly."""

    setup: Setup
    plate: Body
    work: Work

    @cached_property
    def through(self) -> Setup:
        load = self.setup.study.load
        return self._under(
            load.model_copy(update={"reference_stress": self.setup.stress, "bending": None}), None
        )

    def _under(self, load: Load, notes: Notes | None) -> Setup:
        given = self.setup.material.given_temperature
        uniform = None if given is None else Temperature(uniform=given)
        by_formula = not (load.displacement_controlled or load.crack_pressure)
        body = self.plate if by_formula else self.plate.model_copy(update={"factors": "fe"})
        one = _plate_setup(self.setup, body, load=load, temperature=uniform, load_case=None)
        return replace(one, notes=notes) if notes else one

    def _force(self, **load: float) -> DrivingForce:
        one = self._under(Load(**load), self.through.notes)
        return DrivingForce.of(own_factor(one, self.work), one.stress)

    @cached_property
    def _pulled(self) -> DrivingForce:
        return self._force(tension=1.0)

    @cached_property
    def _pressed(self) -> DrivingForce:
        """That of 1 MPa of a stress that the body makes itself."""
        if self.setup.study.load.displacement_controlled:
            return self._force(strain=0.0, crack_pressure=1.0)
        return self._pulled

    def _of(self, own: Setup, depth: float) -> tuple[DrivingForce, Setup | None]:
        """One load, with its bending as the tension that it gives at this share of the wall."""
        load, thermal = own.study.load, _wall_stress(own, self.work)
        force = spanning(self._pressed, *thermal) if any(thermal) else DrivingForce()
        if load.displacement_controlled:
            keys = load.model_dump(
                include={"strain", "displacement", "crack_pressure"}, exclude_none=True
            )
            return force + self._force(**keys) if any(keys.values()) else force, None
        tension, pressure = (
            own.tension + (load.bending or 0.0) * (1 - 2 * depth),
            load.crack_pressure,
        )
        force += self._pulled * (tension + (pressure or 0.0))
        primary = Load(tension=tension, crack_pressure=pressure, reference_stress=1.0)
        return force, self._under(primary, self.through.notes)

    def depths(self) -> list[float]:
        """Shares of the wall at which the loads may be at their worst."""
        assert self.setup.ellipse
        cases, depths = cases_of(self.setup), {0.0}
        loads = [self.setup.study.load, *(each.case.load for each in cases)]
        if any(load and load.bending for load in loads):
            depths.add(1.0)
        for each in cases:
            if isinstance(each, ProfileCase):
                depths |= {1.0, *extreme_depths(each.profile, self.setup.ellipse.wall)}
        if len(depths) > 1 or self.setup.heating or any(each.case.temperature for each in cases):
            self.setup.notes.assume(
                "After breakthrough, the stresses at the worst depth of the wall, bending too, are "
                "assumed to act through all of it."
            )
        return sorted(depths)

    def loads(self, depth: float) -> Loads:
        assert self.setup.ellipse
        loads: list[Acting] = [(None, *self._of(self.setup, depth))]
        for each in cases_of(self.setup):
            if isinstance(each, ProfileCase):
                stress = np.interp(depth * self.setup.ellipse.wall, *each.profile)
                loads.append((each.case, self._pressed * stress, None))
            else:
                loads.append((each.case, *self._of(each.own, depth)))
        return combined(self.through, loads, multiples_of(self.setup), self.work)


def _choices(setup: Setup, plate: Body, work: Work) -> list[Loads]:
    """The loads that the through crack may have; the worst of them counts."""
    assert setup.ellipse
    if setup.ellipse.wall:
        wall = _ThroughWall(setup, plate, work)
        through, found = wall.through, [wall.loads(depth) for depth in wall.depths()]
    else:
        through, loads = _beside_bore(setup, plate, work)
        found = [combined(through, loads, multiples_of(setup), work)]
    for warning in through.notes.warnings:
        setup.notes.warn(f"After breakthrough: {warning}")
    return found


def _under(crack: Crack, loads: Loads, plate: Body, gain: float) -> Crack:
    law = crack.law
    if gain != 1 and law.ends.Kc == crack.toughness:
        law = law.model_copy(update={"Kc": gain * crack.toughness})
    return replace(
        crack,
        force=loads.cyclic * crack.load_factor,
        steady=loads.steady,
        net_section=loads.net_section,
        steady_net_section=loads.steady_net_section,
        law=law,
        toughness=min(gain * crack.toughness, law.ends.Kc),
        through=None,
        width=plate.grips.open_width if plate.grips else None,
    )


def breakthrough(
    setup: Setup, work: Work, gain: float, life_of: Callable[[Crack, float], float]
) -> Callable[[Crack, float, float], tuple[Crack, float] | None] | None:
    """`Crack.through` for the study's body. The toughness then rises by the factor `gain`.

    Of several sets of loads, the first crack to break through picks that of the least `life_of`.
    """
    ellipse, plate = setup.ellipse, setup.body and setup.body.through()
    if not (ellipse and plate):
        return None
    if plate.factors not in ("fe", "handbook"):
        plate = plate.model_copy(update={"factors": "handbook"})
    choices: list[Loads] = []

    def through_crack(crack: Crack, a: float, c: float) -> tuple[Crack, float] | None:
        assert isinstance(crack.factor, ShapeFactor)
        check_extent(crack.force, a, c)
        too_large = crack.factor.margin(a, c) < 0 < crack.factor.margin(0.9 * a, 0.9 * c)
        if not too_large or max(a / ellipse.room[0], c / ellipse.room[1]) < _LEAST_SHARE:
            return None
        size = c if ellipse.wall else a
        try:
            choices[:] = choices or _choices(setup, plate, work)
            (choices[0].cyclic + choices[0].steady).K(size)
        except InputError as error:
            setup.notes.warn(
                f"A through crack of {in_mm(size)} cannot be followed: {error.problem}."
            )
            return None
        setup.notes.assume(
            "The crack is assumed to break through at once when it outgrows its geometry factor; "
            "the cycles that the last of the ligament would take are not counted."
        )
        if len(choices) > 1:
            choices[:] = [
                min(choices, key=lambda each: life_of(_under(crack, each, plate, gain), size))
            ]
        return _under(crack, choices[0], plate, gain), size

    return through_crack
