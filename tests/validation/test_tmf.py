"""Superposition against the figures of NASA CR-167896, closed forms and finite elements."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import fefrac
from fefrac import InputError

CYCLE_I = {"type": "I", "strain_range": 0.004, "min_temperature": 427.0, "max_temperature": 927.0}
HOT = {"type": "isothermal", "strain_range": 0.004, "temperature": 871.0}
PARAMETERS = ["strain-intensity", "stress-intensity", "delta-J", "cod", "cod-shih", "cod-mcmeeking"]


@pytest.fixture(scope="module")
def warm_cache(tmp_path_factory):
    return str(tmp_path_factory.mktemp("plastic-factors"))


@pytest.fixture
def tmf(warm_cache, monkeypatch):
    monkeypatch.setenv("FEFRAC_CACHE", warm_cache)

    def tmf(cycle=CYCLE_I, material=None, geometry=None, **stage):
        tables = {"mission" if isinstance(cycle, list) else "cycle": cycle}
        study = fefrac.Study(
            geometry=geometry or {"type": "constant", "beta": 1.0},
            material=material or {"name": "hastelloy-x"},
            tmf={"sizes": [1e-3]} | stage,
            **tables,
        )
        return fefrac.run(study, workers=1)

    return tmf


def law(temperature, C, n, parameter="strain-intensity", unit="√m"):
    keys = {"parameter": parameter, "temperature": temperature, "strain_range": 0.004}
    return keys | {"C": C, "n": n, "rate_unit": "m", "parameter_unit": unit}


def test_cycle_I(tmf, agrees):
    result = tmf(sizes=[(K / 0.004) ** 2 / np.pi for K in (1e-4, 3e-4, 6e-4)])
    rates = [each.rate for each in result.tmf.rates]
    agrees("TMF Cycle I, three rates", rates, [1.17712e-6, 5.50987e-6, 1.56907e-5], 1e-3)
    assert result.tmf.rates[1].rate_at_peak_temperature == pytest.approx(1.09e-2 * 3e-3**1.22)
    assert ["Small cracks" in text for text in result.warnings] == [True]


def test_the_shared_study(shared):
    rate = fefrac.run(shared / "studies" / "tmf-cycle.toml").to_dict()["tmf"]["rates"][0]
    assert (rate["range"], rate["rate"]) == pytest.approx((3e-4, 5.50987e-6), rel=1e-3)


@pytest.mark.parametrize("interpolation", ["step", "smooth"])
@pytest.mark.parametrize("parameter", PARAMETERS)
def test_constant_temperature_returns_the_isothermal_law(parameter, interpolation, tmf):
    result = tmf(HOT, parameter=parameter, interpolation=interpolation)
    (found,) = result.tmf.rates
    table_IX = 0.2019e-2 * (100 * found.range) ** 0.9
    table_VIII = 0.24e-2 * (0.04 * np.sqrt(np.pi * 1e-3)) ** 0.97
    assert found.rate == pytest.approx(table_IX if parameter == "cod" else table_VIII, rel=1e-9)
    assert any("derived" in text for text in result.assumptions) == (
        parameter not in PARAMETERS[::3]
    )


def test_the_parameters_of_a_bilinear_loop(tmf):
    """Hastelloy X at 1600 °F: σy 14 ksi and a slope of 670 ksi."""
    E, first, slope = 206000 - 69.6 * 871.111, 96.5266, 4619.49
    stress = 2 * first + slope * (0.004 - 2 * first / E)
    plastic, cycle = 0.004 - stress / E, HOT | {"temperature": 871.111}
    expected = {
        "stress-intensity": stress * np.sqrt(np.pi * 1e-3),
        "cod": stress**2 * np.pi * 1e-3 / (E * (670 - 0.634 * 871.111)),
        "tomkins-2": (1 / np.cos(np.pi * stress / 4 / 250.879) - 1) * plastic * 1e-3,
        "tomkins-3": 9e-3 * plastic,
    }
    for parameter, value in expected.items():
        (found,) = tmf(cycle, parameter=parameter, width=0.01).tmf.rates
        assert found.range == pytest.approx(value, rel=1e-4), parameter
        assert "tomkins" not in parameter or found.rate == pytest.approx(value, rel=1e-4)


def test_the_parameters_of_a_ramberg_osgood_loop(tmf):
    """Δσ = 500 MPa on σ₀ = 200 MPa and n = 5, so that Δεₚ = 2e-3 × 1.25⁵."""
    plastic, n = 2e-3 * 1.25**5, 0.2
    laws = [
        law(871.0, 1.0, 1.0, name, unit)
        for name, unit in (("delta-J", "MPa m"), ("cod-mcmeeking", "m"))
    ]
    material = {"modulus": 2e5, "poisson": 0.3, "yield_strength": 200.0, "ultimate_strength": 600.0}
    material |= {"ramberg_osgood": {"stress": 200.0, "n": 5}, "isothermal_laws": laws}
    J, opening, tomkins = (
        tmf(HOT | {"strain_range": 2.5e-3 + plastic}, material, parameter=name).tmf.rates[0].range
        for name in ("delta-J", "cod-mcmeeking", "tomkins-1")
    )
    assert opening == pytest.approx(
        0.55 * J / 400 * (2 / 3**0.5 * 1.3 * 1.2 * 200 / (n * 2e5)) ** n
    )
    assert tomkins == pytest.approx(np.pi**2 / 8 * (500 / 1200) ** 2 * plastic * 1e-3 / 1.4)
    shih_and_hutchinson = 3.85 * 5**0.5 * (1 - n) + np.pi * n
    assert J == pytest.approx(
        (np.pi * 500**2 / 2e5 + shih_and_hutchinson * 500 * plastic) * 1e-3, rel=0.05
    )


def test_delta_J_tends_to_the_elastic_value_and_follows_finite_elements(tmf, agrees):
    small = tmf(HOT | {"strain_range": 1e-3}, parameter="delta-J").tmf.rates[0]
    assert small.range == pytest.approx((206000 - 69.6 * 871) * 1e-6 * np.pi * 1e-3)
    ours, theirs = [], []
    for temperature in (427.0, 871.0):
        ours.append(tmf(HOT | {"temperature": temperature}, parameter="delta-J").tmf.rates[0].range)
        study = fefrac.Study(
            geometry={"type": "centre-crack", "width": 0.1, "length": 0.2, "thickness": 1e-3},
            material={"name": "hastelloy-x"},
            temperature={"uniform": temperature},
            load={"strain": 0.002},
            history={"load": [[0, 0], [1, -1], [3, 1]], "steps": 12},
            fracture={
                "sizes": [1e-3],
                "behaviour": "plastic",
                "contact": False,
                "compliance": "none",
                "tolerance": 0.1,
            },
        )
        theirs.append(fefrac.run(study).fracture[0].delta_J)
    agrees("TMF ΔJ against the cyclic FE ΔJ, 427 and 871 °C", ours, theirs, 0.15)


def test_smooth_constants_with_a_singular_integrand(tmf):
    material = {"isothermal_laws": [law(427.0, 1e-4, 0.5), law(927.0, 3e-3, 0.8)]}
    peak = 0.004 * np.sqrt(np.pi * 1e-3)

    def slope(X):
        share = X / peak  # Cycle II: the temperature rises with the strain
        n = 0.5 + 0.3 * share
        return 1e-4 * 30**share * n * X ** (n - 1)

    (found,) = tmf(CYCLE_I | {"type": "II"}, material, interpolation="smooth").tmf.rates
    assert found.rate == pytest.approx(quad(slope, 0, peak)[0], rel=1e-4)


def test_spreads_that_follow_from_the_tables(tmf, agrees, record_property):
    spreads = {each.parameter: each.spread for each in tmf(spread=True).tmf.ranking}
    agrees(
        "Isothermal spread of ΔKε and simple COD",
        [spreads["strain-intensity"], spreads["cod"]],
        [5, 15],
        0.1,
    )
    # The rest need cyclic data that the report does not print, and are far from its figures.
    derived = {"stress-intensity": 100, "delta-J": 7, "cod-shih": 1.5, "cod-mcmeeking": 1.5}
    misses = np.exp(np.abs(np.log([spreads[name] / each for name, each in derived.items()])))
    record_property("Isothermal spread of the other four, factor", f"{misses.max():.2f} | 6")
    assert misses.max() < 6
    assert list(spreads.values()) == sorted(spreads.values()) and len(spreads) == 6


@pytest.mark.slow
def test_equivalent_descriptions_of_a_cycle(tmf):
    def rate(cycle, **stage):
        return tmf(cycle, **stage).tmf.rates[0].rate

    Path("cycle.csv").write_text("T [°F];strain [%]\n800,6;0,3\n1700,6;-0,1\n", "utf-8")
    same = [
        {"wave": "triangle"},
        {"type": "phase", "phase": "180 deg"},
        {"hold": 60.0},
        {"mean_strain": -0.01},
    ]
    rates = [rate(CYCLE_I | change) for change in same] + [
        rate({"type": "file", "file": "cycle.csv"})
    ]
    assert rates == pytest.approx([rate(CYCLE_I)] * 5, rel=1e-6)
    assert rate(CYCLE_I | {"type": "phase", "phase": 0.0}) == pytest.approx(
        rate(CYCLE_I | {"type": "II"})
    )
    assert rate(CYCLE_I | {"type": "faithful"}) > rate(CYCLE_I)  # as the report measured
    assert rate(CYCLE_I, parameter="cod", reversal="stress") != pytest.approx(
        rate(CYCLE_I, parameter="cod")
    )


def test_a_hold_relaxes_the_stress(tmf):
    (loop,) = tmf(HOT | {"hold": 600.0}).tmf.loops
    start, E, n = -loop.stress[-13], 206000 - 69.6 * 871, 5.72
    norton = (start ** (1 - n) + (n - 1) * E * 1e-4 / 3600 * 600 / 42.4**n) ** (1 / (1 - n))
    assert loop.time[-1] == 720 and -loop.stress[-1] == pytest.approx(norton, rel=0.03)


def test_a_mission_s_life_in_closed_form(tmf):
    material = {"isothermal_laws": [law(871.0, 5.0, 1.5)]}
    result = tmf(
        [HOT, HOT | {"strain_range": 0.002, "count": 9}], material, initial=1e-3, final=9e-3
    )
    per_mission = 5 * np.pi**0.75 * (0.004**1.5 + 9 * 0.002**1.5)
    missions = 4 * (9e-3**0.25 - 1e-3**0.25) / per_mission
    assert (result.tmf.missions, result.tmf.cycles) == pytest.approx(
        (missions, 10 * missions), rel=1e-6
    )


def test_the_blade_sums_membrane_and_bending(tmf, plate):
    cycle = CYCLE_I | {"strain_range": 0.002, "bending_range": 0.0012}
    (found,) = tmf(cycle, geometry=plate("edge-crack", width=2e-3, length=8e-3)).tmf.rates
    assert found.range == pytest.approx(
        (0.002 * 2.8246 + 0.0012 * 1.4972) * np.sqrt(np.pi * 1e-3), rel=1e-3
    )


def test_beyond_and_between_the_data(tmf):
    (hot,) = tmf(CYCLE_I | {"max_temperature": 1050.0}).warnings
    assert "427 °C to 1050 °C" in hot and "426 °C to 982 °C" in hot
    (wide,) = tmf(CYCLE_I | {"strain_range": 0.006}).warnings
    assert "0.600%" in wide and "0.250% to 0.400%" in wide
    assert "extrapolated" in tmf(sizes=[0.05]).warnings[0]
    K = 0.0325 * np.sqrt(np.pi * 1e-3)
    midway = tmf(HOT | {"strain_range": 0.00325}).tmf.rates[0].rate
    assert midway == pytest.approx(np.sqrt(1.29 * K**1.35 * 0.24 * K**0.97) / 100)
    with pytest.raises(InputError, match=r"material\.isothermal_laws"):
        tmf(material={"modulus": 1e5})


def test_the_ranking_finds_the_parameter_that_made_the_data(tmf):
    """Elastic tests whose rates follow one law in ΔKσ, at moduli that differ by two."""
    tests = []
    for temperature, modulus in ((100.0, 2e5), (700.0, 1e5)):
        N = np.linspace(0, 2, 40) / (1e-9 * np.pi * (modulus * 0.001) ** 2)
        rows = np.column_stack([N, np.exp(np.linspace(0, 2, 40))])
        np.savetxt(f"{temperature}.csv", rows, "%.6f", ",", header="cycles,a [mm]", comments="")
        tests.append(
            {"file": f"{temperature}.csv", "temperature": temperature, "strain_range": 0.001}
        )
    material = {
        "modulus": [[100, 2e5], [700, 1e5]],
        "hardening": {"type": "bilinear", "yield_stress": 900.0, "slope": 1e4},
    }
    cycle = {"type": "isothermal", "temperature": 700.0, "strain_range": 0.001}
    result = tmf(cycle, material, tests=tests, parameter="stress-intensity")
    spreads = {each.parameter: each.spread for each in result.tmf.ranking}
    assert result.tmf.ranking[0].parameter == "stress-intensity"
    assert [spreads[name] for name in PARAMETERS[:3]] == pytest.approx([4, 1, 2], rel=1e-3)
    assert result.tmf.rates[0].rate == pytest.approx(1e-9 * np.pi * 1e-3 * 100**2, rel=2e-3)
    assert "Parameters by spread" in fefrac.write_results(result, "out").read_text(encoding="utf-8")


def test_begley_and_landes_on_linear_springs(tmf, plate):
    curves = []
    for a, stiffness in ((0.1, 50.0), (0.2, 40.0)):
        rows = "\n".join(f"{moved},{stiffness * moved}" for moved in (0, 0.4, 1.1, 2, 1.5))
        Path(f"{a}.csv").write_text(f"displacement [mm],load [kN]\n{rows}")
        curves.append({"a": a, "file": f"{a}.csv"})
    result = tmf(geometry=plate("centre-crack", factors="handbook"), load_curves=curves)
    (found,) = result.tmf.measured_J
    assert found.J == pytest.approx(10 * np.square(found.displacement) / 2 / (2 * 0.1 * 0.1))
