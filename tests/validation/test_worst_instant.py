"""K and lives under a temperature history, against series solutions and weight functions."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq

import fefrac
from fefrac.errors import InputError
from fefrac.factors import FactorTable

STEEL = {"modulus": 2e5, "poisson": 0.3, "expansion": 1.2e-5}
STEEL |= {"conductivity": 2e-5, "density": 8e-3, "specific_heat": 500.0}
WALL = {"type": "edge-crack", "width": 0.01, "length": 0.04, "thickness": 0.001}
QUENCH = {"reference": 300.0, "initial": 300.0}
QUENCH["boundaries"] = [{"on": "front", "film": 5e-3, "ambient": 20.0}]
TIMES = np.append(0, np.geomspace(0.01, 300, 200))


def study(temperature=(), **tables):
    usual = {"geometry": WALL, "material": STEEL, "temperature": QUENCH | dict(temperature)}
    return fefrac.Study(**usual | tables)


def wall_stress(x, time):
    """In the free wall, from the series for a slab with one convective face (Biot number 2.5)."""
    roots = [
        brentq(lambda z: z * np.tan(z) - 2.5, n * np.pi, (n + 0.4999) * np.pi) for n in range(60)
    ]
    z, share = np.array(roots)[:, None], x / 0.01
    terms = 4 * np.sin(z) / (2 * z + np.sin(2 * z)) * np.exp(-(z**2) * 5e-6 * time / 1e-4)
    held = -2e5 * 1.2e-5 * 280 * (terms * np.cos(z * (1 - share))).sum(axis=0) * (time > 0)
    lever = share - 0.5
    return held - simpson(held, x=share) - 12 * lever * simpson(held * lever, x=share)


@pytest.fixture(scope="module")
def thermal_K():
    """Sizes, and K (time, size) of the quench alone."""
    table = {"smallest": 1e-3, "largest": 3e-3}
    plain = fefrac.Study(geometry=WALL, material=STEEL, load={"tension": 1.0}, table=table)
    weights, x, a = (
        fefrac.weight_function(plain, cache=False),
        np.linspace(0, 0.01, 401),
        np.linspace(1e-3, 3e-3, 21),
    )
    K = np.array([weights.K(a, x, wall_stress(x, time)) for time in TIMES])
    return a, K, weights.K(a, x, np.ones_like(x))


@pytest.mark.parametrize(("times", "ratio"), [([2.0, 300.0], 0.0), (None, 0.6)])
@pytest.mark.slow
def test_a_life_spans_the_highest_and_lowest_K(times, ratio, thermal_K, paris, agrees):
    a, K, unit = thermal_K
    span = (K.max(axis=0) + 20 * unit) - ratio * (K.min(axis=0) + 20 * unit)
    growth = {"initial": 1e-3, "final": 3e-3, "law": paris}
    tables = {"load": {"tension": 20.0}, "spectrum": {"ratio": ratio}, "growth": growth}
    result = fefrac.run(study({"times": times}, table={"tolerance": 0.005}, **tables))
    expected = simpson(1 / (2e-11 * span**3), x=a)
    agrees(
        f"Life of a quenched wall at R = {ratio}, by series", result.growth.cycles, expected, 0.015
    )

    result.factor.save("saved.csv")
    assert FactorTable.load("saved.csv").lowest.beta(2e-3) == pytest.approx(
        result.factor.lowest.beta(2e-3)
    )
    again = fefrac.run(fefrac.Study(geometry={"type": "table", "file": "saved.csv"}, **tables))
    assert again.growth.cycles == pytest.approx(result.growth.cycles, rel=1e-6)


def test_the_peak_is_found_or_warned_of(thermal_K, agrees):
    a, K, _ = thermal_K
    stage = {"sizes": [a[0], a[-1]]}
    searched = fefrac.run(study(fracture=stage))
    agrees(
        "Peak K of a quenched wall, by series",
        [p.K_I for p in searched.fracture],
        K.max(axis=0)[[0, -1]],
        0.005,
    )
    assert [p.time for p in searched.fracture] == pytest.approx(
        TIMES[K.argmax(axis=0)[[0, -1]]], rel=0.15
    )
    assert searched.warnings == ()
    listed = fefrac.run(study({"times": [0.05, 30.0]}, fracture={"sizes": [a[0]]}))
    assert (
        f"{searched.fracture[0].K_I:.3g}"[:3] in listed.warnings[0]
        and "times" in listed.warnings[0]
    )


def test_every_listed_time_is_converged(agrees):
    """A held surface on a thick wall: at 1 s the heat has travelled a fiftieth of the way."""
    wall = WALL | {"width": 0.1, "length": 0.6, "state": "plane-strain"}
    cold = {"boundaries": [{"on": "front", "temperature": 100.0}], "times": [100.0, 1.0, 20.0]}
    tables = {"geometry": wall, "material": STEEL | {"expansion": 1e-5}}
    (point,) = fefrac.run(
        study(cold, fracture={"sizes": [0.04], "tolerance": 0.005}, **tables)
    ).fracture
    agrees("K in time under a cold surface, by series", point.K_in_time, [12.49, 1.12, 6.21], 0.01)
    assert (point.K_I, point.time) == (point.K_in_time[0], 100)


def test_a_thin_cold_skin_given_as_a_profile(thermal_K):
    """Its K is that of the balanced stress, which the coarse mesh's nodes would overstate."""
    table = {"smallest": 3e-3, "largest": 4e-3}
    weights = fefrac.weight_function(
        fefrac.Study(geometry=WALL, material=STEEL, load={"tension": 1.0}, table=table)
    )
    x, depth = np.array([0, 2e-5, 0.01]), 2e-3
    pull, lever = 240 * depth / 2, depth / 3 - 0.5
    stress = np.array([240.0, 0, 0]) - pull * (1 + 12 * lever * (x / 0.01 - 0.5))
    skin = {"reference": 300.0, "across_width": np.transpose([x, [200, 300, 300]]).tolist()}
    stage = {"sizes": [4e-3], "tolerance": 0.01}
    (point,) = fefrac.run(
        fefrac.Study(geometry=WALL, material=STEEL, temperature=skin, fracture=stage)
    ).fracture
    assert point.K_I == pytest.approx(weights.K(4e-3, x, stress), rel=0.05)


def swing(*temperatures):
    """A bar held at its ends, at each uniform temperature in turn: σ = Eα(300 − T) = 2.4 ΔT."""
    frames = [{"time": float(time), "uniform": T} for time, T in enumerate(temperatures)]
    body = {"type": "centre-crack", "width": 0.2, "length": 0.4, "thickness": 0.001}
    heating = {"reference": 300.0, "history": frames}
    return {"geometry": body, "material": STEEL, "load": {"strain": 0.0}, "temperature": heating}


@pytest.mark.parametrize("more", [{}, {"every_cycle": True}])
def test_a_history_that_closes_the_crack_adds_to_its_range(more, paris):
    growth = {"initial": 1e-3, "final": 2e-3, "law": paris | {"compression": "counted"}} | more
    tables = swing(300.0, 250.0, 325.0, 300.0) | {"spectrum": {"ratio": 0}, "growth": growth}
    scatter = {"samples": 10, "rate": {"type": "values", "values": [1.0]}}
    result = fefrac.run(
        fefrac.Study(**tables, scatter=scatter, table={"tolerance": 0.01}), workers=1
    )
    exact = 2 * (1e-3**-0.5 - 2e-3**-0.5) / (2e-11 * (180 * np.pi**0.5) ** 3)
    assert (result.growth.cycles, result.scatter.mean) == pytest.approx((exact, exact), rel=0.01)


def test_initiation_spans_the_history_too():
    curve = [{"amplitude": 50.0, "cycles": 1e6}, {"amplitude": 500.0, "cycles": 1e3}]
    tables = swing(300.0, 250.0, 325.0, 300.0) | {"material": STEEL | {"fatigue": {"sn": curve}}}
    result = fefrac.run(fefrac.Study(**tables, spectrum={"ratio": 0}, initiation={}))
    assert result.initiation.cycles == pytest.approx(1e6 * (50 / 90) ** 3, rel=0.01)


def test_a_load_case_s_history_is_taken_whole(paris):
    tables = swing(300.0, 250.0, 300.0)
    case = {"name": "heat", "temperature": tables.pop("temperature"), "load": {"strain": 0.0}}
    tables |= {"load": {"tension": 60.0}, "spectrum": {"ratio": 0}, "table": {"tolerance": 0.01}}
    growth = {"initial": 1e-3, "final": 2e-3, "law": paris}
    result = fefrac.run(fefrac.Study(**tables, growth=growth, load_case=[case]))
    exact = 2 * (1e-3**-0.5 - 2e-3**-0.5) / (2e-11 * (180 * np.pi**0.5) ** 3)
    assert result.growth.cycles == pytest.approx(exact, rel=0.01)
    held = fefrac.run(fefrac.Study(**tables, growth=growth, load_case=[case | {"steady": True}]))
    assert "its swing is not counted" in held.warnings[0]


def test_an_inelastic_run_reaches_a_peak_after_its_first_second():
    tables = swing(300.0, 300.0, 300.0, 250.0, 300.0)
    stage = {"sizes": [2e-3], "contact": True, "compliance": "none", "tolerance": 0.05}
    (point,) = fefrac.run(fefrac.Study(**tables, fracture=stage)).fracture
    assert (point.time, point.K_I) == pytest.approx((3, 120 * np.sqrt(2e-3 * np.pi)), rel=0.01)


def test_a_transient_with_no_end_needs_times():
    warmed = {"boundaries": [{"on": "front", "flux": 0.1}]}
    with pytest.raises(InputError, match=r"temperature.times.*never settles"):
        fefrac.check(study(warmed, load={"tension": 1.0}, fracture={"sizes": [1e-3]}))


@pytest.mark.slow
def test_both_ends_of_a_surface_crack_see_their_own_peak():
    plate = {
        "type": "surface-crack",
        "width": 0.06,
        "length": 0.06,
        "thickness": 0.01,
        "aspect": 0.5,
    }
    result = fefrac.run(study(geometry=plate, fracture={"sizes": [0.003], "tolerance": 0.1}))
    (point,) = result.fracture
    assert point.K_history.surface_highest > 1.03 * point.K_surface
    assert "at the surface is higher at another time" in result.warnings[0]


def test_a_history_of_several_shocks_is_warned_of():
    def warnings(shocks):
        steps = [{"time": float(t), "uniform": 300.0 - 50 * (t % 2)} for t in range(2 * shocks + 1)]
        tables = {"load": {"strain": 0.0}, "spectrum": {"ratio": 0}, "table": {"tolerance": 0.1}}
        law = {"type": "paris", "C": 1e-11, "n": 3, "rate_unit": "m", "K_unit": "MPa√m"}
        study = fefrac.Study(
            geometry={"type": "edge-crack", "width": 0.02, "length": 0.06, "thickness": 0.002},
            material={"modulus": 2e5, "poisson": 0.3, "expansion": 1e-5},
            temperature={"reference": 300.0, "history": steps},
            growth={"initial": 2e-3, "final": 2.2e-3, "law": law},
            **tables,
        )
        return fefrac.run(study, workers=1).warnings

    assert warnings(1) == () and "about 4 of its largest swing" in warnings(4)[0]
