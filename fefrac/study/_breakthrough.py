"""The through crack that a part-through crack becomes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors import GeometryFactor, ShapeFactor
from fefrac.geometry import CentreCrack
from fefrac.geometry.specimens._part_through import PartThrough, _InPlate
from fefrac.life.growth._crack import Crack
from fefrac.loading import Load
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._study import Table
from fefrac.study.execution._work import Work
from fefrac.study.stages import _table as _table_stage

_LEAST_SHARE = 0.5  # of the room: a factor that ends sooner has run out, not broken through


def net_section(setup: Setup) -> Callable[..., np.ndarray]:
    """The net-section stress over the yield strength, against a crack's one or two sizes."""
    body, strength = setup.body, setup.material.get("yield_strength")
    if setup.yield_share is None or strength is None:
        return lambda a, *c: np.zeros_like(a)
    if not isinstance(body, PartThrough):
        return setup.yield_share
    tension, bending = setup.tension, setup.study.load.bending or 0.0
    return lambda a, c: body.net_stress(a, tension, bending, c) / strength


def plate_width(setup: Setup) -> float | None:
    return setup.body.width if isinstance(setup.body, CentreCrack) else None


def _through_setup(setup: Setup, body: PartThrough) -> Setup:
    plate, load = body.through(), setup.study.load
    if plate.factors not in ("fe", "handbook"):
        plate = plate.model_copy(update={"factors": "handbook"})
    if isinstance(body, _InPlate) and load.bending:
        setup.notes.assume("After breakthrough, the bending stress is assumed to act as tension.")
        tension = np.copysign(abs(setup.tension) + abs(load.bending), setup.stress)
        load = Load(tension=float(tension), reference_stress=setup.stress)
    smallest = max(plate.size_range[0], 0.05 * min(body._room))
    table = Table(smallest=smallest) if plate.factors == "fe" else None
    assert setup.study.growth
    growth = setup.study.growth.model_copy(update={"initial": smallest, "final": None})
    changes = {"geometry": plate, "load": load, "table": table, "growth": growth, "fracture": None}
    return Setup(setup.study.model_copy(update=changes))


def breakthrough(
    setup: Setup, work: Work | None, gain: float
) -> Callable[[Crack, float, float], tuple[Crack, float] | None] | None:
    """`Crack.through` for the study's body. The toughness then rises by the factor `gain`."""
    body = setup.body
    if not isinstance(body, PartThrough):
        return None

    @cache
    def derived() -> tuple[Setup, GeometryFactor | None]:
        through = _through_setup(setup, body)
        blank = Result(study=through.study, reference_stress=through.stress)
        factor = _table_stage.run(through, work or Work(True, None, 1, None), blank).factor
        for warning in through.notes.warnings:
            setup.notes.warn(f"After breakthrough: {warning}")
        return through, factor

    def through_crack(crack: Crack, a: float, c: float) -> tuple[Crack, float] | None:
        assert isinstance(crack.factor, ShapeFactor)
        too_large = crack.factor.margin(a, c) < 0 < crack.factor.margin(0.9 * a, 0.9 * c)
        if not too_large or max(a / body._room[0], c / body._room[1]) < _LEAST_SHARE:
            return None
        size = c if isinstance(body, _InPlate) else a
        try:
            through, factor = derived()
            assert factor
            factor.beta(size)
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
        toughness = min(gain * crack.toughness, law.ends.Kc)
        changed = replace(crack, factor=factor, law=law, toughness=toughness, through=None)
        return replace(changed, yield_share=net_section(through), width=plate_width(through)), size

    return through_crack
