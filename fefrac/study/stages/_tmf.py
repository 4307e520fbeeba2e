"""The thermal-mechanical stage: the study's cycles, laws and factor handed to the superposition."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from fefrac._places import at_key
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._influence import EDGE_FACTOR
from fefrac.fracture.inelastic._plastic_factors import PlasticFactors
from fefrac.geometry.specimens._louver import as_louver, lip_end
from fefrac.life.tmf import Correlation, TmfResult
from fefrac.life.tmf._further_loads import FurtherLoad, with_loads
from fefrac.life.tmf._inputs import LoadCurve, MeasuredJ, tmf_sizes
from fefrac.life.tmf._laws import Measured, correlate_laws, correlate_tests, laws_for
from fefrac.life.tmf._parameters import PARAMETERS, CyclicMaterial
from fefrac.life.tmf._prediction import Paths, Predictor, predict
from fefrac.loading._in_step import instants_of
from fefrac.materials._constitutive import Behaviour
from fefrac.study._stage import Stage
from fefrac.study.execution._work import Work
from fefrac.study.inputs._cases import cases_of
from fefrac.study.inputs._loads import Loads, references
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._sizes import read_test
from fefrac.study.inputs._thermal import required, review_range


def _cyclic_material(setup: Setup, work: Work) -> CyclicMaterial:
    needs = partial(required, setup.material, purpose="this tmf.parameter")
    curve = setup.material.curve

    @cache
    def behaviour() -> Behaviour:
        elastic = Behaviour(needs("modulus"), 0.5)
        if curve("hardening") is None and curve("ramberg_osgood") is not None:
            return replace(elastic, deformation=needs("ramberg_osgood"))
        return replace(
            elastic, hardening=needs("hardening"), creep=needs("creep") if curve("creep") else None
        )

    factors = PlasticFactors(partial(work.map, "Plastic factors"))
    return CyclicMaterial(behaviour, needs, factors.C, factors.opening)


def _width(setup: Setup) -> float:
    stage, louver = setup.study.tmf, as_louver(setup.study.geometry)
    assert stage
    return (
        stage.width
        or (lip_end(louver) if louver else setup.body and setup.body.largest_size)
        or 0.0
    )


def _measured_J(setup: Setup, curves: tuple[LoadCurve, ...]) -> tuple[MeasuredJ, ...]:
    from fefrac.lab._tmf_records import J_between

    body = setup.body
    with at_key("tmf.load_curves"):
        thickness = getattr(body, "thickness", None)
        if not (body and body.grips and thickness) or body.ellipse:
            raise InputError("needs a plane specimen or a tube, for the area of its crack")
        if len({curve.a for curve in curves}) < len(curves):
            raise InputError("repeats a crack size; keep one curve for each")
        files, depth = (
            {curve.a: curve.file for curve in curves},
            body.grips.front_length or thickness,
        )
        return tuple(MeasuredJ(*each) for each in J_between(files, depth, setup.notes))


def _further_loads(setup: Setup, loads: Loads) -> list[FurtherLoad]:
    further = []
    for index, ((case, force), each) in enumerate(zip(loads.each, cases_of(setup), strict=True)):
        with at_key(f"load_case[{index}].spectrum"):
            own, scales = case.spectrum, references(getattr(each, "own", None))
            further.append(
                FurtherLoad(
                    force, case.steady, instants_of(own, scales, setup.notes) if own else None
                )
            )
    return further


def _mission(
    setup: Setup, factor: GeometryFactor | None, loads: Loads | None
) -> list[tuple[Paths, float]]:
    cycles = setup.study._cycles
    if not (factor and loads and loads.each):
        return [(partial(lambda path, a: path, cycle.path), cycle.count) for cycle in cycles]
    setup.notes.assume(
        "In [tmf] a load case is assumed to add the strain intensity K/E. A steady one is "
        "constant, and so changes no range; any other is at its full size when the cycle's strain "
        "is, unless it has its own spectrum."
    )
    further, modulus = (
        _further_loads(setup, loads),
        required(setup.material, "modulus", "load cases in [tmf]"),
    )
    return [
        (partial(with_loads, cycle.path, further, factor, modulus), cycle.count) for cycle in cycles
    ]


def _check(setup: Setup) -> None:
    study, stage = setup.study, setup.study.tmf
    if stage is None:
        raise InputError(
            "is used only by [tmf]; add that table", "cycle" if study.cycle else "mission"
        )
    if len(given_keys(study, "cycle", "mission", "combustor")) != 1 and tmf_sizes(stage):
        raise InputError("needs one of [cycle], [[mission]] and a louver's [combustor]", "tmf")
    if setup.heating:
        raise InputError(
            "comes from the cycle in [tmf]; give a thermal stress to a [[load_case]]", "temperature"
        )
    if stage.parameter == "tomkins-3" and _width(setup) <= max(tmf_sizes(stage), default=0):
        raise InputError("is needed for Tomkins's third model, larger than every size", "tmf.width")
    for key in given_keys(stage, "sizes", "initial", "final") if setup.needs_load else ():
        for a in np.ravel(getattr(stage, key)):
            with at_key(f"tmf.{key}"):
                setup.check_size(a)
    for index, test in enumerate(stage.tests or ()):
        with at_key(f"tmf.tests[{index}]"):
            for a in read_test(setup, test)[0][[0, -1]]:
                setup.check_size(a)
    if stage.load_curves:
        _measured_J(setup, stage.load_curves)
    if not stage.tests and (
        stage.spread or (tmf_sizes(stage) and PARAMETERS[stage.parameter].power)
    ):
        required(setup.material, "isothermal_laws", "[tmf], unless it has tests")


def _ranking(
    setup: Setup, correlate: Callable[[str], Correlation], names: list[str]
) -> tuple[Correlation, ...]:
    found = []
    for name in names:
        try:
            found.append(correlate(name))
        except InputError as error:
            setup.notes.warn(f"{PARAMETERS[name].label} is left out of the ranking: {error}.")
    return tuple(sorted(found, key=lambda each: each.spread))


def _review(setup: Setup, found: TmfResult, stressed: bool) -> TmfResult:
    stage, notes = setup.study.tmf, setup.notes
    assert stage
    if any(law.derived for law in found.laws):
        notes.assume(
            f"The laws in {PARAMETERS[stage.parameter].label} are derived, not measured: converted "
            "from another parameter's through the material's cyclic response."
        )
    if stage.parameter in ("tomkins-1", "tomkins-2"):
        notes.assume("The cyclic ultimate strength is assumed to be material.ultimate_strength.")
    if any(cycle.type == "faithful" for cycle in setup.study._cycles):
        notes.assume("The shape of the faithful cycle is assumed: the report's figure is lost.")
    if stressed:
        T = np.concatenate([loop.temperature for loop in found.loops])
        keys = ["modulus", "hardening", "ramberg_osgood"]
        keys += {"cod": ["yield_strength"], "cod-mcmeeking": ["yield_strength"]}.get(
            stage.parameter, []
        )
        review_range(
            setup.material,
            keys + ["ultimate_strength"] * ("tomkins" in stage.parameter),
            T.min(),
            T.max(),
        )
    tested = None if stage.tests else setup.material.curve("tested_strain_intensity")
    if not isinstance(tested, tuple):
        return found
    ours = [rate.strain_intensity for rate in found.rates] + list(
        (found.history or {}).get("strain_intensity", [])
    )
    low, high = np.array(tested).tolist()
    if min(ours) < 0.99 * low or max(ours) > 1.01 * high:
        notes.warn(
            f"ΔKε runs from {min(ours):.3g} to {max(ours):.3g} √m, but the tests behind the laws "
            f"from {low:.3g} to {high:.3g} √m; the laws are extrapolated."
        )
    return replace(found, tested=(low, high))


def _run(
    setup: Setup,
    work: Work,
    main_factor: GeometryFactor | None = None,
    loads: Loads | None = None,
    strain_paths: Paths | None = None,
) -> dict[str, Any]:
    stage, factor = setup.study.tmf, main_factor
    assert stage
    material, width = _cyclic_material(setup, work), _width(setup)
    curve = setup.material.curve
    given: tuple = curve("isothermal_laws") or ()
    beta = factor.beta if factor else partial(np.full_like, fill_value=EDGE_FACTOR)
    records = [(test, *read_test(setup, test)) for test in stage.tests or ()]
    tests = [
        Measured(test.temperature, test.strain_range, a, beta(a), rate) for test, a, rate in records
    ]
    correlate = partial(correlate_laws, given=given, material=material)
    names = [
        name for name, each in PARAMETERS.items() if each.power or (tests and name != "tomkins-3")
    ]
    if tests:
        correlate = partial(correlate_tests, tests=tests, material=material, width=width)
    found = TmfResult(parameter=stage.parameter)
    if tmf_sizes(stage):
        laws = (
            correlate(stage.parameter).laws if tests else laws_for(stage.parameter, given, material)
        )
        stressed = stage.needs_stress or bool(
            curve("modulus") and (curve("hardening") or curve("ramberg_osgood"))
        )
        predictor = Predictor(stage, laws, material, stressed, width, setup.notes)
        found = predict(
            predictor,
            [(strain_paths, 1.0)] if strain_paths else _mission(setup, factor, loads),
            beta,
            factor.error_at if factor and factor.error is not None else None,
        )
        found = _review(setup, found, stage.needs_stress)
    if stage.spread or len(tests) > 1:
        found = replace(found, ranking=_ranking(setup, correlate, names))
    if stage.load_curves:
        found = replace(found, measured_J=_measured_J(setup, stage.load_curves))
    return {"tmf": found}


TMF = Stage(("tmf",), _run, lambda study: given_keys(study, "tmf", "cycle", "mission"), _check)
