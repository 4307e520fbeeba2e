import numpy as np
import pytest

import fefrac
from fefrac.fracture.integrals._methods import domain_integrals
from fefrac.study._running import checked


@pytest.mark.parametrize("scale", [1e-3, 1e3])
@pytest.mark.parametrize("kind", ["edge-notch", "compact-tension"])
def test_beta_does_not_depend_on_scale(kind, scale, solve):
    def at(factor):
        keys = {"width": 0.05, "thickness": 0.002}
        keys |= {"length": 0.2, "notch_radius": 0.003} if kind == "edge-notch" else {}
        body = {"type": kind} | {key: value * factor for key, value in keys.items()}
        return solve(body, [0.013 * factor], {"force": 0.01 * factor**2})[0]

    scaled, plain = at(scale), at(1)
    assert (scaled.beta, scaled.cmod / scale) == pytest.approx((plain.beta, plain.cmod), rel=1e-8)


def test_inches_give_the_millimetre_answer():
    def run(units, width, initial, stress, toughness, law):
        body = {"type": "edge-crack", "width": width, "length": "8 in", "thickness": "2 mm"}
        study = fefrac.Study(
            units=units,
            geometry=body,
            material={"modulus": "10 Msi", "toughness": toughness},
            load={"tension": stress},
            spectrum={"ratio": 0.1},
            growth={"initial": initial, "law": {"type": "paris", "n": 3} | law},
        )
        return fefrac.run(study, cache=False).growth.cycles

    inch_law = {"C": 1e-9, "rate_unit": "in", "K_unit": "ksi√in"}
    metric_law = {"C": 1e-9 * 25.4 / 1.09884349**3, "rate_unit": "mm", "K_unit": "MPa√m"}
    inches = run("US", "2 in", "0.1 in", "10 ksi", "30 ksi√in", inch_law)
    metric = run("SI", "50.8 mm", "2.54 mm", "68.9475729 MPa", "32.9653048 MPa√m", metric_law)
    assert inches == pytest.approx(metric, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_loads_superpose_with_their_signs(seed, solve, plate):
    tension, bending = np.random.default_rng(seed).uniform(-100, 100, 2)
    (point,) = solve(plate("edge-crack"), [0.5], {"tension": tension, "bending": bending})
    expected = (2.8246 * tension + 1.4972 * bending) * np.sqrt(np.pi / 2)
    assert point.K_I == pytest.approx(expected, rel=1e-3, abs=0.05)


def test_a_displacement_equals_its_reaction_on_clamped_ends(solve, plate):
    (moved,) = solve(plate("edge-crack"), [0.4], {"displacement": 1e-3})
    (pulled,) = solve(plate("edge-crack", ends="clamped"), [0.4], {"force": moved.force})
    assert moved.K_I == pytest.approx(pulled.K_I, rel=1e-3)
    assert moved.force * moved.compliance == pytest.approx(1e-3)


def test_the_error_of_J_falls_as_the_fourth_power_of_element_size(plate):
    tables = {"material": {"modulus": 1.0}, "load": {"tension": 1.0}, "fracture": {"sizes": [1e-4]}}
    problem = checked(fefrac.Study(geometry=plate("centre-crack"), **tables)).problem
    coarse, fine = (domain_integrals(problem.solved(1e-4, level))[-1, 0] for level in (1, 4))
    order = np.log((coarse - np.pi * 1e-4) / (fine - np.pi * 1e-4)) / np.log(20 / 6)
    assert order > 3.6
