"""The fracture stage: K, J and COD at given sizes."""

import math
from dataclasses import replace

import numpy as np

from fefrac._places import at_key, at_key_if_unplaced
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.factors._part_through import ShapeFactor, ShapeFormula
from fefrac.fracture import FractureResult, FrontPoint
from fefrac.fracture._analysis import analyse
from fefrac.geometry import Tube
from fefrac.geometry.specimens._part_through import PartThrough
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._small_strain import review_strains
from fefrac.study._thermal import review_fields
from fefrac.study.execution._work import Work
from fefrac.study.stages._inelastic import check_inelastic, is_inelastic, run_inelastic


def check_heating(setup: Setup, a: float) -> None:
    """That profiles cover the body and heat boundaries exist, tried on the coarsest mesh."""
    assert setup.heating and setup.body
    temperature = setup.heating.temperature
    if not (temperature.settles or temperature.times or is_inelastic(setup)):
        raise InputError(
            'is needed to end a transient that never settles; add it, as in ["30 s"]',
            "temperature.times",
        )
    if not temperature.boundaries or setup.body.plane_state:
        times = temperature.corner_times if temperature.history else np.zeros(1)
        for _ in setup.heating.on(setup.body, setup.mesh_near(a, 0), times):
            pass


def check(setup: Setup) -> None:
    if setup.study.combustor:
        return
    if setup.study.history and not is_inelastic(setup):
        raise InputError(
            "is for an inelastic analysis; set fracture.behaviour or fracture.contact", "history"
        )
    if not setup.uses_fe:
        setup.check_source()
    for index, a in enumerate(setup.study.fracture.sizes if setup.study.fracture else ()):
        with at_key(f"fracture.sizes[{index}]"):
            setup.check_size(a)
    if setup.heating and setup.body:
        check_heating(setup, float(np.clip(setup.first_size, *setup.body.size_range)))
    if is_inelastic(setup):
        check_inelastic(setup)


def _from_factor(setup: Setup, a: float) -> FractureResult:
    factor = setup.given_factor
    K = float(factor.K(a, setup.stress))
    known = setup.body is not None and setup.material.get("modulus") is not None
    J = K**2 / setup.elastic.crack_modulus if known else None
    if J and setup.body and setup.body.meshing.sheet:  # this K is a plane one
        J = K**2 / setup.elastic.modulus
    point = FractureResult(a=a, K_I=K, beta=float(factor.beta(a)), error=factor._error_at(a), J=J)
    unit = setup.stress * math.sqrt(math.pi * a)
    if isinstance(factor, ShapeFactor):
        surface = unit * float(factor.betas(a, a / factor.aspect)[1])
        # A factor's error is relative to no less than half the larger K; the result's is to K_I.
        error = point.error and point.error * max(1, 0.5 * abs(surface) / max(abs(K), 1e-9))
        point = replace(point, K_surface=surface, error=error)
    if isinstance(factor, ShapeFormula):
        angles = np.linspace(0, np.pi / 2, 17)
        along = unit * factor.function(np.array(a), np.array(a / factor.aspect), angles)
        front = [
            FrontPoint(angle, K, K**2 / setup.elastic.crack_modulus if known else None)
            for angle, K in zip(angles.tolist(), along.tolist(), strict=True)
        ]
        point = replace(point, front=tuple(front))
    return point


def _completed(setup: Setup, point: FractureResult) -> FractureResult:
    """With the handbook's β, and δ = J/(m σy): m is 1 in plane stress and otherwise 2."""
    formula, strength = setup.comparison, setup.material.get("yield_strength")
    if formula and formula.size_range[0] <= point.a <= formula.size_range[1]:
        point = replace(point, beta_handbook=float(formula.beta(point.a)))
    if isinstance(setup.body, PartThrough):
        point = replace(point, c=point.a / setup.body.aspect)
    if isinstance(setup.body, Tube):
        point = replace(point, a_projected=setup.body.projected_size(point.a))
    if strength and point.J is not None and point.K_I > 0:
        constraint = 1 if setup.elastic.state == "plane-stress" else 2
        point = replace(point, ctod=point.J / (constraint * strength))
    return point


def _peak_K(point: FractureResult) -> float:
    others = [tip.K_I for tip in point.tips or ()]
    if history := point.K_history:
        others += [history.highest, history.surface_highest or history.highest]
    return max(point.K_I, point.K_surface or point.K_I, *others)


def _mixed_error(point: FractureResult) -> float:
    """The error against the largest of the modes, so that a sliding crack's small K_I passes."""
    sliding = max(abs(point.K_II), abs(point.K_III or 0))
    return (point.error or 0) * min(1, abs(point.K_I) / sliding if sliding else 1)


def _methods_differ(point: FractureResult) -> bool:
    if point.J is None or point.J_compliance is None or point.error is None:
        return False
    return abs(point.J_compliance - point.J) > max(0.003, 4 * _mixed_error(point)) * abs(point.J)


def _review(setup: Setup, points: list[FractureResult]) -> None:
    def warn_at(sizes: list[float], text: str) -> None:
        if sizes:
            setup.notes.warn(f"At a = {', '.join(map(in_mm, sizes))} {text}.")

    if setup.uses_fe:
        missed = [point.a for point in points if _mixed_error(point) > setup.tolerance]
        warn_at(missed, f"the finest mesh misses the tolerance of {setup.tolerance:.2%}; see error")
        apart = [p.a for p in points if _methods_differ(p)]
        warn_at(apart, "J by compliance does not confirm the domain integral; treat K with care")
    closed = [p.a for p in points if p.K_I < 0 or (p.profile and min(p.profile.opening) < 0)]
    warn_at(closed, "the crack faces overlap: K holds only as a part of a larger, opening load")
    passed = [
        p.a for p in points if any(tip.K_I > 1.01 * max(p.K_I, 0) for tip in (p.tips or ())[1:])
    ]
    warn_at(passed, "another tip has a higher K than the one reported; see tips")
    toughness = setup.material.get("toughness") or math.inf
    warn_at([point.a for point in points if _peak_K(point) >= toughness], "K exceeds the toughness")
    sizes = np.array([point.a for point in points])
    if setup.yield_share:
        warn_at(sizes[setup.yield_share(sizes) >= 1].tolist(), "the net section yields")
    setup.review_yielding(sizes, np.array([_peak_K(point) for point in points]))


def _with_path_error(setup: Setup, point: FractureResult) -> FractureResult:
    if setup.path_error is None:
        return point
    error = float(setup.path_error(np.array(point.a)))
    if error > setup.tolerance:
        setup.notes.warn(
            f"At a = {in_mm(point.a)} the crack's path is uncertain, even in the shortest steps: "
            f"it adds {error:.1%} to the error of K."
        )
    return replace(point, error=(point.error or 0) + error)


def review_times(setup: Setup, points: list[FractureResult], name: str = "") -> None:
    """Warn of a higher K than the one reported, at another time."""
    for point in points:
        if (history := point.K_history) is None:
            continue
        slack = max(0.01, 2 * setup.tolerance) * max(abs(history.highest), abs(history.lowest))
        if history.highest > point.K_I + slack:
            setup.notes.warn(
                f"At a = {in_mm(point.a)}, K{name} is higher outside temperature.times: "
                f"{history.highest:.4g} MPa√m at {history.time_of_highest:.3g} s, against "
                f"{point.K_I:.4g} MPa√m. Add that time, or remove times to search for the peak."
            )
        if (history.surface_highest or -math.inf) > (point.K_surface or 0) + slack:
            setup.notes.warn(
                f"At a = {in_mm(point.a)}, K{name} at the surface is higher at another time than "
                f"the one reported: {history.surface_highest:.4g} MPa√m."
            )


def solve_sizes(setup: Setup, sizes: tuple[float, ...], work: Work) -> list[FractureResult]:
    jobs = [(setup.problem, a, setup.tolerance) for a in sizes]
    with at_key_if_unplaced("fracture.tolerance"):
        points = work.map("Crack sizes", analyse, jobs)
    review_fields(setup.material, [point.fields for point in points], setup.heating)
    if not all(point._resolves_heat for point in points):
        setup.notes.warn(
            "The mesh is too coarse for the thinnest layer in which the temperature changes, so "
            "the error of K may be larger than stated; refine a mesh of your own there."
        )
    return points


def run(setup: Setup, work: Work, result: Result) -> Result:
    if setup.study.fracture is None or setup.study.combustor:
        return result
    sizes = setup.study.fracture.sizes
    if is_inelastic(setup):
        fracture = tuple(run_inelastic(setup, work))
        return replace(result, fracture=fracture, _solved=tuple(p for p in fracture if p.fields))
    if setup.uses_fe:
        points = solve_sizes(setup, sizes, work)
    else:
        points = [_from_factor(setup, a) for a in sizes]
    _review(setup, points)
    points = [_with_path_error(setup, point) for point in points]
    review_times(setup, points)
    review_strains(points, setup.notes)
    fracture = tuple(_completed(setup, point) for point in points)
    return replace(result, fracture=fracture, _solved=fracture if setup.uses_fe else ())
