"""All of a study's loads as a life takes them: what the spectrum scales, and what it does not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fefrac._places import at_key, at_key_if_unplaced
from fefrac._schema import given_keys
from fefrac.factors._driving_force import DrivingForce, outer_instants
from fefrac.factors._factor import GeometryFactor
from fefrac.fracture._gross_section import worst_net_stress
from fefrac.fracture._net_section import net_stress_of
from fefrac.geometry._body import side_of
from fefrac.loading import LoadCase
from fefrac.loading._in_step import Instants, in_step_with, instants_of
from fefrac.study.execution._work import Work
from fefrac.study.inputs._cases import cases_of
from fefrac.study.inputs._setup import Setup

NetShare = Callable[..., np.ndarray] | None
# A load case, or None for the study's own load; its force; and the study with it alone, if any.
Acting = tuple[LoadCase | None, DrivingForce, Setup | None]


@dataclass(frozen=True)
class Loads:
    """Each force, with the net-section stress over the yield strength under it.

    With a spectrum for each load, the `cyclic` force has the instants of one pass.
    `each` lists the load cases and their forces. With `other_tip` they are those at the
    far tip of a two-sided specimen.
    """

    cyclic: DrivingForce
    steady: DrivingForce
    net_section: NetShare
    steady_net_section: NetShare
    each: tuple[tuple[LoadCase, DrivingForce], ...]
    other_tip: bool = False


def references(setup: Setup | None) -> dict[str, float]:
    """What a spectrum's stresses, forces and strains are multiples of."""
    if setup is None:
        return {}
    given = {"force": setup.study.load.force, "strain": setup.study.load.strain}
    return {"stress": setup.stress} | {kind: value for kind, value in given.items() if value}


def lead_instants(setup: Setup) -> Instants:
    assert setup.study.spectrum
    with at_key("spectrum"):
        return instants_of(setup.study.spectrum, references(setup), setup.notes)


def multiples_of(setup: Setup) -> np.ndarray:
    """(load, instant): the study's own load and then each case; one instant under one spectrum."""
    cases = cases_of(setup)
    if not (setup.has_own_spectra and setup.study.growth):
        return np.ones((1 + len(cases), 1))
    lead = lead_instants(setup)
    rows = [lead.multiples] * (1 + len(cases))
    for index, each in enumerate(cases):
        if spectrum := each.case.spectrum:
            with at_key(f"load_case[{index}].spectrum"):
                own = instants_of(spectrum, references(getattr(each, "own", None)), setup.notes)
                rows[1 + index] = in_step_with(lead, own)
    return np.array(rows)


def knows_net_section(setup: Setup) -> bool:
    body, load = setup.body, setup.study.load
    if body is None or not body.meshing.refinable or setup.material.get("yield_strength") is None:
        return False
    if body.parts and body.parts.straight_until and not (setup.uses_fe or setup.study.load_case):
        return False  # nothing traces its path
    if body.parts:
        forces = ("tractions", "pressures", "forces", "pins", "spin", "crack_pressure")
        return bool(given_keys(load, *forces))
    return not load.displacement_controlled


def checks_net_section(setup: Setup) -> bool:
    """Under the study's own load or any case."""
    alone = [setup, *(getattr(each, "own", None) for each in cases_of(setup))]
    return any(knows_net_section(own) for own in alone if own)


def _over(stress: Callable[..., np.ndarray], strength: float, *sizes: np.ndarray) -> np.ndarray:
    return stress(*sizes) / strength


def net_share(
    setup: Setup, alone: Sequence[Setup | None], multiples: np.ndarray, work: Work
) -> NetShare:
    """Under the worst of some combinations (load, combination) of the loads that are forces."""
    primary = {at: own for at, own in enumerate(alone) if own and knows_net_section(own)}
    if not (primary and setup.body):
        return None
    multiples, strength = multiples[list(primary)], setup.material.require("yield_strength", "")
    if setup.body.grips:
        loads = [(own.tension, own.study.load) for own in primary.values()]
        gross = np.array(
            [(pull, load.bending or 0.0, load.crack_pressure or 0.0) for pull, load in loads]
        )
        stress = partial(worst_net_stress, setup.body, outer_instants(gross.T @ multiples))
    else:
        problems = [own.by_finite_elements().problem for own in primary.values()]
        (stress,) = work.map(
            "Net section", net_stress_of, [(problems, outer_instants(multiples).T)]
        )
    return stress and partial(_over, stress, strength)


def acting(setup: Setup, factor: GeometryFactor, work: Work) -> list[Acting]:
    found: list[Acting] = [(None, DrivingForce.of(factor, setup.stress), setup)]
    for index, each in enumerate(cases_of(setup)):
        with at_key_if_unplaced(f"load_case[{index}]"):
            found.append((each.case, each.force(work), getattr(each, "own", None)))
    return found


def combined(setup: Setup, loads: Sequence[Acting], multiples: np.ndarray, work: Work) -> Loads:
    """The `loads`, each of which but the steady ones follows its row of `multiples`."""

    def summed(steady: bool) -> tuple[DrivingForce, NetShare]:
        rows = [at for at, (case, *_) in enumerate(loads) if bool(case and case.steady) == steady]
        by = np.ones((len(rows), 1)) if steady else multiples[rows]
        force = sum((loads[at][1] * own for at, own in zip(rows, by, strict=True)), DrivingForce())
        alone = [loads[at][2] for at in rows] if setup.study.growth else []
        return force, net_share(setup, alone, by, work)

    (cyclic, share), (steady, steady_share) = summed(False), summed(True)
    each = tuple((case, force) for case, force, _ in loads if case)
    return Loads(
        cyclic, steady, share, steady_share, each, bool(setup.body and side_of(setup.body) < 0)
    )
