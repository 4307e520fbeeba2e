"""Tables and lives of imported meshes, and the net-section stop of the user's own shapes."""

import math

import meshio
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fefrac

STEEL = {"modulus": 2e5, "poisson": 0.3}
PLANE = {"state": "plane-strain", "thickness": 1.0, "tip": "800", "symmetry": "100"}


def run(**tables):
    return fefrac.run(fefrac.Study(**{"material": STEEL} | tables), cache=False, workers=1)


@pytest.fixture
def quarter():
    """A quarter of a centre-cracked strip 100 mm wide, in a coarse grid with a = 10 mm."""
    points = np.dstack(np.meshgrid(np.arange(11) * 5.0, np.arange(21) * 10.0, 0.0)).reshape(-1, 3)
    n = np.arange(len(points)).reshape(21, 11)
    cells = np.dstack([n[:-1, :-1], n[:-1, 1:], n[1:, 1:], n[1:, :-1]]).reshape(-1, 4)
    ligament = ((points[:, 1] == 0) & (points[:, 0] >= 10)).astype(np.int32)
    meshio.Mesh(points, [("quad", cells)], {"ligament": ligament}).write("quarter.vtu")
    body = {"type": "mesh", "file": "quarter.vtu", "unit": "mm", "thickness": 0.005}
    body |= {"tip": {"x": 10, "y": 0}, "symmetry": "ligament"}
    return body | {"supports": [{"at": {"x": 0}, "fix": "x"}]}


PULLED = {"tractions": [{"at": {"y": 200}, "y": 100.0}]}


@pytest.mark.slow
def test_a_mesh_lives_as_its_specimen_does(quarter, paris, agrees):
    common = {"material": STEEL | {"yield_strength": 250.0, "toughness": 200.0}}
    common |= {"spectrum": {"ratio": 0.0}, "growth": {"initial": 2e-3, "law": paris}}
    growth = run(geometry=quarter, load=PULLED, **common).growth
    plate = {"type": "centre-crack", "width": 0.1, "length": 0.4, "thickness": 0.005}
    specimen = run(geometry=plate, load={"tension": 100.0}, **common).growth

    def K(a):  # Tada, to 0.1%
        x = a / 0.05
        beta = (1 - 0.025 * x**2 + 0.06 * x**4) / math.sqrt(math.cos(math.pi * x / 2))
        return 100 * beta * math.sqrt(math.pi * a)

    cycles = quad(lambda a: 1 / (2e-11 * K(a) ** 3), 2e-3, 0.03)[0]
    assert (growth.stop, growth.final_size) == ("net-section", pytest.approx(0.03, rel=2e-3))
    agrees("life of a mesh", growth.cycles, [specimen.cycles, cycles], 3e-3)


def test_an_outline_stops_at_its_net_section(paris, agrees):
    body = {"type": "outline", "unit": "mm", "thickness": 0.005}
    body |= {"points": [[0, -100], [50, -100], [50, 100], [0, 100]]}
    growth = run(
        geometry=body | {"crack": {"start": [0, 0], "direction": 0}},
        material=STEEL | {"yield_strength": 300.0, "toughness": 500.0},
        load={"tractions": [{"edge": [[0, y], [50, y]], "y": y} for y in (100, -100)]},
        spectrum={"ratio": 0.0},
        growth={"initial": 0.01, "final": 0.03, "law": paris},
    ).growth
    assert growth.stop == "net-section"
    collapse = brentq(lambda x: math.hypot(x, 1 - x) - x - 1 / 3, 0, 1)
    agrees("an outline's net-section stop", growth.final_size, 0.05 * collapse, 3e-3)


@pytest.mark.slow
def test_a_mesh_has_a_weight_function(quarter, agrees):
    """A stress rising from the centre of a small crack gives K = (2/π) σ(a) √(πa)."""
    study = fefrac.Study(
        geometry=quarter, material=STEEL, load=PULLED, table={"smallest": 5e-4, "largest": 1e-3}
    )
    K = fefrac.weight_function(study, cache=False).K(1e-3, [0, 1e-3], [0, 100])
    agrees("weight function of a mesh", K, 200 * math.sqrt(1e-3 / math.pi), 3e-3)


@pytest.fixture
def table(shared):
    def table(file, geometry, sizes, **tables):
        body = {"type": "mesh", "file": shared / "data" / "meshes" / file, "unit": "m"} | geometry
        return run(
            geometry=body, fracture={}, table={"smallest": sizes[0], "largest": sizes[1]}, **tables
        )

    return table


@pytest.mark.slow
def test_a_quarter_plate_in_exodus(table, agrees):
    body = PLANE | {"supports": [{"set": 700, "fix": "x"}]}
    result = table("crack2d.e", body, [4, 12], load={"tractions": [{"set": 400, "y": 100.0}]})
    # Isida's square plate
    agrees("crack2d.e redrawn", result.factor.beta([4, 10, 12]), [1.055, 1.334, 1.481], 2e-3)
    assert any("drawn from its boundary" in note for note in result.assumptions)


@pytest.mark.slow
def test_a_thermal_strip_in_exodus(table, agrees):
    """Against MOOSE's refined K, and against the specimen of the same size."""
    heated = {
        "material": {"modulus": 207e3, "poisson": 0.3, "expansion": 1.35e-5},
        "temperature": {"across_width": [[0.0, -10.0], [504.0, 10.0]], "reference": 0.0},
    }
    body = PLANE | {"supports": [{"set": 400, "fix": "y"}]}
    result = table("thermal_crack2d.e", body, [200, 300], **heated)
    K = result.factor.beta(252) * result.reference_stress * math.sqrt(math.pi * 252)
    strip = {"type": "edge-crack", "width": 504.0, "length": 2032.0, "thickness": 1.0}
    (point,) = run(
        geometry=strip | {"state": "plane-strain"},
        load={"strain": 0.0},
        fracture={"sizes": [252.0]},
        **heated,
    ).fracture
    agrees("thermal_crack2d.e redrawn", K, [560, point.K_I], 3e-3)


@pytest.mark.slow
def test_an_abaqus_compact_specimen(table, agrees):
    body = {"unit": "mm", "thickness": 0.025, "tip": "CRACK_TIP"}
    body |= {"supports": [{"set": "BC_LOWER", "fix": "xy"}]}
    load = {"forces": [{"set": "BC_UPPER", "y": 0.01}], "reference_stress": 8}
    result = table("ct_elastic_cpe4.inp", body, [0.02, 0.04], load=load)
    x = np.array([0.4, 0.6, 0.8])
    e647 = (2 + x) * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x) / (1 - x) ** 1.5
    agrees(
        "ct_elastic_cpe4.inp redrawn", result.factor.beta(0.05 * x) * np.sqrt(np.pi * x), e647, 0.01
    )
    agrees("against its own mesh", result.factor.beta(0.027), result.fracture[0].beta, 2e-3)
    with pytest.raises(fefrac.InputError, match=r"^load\.displacements\[0\]: a single node"):
        moved = {"displacements": [{"set": "BC_UPPER", "y": 5e-4}], "reference_stress": 8}
        table("ct_elastic_cpe4.inp", body, [0.02, 0.04], load=moved)


@pytest.mark.slow
def test_heat_boundaries_follow_a_mesh(quarter, agrees):
    """Against the half plate as an outline, whose mirror edge is a support too."""
    conductor = {"expansion": 1.2e-5, "conductivity": 40.0}

    def factor(geometry, side, patch):
        boundaries = [
            part | {"temperature": T}
            for parts, T in ((side, 20.0), (patch, 120.0))
            for part in parts
        ]
        return run(
            geometry=geometry,
            material=STEEL | conductor,
            temperature={"boundaries": boundaries, "reference": 20.0},
            load={"reference_stress": 100},
            table={"smallest": 0.005, "largest": 0.02},
        ).factor.beta([0.005, 0.02])

    half = {"type": "outline", "unit": "mm", "thickness": 0.005}
    half |= {"points": [[0, -200], [50, -200], [50, 200], [0, 200]]}
    half |= {"crack": {"start": [0, 0], "direction": 0}}
    half |= {"supports": [{"edge": [[0, -200], [0, 100], [0, 200]], "fix": "x"}]}
    drawn = factor(
        half, [{"edge": [[50, -200], [50, 0], [50, 200]]}], [{"edge": half["supports"][0]["edge"]}]
    )
    agrees("a heated mesh", factor(quarter, [{"at": {"x": 50}}], [{"at": {"x": 0}}]), drawn, 5e-3)
