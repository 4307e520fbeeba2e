"""What must hold of any life, tried on seeded studies that combine features at random."""

import copy
import math

import numpy as np
import pytest

import fefrac
from fefrac.materials import Nasgro

SI = {"rate_unit": "m", "K_unit": "MPa√m"}
THERMAL = {"expansion": 1.2e-5, "conductivity": 2e-5, "density": 8e-3, "specific_heat": 500.0}


def pick(random, options):
    return copy.deepcopy(options[random.integers(len(options))])


def some_law(random):
    power = {"C": 1e-10, "n": random.uniform(2.5, 4), **SI}
    threshold = {"threshold": pick(random, [0.0, random.uniform(0.5, 2.5)])}
    compression = {"compression": pick(random, ["ignored", "counted"])}
    points = [[0.1, 1e-13], [10, 1e-7], [500, 1e-1]]
    curves = [
        {"ratio": R, "points": [[K * (1 - R) ** 0.4, r] for K, r in points]} for R in (0, 0.8)
    ]
    return pick(
        random,
        [
            {"type": "paris"} | power | threshold | compression,
            {"type": "walker", "m": random.uniform(0.3, 1)} | power | threshold | compression,
            {"type": "forman"} | power | {"C": 5e-9} | threshold,
            {"type": "nasgro", "p": 0.5, "q": 0.5, "alpha": 2, "delta_K0": 2.0, "Cth": 1} | power,
            {"type": "ratio-table", "curves": curves, **SI} | threshold | compression,
            {"type": "effective-table", "points": points, "alpha": 2, **SI} | threshold,
        ],
    )


def some_body(random):
    plate = {"width": random.uniform(0.04, 0.1), "length": 0.4, "thickness": 0.006}
    plate["factors"] = "handbook"
    radius = plate["width"] / 16
    return pick(
        random,
        [
            {"type": "constant", "beta": random.uniform(0.7, 1.5)},
            {
                "type": "table",
                "sizes": [1e-4, 3e-3, 0.05],
                "beta": random.uniform(0.8, 2, 3).tolist(),
            },
            plate | {"type": pick(random, ["edge-crack", "centre-crack", "double-edge-crack"])},
            plate | {"type": "edge-notch", "notch_radius": radius},
            plate | {"type": "hole-crack", "hole_radius": radius},
            plate | {"type": "surface-crack", "aspect": random.uniform(0.4, 1.2)},
            plate | {"type": "corner-crack", "aspect": random.uniform(0.6, 1.2)},
            plate | {"type": "hole-corner-crack", "hole_radius": 0.004},
        ],
    )


def some_block(random):
    low, high = np.sort(random.uniform(-0.5, 1, 2)).tolist()
    return {"max": high, "min": low, "cycles": float(random.integers(1, 20))}


def some_study(random):
    blocks = [{"max": 1.0, "min": 0.2}, *(some_block(random) for _ in range(random.integers(4)))]
    return {
        "geometry": some_body(random),
        "material": {"toughness": random.uniform(30, 80), "yield_strength": 450.0},
        "load": {"tension": random.uniform(50, 120)},
        "spectrum": {"blocks": blocks, "counting": pick(random, ["in-order", "rainflow"])},
        "growth": {"initial": random.uniform(5e-4, 1.5e-3), "law": some_law(random)}
        | {"final": pick(random, [None, 0.004, 0.012])},
    }


def some_solved_study(random):
    """By finite elements, with a transient, a residual stress or both."""
    study = some_study(random)
    kind = pick(random, ["edge-crack", "edge-notch", "centre-crack"])
    study["geometry"] = {"type": kind, "width": 0.02, "length": 0.06, "thickness": 0.002}
    study["geometry"] |= {"notch_radius": 0.002} if kind == "edge-notch" else {}
    study["material"] |= {"modulus": 2e5, "poisson": 0.3} | THERMAL
    study["growth"] |= {"final": 0.003}
    study["table"] = {"tolerance": 0.03, "smallest": 5e-4}
    surface = {"on": pick(random, ["front", "edges"]), "ambient": random.uniform(150, 450)}
    quench = {"initial": 300.0, "boundaries": [surface | {"film": random.uniform(1e-3, 1e-2)}]}
    tilt = [[0, random.uniform(200, 400)], [random.uniform(0.001, 0.01), 300.0], [0.02, 300.0]]
    frames = [{"uniform": 300.0}, {"across_width": tilt}, {"uniform": 250.0}]
    ramp = {"history": [each | {"time": 5.0 * index} for index, each in enumerate(frames)]}
    study["temperature"] = pick(random, [quench, ramp]) | {"reference": 300.0}
    study["temperature"]["times"] = [random.uniform(0.5, 8)]
    if random.random() < 0.4:
        study["load_case"] = [{"name": "weld", "steady": True, "profile": random.uniform(-30, 60)}]
    return study


def passes(study):
    growth = fefrac.run(fefrac.Study(**study), workers=1).growth
    return math.inf if growth.passes is None else growth.passes


def more_load(study, random):
    study["load"]["tension"] *= random.uniform(1.02, 1.5)


def larger_crack(study, random):
    study["growth"]["initial"] *= random.uniform(1.02, 1.8)


def added_cycle(study, random):
    blocks = study["spectrum"]["blocks"]
    blocks.insert(random.integers(len(blocks) + 1), some_block(random))


def added_time(study, random):
    study["temperature"]["times"].append(random.uniform(0.01, 300))


def lower_toughness(study, random):
    study["material"]["toughness"] *= random.uniform(0.5, 0.98)


def assert_never_longer(study, change, random):
    worse = copy.deepcopy(study)
    change(worse, random)
    # The two integrators agree to 0.2%, and the order of the blocks is worth up to a pass.
    assert passes(worse) <= 1.002 * passes(study) + 1, (study, worse)


@pytest.mark.parametrize("change", [more_load, larger_crack, added_cycle, lower_toughness])
def test_a_worse_case_never_lasts_longer(change, cases):
    for seed in range(cases(12)):
        random = np.random.default_rng([seed, *change.__name__.encode()])
        assert_never_longer(some_study(random), change, random)


@pytest.mark.parametrize("change", [added_time, larger_crack, added_cycle])
@pytest.mark.slow
def test_nor_does_it_under_a_temperature_history(change, cases):
    for seed in range(cases(1)):
        random = np.random.default_rng([seed, *change.__name__.encode()])
        assert_never_longer(some_solved_study(random), change, random)


def test_both_integrators_span_a_temperature_history(cases):
    for seed in range(cases(1)):
        study = some_solved_study(np.random.default_rng([seed, 1]))
        study["growth"]["final"] = 1.2 * study["growth"]["initial"]
        by_cells = passes(study)
        study["growth"]["every_cycle"] = True
        assert passes(study) == pytest.approx(by_cells, rel=3e-3, abs=1), study


def test_closure_never_stops_a_crack_that_the_law_grows_at_constant_amplitude(cases):
    for seed in range(cases(6)):
        random = np.random.default_rng([seed, 2])
        law = {"type": "nasgro", "C": 1e-9, "n": 3, "p": 0.25, "q": 0, "alpha": 2, **SI}
        law |= {"delta_K0": 3.0, "Cth": random.uniform(0, 2.2)}
        ratio, a = random.uniform(-1, 0.85), 0.01
        threshold = float(Nasgro(**law).threshold_at(np.array(ratio)))
        stress = random.uniform(1.15, 2) * threshold / (1 - ratio) / math.sqrt(math.pi * a)
        study = {
            "geometry": {"type": "constant", "beta": 1.0},
            "material": {"yield_strength": stress / 0.3},
            "load": {"tension": stress},
            "spectrum": {"ratio": ratio},
            "growth": {"initial": a, "final": 1.2 * a, "law": law},
        }
        plain = passes(study)
        study["growth"]["interaction"] = {"type": "strip-yield"}
        assert 0.5 < passes(study) / plain < 1.25, study


def test_a_life_lies_within_its_error_of_a_tighter_one(cases):
    for seed in range(cases(2)):
        random = np.random.default_rng([seed, 3])
        study = some_solved_study(random)
        if seed % 2:
            del study["temperature"]
        lives = []
        for tolerance in (0.05, 0.005):
            study["table"]["tolerance"] = tolerance
            lives.append(fefrac.run(fefrac.Study(**study), workers=1).growth)
        loose, tight = lives
        if loose.cycles and tight.cycles:
            assert abs(tight.passes - loose.passes) <= loose.error * loose.passes + 1, study
