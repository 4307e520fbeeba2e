"""A long history gives the same life in batches as one cycle at a time."""

import math

import numpy as np
import pytest
from numba import njit

from fefrac.life.growth import _batch_loop, _marching
from fefrac.life.growth.native._compiling import compiled
from fefrac.life.growth.native._logarithms import exp, ln

RANDOM = np.random.default_rng(3)
VALLEYS, PEAKS = RANDOM.uniform(-0.2, 0.2, 600), RANDOM.uniform(0.3, 1, 600)
PEAKS[::97] = 1.3
HISTORY = {"points": np.column_stack([VALLEYS, PEAKS]).ravel().tolist()}
UNITS = {"rate_unit": "m", "K_unit": "MPa√m"}
NASGRO = {"type": "nasgro", "C": 1e-10, "n": 3, "p": 0.5, "q": 0.8, "delta_K0": 2.5, "alpha": 2}
TABLE = {"type": "table", "points": [[1, 1e-11], [4, 2e-9], [8, 3e-8], [18, 4e-7]]}
PLATE = {"type": "surface-crack", "width": 0.2, "length": 0.8, "thickness": 0.006}
WILLENBORG = {"type": "willenborg", "shutoff": 2.5}


@pytest.mark.parametrize(
    ("growth", "tables", "stop"),
    [
        ({"law": NASGRO, "every_cycle": True}, {}, "fracture"),
        ({"law": TABLE, "interaction": WILLENBORG}, {}, "out-of-range"),
        (
            {"law": NASGRO, "interaction": WILLENBORG},
            {"geometry": PLATE | {"factors": "handbook"}},
            "fracture",
        ),
    ],
)
def test_batches_change_no_life(growth, tables, stop, life, monkeypatch):
    def grown():
        material = {"yield_strength": 400.0, "toughness": 40.0}
        asked = growth | {"law": growth["law"] | UNITS}
        return life(asked, material=material, spectrum=HISTORY, **tables).growth

    def counting(batches, given, most_cycles):
        status, spent = advance(batches, given, most_cycles)
        applied.append(spent)
        return status, spent

    advance, applied = _batch_loop.Batches.advance, []
    monkeypatch.setattr(_batch_loop.Batches, "advance", counting)
    batched = grown()
    monkeypatch.setattr(_marching, "_FEWEST_BATCHED", math.inf)
    single = grown()
    assert sum(applied) > 10_000
    assert batched.stop == single.stop == stop
    assert batched.cycles == pytest.approx(single.cycles, rel=1e-5)


def test_the_logarithm_and_its_inverse():
    fast_ln, fast_exp = compiled(ln), compiled(exp)
    both = njit(lambda x: (fast_ln(math.exp(x)), fast_exp(x)))
    x = np.random.default_rng(0).uniform(-1, 1, 4000) * np.repeat([1, 600], 2000)
    logarithms, powers = np.transpose([both(each) for each in x])
    assert np.abs(logarithms - x).max() < 4e-13
    assert np.abs(powers / np.exp(x) - 1).max() < 4e-13
