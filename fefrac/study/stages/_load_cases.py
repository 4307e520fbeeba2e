"""Further load cases: K of each, added to the study's own as a cyclic or a steady part."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import expit

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors import FactorTable
from fefrac.factors._table import stretched_size
from fefrac.fracture._tabulation import derive_table
from fefrac.geometry import Outline
from fefrac.geometry.specimens._part_through import PartThrough
from fefrac.loading import Load, LoadCase, Temperature
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._weight_functions import check_body, profile_of, weights_over
from fefrac.study.execution._work import Work
from fefrac.study.stages._fracture import check_heating, review_times, solve_sizes
from fefrac.study.stages._inelastic import is_inelastic
from fefrac.study.stages._table import lives_span, table_range

_SUM_SIZES = 300


def _own_setup(setup: Setup, case: LoadCase) -> Setup:
    """The study with only this case acting."""
    given = setup.material.given_temperature
    temperature = case.temperature or (None if given is None else Temperature(uniform=given))
    load = case.load or Load()
    if setup.body and setup.body.type in ("outline", "mesh") and not load.reference_stress:
        load = load.model_copy(update={"reference_stress": setup.stress})
    alone = {"load": load, "temperature": temperature, "load_case": None}
    own = Setup(setup.study.model_copy(update=alone), setup.notes)
    if isinstance(setup.body, Outline) and isinstance(own.body, Outline):
        own.use_body(own.body._with(path=setup.body._path))
    return own


def _review_histories(setup: Setup) -> None:
    study = setup.study
    varying = [
        case for case in study.load_case or () if case.temperature and case.temperature.varies
    ]
    if len(varying) + setup.problem.varies > 1:
        setup.notes.assume(
            "Several temperature histories are assumed to reach their extremes together."
        )
    for case in varying:
        if case.steady and study.growth:
            setup.notes.warn(
                f'The steady case "{case.name}" is held at the highest K of its temperature '
                "history, and its swing is not counted as a cycle; steady = false counts it."
            )


def check(setup: Setup) -> None:
    study = setup.study
    if not study.load_case:
        return
    tabulated = bool(study.table or lives_span(setup))
    if not setup.uses_fe or given_keys(study, "tmf", "combustor") or is_inelastic(setup):
        raise InputError(
            'adds elastic K by finite elements; use a body with factors = "fe", and no '
            "TMF or inelastic stage",
            "load_case",
        )
    if isinstance(setup.body, PartThrough):
        raise InputError("is for through cracks; give a part-through crack one [load]", "load_case")
    sizes = [
        *(study.fracture.sizes if study.fracture else ()),
        *(table_range(setup) if tabulated else ()),
    ]
    for index, case in enumerate(study.load_case):
        with at_key(f"load_case[{index}]"):
            if case.name in [each.name for each in study.load_case[:index]]:
                raise InputError("is used twice; give each case its own", "name")
            if case.is_solved:
                (own := _own_setup(setup, case)).check_source()
                if own.heating and sizes:
                    check_heating(own, min(sizes))
                continue
            check_body(setup)
            x = profile_of(setup, case)[0]
            if sizes and (x[0] > 1e-3 * min(sizes) or x[-1] < max(sizes) * (1 - 1e-6)):
                raise InputError(
                    f"its stress runs from {in_mm(x[0])} to {in_mm(x[-1])}, but the crack from 0 "
                    f"to {in_mm(max(sizes))}; extend it, or end the crack sooner"
                )
    _review_histories(setup)
    if study.growth or study.initiation:
        setup.notes.assume(
            "The load cases are assumed to act on K alone, not on the net section or on initiation."
        )


def _at_sizes(setup: Setup, case: LoadCase, sizes: tuple[float, ...], work: Work) -> list[float]:
    if case.is_solved:
        points = solve_sizes(own := _own_setup(setup, case), sizes, work)
        review_times(own, points, f' of "{case.name}"')
        return [point.K_I for point in points]
    profile = profile_of(setup, case)
    return [float(weights_over(setup, a, a, work).K(a, *profile)) for a in sizes]


def _extremes(table: FactorTable, sizes: np.ndarray, stress: float) -> np.ndarray:
    """The rows highest K, lowest K and absolute error."""
    K = np.array([each.K(sizes, stress) for each in (table, table.lowest or table)])
    return np.array([K.max(axis=0), K.min(axis=0), np.abs(K).max(axis=0) * (table.error or 0)])


def _over_range(setup: Setup, case: LoadCase, sizes: np.ndarray, work: Work) -> np.ndarray:
    """The rows of `_extremes`, at the `sizes` of a table."""
    low, high = table_range(setup)
    if case.is_solved:
        own = _own_setup(setup, case)
        table = derive_table(own.problem, low, high, setup.tolerance, partial(work.map, case.name))
        return _extremes(table, sizes, own.stress)
    weights, (x, stress) = weights_over(setup, low, high, work), profile_of(setup, case)
    K = weights.K(sizes, x, stress)
    return np.array([K, K, weights.error * weights.K(sizes, x, np.abs(stress))])


def _summed_sizes(setup: Setup, factor: FactorTable) -> np.ndarray:
    """Close enough for linear interpolation, and closer still after a profile's corners."""
    (low, high), limit = factor.size_range, factor.limit or 0.0
    first, last = stretched_size([low, high], limit)
    sizes = [limit * expit(np.linspace(first, last, _SUM_SIZES))[1:-1]]
    for case in setup.study.load_case or ():
        if not case.is_solved and len(x := profile_of(setup, case)[0]) <= 40:
            sizes.append(np.outer(x, 1 + np.append(0, np.geomspace(1e-4, 0.1, 12))).ravel())
    inner = np.unique(np.concatenate(sizes).round(12))
    return np.array([low, *inner[(inner > low * (1 + 1e-6)) & (inner < high * (1 - 1e-6))], high])


def _with_tables(setup: Setup, work: Work, result: Result, factor: FactorTable) -> Result:
    cases, sizes = setup.study.load_case or (), _summed_sizes(setup, factor)
    own, unit = _extremes(factor, sizes, setup.stress), setup.stress * np.sqrt(np.pi * sizes)

    def summed(steady: bool, start: np.ndarray) -> FactorTable | None:
        parts = [_over_range(setup, case, sizes, work) for case in cases if case.steady == steady]
        if not parts:
            return None
        K, lowest, error = start + sum(parts)
        names = ", ".join(case.name for case in cases if case.steady == steady)
        scale = np.maximum(np.abs(K), 0.1 * np.abs(K).max()).clip(min=1e-300)
        return FactorTable(
            sizes,
            K / unit,
            lowest=None if steady or (lowest == K).all() else lowest / unit,
            limit=factor.limit,
            error=float((error / scale).max()),
            source=f"finite elements, {'for' if steady else 'with'} {names}",
            provenance=factor.provenance,
        )

    cyclic, steady = summed(False, own), summed(True, 0 * own)
    if steady:
        setup.steady_error = steady.error or 0.0
        setup.steady_K = partial(steady.K, stress=setup.stress)
    return replace(result, factor=cyclic or factor, steady_factor=steady)


def run(setup: Setup, work: Work, result: Result) -> Result:
    if not (cases := setup.study.load_case):
        return result
    sizes, points = tuple(point.a for point in result.fracture), []
    found = [_at_sizes(setup, case, sizes, work) for case in cases]
    for point, *K in zip(result.fracture, *found, strict=True):
        named = {case.name: value for case, value in zip(cases, K, strict=True)}
        points.append(replace(point, K_cases=named, K_total=point.K_I + sum(K)))
        if point.K_I + sum(K) >= (setup.material.get("toughness") or np.inf):
            setup.notes.warn(f"At a = {in_mm(point.a)} the total K exceeds the toughness.")
    result = replace(result, fracture=tuple(points))
    return (
        _with_tables(setup, work, result, result.factor)
        if isinstance(result.factor, FactorTable)
        else result
    )
