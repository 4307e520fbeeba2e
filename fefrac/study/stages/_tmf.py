"""The thermal-mechanical stage: the study's cycles, laws and factor handed to the superposition."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors._influence import EDGE_FACTOR
from fefrac.fracture.inelastic._louver import strain_paths
from fefrac.geometry import Louver
from fefrac.geometry.specimens._louver import lip_end
from fefrac.life.tmf import Correlation, TmfResult
from fefrac.life.tmf._inputs import tmf_sizes
from fefrac.life.tmf._laws import Measured, correlate_laws, correlate_tests, laws_for
from fefrac.life.tmf._parameters import PARAMETERS, CyclicMaterial
from fefrac.life.tmf._prediction import Paths, Predictor, predict
from fefrac.materials._constitutive import Behaviour
from fefrac.study._plastic_factors import PlasticFactors
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._thermal import required, review_range
from fefrac.study._tmf_measurements import measured_J, read_test
from fefrac.study.execution._work import Work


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

    factors = PlasticFactors(work)
    return CyclicMaterial(behaviour, needs, factors.C, factors.opening)


def _width(setup: Setup) -> float:
    stage, geometry = setup.study.tmf, setup.study.geometry
    assert stage
    own = (
        lip_end(geometry)
        if isinstance(geometry, Louver)
        else setup.body and setup.body.largest_size
    )
    return stage.width or own or 0.0


def check(setup: Setup) -> None:
    study, stage = setup.study, setup.study.tmf
    if stage is None:
        for key in given_keys(study, "cycle", "mission"):
            raise InputError("is used only by [tmf]; add that table", key)
        return
    louver = study.geometry if isinstance(study.geometry, Louver) else None
    if len(given_keys(study, "cycle", "mission", "combustor")) != 1 and tmf_sizes(stage):
        raise InputError("needs one of [cycle], [[mission]] and a louver's [combustor]", "tmf")
    if setup.heating:
        raise InputError("comes from the cycle in [tmf]; remove it", "temperature")
    if stage.parameter == "tomkins-3" and _width(setup) <= max(tmf_sizes(stage), default=0):
        raise InputError("is needed for Tomkins's third model, larger than every size", "tmf.width")
    for key in given_keys(stage, "sizes", "initial", "final"):
        for a in np.ravel(getattr(stage, key)):
            with at_key(f"tmf.{key}"):
                if not louver:
                    setup.check_size(a)
                elif a > louver.lip:
                    raise InputError(f"must lie within the lip, {in_mm(louver.lip)}")
    for index, test in enumerate(stage.tests or ()):
        with at_key(f"tmf.tests[{index}]"):
            if louver:
                raise InputError("needs the geometry of the specimen that was tested")
            for a in read_test(setup, test)[0][[0, -1]]:
                setup.check_size(a)
    if stage.load_curves:
        measured_J(setup, stage.load_curves)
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


def run(setup: Setup, work: Work, result: Result) -> Result:
    stage, factor, liner = setup.study.tmf, result.factor, result.louver
    if stage is None:
        return result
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
        mission: list[tuple[Paths, float]] = [
            (partial(lambda path, a: path, c.path), c.count) for c in setup.study._cycles
        ]
        predictor = Predictor(stage, laws, material, stressed, width, setup.notes)
        found = predict(
            predictor,
            [(partial(strain_paths, liner), 1.0)] if liner else mission,
            beta,
            factor._errors if factor and factor.error is not None else None,
        )
        found = _review(setup, found, stage.needs_stress)
    if stage.spread or len(tests) > 1:
        found = replace(found, ranking=_ranking(setup, correlate, names))
    if stage.load_curves:
        found = replace(found, measured_J=measured_J(setup, stage.load_curves))
    return replace(result, tmf=found)
