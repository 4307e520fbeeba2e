"""The fracture stage with plasticity, creep or contact."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fefrac._curves import columns, evaluate
from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.fe._history import SETTLED, watching_steps
from fefrac.fracture import FractureResult
from fefrac.fracture._analysis import analyse
from fefrac.fracture._extremes import at, at_peak
from fefrac.fracture.inelastic._fully_plastic import PowerLawCrack, mises_share, power_law_crack
from fefrac.fracture.inelastic._history import Cyclic, LoadedSpecimen, analyse_history, parabola_J
from fefrac.fracture.inelastic._hrr import hrr_field
from fefrac.loading._load_history import LoadHistory
from fefrac.materials._constitutive import Behaviour
from fefrac.materials._inelastic import creep_constants
from fefrac.study._setup import Setup
from fefrac.study._small_strain import LARGEST_DISTORTION, review_strains, warn_large_strain
from fefrac.study._study import Fracture
from fefrac.study._thermal import required, review_fields, review_range
from fefrac.study.execution._work import Work

DEFAULT_TOLERANCE = 0.01
_POWER_LAWS = {"fully-plastic": "ramberg_osgood", "steady-creep": "creep"}
_AGREEMENT = 0.05
_NOT_A_BOUND = (
    "An inelastic error is an indication, not a bound: it is the change with the mesh, or the gap "
    "to the local compliance method. The load steps and the choice of domain are assumed to add "
    "nothing. K is √(E′J), which is a stress intensity only in small-scale yielding."
)


def is_inelastic(setup: Setup) -> bool:
    stage = setup.study.fracture
    return stage is not None and (stage.behaviour != "elastic" or bool(stage.contact))


def _specimen(setup: Setup) -> LoadedSpecimen:
    stage, material, elastic = setup.study.fracture, setup.material, setup.elastic
    assert stage and setup.body
    history, masing = setup.study.history or LoadHistory(), 1.0
    tables = any(isinstance(each, tuple) for each in dict(material.material.resolved()).values())
    uniform = material.temperature if tables else material.given_temperature or 0.0
    behaviour = elastic.curves or Behaviour(elastic.modulus, elastic.poisson, stress_free=uniform)
    purpose = f'behaviour = "{stage.behaviour}"'
    if stage.behaviour == "plastic":
        creep = material.curve("creep") if history.creep != "never" else None
        hardening = (
            material.curve("hardening") if creep else required(material, "hardening", purpose)
        )
        behaviour = replace(behaviour, hardening=hardening, creep=creep)
    elif stage.behaviour == "ramberg-osgood":
        behaviour = replace(behaviour, deformation=required(material, "ramberg_osgood", purpose))
        if history.repeat:
            span = float(np.ptp(columns(history.load)[1]))
            history, masing = LoadHistory(load=[[0, 0], [1, span]], steps=history.steps), 2.0
            setup.notes.assume(
                "The loop is assumed to follow Masing's rule, with the crack always open."
            )
    cyclic = masing == 1 and (np.diff(columns(history.load)[1]) < 0).any()
    contact = bool(cyclic or setup.heating) if stage.contact is None else stage.contact
    if contact and stage.contact is None and setup.body.meshing.half:
        setup.notes.assume("The crack's faces are assumed to touch; fracture.contact sets it.")
    if contact and not setup.body.meshing.half:
        setup.notes.assume("The crack's faces are assumed not to touch: contact needs a specimen.")
    return LoadedSpecimen(
        setup.problem, behaviour, history, contact and setup.body.meshing.half, masing
    )


def check_compliance(stage: Fracture) -> None:
    if stage.compliance == "parabola" and len(set(stage.sizes)) < 2:
        raise InputError(
            'a parabola needs two sizes or more; add one, or use "local"', "fracture.compliance"
        )


def check_inelastic(setup: Setup) -> None:
    stage, body = setup.study.fracture, setup.body
    assert stage
    if not (setup.uses_fe and body and body.plane_state):
        raise InputError(
            'needs a plane or axisymmetric body with factors = "fe"', "fracture.behaviour"
        )
    if stage.contact and not body.meshing.half:
        raise InputError("needs a specimen that is symmetric about its crack", "fracture.contact")
    check_compliance(stage)
    if key := _POWER_LAWS.get(stage.behaviour):
        required(setup.material, key, f'behaviour = "{stage.behaviour}"')
        load = setup.study.load
        if (
            load.displacement_controlled
            or given_keys(load, "displacements", "tip_field")
            or setup.heating
        ):
            raise InputError(
                "needs a force or a stress at a uniform temperature", "fracture.behaviour"
            )
    else:
        _specimen(setup)


def _reviewed(
    point: FractureResult, tolerance: float, compliance: str, notes: Notes
) -> FractureResult:
    """With its warnings, and an error no less than what the two methods leave open."""
    place, J = f"At a = {in_mm(point.a)}", abs(point.J or 0)
    if (point.error or 0) > tolerance:
        notes.warn(f"{place} the finest mesh misses the tolerance; see error.")
    if (point.loop_change or 0) >= SETTLED:
        notes.warn(
            f"{place} the loop has not settled: its stresses still change "
            f"by {point.loop_change:.1%} a cycle. Allow more cycles."
        )
    if point.J_compliance is None or not J:
        return point
    if (gap := abs(abs(point.J_compliance) / J - 1)) > _AGREEMENT:
        cause = "take more steps" if point.delta_J is None else "they start from different instants"
        if compliance == "parabola":
            cause = "the parabola makes J proportional to a, which it need not be"
        notes.warn(
            f"{place}, {'J' if point.delta_J is None else 'ΔJ'} by compliance does not confirm "
            f"the domain integral: they differ by {gap:.0%}; {cause}."
        )
    spread = math.sqrt(1 + gap) - 1 if compliance == "local" else 0.0
    return replace(point, error=max(point.error or 0, spread))


def solve_histories(
    case: Cyclic,
    sizes: Sequence[float],
    tolerance: float,
    compliance: str,
    work: Work,
    notes: Notes,
) -> list[FractureResult]:
    """The longest crack keeps its fields in time, and for a parabola sets every size's marks."""
    longest, local, fitted = max(sizes), compliance == "local", compliance == "parabola"
    first = (case, longest, tolerance, local, None, True)
    with watching_steps(partial(work.progress, "Steps")):
        lead = work.map("Longest crack", analyse_history, [first]) if fitted else []
        jobs = [
            first if a == longest else (case, a, tolerance, local, lead[0].marks if lead else None)
            for a in sizes
        ]
        others = iter(
            work.map("Crack sizes", analyse_history, [j for j in jobs if not (lead and j is first)])
        )
    outcomes = [lead[0] if lead and job is first else next(others) for job in jobs]
    points = [outcome.result for outcome in outcomes]
    if fitted:
        J = parabola_J(np.array(sizes), np.array([outcome.work for outcome in outcomes]))
        points = [
            replace(point, J_compliance=value)
            for point, value in zip(points, J.tolist(), strict=True)
        ]
    review_strains(points, notes)
    notes.assume(_NOT_A_BOUND)
    return [_reviewed(point, tolerance, compliance, notes) for point in points]


def _reference_loads(setup: Setup, crack: PowerLawCrack, stress: float) -> dict[str, Any]:
    """Each h₁ with its P₀ in MN, for σ₀ = `stress`."""
    assert setup.body
    grips = None if setup.study.load.bending else setup.body.grips
    force = grips and abs(setup.tension) * grips.area
    if crack.h1 is not None:
        plane_strain = ", times 2/√3" * (setup.elastic.state == "plane-strain")
        setup.notes.assume(
            f"h1 is on P₀ = the plane-stress limit load of the net section{plane_strain}."
            + f" h1_epri is on EPRI NP-1931's {crack.epri}, with c the ligament." * bool(crack.epri)
        )
    loads = {"P0": crack.net_stress, "P0_epri": crack.epri_stress}
    return {"h1": crack.h1, "h1_epri": crack.h1_epri} | {
        key: force * stress / own for key, own in loads.items() if force and own
    }


def _from_power_law(setup: Setup, elastic: FractureResult, crack: PowerLawCrack) -> FractureResult:
    """The elastic result, with the power law's J added to it or with its C*."""
    assert setup.study.fracture and setup.body and elastic.J is not None
    T, state = np.array(setup.material.temperature), setup.elastic.state
    gross, a = mises_share(state) * abs(setup.stress), elastic.a
    point = replace(
        elastic, plastic_factor=crack.factor, error=max(crack.error, elastic.error or 0)
    )
    if setup.study.fracture.behaviour == "steady-creep":
        rate, unit, n = creep_constants(required(setup.material, "creep", ""), T)
        C_star = float(crack.factor * gross * rate * (gross / unit) ** n * a)
        if C_star:  # Riedel and Rice, ASTM STP 700 (1980)
            setup.notes.assume(
                f"At a = {in_mm(a)} creep is assumed to be steady, which takes longer than about "
                f"J/[(n + 1) C*] = {elastic.J / (crack.n + 1) / C_star / 3600:.3g} h."
            )
        return replace(point, C_star=C_star, **_reference_loads(setup, crack, float(unit)))
    law = required(setup.material, "ramberg_osgood", "")
    stress = float(evaluate(law.stress, T))
    strain = float(evaluate(law.alpha, T)) * stress / setup.elastic.modulus
    J = elastic.J + crack.factor * gross * strain * (gross / stress) ** crack.n * a
    d_n = hrr_field(crack.n, state == "plane-stress").opening * strain ** (1 / crack.n)
    nominal = strain * (gross / stress) ** crack.n
    if nominal > LARGEST_DISTORTION:
        warn_large_strain(setup.notes, a, f"the gross plastic strain is {nominal:.0%}")
    elif d_n * J / stress > 2 * LARGEST_DISTORTION * setup.body.ligament(np.array(a)):
        warn_large_strain(setup.notes, a, f"the tip opens by {in_mm(d_n * J / stress)}")
    values = dict.fromkeys(("J_domains", "J_compliance", "J_displacement"))
    values |= _reference_loads(setup, crack, stress)
    return replace(point, J=J, d_n=d_n, ctod=d_n * J / stress, **values)  # type: ignore[arg-type]


def _through_the_heating(setup: Setup, case: LoadedSpecimen, work: Work) -> LoadedSpecimen:
    """With steps that end on the extremes of the elastic K, and that last as long as it matters."""
    assert setup.study.fracture and setup.heating
    jobs = [(setup.problem, a) for a in setup.study.fracture.sizes]
    peaks = [time for each in work.map("Peaks", at_peak, jobs) for time in each.times]
    temperature, end = setup.heating.temperature, columns(case.history.load)[0, -1]
    last = max(*peaks, *temperature.corner_times, *(temperature.times or ()))
    if last > end and setup.study.history is None:
        setup.notes.assume(
            f"With no [history], the load is assumed to be held from 0 s to {last:.3g} s, through "
            "the temperature history."
        )
        case, end = replace(case, history=LoadHistory(load=[[0, 1], [last, 1]])), last
    elif max(peaks) > end:
        setup.notes.warn(
            f"history.load ends at {end:.3g} s, but under the temperature an elastic K peaks "
            f"later, at {max(peaks):.3g} s; extend it."
        )
    times = [*peaks, *(temperature.times or ())]
    return replace(case, problem=at(case.problem, [min(time, end) for time in times]))


def run_inelastic(setup: Setup, work: Work) -> list[FractureResult]:
    stage, material = setup.study.fracture, setup.material
    assert stage
    tolerance = stage.tolerance or DEFAULT_TOLERANCE
    if key := _POWER_LAWS.get(stage.behaviour):
        n = float(evaluate(required(material, key, "").n, material.temperature))
        review_range(material, [key], material.temperature, material.temperature)
        elastic = work.map("Elastic", analyse, [(setup.problem, a, tolerance) for a in stage.sizes])
        cracks = work.map(
            "Power law", power_law_crack, [(setup.problem, a, n, tolerance) for a in stage.sizes]
        )
        setup.notes.assume(_NOT_A_BOUND.partition(", or")[0] + " alone.")
        for a, crack in zip(stage.sizes, cracks, strict=True):
            if crack.error > tolerance:
                setup.notes.warn(
                    f"At a = {in_mm(a)} the finest mesh misses the tolerance; see error."
                )
        return list(map(partial(_from_power_law, setup), elastic, cracks))
    case = _specimen(setup)
    if setup.problem.varies:
        case = _through_the_heating(setup, case, work)
    points = solve_histories(case, stage.sizes, tolerance, stage.compliance, work, setup.notes)
    laws = {"plastic": ("hardening", "creep"), "ramberg-osgood": ("ramberg_osgood",)}.get(
        stage.behaviour, ()
    )
    if setup.heating:
        review_fields(
            material, [frame.field for p in points for frame in p.frames], setup.heating, laws
        )
    else:
        review_range(material, laws, case.behaviour.stress_free, case.behaviour.stress_free)
    return points
