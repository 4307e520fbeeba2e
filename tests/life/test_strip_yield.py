import math

import numpy as np
import pytest

import fefrac
from fefrac.life.growth._records import record_of
from fefrac.life.interaction import _bars
from fefrac.materials import opening_ratio

FLOW = {"yield_strength": 350.0, "ultimate_strength": 450.0, "modulus": 70e3}
LAW = {
    "type": "effective-table",
    "points": [[0.1, 1e-12], [100, 1e-3]],
    "alpha": 2,
    "rate_unit": "m",
    "K_unit": "MPa√m",
}


@pytest.fixture
def closure(life):
    def closure(final, spectrum, stress=120.0, model=(), initial=1e-3, **tables):
        interaction = {"type": "strip-yield"} | dict(model)
        growth = {"initial": initial, "final": final, "law": LAW, "interaction": interaction}
        return life(
            growth, material=FLOW, load={"tension": stress}, spectrum=spectrum, **tables
        ).growth

    return closure


def test_a_first_load_gives_dugdales_opening():
    model = {"flow": 1.0, "width": 1e9, "void": 0.0, "gradient": np.ones(_bars.SIZES)}
    constants, strips = (
        record_of(model).view(np.recarray),
        np.zeros(1, _bars.STRIP).view(np.recarray),
    )
    strips.c, strips.alpha = 1, 1
    strips.peak = strips.after = 0.4
    strips.zone = _bars.plastic_zone(constants[0], 1.0, 0.4)
    _bars.update(strips[0], constants[0])
    secant = 1 / math.cos(0.2 * math.pi)
    assert strips.zone[0] == pytest.approx(secant - 1)
    # Half the opening at the tip, times E; the first bar's middle is 0.05% of the zone ahead.
    assert strips.lengths[0, strips.wake[0]] == pytest.approx(
        4 / math.pi * math.log(secant), rel=4e-3
    )


@pytest.mark.parametrize("alpha", [1, 2, 3])
def test_the_steady_opening_stress_is_newmans(alpha, closure, record_property):
    ratios = [-1, -0.5, 0, 0.3, 0.5, 0.7]
    steady = [
        closure(2e-3, {"ratio": R}, model={"alpha": alpha}).opening.stress[-1] / 120 for R in ratios
    ]
    worst = np.abs(steady - opening_ratio(ratios, alpha, 0.3)).max()
    record_property(
        f"Strip-yield opening stress over Smax, α = {alpha}, difference", f"{worst:.3f} | 0.03"
    )
    assert worst < 0.03


def test_at_a_higher_stress_it_is_further_from_newmans(closure, record_property):
    ratios, model = [-1, -0.5, 0, 0.3, 0.5, 0.7], {"alpha": 1, "flow_stress": 240.0}
    steady = [closure(2e-3, {"ratio": R}, model=model).opening.stress[-1] / 120 for R in ratios]
    worst = np.abs(steady - opening_ratio(ratios, 1, 0.5)).max()
    record_property("The same at Smax/σ₀ = 0.5 and α = 1", f"{worst:.3f} | 0.07")
    assert worst < 0.07


def test_retardation_is_delayed_and_an_underload_reduces_it(closure):
    def grown(*events):
        steady = {"max": 1, "min": 0.1}
        return closure(
            2e-3, {"blocks": [steady | {"cycles": 2500}, *events, steady | {"cycles": 1e9}]}
        )

    overload, underload = {"max": 2, "min": 0.1}, {"max": 1, "min": -2}
    plain, over, both = grown(), grown(overload), grown(overload, underload)
    assert over.cycles > 1.15 * plain.cycles
    assert both.cycles - plain.cycles < (over.cycles - plain.cycles) / 2
    cycles, a, opening = (
        np.array(each) for each in (over.opening.cycles, over.opening.a, over.opening.stress)
    )
    first, slowest = cycles.searchsorted(2502), opening.argmax()
    zone = a[first] * (1 / math.cos(math.pi / 2 * 2 * 120 / 800) - 1)
    assert opening[first] < opening[first - 3]  # the blunted crack is at first more open
    assert 0.03 * zone < a[slowest] - a[first] < 0.6 * zone


def test_a_small_crack_at_a_void_outruns_a_long_one_at_the_same_range(closure):
    def rate(growth, a):
        return (
            0.1
            * a
            / np.diff(np.interp([0.95 * a, 1.05 * a], growth.history.a, growth.history.cycles))[0]
        )

    small = closure(20e-6, {"ratio": -1}, 200.0, {"void_half_height": 0.5e-6}, 9e-6)
    long = closure(1.2e-3, {"ratio": -1}, 20.0, initial=0.9e-3)
    assert small.opening.stress[0] < -150 and long.opening.stress[-1] > 0
    assert rate(small, 10e-6) > 2 * rate(long, 1e-3)


def test_constant_amplitude_follows_the_law_with_a_loss_of_constraint(life, plate):
    law = LAW | {
        "constraint_loss": {"alpha": 1.2, "start": 1e-7, "end": 1e-6},
        "stress_over_flow": 0.2,
    }
    tables = {"geometry": plate("centre-crack", width=0.1, factors="handbook"), "material": FLOW}
    tables |= {"load": {"tension": 80.0}, "spectrum": {"ratio": 0.1}}
    closed, plain = (
        life({"law": law, "final": 0.025, "interaction": model}, **tables).growth
        for model in ({"type": "strip-yield"}, None)
    )
    assert closed.cycles == pytest.approx(plain.cycles, rel=0.05)
    assert closed.opening.stress[-1] / 80 == pytest.approx(opening_ratio(0.1, 1.2, 0.2), abs=0.03)


def test_a_law_in_the_whole_range_keeps_its_rates_at_its_ratio(life, paris):
    model = {"type": "strip-yield", "alpha": 2, "ratio": 0.2}
    tables = {"material": FLOW, "spectrum": {"ratio": 0.2}, "load": {"tension": 120.0}}
    closed, plain = (
        life({"final": 3e-3, "interaction": m}, **tables).growth for m in (model, None)
    )
    assert closed.cycles == pytest.approx(plain.cycles, rel=0.04)


def test_a_small_flaw_has_an_endurance_limit_near_newmans(root):
    """NASA TM-109044 finds about 70 MPa at R = −1; the limit hardly depends on the rates."""
    changes = {"load.tension": "60 MPa", "growth.stresses": ["80 MPa"], "growth.final": "0.3 mm"}
    growth = fefrac.run(fefrac.load_study(root / "studies" / "small-flaw.toml", changes)).growth
    assert growth.stop == "arrest" and growth.final_size > 9e-6
    assert growth.stress_life[0].stop == "final-size"


def test_the_zone_at_a_hole_is_that_of_its_falling_stress():
    """For β ∝ a^−¼, Dugdale's condition is S β(d)/β(c) = (2/π) σ₀ acos(c/d)."""
    gradient = np.exp(-0.005 * np.arange(_bars.SIZES))
    model = {"width": 1e9, "ln_shortest": 0.0, "size_step": 0.02, "gradient": gradient}
    d = 1 + _bars.plastic_zone(record_of(model).view(np.recarray)[0], 1.0, 0.8)
    assert 0.8 * d**-0.25 == pytest.approx(2 / math.pi * math.acos(1 / d), rel=1e-4)
