"""SE(B), which is one class, against ASTM E399 and E1820."""

import numpy as np
import pytest

import fefrac

W, B, P, E = 0.05, 0.025, 0.01, 2e5
BAR = {"type": "single-edge-bend", "width": W, "thickness": B}


def e399(x):
    series = 1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x**2)
    return P * 4 / (B * np.sqrt(W)) * 3 * np.sqrt(x) * series / (2 * (1 + 2 * x) * (1 - x) ** 1.5)


def test_K_and_the_mouth_opening(solve, agrees):
    x = np.array([0.25, 0.35, 0.45, 0.5, 0.55, 0.7, 0.9])
    points = solve(BAR, W * x, {"force": P})
    agrees("SE(B) K, ASTM E399, a/W 0.25 to 0.9", [p.K_I for p in points], e399(x), 0.01)
    tada = 0.76 - 2.28 * x + 3.87 * x**2 - 2.04 * x**3 + 0.66 / (1 - x) ** 2
    agrees("SE(B) cmod, Tada", [p.cmod for p in points], 24 * P * x * tada / (E * B), 0.02)


def test_a_short_crack_sees_the_roller_and_the_formula_says_so(solve, agrees):
    """Guinea, Pastor, Planas and Elices (Int. J. Fract. 89, 1998), for a span of four widths."""
    x = np.array([0.002, 0.03, 0.08, 0.13, 0.2])
    guinea = (1.9 + 0.41 * x + 0.51 * x**2 - 0.17 * x**3) / ((1 - x) ** 1.5 * (1 + 3 * x))
    solved = solve(BAR, W * x, {"force": P})
    agrees("SE(B) β, Guinea, a/W to 0.2", [p.beta for p in solved], guinea / np.sqrt(np.pi), 0.01)
    for formula, point in zip(
        solve(BAR | {"factors": "handbook"}, W * x, {"force": P}), solved, strict=True
    ):
        assert formula.K_I == pytest.approx(point.K_I, rel=formula.error)


def test_a_displacement_gives_the_force_that_gives_it(solve):
    (pushed,) = solve(BAR | {"span": 0.3}, [0.02], {"force": P})
    (moved,) = solve(BAR | {"span": 0.3}, [0.02], {"displacement": P * pushed.compliance})
    assert (moved.force, moved.K_I) == pytest.approx((P, pushed.K_I), rel=1e-3)
    (whole,) = solve(BAR | {"span": 1.0}, [1e-5], {"force": P}, 0.02)
    assert whole.compliance == pytest.approx(1 / (4 * E * B * W**3), rel=0.02)  # a slender beam


def test_the_hinge_ends_its_life(life):
    """P S/4 = σy B b²/4."""
    tables = {"geometry": BAR | {"factors": "handbook"}, "load": {"force": P}}
    growth = life({"initial": 0.01}, material={"yield_strength": 400.0}, **tables).growth
    ligament = np.sqrt(P * 4 * W / (400 * B))
    assert (growth.stop, growth.final_size) == ("net-section", pytest.approx(W - ligament, 1e-3))


def test_it_takes_no_stress():
    with pytest.raises(fefrac.InputError, match=r"load\.tension: .* give force or displacement"):
        fefrac.check(fefrac.Study(geometry=BAR, load={"tension": 1.0}, fracture={"sizes": [0.01]}))
