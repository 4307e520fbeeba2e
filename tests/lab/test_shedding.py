"""ASTM E647's K-gradient, leg by leg."""

import numpy as np
import pytest

from fefrac import lab


def reduced(*legs, step=None, noise=0.0):
    """A Paris-law test of legs (C per mm, length in mm), perhaps shed in steps of `step` mm."""
    mm = np.arange(0, sum(length for _, length in legs), 0.05)
    ends = np.cumsum([0, *(length for _, length in legs)])
    held = mm // step * step if step else mm
    level = np.interp(held, ends, np.cumsum([0, *(C * length for C, length in legs)]))
    level += 0.05 * (mm - held) + np.random.default_rng(1).normal(0, noise, len(mm))
    delta_K = 8 * np.exp(level)
    record = lab.Record(
        "A", np.cumsum(5e-5 / (2e-11 * delta_K**3)), 0.02 + mm / 1e3, {"K_max": delta_K}
    )
    specimen = lab.Specimen.standard("M(T)", 1.0, 0.01)
    return lab.reduce_rates([record], specimen, lab.Control(ratio=0.0), method="secant")


@pytest.mark.parametrize(
    ("legs", "passed"),
    [
        ([(-0.2, 5), (0.15, 12)], [False]),
        ([(0.15, 12), (-0.2, 5)], [False]),
        ([(-0.07, 8), (0.1, 10), (-0.3, 3)], [True, False]),
        ([(0, 10), (-0.2, 3), (0, 10)], [False]),
        ([(-0.08, 10), (0.3, 5)], [True]),
        ([(0.1, 10)], []),
    ],
)
def test_each_falling_leg_is_checked(legs, passed):
    reduction = reduced(*legs)
    checks = reduction.tests[0].checks[1:]
    assert [check.passed for check in checks] == passed
    found = [float(check.found.split()[0]) for check in checks]
    assert found == pytest.approx([C for C, _ in legs if C < 0], rel=0.01)
    assert any("K-gradient" in text for text in reduction.warnings) == (False in passed)


@pytest.mark.parametrize("keys", [{"step": 1.0}, {"noise": 0.01}])
def test_steps_and_noise_are_not_legs(keys):
    (check,) = reduced((-0.07, 15), (0.1, 15), **keys).tests[0].checks[1:]
    assert float(check.found.split()[0]) == pytest.approx(-0.07, rel=0.03)


@pytest.mark.parametrize("legs", [[(-0.02, 10), (-0.25, 2.5)], [(-0.25, 2.5), (-0.02, 10)]])
def test_a_gentle_stretch_does_not_hide_a_steep_one(legs):
    checks = reduced(*legs).tests[0].checks[1:]
    assert [check.passed for check in checks] == [C > -0.08 for C, _ in legs]
    found = [float(check.found.split()[0]) for check in checks]
    assert found == pytest.approx([C for C, _ in legs], rel=0.01)
