"""Load cases, residual stress and separate spectra on every source of K, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import fefrac
from fefrac import InputError

STEEL = {"modulus": 2e5, "poisson": 0.3}
C, N, M = 2e-11, 3.0, 0.5
WALKER = {"type": "walker", "C": C, "n": N, "m": M, "rate_unit": "m", "K_unit": "MPa√m"}
WIDE = {"type": "centre-crack", "width": 2.0, "length": 8.0, "thickness": 0.01}
PLATE = {"type": "surface-crack", "width": 0.3, "length": 1.2, "thickness": 0.01, "aspect": 0.6}


def walker(high, low):
    low = max(low, 0)
    return C * ((high - low) * (1 - low / high) ** (M - 1)) ** N if high > low else 0.0


def run(geometry, cases, growth=(), **tables):
    defaults = {"load": {"tension": 100.0}, "spectrum": {"ratio": 0.0}}
    growth = {"initial": 2e-3, "final": 1e-2, "law": WALKER} | dict(growth)
    study = fefrac.Study(geometry=geometry, load_case=cases, growth=growth, **defaults | tables)
    return fefrac.run(study, workers=1)


def test_a_penny_under_a_varying_pressure(agrees):
    a, r = 0.01, np.linspace(0, 0.01, 101)
    profiles = {
        "parabola": np.array([r, 100 * (1 - (r / a) ** 2)]),
        "cone": np.array([[0, a], [0, 100.0]]),
        "step": np.array([[0, 0.6 * a, 0.600001 * a, a], [100, 100, 0, 0.0]]),
        "wave": np.array([r, 100 * np.cos(2 * np.pi * r / a)]),
    }
    study = fefrac.Study(
        geometry={"type": "penny-crack", "diameter": 0.4, "length": 0.8},
        material=STEEL,
        load={"tension": 1.0},
        load_case=[{"name": name, "profile": each.T.tolist()} for name, each in profiles.items()],
        fracture={"sizes": [a]},
    )
    (point,) = fefrac.run(study, workers=1).fracture
    angles = (
        (np.arange(20_000) + 0.5) * np.pi / 40_000
    )  # r = a sin θ in K = 2/√(πa) ∫ p r/√(a² − r²)
    exact = [
        math.sqrt(math.pi * a) * np.mean(np.interp(a * np.sin(angles), *each) * np.sin(angles))
        for each in profiles.values()
    ]
    agrees("Penny under four varying pressures", list(point.K_cases.values()), exact, 0.01)
    assert abs(point.K_total - point.K_I - sum(exact)) < point.K_total_error


@pytest.mark.slow
def test_a_surface_crack_in_a_residual_stress(shared, agrees):
    file = shared / "studies" / "surface-crack-residual.toml"
    (point,) = fefrac.run(file).fracture
    found = point.K_cases["weld"], point.K_I
    agrees("Surface crack in a residual stress", found, [7.95, 12.76], 0.015)
    bent = fefrac.load_study(file, {"load": {"bending": "100 MPa"}, "load_case": None})
    (direct,) = fefrac.run(bent).fracture
    assert point.K_surface_cases["weld"] == pytest.approx(direct.K_surface, rel=0.005)


@pytest.mark.parametrize(
    "geometry",
    [
        WIDE,
        WIDE | {"factors": "handbook"},
        WIDE | {"factors": "one.csv"},
        {"type": "constant", "beta": 1.0},
    ],
    ids=["finite elements", "handbook", "a specimen's table", "no body"],
)
def test_a_life_in_a_residual_stress(geometry, agrees, request):
    """σ = σ₀ + s|x| gives K = (σ₀ + 2sa/π) √(πa) in a wide plate."""
    Path("one.csv").write_text("a [mm],beta\n1,1\n30,1\n")
    cases = [
        {"name": "weld", "steady": True, "profile": [[0, 150.0], [0.03, -150.0]]},
        {"name": "more", "load": {"tension": 20.0}},
    ]
    tables = {"material": STEEL} if "factors" not in geometry else {}
    result = run(geometry, cases, **tables)

    def rate(a):
        root = math.sqrt(math.pi * a)
        steady = (150 - 2e4 * a / math.pi) * root
        return walker(120 * root + steady, steady)

    name = f"Life in a residual stress, {request.node.callspec.id}"
    agrees(name, result.growth.cycles, quad(lambda a: 1 / rate(a), 2e-3, 1e-2)[0], 0.005)
    assert result.steady_force.K(5e-3) == pytest.approx(result.steady_factor.K(5e-3, 100), rel=1e-3)
    assert any("approximate weight" in each for each in result.warnings) == ("beta" in geometry)


@pytest.mark.parametrize(
    ("share", "tension", "bending"),
    [(0.1, 1.1892, 1.0472), (0.3, 1.6599, 1.1241), (0.5, 2.8246, 1.4972), (0.7, 6.3549, 2.7252)],
)
def test_the_approximate_weight_function_keeps_its_error(share, tension, bending):
    study = fefrac.Study(
        geometry={"type": "constant", "beta": tension},
        load={"tension": 1.0},
        load_case=[{"name": "bent", "profile": [[0, 1.0], [0.5, 0.0], [1, -1.0]]}],
        fracture={"sizes": [share]},
    )
    (point,) = fefrac.run(study).fracture
    assert abs(point.K_cases["bent"] - bending * math.sqrt(math.pi * share)) < point.K_total_error


def rainflow(values):
    """(high, low) of each cycle of a repeating history, by the four-point rule."""
    start, stack = int(np.argmax(values)), []
    for value in [*values[start:], *values[: start + 1]]:
        while len(stack) > 1 and (stack[-1] - stack[-2]) * (value - stack[-1]) >= 0:
            stack.pop()
        stack.append(value)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= abs(stack[-2] - stack[-3]):
            yield max(stack[-3:-1]), min(stack[-3:-1])
            del stack[-3:-1]


def two_loads(a):
    """K of 100 MPa with β = 1, and of 80 MPa on a table that falls from 3 to 0."""
    return math.sqrt(math.pi * a) * np.array([100, 80 * np.interp(a, [0, 0.012], [3, 0])])


def bearing(spectrum):
    Path("bearing.csv").write_text("a [mm],beta\n0,3\n12,0\n")
    load = {"tension": 80.0}
    return [{"name": "bearing", "load": load, "factors": "bearing.csv", "spectrum": spectrum}]


@pytest.mark.parametrize("seed", range(3))
def test_two_histories_are_counted_on_their_sum(seed, agrees):
    loads = np.random.default_rng(seed).uniform(-0.3, 1, (2, 41))
    np.savetxt("loads.csv", loads.T, delimiter=",", header="wing,pin", comments="")
    spectra = [{"file": "loads.csv", "column": name} for name in ("wing", "pin")]
    result = run({"type": "constant", "beta": 1.0}, bearing(spectra[1]), spectrum=spectra[0])

    def per_pass(a):
        return sum(walker(*cycle) for cycle in rainflow(list(two_loads(a) @ loads)))

    passes = quad(lambda a: 1 / per_pass(a), 2e-3, 1e-2, epsrel=1e-5, limit=200)[0]
    agrees(f"Life under two histories, seed {seed}", result.growth.passes, passes, 0.002)
    assert result.driving_force.K(5e-3, instant=7) == pytest.approx(two_loads(5e-3) @ loads[:, 7])


def test_blocks_out_of_phase_and_the_plan_that_follows():
    """In the second block one load rises as the other falls."""
    lead = [{"max": 1, "min": 0, "cycles": 3}, {"max": 0.9, "min": 0.2, "cycles": 50}]
    own = [{"max": 0.5, "min": 0.5}, {"max": 0, "min": -1}]
    cases = bearing({"blocks": own})
    cases[0]["load"] = {"tension": -80.0}
    result = run(
        {"type": "constant", "beta": 1.0},
        cases,
        {"final": None},
        spectrum={"blocks": lead, "counting": "in-order"},
        material={"toughness": 19.5},
        inspection={"level": 3},
        scatter={"samples": 12, "rate": {"type": "lognormal", "median": 1.0, "log_sd": 0.2}},
    )
    instants = np.array([[[0, 1], [0.2, 0.9]], [[-0.5, -0.5], [1, 0]]])

    def ends(a):
        return np.sort(np.tensordot(two_loads(a), instants, 1))[:, ::-1]

    sizes = np.linspace(2e-3, 1e-2, 8001)
    critical = sizes[np.argmax([ends(a).max() >= 19.5 for a in sizes])]
    per_pass = lambda a: np.dot([3, 50], [walker(*each) for each in ends(a)])  # noqa: E731
    cycles = 53 * quad(lambda a: 1 / per_pass(a), 2e-3, critical, limit=200)[0]
    assert (result.growth.stop, result.growth.cycles) == ("fracture", pytest.approx(cycles, 0.005))
    assert result.inspection.critical_size == pytest.approx(critical, rel=0.002)
    assert result.scatter.lives * result.scatter.draws["rate"] == pytest.approx(cycles, rel=0.005)


@pytest.mark.parametrize(
    ("lead", "own", "said"),
    [
        ({"points": [0, 1, 0.2, 0.8]}, {"points": [0, 1]}, "has 2 points, but .* 4 points"),
        ({"points": [0, 1, 0.2, 0.8]}, {"ratio": 0.1}, "has 1 block, but"),
        ({"ratio": 0}, {"blocks": [{"max": 1, "min": 0, "cycles": 5}]}, "other cycles"),
        ({"standard": "twist"}, {"ratio": 0.1}, "spectrum.standard: .* no instants in common"),
    ],
)
def test_spectra_out_of_step_are_refused(lead, own, said):
    with pytest.raises(InputError, match=said):
        run({"type": "constant", "beta": 1.0}, bearing(own), spectrum=lead)


def test_each_end_of_a_surface_crack_sums_its_own_loads(agrees):
    plate, loads = (
        PLATE | {"factors": "handbook"},
        np.random.default_rng(5).uniform(-0.5, 1, (2, 12)),
    )
    growth = {"initial": 1e-3, "final": 5e-3, "surface_factor": False}
    case = {"name": "bent", "load": {"bending": 120.0}, "spectrum": {"points": loads[1].tolist()}}
    result = run(plate, [case], growth, spectrum={"points": loads[0].tolist()})
    formulas = [
        run(plate, None, growth, load={key: 1.0}).handbook for key in ("tension", "bending")
    ]

    def slopes(a, state):
        K = (
            np.transpose([f.betas(a, state[0]) for f in formulas])
            * [100, 120]
            * math.sqrt(math.pi * a)
        )
        depth, surface = (sum(walker(*each) for each in rainflow(list(end @ loads))) for end in K)
        return surface / depth, 1 / depth

    c, passes = solve_ivp(slopes, (1e-3, 5e-3), [1e-3 / 0.6, 0], rtol=1e-6, atol=1e-12).y[:, -1]
    found = result.growth.history.c[-1], result.growth.passes
    agrees("Surface crack under two histories, c and life", found, [c, passes], 0.005)


@pytest.mark.parametrize("spectrum", [None, {"ratio": 0.1}])
@pytest.mark.parametrize("interaction", [None, {"type": "willenborg"}])
def test_a_case_is_followed_through_the_wall_like_the_load_itself(spectrum, interaction):
    plate = PLATE | {"factors": "handbook"}
    tables = {"material": {"toughness": 90.0, "yield_strength": 250.0}, "spectrum": {"ratio": 0.1}}
    growth = {"final": None, "interaction": interaction}
    case = {"name": "bent", "load": {"bending": 30.0}, "spectrum": spectrum}
    whole = run(plate, None, growth, load={"tension": 100.0, "bending": 30.0}, **tables).growth
    apart = run(plate, [case], growth, **tables).growth
    assert whole.breakthrough and apart.stop == whole.stop == "net-section"
    assert (apart.cycles, apart.final_size) == pytest.approx(
        (whole.cycles, whole.final_size), 0.003
    )


def test_a_steady_load_takes_its_share_of_the_net_section():
    """(100 + 60) MPa on W − 2a reaches 200 MPa at 2a = 0.2 W."""
    strip = {"type": "centre-crack", "width": 0.1, "length": 0.4, "thickness": 0.002}
    case = {"name": "dead", "load": {"tension": 60.0}, "steady": True}
    tables = {"material": {"yield_strength": 200.0}}
    growth = run(strip | {"factors": "handbook"}, [case], {"final": None}, **tables).growth
    assert (growth.stop, growth.final_size) == ("net-section", pytest.approx(0.01, rel=1e-3))


@pytest.mark.slow
def test_a_residual_stress_follows_a_surface_crack_through_the_wall(agrees):
    """Its faces' load by finite elements, against Newman and Raju's bending."""
    plate, growth = PLATE | {"factors": "handbook"}, {"final": 0.03}
    profile = {"name": "weld", "steady": True, "profile": [[0, 80.0], [0.01, -20.0]]}
    formula = {"name": "weld", "steady": True, "load": {"tension": 30.0, "bending": 50.0}}
    table = {"aspects": [0.5, 1.0], "tolerance": 0.08}
    ours, theirs = run(plate, [profile], growth, table=table), run(plate, [formula], growth)
    assert ours.growth.stop == theirs.growth.stop == "final-size" and ours.growth.breakthrough
    assert ours.growth.cycles < 0.8 * run(plate, None, growth).growth.cycles
    agrees("Life of a surface crack in a weld", ours.growth.cycles, theirs.growth.cycles, 0.05)
    assert (
        "beta_surface"
        in (fefrac.write_results(ours, "out").parent / "steady-factors.csv").read_text()
    )


def test_in_tmf_a_case_adds_its_K_over_E():
    """With β = 1 and one modulus, 200 MPa in step with the strain is 0.1% more of it."""
    law = {
        "temperature": 500.0,
        "C": 10.0,
        "n": 2.0,
        "rate_unit": "m",
        "parameter_unit": "m^0.5",
        "parameter": "strain-intensity",
    }

    def life(strain_range, cases):
        study = fefrac.Study(
            geometry={"type": "constant", "beta": 1.0},
            material={"modulus": 2e5, "isothermal_laws": [law]},
            cycle={"type": "isothermal", "temperature": 500.0, "strain_range": strain_range},
            load_case=cases,
            tmf={"initial": 1e-3, "final": 4e-3},
        )
        return fefrac.run(study).tmf.cycles

    def exact(strain_range):
        return math.log(4) / (10 * math.pi * strain_range**2)

    stress = {"name": "more", "profile": 200.0}
    assert life(0.004, [stress]) == pytest.approx(exact(0.006), rel=1e-3)
    assert life(0.004, [stress | {"spectrum": {"ratio": 0}}]) == pytest.approx(exact(0.005), 1e-3)
    against = stress | {"spectrum": {"points": [1, 0]}}
    rising = np.linspace(0, 1, 999)  # the strain follows a cosine, and the points straight lines
    both = np.ptp(-0.002 * np.cos(np.pi * rising) + 0.001 * (1 - rising))
    assert life(0.004, [against]) == pytest.approx(exact(both), rel=1e-3)
    with pytest.raises(InputError, match="must rise and fall once"):
        life(0.004, [stress | {"spectrum": {"points": [1, -1] * 30}}])
    assert life(0.004, [stress | {"steady": True}]) == pytest.approx(exact(0.004), rel=1e-3)


@pytest.mark.slow
def test_a_thermal_stress_follows_a_surface_crack_through_the_wall(agrees):
    """Cooling by 25 °C between fixed ends is a stress of 50 MPa, while the crack is small."""
    plate, growth = PLATE | {"factors": "handbook"}, {"final": 0.015}
    cooled = {"load": {"strain": 0.0}, "temperature": {"reference": 45.0, "uniform": 20.0}}
    tables = {
        "material": STEEL | {"expansion": 1e-5},
        "table": {"aspects": [0.5, 1.0], "tolerance": 0.08},
    }
    ours = run(plate, [{"name": "cold", "steady": True, **cooled}], growth, **tables).growth
    theirs = run(
        plate, [{"name": "cold", "steady": True, "load": {"tension": 50.0}}], growth
    ).growth
    assert ours.stop == "final-size" and ours.breakthrough
    agrees("Life of a cooled surface crack", ours.cycles, theirs.cycles, 0.05)
    assert ours.history.K_max[-1] == pytest.approx(theirs.history.K_max[-1], rel=0.005)


@pytest.mark.parametrize("factors", ["fe", "handbook"])
def test_a_life_follows_the_worse_tip_of_two(factors):
    """Bending that is reversed is the mirror image of bending that is not."""
    strip = {"type": "centre-crack", "width": 0.05, "length": 0.2, "thickness": 0.002}
    tables = {"material": STEEL, "spectrum": {"points": [0, 1]}}
    tables |= {"table": {"tolerance": 0.01}} if factors == "fe" else {}
    straight, turned = (
        run(
            strip | {"factors": factors},
            [{"name": "bent", "load": {"bending": 200.0}, "spectrum": {"points": [0, sign]}}],
            **tables,
        )
        for sign in (1, -1)
    )
    assert turned.growth.cycles == pytest.approx(straight.growth.cycles, rel=0.003)
    assert "other tip" in turned.warnings[0] and not straight.warnings


@pytest.mark.slow
def test_either_edge_may_be_the_cooled_one():
    strip = {"type": "double-edge-crack", "width": 0.05, "length": 0.2, "thickness": 0.002}
    tables = {"material": STEEL | {"expansion": 1e-5}, "load": {"tension": 10.0}}
    tables |= {"fracture": {"sizes": [0.003], "tolerance": 0.03}}
    front, back = (
        run(
            strip,
            None,
            {"initial": 0.003, "final": 0.0035},
            temperature={"reference": 100.0, "across_width": profile},
            **tables,
        )
        for profile in (
            [[0, 20.0], [0.01, 100.0], [0.05, 100.0]],
            [[0, 100.0], [0.04, 100.0], [0.05, 20.0]],
        )
    )
    assert back.growth.cycles == pytest.approx(front.growth.cycles, rel=0.01)
    assert sum("other tip" in each for each in back.warnings) == 2 and not front.warnings


@pytest.mark.parametrize(
    ("load", "case", "spectrum", "worst"),
    [
        (
            {"tension": 100.0},
            {"load": {"bending": -50.0}, "spectrum": {"ratio": 0}},
            {"ratio": 0},
            150,
        ),
        ({"bending": -50.0}, {"load": {"tension": 100.0}}, {"ratio": 0}, 150),
        (
            {"bending": 60.0},
            {"load": {"tension": 100.0}, "steady": True},
            {"blocks": [{"max": 0.3, "min": -1}]},
            160,
        ),
    ],
)
def test_after_breakthrough_the_worse_face_counts(load, case, spectrum, worst):
    plate, growth = PLATE | {"factors": "handbook"}, {"final": 0.03}
    found = run(plate, [{"name": "case"} | case], growth, load=load, spectrum=spectrum).growth
    secant = math.sqrt(math.pi * 0.03 / math.cos(math.pi * 0.03 / 0.3))
    assert found.history.K_max[-1] == pytest.approx(worst * secant, rel=0.005)


@pytest.mark.parametrize(
    ("body", "a", "needed"),
    [
        (
            {"type": "centre-crack", "width": 1.0, "length": 4.0, "thickness": 0.1},
            0.2,
            (80 + 50 * 0.4) / 0.6,
        ),
        ({"type": "penny-crack", "diameter": 1.0, "length": 4.0}, 0.25, (80 + 50 / 4) / 0.75),
        # A hinge in the ligament b = 0.7 under N = 95 and M = 19.5 about its middle.
        (
            {"type": "edge-crack", "width": 1.0, "length": 4.0, "thickness": 0.1},
            0.3,
            (39 + math.hypot(39, 66.5)) / 0.49,
        ),
    ],
)
def test_a_pressure_in_the_crack_loads_the_net_section(body, a, needed):
    geometry = fefrac.Study(geometry=body, fracture={"sizes": [a]}).geometry
    assert geometry.net_stress(np.array([a]), 80, 0, 50) == pytest.approx(needed, rel=1e-3)


def test_a_case_alone_may_cycle_and_says_what_its_reference_does():
    case = {"name": "case", "load": {"tension": 1.0, "reference_stress": 50.0}}
    case["spectrum"] = {"points": [0, 1]}
    result = run({"type": "constant", "beta": 1.0}, [case], spectrum={"points": [1, 1]})
    rate = lambda a: walker(*np.multiply([150, 100], math.sqrt(math.pi * a)))  # noqa: E731
    assert result.growth.cycles == pytest.approx(quad(lambda a: 1 / rate(a), 2e-3, 1e-2)[0], 2e-3)
    assert any(each.startswith("load_case[].load.tension is not") for each in result.assumptions)


def test_a_part_through_table_of_the_user_s():
    rows = [f"{a},{a / aspect},0.7,0.7" for a in (1, 3, 8) for aspect in (0.5, 1.0, 1.5)]
    Path("ends.csv").write_text("\n".join(["a [mm],c [mm],beta,beta_surface", *rows]))
    growth = {"final": 6e-3, "surface_factor": False}
    found = run(PLATE | {"aspect": 1.0, "factors": "ends.csv"}, None, growth).growth
    exact = quad(lambda a: 1 / walker(70 * math.sqrt(math.pi * a), 0), 2e-3, 6e-3)[0]
    assert found.cycles == pytest.approx(exact, rel=0.003)
