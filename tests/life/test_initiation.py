import math

import numpy as np
import pytest
from scipy.optimize import brentq

import fefrac
from fefrac import InputError

E, STRENGTH, B, DUCTILITY, C, K, N = 206e3, 917, -0.095, 0.26, -0.475, 1200, 0.2  # Man-Ten
SN = {"sn": [{"amplitude": 200.0, "cycles": 1e4}, {"amplitude": 100.0, "cycles": 1.6e5}]}


def run(spectrum, initiation=(), stress=100.0, **tables):
    defaults = {"geometry": {"type": "constant", "beta": 1.12}, "material": {"name": "man-ten"}}
    tables = defaults | {"load": {"tension": stress}} | tables
    return fefrac.run(fefrac.Study(**tables, spectrum=spectrum, initiation=dict(initiation)))


def strain(stress):
    return stress / E + (stress / K) ** (1 / N)


def neuber(elastic):
    return brentq(lambda stress: stress * strain(stress) - elastic**2 / E, 0, elastic, xtol=1e-12)


def morrow(amplitude, mean):
    def misfit(ln_2N):
        return (
            (STRENGTH - mean) / E * math.exp(B * ln_2N)
            + DUCTILITY * math.exp(C * ln_2N)
            - strain(amplitude)
        )

    return math.exp(brentq(misfit, 0, 90, xtol=1e-12)) / 2


@pytest.mark.parametrize("reversals", [1e2, 1e4, 1e7])
def test_reversed_loading_worked_backwards_from_a_life(reversals):
    amplitude = STRENGTH / E * reversals**B + DUCTILITY * reversals**C
    stress = brentq(lambda s: strain(s) - amplitude, 0, 2000, xtol=1e-12)
    found = run({"ratio": -1}, {"Kt": 4}, math.sqrt(stress * amplitude * E) / 4).initiation
    assert (found.cycles, found.peak_stress, found.strain_range) == pytest.approx(
        (reversals / 2, stress, 2 * amplitude)
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_memory_and_mean_stress(sign):
    """A small loop leaves the large one as it was."""
    points = sign * np.array([6, -1, 2, -4, 3, 0.5])
    top = neuber(600)
    bottom = top - 2 * neuber(500)
    loops = [
        (neuber(500), top - neuber(500)),
        (neuber(150), top - 2 * neuber(350) + neuber(150)),
        (neuber(125), bottom + 2 * neuber(350) - neuber(125)),
    ]
    found = run({"points": points.tolist()}, {"Kt": 2}, sign * 50.0).initiation
    assert found.damage_per_pass == pytest.approx(sum(1 / morrow(*loop) for loop in loops), 1e-6, 0)


def test_petersons_factor_with_kt_from_finite_elements(plate):
    body = plate("hole-crack", width=0.4, length=1.6, hole_radius=0.005)
    material = {"name": "man-ten", "fatigue": {"peterson_length": 1e-3}}
    found = run({"ratio": -1}, geometry=body, material=material).initiation
    assert found.Kt == pytest.approx(3, rel=0.01)  # Kirsch
    assert found.Kf == pytest.approx(1 + (found.Kt - 1) / 1.2)
    assert found.cycles == pytest.approx(morrow(neuber(100 * found.Kf), 0))


@pytest.mark.parametrize(
    ("below", "life"), [("extended", 2.56e6), ("haibach", 1.6e5 * 2**7), ("endurance-limit", None)]
)
def test_below_an_sn_curve(below, life):
    found = run({"ratio": -1}, stress=50.0, material={"fatigue": SN | {"below": below}}).initiation
    assert found.cycles == pytest.approx(life)


def test_goodman_and_the_top_of_an_sn_curve():
    material = {"fatigue": SN, "ultimate_strength": 600.0}
    result = run({"ratio": 0}, {"mean_stress": "goodman", "damage": 0.5}, 400.0, material=material)
    assert result.initiation.cycles == pytest.approx(0.5 * 1e4 / 1.5**4)
    assert "above the S-N curve" in result.warnings[0]


def test_the_total_life_adds_growth(paris):
    result = run({"ratio": -1}, {"Kt": 3}, growth={"initial": 2.5e-3, "final": 0.01, "law": paris})
    assert result.initiation.total_cycles == result.initiation.cycles + result.growth.cycles


def test_a_compressive_hold_after_an_overload_shortens_life():
    """Carroll's sequences, in order of life: none, overload and held underload, both, overload."""
    steady, overload = {"max": 1.7, "min": 0.35, "cycles": 15_000}, {"max": 3.3, "min": 0.35}
    underload = steady | {"min": -0.55, "cycles": 1}
    relaxing = {"Kt": 2.43, "relaxation": {"limit": "100 MPa", "time": "1 h"}}

    def life(*blocks, table=None):
        return run({"blocks": [*blocks, steady]}, table or {"Kt": 2.43}).initiation.cycles

    held, brief = (
        life(overload, underload | {"hold_at_min": t}, table=relaxing) for t in ("24 h", "1 h")
    )
    assert held < brief < life(overload, underload) < life(overload)
    assert life() < life(overload)
    # After a long hold the valley sits at the limit, and the cycles after it rise with it.
    valley = neuber(2.43 * 330) - 2 * neuber(2.43 * 192.5)
    amplitude = neuber(2.43 * 67.5)
    mean = valley + 2 * neuber(2.43 * 112.5) - amplitude + (-100 - valley)
    large = morrow(neuber(2.43 * 192.5), neuber(2.43 * 330) - neuber(2.43 * 192.5))
    assert 15_002 / held == pytest.approx(15_001 / morrow(amplitude, mean) + 1 / large, rel=1e-6)


def test_editing_for_equal_initiation_life_changes_the_growth_life():
    """As Socie and Artwohl found; and editing for growth keeps the growth life instead."""
    random = np.random.default_rng(0)
    points = np.concatenate([[-1, 1], 0.3 + 0.07 * random.normal(size=4000), [-0.9, 0.9]])
    variations = [
        {"name": life, "edits": [{"type": "omit", "keep": 0.95, "life": life}]}
        for life in ("initiation", "growth")
    ]
    found = run(
        {"points": points.tolist()},
        {"Kt": 3},
        150.0,
        growth={"initial": 2.5e-3, "final": 0.02, "law": {"type": "stored"}},
        sensitivity={"variations": variations},
    ).sensitivity
    for_initiation, for_growth = found.variations
    assert for_initiation.cycles < 0.1 * found.baseline.cycles
    assert 1 < for_initiation.initiation.ratio <= 1 / 0.95
    assert for_initiation.growth.ratio > 2
    assert for_growth.growth.ratio == pytest.approx(1 / 0.95, rel=5e-3)


@pytest.mark.parametrize(
    ("table", "material", "message"),
    [
        ({}, {}, r"material\.fatigue\.sn: is needed"),
        ({}, {"name": "man-ten", "fatigue": SN}, r"initiation\.method"),
        ({"mean_stress": "goodman"}, {"name": "man-ten"}, "is for an S-N curve"),
        ({"relaxation": {"limit": 1.0, "time": 1.0}}, {"name": "man-ten"}, "acts during holds"),
    ],
)
def test_refusals(table, material, message):
    with pytest.raises(InputError, match=message):
        run({"ratio": -1}, table, material=material)


@pytest.mark.parametrize("state", ["plane-stress", "axisymmetric"])
def test_a_crack_from_a_plane_of_symmetry_or_the_axis_finds_the_plain_stress(state):
    body = {"type": "outline", "unit": "mm", "points": [[0, 0], [20, 0], [20, 40], [0, 40]]}
    body |= {"state": state, "crack": {"start": [0, 20], "direction": 0}}
    body["supports"] = [{"edge": [[0, 0], [20, 0]], "fix": "y"}]
    if state == "plane-stress":
        body["supports"].append({"edge": [[0, 40], [0, 0]], "fix": "x"})
        body["thickness"] = 0.002
    sn = [{"amplitude": 60.0, "cycles": 1e6}, {"amplitude": 400.0, "cycles": 1e3}]
    study = fefrac.Study(
        geometry=body,
        material={"modulus": 2e5, "fatigue": {"sn": sn}},
        load={"tractions": [{"edge": [[20, 40], [0, 40]], "y": 100.0}]},
        spectrum={"ratio": -1},
        initiation={},
    )
    assert fefrac.run(study).initiation.Kt == pytest.approx(1, rel=0.005)
