"""Weight functions against closed forms and direct solves, and load cases in a life."""

from dataclasses import replace
from itertools import takewhile

import meshio
import numpy as np
import pytest
from scipy.integrate import quad

import fefrac
from fefrac.fe._conditions import crack_faces
from fefrac.fe._elasticity import solve as solve_fields
from fefrac.fracture.integrals._interaction import interaction_integrals
from fefrac.fracture.integrals._methods import displacement_K
from fefrac.study.inputs._setup import Setup

STEEL = {"modulus": 2e5, "poisson": 0.3}
WIDE = {"type": "centre-crack", "width": 1.0, "length": 3.0, "thickness": 0.01}


def study_of(geometry, load=None, **tables):
    return fefrac.Study(
        **{"geometry": geometry, "material": STEEL, "load": load or {"tension": 100.0}} | tables
    )


def test_a_crack_in_an_infinite_plate(agrees):
    """K = 2√(a/π) ∫ σ(x) / √(a² − x²) dx."""
    weights = fefrac.weight_function(study_of(WIDE, table={"smallest": 1e-3, "largest": 4e-3}))
    values, exact = [], []
    for a in (1.3e-3, 3.1e-3):
        x = np.linspace(0, a, 400)
        for power in (0, 1, 2, 4):
            values.append(weights.K(a, x, (x / a) ** power))
            exact.append(quad(lambda t, n=power: np.sin(t) ** n, 0, np.pi / 2)[0])
        for step in (0.3, 0.95):
            values.append(weights.K(a, [0, step * a, step * a, a], [1, 1, 0, 0]))
            exact.append(np.arcsin(step))
        exact[-6:] = np.array(exact[-6:]) * 2 * np.sqrt(a / np.pi)
    agrees("Weight function, infinite plate, powers and steps", values, exact, 0.005)


def pressed(problem, mesh, a, stress):
    """The body solved with a stress, against the distance from the origin, on its crack's faces."""
    faces, inward = crack_faces(mesh)
    x = a - np.linalg.norm(faces.points - mesh.points[mesh.front.nodes[0]], axis=-1)
    forces = faces.loads(stress(x)[..., None] * inward, len(mesh.points))
    loads = replace(problem.loads(mesh), tension=0.0, other=forces, crack_pressure=0.0)
    return solve_fields(mesh, problem.elastic, lambda _: loads)


@pytest.mark.parametrize("name", ["edge notch", "lug", "cylinder"])
def test_against_a_direct_solve(name, plate, root, agrees):
    table = {"smallest": 2e-3, "largest": 8e-3}
    ring = {
        "type": "outline",
        "unit": "mm",
        "state": "axisymmetric",
        "points": [[10, -40], [25, -40], [25, 40], [10, 40]],
        "crack": {"start": [10, 0], "direction": 0.3},
    }
    study = {
        "edge notch": study_of(
            plate("edge-notch", width=0.02, length=0.06, notch_radius=0.003), table=table
        ),
        "lug": fefrac.load_study(
            root / "studies" / "lug.toml", {"growth.initial": "2 mm", "growth.final": "8 mm"}
        ),
        "cylinder": study_of(ring, {"crack_pressure": 1.0}, table=table),
    }[name]
    weights, a = fefrac.weight_function(study), 5.3e-3
    x = np.linspace(0, a, 300)
    problem, values, direct = Setup.of(study).problem, [], []
    mesh = problem.mesh(a, 4)
    for terms in ([1, 0], [-0.5, 0, 1], [1, -0.5, 0.2, 0.5]):
        values.append(weights.K(a, x, np.polyval(terms, x / a)))
        solution = pressed(problem, mesh, a, lambda x, terms=terms: np.polyval(terms, x / a))
        direct.append(displacement_K(solution)[0])
    corners = mesh.points[mesh.faces["crack"][:, 0]] - mesh.points[mesh.front.nodes[0]]
    step = min(a - np.hypot(*corners.T), key=lambda x: abs(x - 0.4 * a))
    values.append(weights.K(a, [0, step, step, a], [1, 1, 0, 0]))
    solution = pressed(problem, mesh, a, lambda x: 1.0 * (x < step))
    direct.append(interaction_integrals(solution, ["I"])["I"][1, 0])  # a domain short of the step
    agrees(f"Weight function against direct solves, {name}", values, direct, 0.005)


def test_a_profile_is_never_extrapolated():
    weights = fefrac.weight_function(study_of(WIDE, table={"smallest": 1e-3, "largest": 2e-3}))
    with pytest.raises(fefrac.InputError, match="extend it"):
        weights.K(2e-3, [0, 1e-3], [1, 1])
    with pytest.raises(fefrac.InputError, match="outside"):
        weights.K(3e-3, [0, 1], [1, 1])


def test_cases_and_a_residual_stress_in_a_life():
    """With β = 1, cyclic 60 + 25 + 15 MPa over a steady 50 MPa is 100 MPa at R = 1/3."""
    law = {"type": "walker", "C": 2e-11, "n": 3, "m": 0.5, "rate_unit": "m", "K_unit": "MPa√m"}
    cases = [
        {"name": "pressure", "load": {"crack_pressure": 25.0}},
        {"name": "profile", "profile": [[0.0, 15.0], [0.01, 15.0]]},
        {"name": "residual", "steady": True, "profile": 50.0},
    ]
    study = study_of(
        WIDE,
        {"tension": 60.0},
        load_case=cases,
        fracture={"sizes": [2e-3]},
        spectrum={"ratio": 0.0},
        growth={"initial": 1e-3, "final": 4e-3, "law": law},
    )
    result, unit = fefrac.run(study, workers=1), np.sqrt(np.pi * 2e-3)
    point = result.fracture[0]
    assert list(point.K_cases.values()) == pytest.approx(np.array([25, 15, 50]) * unit, rel=2e-3)
    assert point.K_total == pytest.approx(150 * unit, rel=2e-3)
    exact = 2 * (1e-3**-0.5 - 4e-3**-0.5) / (2e-11 * (100 * np.sqrt(np.pi * 1.5)) ** 3)
    assert result.growth.cycles == pytest.approx(exact, rel=5e-3)
    fefrac.write_results(result, "out")
    assert fefrac.factors.FactorTable.load("out/steady-factors.csv").beta(2e-3) == pytest.approx(
        50 / 60, rel=2e-3
    )


def test_a_line_of_another_result_and_a_file(plate, tmp_path):
    """Pure bending, in ksi on a grid in inches, gives the edge crack's bending K."""
    points = np.array([[x, y, 0] for x in np.linspace(0, 2, 9) for y in (-1, 0.3, 1)])
    stress = np.zeros((len(points), 6))
    stress[:, 1], stress[:, 0] = 10 * (1 - points[:, 0]), 77
    cells = [("triangle", np.array([[i, i + 3, i + 1] for i in range(len(points) - 3)]))]
    meshio.Mesh(points, cells, {"S": stress}).write("whole.vtu")
    (tmp_path / "profile.csv").write_text("depth [in];stress [ksi]\n0;10\n0,5;5\n2;-10\n")
    line = {"file": "whole.vtu", "array": "S", "unit": "in", "stress_unit": "ksi"}
    line |= {"start": [0, 0], "end": [2, 0], "normal": [0, 1]}
    study = study_of(
        plate("edge-crack", width="2 in", length="8 in"),
        {"bending": "10 ksi"},
        load_case=[{"name": "line", "line": line}, {"name": "file", "file": "profile.csv"}],
        fracture={"sizes": ["0.7 in"]},
    )
    (point,) = fefrac.run(study).fracture
    assert list(point.K_cases.values()) == pytest.approx([point.K_I] * 2, rel=2e-3)


def test_a_line_through_a_calculix_result(shared, plate):
    """Against the file's own nodal stresses across the bar, read here column by column."""
    file = shared / "data" / "meshes" / "masterII.frd"
    lines = file.read_text().splitlines()

    def block(start):
        first = max(i for i, line in enumerate(lines) if line.startswith(start))
        rows = takewhile(lambda line: not line.startswith(" -3"), lines[first:])
        return {
            int(row[3:13]): [float(row[i : i + 12]) for i in range(13, len(row), 12)]
            for row in rows
            if row.startswith(" -1")
        }

    places, stresses = block("    2C"), block(" -4  STRESS")
    points, values = np.array([places[n] for n in stresses]), np.array(list(stresses.values()))
    across = np.abs(points[:, 1:] - [0.5, 2]).max(axis=1) < 1e-9
    profile = sorted(zip(1e-3 * points[across, 0].round(9), values[across, 2], strict=True))
    line = {"file": file, "unit": "mm", "stress_unit": "MPa", "normal": [0, 0, 1]}
    line |= {"start": [0, 0.5, 2], "end": [1, 0.5, 2]}
    cases = [
        {"name": "line", "line": line},
        {"name": "nodes", "profile": [list(p) for p in profile]},
    ]
    body = plate("edge-crack", width=1e-3, length=4e-3, thickness=1e-3)
    (point,) = fefrac.run(study_of(body, load_case=cases, fracture={"sizes": [4e-4]})).fracture
    assert abs(point.K_cases["nodes"]) > 1
    assert point.K_cases["line"] == pytest.approx(point.K_cases["nodes"], rel=1e-4)
