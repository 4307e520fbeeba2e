"""The net section of outlines, against closed forms and the specimens' own formulas."""

import math
import pickle

import numpy as np
import pytest

from fefrac.fe._hooke import Elastic
from fefrac.fracture._net_section import net_stress_of
from fefrac.fracture._refinement import Problem
from fefrac.geometry import EdgeCrack, HoleCrack, Outline
from fefrac.loading import Load
from fefrac.loading._load import ON_PARTS

STRIP = [[0, -2], [1, -2], [1, 2], [0, 2]]
TOP, BOTTOM = [[0, 2], [1, 2]], [[0, -2], [1, -2]]
PULLED = {"tractions": [{"edge": TOP, "y": 100}, {"edge": BOTTOM, "y": -100}]}
BENT = {"tractions": [{"edge": TOP, "y": [100, -100]}, {"edge": BOTTOM, "y": [-100, 100]}]}
A = np.array([0.001, 0.13, 0.37, 0.62, 0.9])
EDGE = 100 / (np.hypot(A, 1 - A) - A)


def net(*loads, multiples=((1,),), **keys):
    crack = {"start": [0, 0], "direction": 0}
    defaults = {"unit": "m", "points": STRIP, "crack": crack}
    body = Outline(**defaults | ({} if "state" in keys else {"thickness": 0.1}) | keys)
    loads = [Load(**load) for load in loads]
    body = body.parts.marked([p for x in loads for key in ON_PARTS for p in getattr(x, key) or ()])
    law = Elastic(2e5, 0.3, body.plane_state)
    problems = [Problem(body, law, load, 100.0, density=8e-3) for load in loads]
    return pickle.loads(pickle.dumps(net_stress_of(problems, np.array(multiples))))


@pytest.mark.parametrize("degrees", [0, 37, 200])
def test_an_edge_crack_in_tension(agrees, degrees):
    turn = np.exp(1j * math.radians(degrees))
    points = [[z.real, z.imag] for z in np.dot(STRIP, [1, 1j]) * turn + 7]
    found = net(
        {"pressures": [{"edge": points[2:], "pressure": -100}]},
        points=points,
        crack={"start": [7, 0], "direction": math.radians(degrees)},
        supports=[{"edge": points[:2], "fix": "xy"}],
    )
    agrees("net section of an edge crack", found(A), EDGE, 3e-3)


@pytest.mark.slow
def test_the_worst_combination_counts(agrees):
    agrees("net section in bending", net(BENT)(A), 100 / 1.5 / (1 - A) ** 2, 3e-3)
    multiples = [(1, 0), (1, -2), (0.5, 0.6)]
    specimen = EdgeCrack(width=1.0, length=4.0, thickness=0.1)
    worst = np.max([specimen.net_stress(A, 100 * t, 100 * b) for t, b in multiples], axis=0)
    agrees("net section of two loads", net(PULLED, BENT, multiples=multiples)(A), worst, 0.01)


@pytest.mark.parametrize("degrees", [0, 30])
@pytest.mark.slow
def test_a_centre_crack(agrees, degrees):
    angle = math.radians(degrees)
    found = net(PULLED, crack={"centre": [0.5, 0], "direction": angle})
    agrees("net section of a centre crack", found(A / 2 / math.cos(angle)), 100 / (1 - A), 0.01)


def test_a_slanted_crack_hinges_on_its_shortest_ligament(agrees):
    found = net(BENT, crack={"start": [0, 0], "direction": math.pi / 4})
    agrees("net section, slanted", found(A[1:] * 2**0.5), 100 / 1.5 / (1 - A[1:]) ** 2, 0.01)


def test_guided_ends_take_the_moment(agrees):
    guides = [{"edge": [[1, y], [1, y / 4]], "fix": "x"} for y in (2, -2)]
    agrees("net section, clamped", net(PULLED, supports=guides)(A), 100 / (1 - A), 3e-3)


@pytest.mark.slow
def test_a_beam_built_in_at_both_ends_needs_three_hinges(agrees):
    """P L/4 = σy t min over h of ∫|x − h| dx, across one end and across the ligament."""
    held = [{"edge": edge, "fix": "xy"} for edge in (TOP, BOTTOM)]
    found = net({"forces": [{"edge": [[1, 0]], "x": -1.0}]}, supports=held)
    h = np.linspace(0, 1, 1001)[:, None]
    moments = (h**2 + 2 * (1 - h) ** 2 + (h - A) * abs(h - A)) / 2
    agrees("net section, built in", found(A), 1 / 0.1 / moments.min(axis=0), 0.01)


@pytest.mark.slow
def test_a_crack_at_a_hole(agrees):
    hole = {"centre": [0.5, 0], "radius": 0.1}
    found = net(PULLED, holes=[hole], crack={"start": [0.6, 0], "direction": 0})
    specimen = HoleCrack(width=1.0, length=4.0, thickness=0.1, hole_radius=0.1)
    agrees("net section at a hole", found(0.4 * A), specimen.net_stress(0.4 * A, 100, 0), 5e-3)


@pytest.mark.slow
def test_a_lug_with_two_equal_cracks(agrees):
    found = net(
        {"pins": [{"hole": 1, "x": 1.0}]},
        points=[[-4, -1], {"at": [0, -1], "through": [1, 0]}, [0, 1], [-4, 1]],
        holes=[{"centre": [0, 0], "radius": 0.4}],
        crack={"start": [0, 0.4], "direction": math.pi / 2},
        other_cracks=[{"start": [0, -0.4], "direction": -math.pi / 2, "size": 0.2}],
        supports=[{"edge": [[-4, -1], [-4, 1]], "fix": "xy"}],
    )
    agrees("net section of a lug", found(0.2), 1 / (0.1 * 0.8), 0.01)


def test_a_pipe_under_pressure(agrees):
    """Half the ring hinges at some h in the far wall; that is nearly σy (t − a) = p (r + a)."""
    ring = {
        "points": [
            {"at": [1.02, 0], "through": [0, 1.02]},
            {"at": [-1.02, 0], "through": [0, -1.02]},
        ],
        "holes": [{"centre": [0, 0], "radius": 1}],
        "crack": {"start": [0.6, 0.8], "direction": math.atan2(0.8, 0.6)},
    }
    found = net({"pressures": [{"hole": 1, "pressure": 2}], "crack_pressure": 2}, **ring)
    a, h = 0.02 * A, np.linspace(-1.02, -1, 201)[:, None]
    resisted = ((h + 1.02) ** 2 + (h + 1) ** 2) / 2 + (0.02 - a) * (1.01 + a / 2 - h)
    needed = (2 * (2 + a) * (a / 2 - h) / resisted).max(axis=0)
    agrees("net section of a pipe", found(a), needed, 5e-3)


def test_a_round_bar(agrees):
    found = net(PULLED, state="axisymmetric", crack={"start": [1, 0], "direction": math.pi})
    agrees("net section of a round bar", found(A), 100 / (1 - A) ** 2, 1e-3)


def test_a_pressure_on_the_crack_alone(agrees):
    found = net({"crack_pressure": 100}, crack={"centre": [0.5, 0], "direction": 0})
    agrees("net section, crack pressure", found(A / 2), 100 * A / (1 - A), 3e-3)


@pytest.mark.slow
def test_a_spinning_strip(agrees):
    """The uncracked stress at the middle is ρω²L²/8."""
    spin = {"spin": {"speed": 100, "centre": [0.5, 0]}}
    found = net(spin, crack={"centre": [0.5, 0], "direction": 0})
    agrees("net section, spinning", found(A / 2), 8e-3 * 1e4 * 2 / (1 - A), 3e-3)


@pytest.mark.slow
def test_thicker_edges_carry_more(agrees):
    regions = [
        {"points": [[x, -3], [x + 0.3, -3], [x + 0.3, 3], [x, 3]], "thickness": 0.3}
        for x in (-0.2, 0.9)
    ]
    load = {"forces": [{"edge": TOP, "y": 1.0}, {"edge": BOTTOM, "y": -1.0}]}
    found = net(load, regions=regions, crack={"centre": [0.5, 0], "direction": 0})
    agrees("net section with regions", found([0.2, 0.47]), [1 / 0.1, 1 / 0.018], 0.01)


@pytest.mark.slow
def test_another_limb_is_not_part_of_the_section(agrees):
    fork = [[0, -2], [3, -2], [3, 2], [2, 2], [2, -1], [1, -1], [1, 2], [0, 2]]
    load = {"tractions": [{"edge": TOP, "y": 100}, {"edge": [[2, 2], [3, 2]], "y": 900}]}
    found = net(load, points=fork, supports=[{"edge": [[0, -2], [3, -2]], "fix": "xy"}])
    agrees("net section of a fork", found(A), EDGE, 3e-3)


def test_a_displacement_is_not_a_primary_load(agrees):
    held = [{"edge": BOTTOM, "fix": "xy"}]
    moved = {"displacements": [{"edge": TOP, "y": 1e-3}]}
    assert net(moved, supports=held) is None
    pulled = {"tractions": PULLED["tractions"][:1]}
    found = net(moved, pulled, multiples=[(1, 1)], supports=held)
    agrees("net section beside a displacement", found(A), EDGE, 3e-3)


@pytest.mark.slow
def test_a_crack_on_a_traced_path(agrees):
    crack = {"start": [0, -0.1], "direction": math.pi / 4, "size": 0.02**0.5}
    body = Outline(unit="m", points=STRIP, thickness=0.1, crack=crack)
    body = body.parts.along(((0, -0.1), (0.1, 0), (0.4, 0), (0.9, 0)))
    problem = Problem(body, Elastic(2e5, 0.3, "plane-stress"), Load(**PULLED), 100.0)
    found = net_stress_of([problem], np.ones((1, 1)))
    agrees("net section on a path", found(A[1:] - 0.1 + crack["size"]), EDGE[1:], 3e-3)
