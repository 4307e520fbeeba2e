"""Other people's cracked meshes, against the answers that came with them."""

import numpy as np
import pytest
from scipy.optimize import nnls

import fefrac


@pytest.fixture
def run(shared):
    def run(file, geometry, material, load, fracture=(), **tables):
        body = {"type": "mesh", "file": shared / "data" / "meshes" / file, "unit": "m"} | geometry
        study = fefrac.Study(
            geometry=body, material=material, load=load, fracture=dict(fracture), **tables
        )
        return fefrac.run(study, cache=False, workers=1)

    return run


PLANE = {"state": "plane-strain", "thickness": 1.0, "tip": "800", "symmetry": "100"}
MOOSE = {"modulus": 207e3, "poisson": 0.3}


def test_a_quarter_plate_in_exodus(run, agrees):
    body = PLANE | {"supports": [{"set": 700, "fix": "x"}]}
    (point,) = run("crack2d.e", body, MOOSE, {"tractions": [{"set": 400, "y": 100.0}]}).fracture
    assert point.a == pytest.approx(10)
    agrees("crack2d.e, β and J", [point.beta, point.J], [1.3337, 2.457], 0.05)
    assert abs(point.beta / 1.3337 - 1) < point.error


def test_a_thermal_strip_in_exodus(run, agrees):
    body = PLANE | {"supports": [{"set": 400, "fix": "y"}]}
    warm = {"across_width": [[0.0, -10.0], [504.0, 10.0]], "reference": 0.0}
    result = run("thermal_crack2d.e", body, MOOSE | {"expansion": 1.35e-5}, {}, temperature=warm)
    agrees("thermal_crack2d.e, K", result.fracture[0].K_I, 560, 0.05)


@pytest.mark.slow
def test_three_modes_in_a_solid(run, agrees):
    load = {"tip_field": {"set": "1", "K_I": 1, "K_II": 1, "K_III": 1}, "reference_stress": 1}
    result = run("360degree_model.e", {"tip": "1001"}, {"modulus": 3e4, "poisson": 0.3}, load)
    (point,) = result.fracture
    agrees("360degree_model.e, three modes", [point.K_I, point.K_II, point.K_III], 1, 0.02)
    assert point.J == pytest.approx((2 * 0.91 + 1.3) / 3e4, rel=0.04)
    assert fefrac.write_results(result, "out").stat().st_size > 10_000


COMPACT = {
    "unit": "mm",
    "state": "plane-strain",
    "thickness": "25 mm",
    "tip": "CRACK_TIP",
    "supports": [{"set": "BC_LOWER", "fix": "xy"}],
}
PULLED = {"displacements": [{"set": "BC_UPPER", "y": "0.5 mm"}], "reference_stress": 100}


@pytest.mark.slow
def test_an_elastic_abaqus_deck(run, agrees):
    result = run("ct_elastic_cpe4.inp", COMPACT, {"modulus": 2e5, "poisson": 0.3}, PULLED)
    (point,) = result.fracture
    agrees("ct_elastic_cpe4.inp, force and J", [point.force, point.J], [0.05632, 0.05465], 0.02)
    assert any("*MATERIAL" in note and "*BOUNDARY" in note for note in result.assumptions)


def test_a_wedge_in_gmsh_against_its_outline(run, solve, agrees):
    steel, plane = {"modulus": 2e5, "poisson": 0.3}, {"thickness": 1.0}
    ends = [{"set": "top", "y": 100.0}, {"set": "bottom", "y": -100.0}]
    body = plane | {"tip": {"x": 0, "y": 0}}
    (point,) = run("phasefieldx_sent.msh", body, steel, {"tractions": ends}).fracture
    outline = plane | {"type": "outline", "unit": "m", "crack": {"start": [-1, 0], "direction": 0}}
    outline["points"] = [[-1, -0.5], [0, -0.5], [0, 0.5], [-1, 0.5]]
    ends = [{"edge": [[-1, y], [0, y]], "y": 200 * y} for y in (0.5, -0.5)]
    (drawn,) = solve(outline, [0.5], {"tractions": ends})
    agrees("phasefieldx_sent.msh against its outline", point.K_I, drawn.K_I, 0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("share", "steps", "theirs"), [(1, 10, 48.21e-3), (0.5, 5, 13.56e-3), (0.2, 2, 2.247e-3)]
)
def test_a_plastic_abaqus_deck(run, agrees, share, steps, theirs):
    """The deck's hardening table, as backstresses: in one ramp the two kinds are the same."""
    strain = np.array([0.00109, 0.00838, 0.01987, 0.03929, 0.05807, 0.08235, 0.11618, 0.181, 0.399])
    stress = np.array([273.05, 300.46, 329.01, 367.85, 394.11, 415.81, 440.56, 472.16, 578.37])
    gamma = np.array([150, 25, 1e-9])
    C = nnls(-np.expm1(-np.outer(strain, gamma)) / gamma, stress - 270)[0]
    assert 270 - np.expm1(-np.outer(strain, gamma)) @ (C / gamma) == pytest.approx(stress, rel=0.01)
    hardening = {"type": "chaboche", "yield_stress": 270, "C": C.tolist(), "gamma": gamma.tolist()}
    (point,) = run(
        "ct_plastic_cpe4.inp",
        COMPACT | {"elastic_set": "D"},
        {"modulus": 2e5, "poisson": 0.3, "hardening": hardening},
        PULLED,
        {"behaviour": "plastic", "compliance": "none"},
        history={"load": [[0, 0], [1, share]], "steps": steps},
    ).fracture
    agrees(f"ct_plastic_cpe4.inp, J at {share:.0%} of the stroke (Kolednik)", point.J, theirs, 0.05)
