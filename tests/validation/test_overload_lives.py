"""Every spectrum test against every interaction model, as docs/interaction.md tabulates them.

One parameter is fitted to the first test of each alloy. These are limits on a poor agreement, so
that the manual cannot claim more than holds.
"""

import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
PREDICTIONS = runpy.run_path(str(ROOT / "tests" / "benchmarks" / "predictions.py"))
FITTED_ALPHAS = {"7050-T6": 1.26, "7050-T7": 1.84, "7075-T6": 1.2, "7075-T7": 1.51}


def factor(ratios):
    """The geometric mean of the factors by which the predictions miss."""
    return np.exp(np.abs(np.log(ratios)).mean(axis=0))


def test_strip_yield_on_all_twelve_of_bucci_s_tests(record_property):
    ratios = np.array(
        [
            [
                life({"type": "strip-yield", "alpha": alpha}) / measured
                for life, measured in PREDICTIONS["bucci_tests"](alloy).values()
            ]
            for alloy, alpha in FITTED_ALPHAS.items()
        ]
    )
    error = factor(ratios[:, 1:].ravel())
    record_property("Strip yield on Bucci's 8 tests not fitted, factor", f"{error:.2f} | 2.6")
    assert ratios[:, 0] == pytest.approx(1, rel=0.05) and error < 2.6
    worst = f"{ratios.max():.0f} times too long"
    assert worst in (ROOT / "README.md").read_text(encoding="utf-8").replace("\n  ", " ")


@pytest.mark.slow
def test_every_model_on_de_jonge_s_tests():
    """With the manual's parameters, each model misses by no more than the manual says."""
    fitted = {"none": None, "Wheeler": 2.99, "Willenborg": 1.78, "Finger": 4.27, "Wozumi": 1.5}
    fitted |= {"strip yield": 1, "strip yield, α 2 to 1": -6.5}
    ratios = [
        [
            PREDICTIONS["de_jonge"](PREDICTIONS["MODELS"][model][0](value), *case) / flights
            for model, value in fitted.items()
        ]
        for case, flights in list(PREDICTIONS["DE_JONGE"].values())[1:]
    ]
    manual = (ROOT / "docs" / "interaction.md").read_text(encoding="utf-8")
    row = [line for line in manual.splitlines() if "the 8 not fitted" in line][1]
    assert factor(ratios) == pytest.approx([float(x) for x in row.split("**")[3::2]], rel=0.02)
