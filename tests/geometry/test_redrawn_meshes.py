"""Plane meshes drawn from their boundaries, against published K at sizes that they do not hold."""

import math
import pickle
from itertools import pairwise

import meshio
import numpy as np
import pytest

from fefrac import InputError
from fefrac.fe._hooke import Elastic
from fefrac.fracture._net_section import net_stress_of
from fefrac.fracture._refinement import Problem, refined
from fefrac.fracture._uncracked import uncracked_stress
from fefrac.geometry import CompactTension, ImportedMesh, Outline
from fefrac.geometry._section import Arc, Line, Section
from fefrac.geometry.meshing._plane_mesher import mesh_section
from fefrac.geometry.outlines._drafting import bulged, reentrant_corners
from fefrac.loading import Load
from fefrac.loading._load import ON_PARTS

EDGE = {0.1: 1.1892, 0.3: 1.6599, 0.5: 2.8246, 0.7: 6.3549}  # Tada's, converged, against a/W
CENTRE = {0.1: 1.0060, 0.3: 1.0577, 0.7: 1.4883}  # against 2a/W
STRIP = [[0, -2], [1, -2], [1, 2], [0, 2]]
ENDS = {"tractions": [{"at": {"y": y}, "y": 50.0 * y} for y in (2, -2)]}


def imported(points, cells, sets=(), **keys):
    """Through a file of single-precision coordinates."""
    used, cells = np.unique(cells, return_inverse=True)[0], np.searchsorted(np.unique(cells), cells)
    kind = {3: "triangle", 4: "quad", 6: "triangle6"}[cells.shape[1]]
    flags = {name: np.asarray(on)[used].astype(np.int32) for name, on in dict(sets).items()}
    points = np.pad(points[used], ((0, 0), (0, 1))).astype(np.float32)
    meshio.Mesh(points, [(kind, cells)], flags).write("body.vtu")
    thickness = {} if keys.get("state") == "axisymmetric" else {"thickness": 1.0}
    return ImportedMesh(file="body.vtu", unit="m", **thickness | keys)


def grid(xs, ys):
    points = np.dstack(np.meshgrid(xs, ys)).reshape(-1, 2)
    number = np.arange(len(points)).reshape(len(ys), -1)
    corners = number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]
    return points, np.dstack(corners).reshape(-1, 4)


def slit_strip(is_cracked):
    """A grid over STRIP, parted along y = 0 at the x for which `is_cracked`."""
    points, cells = grid(np.arange(21) / 20, np.arange(-20, 21) / 10)
    parted = (points[:, 1] == 0) & is_cracked(points[:, 0])
    above = points[cells].mean(axis=1)[:, 1:] > 0
    return np.vstack([points, points]), cells + len(points) * (parted[cells] & above)


def filled(corners, level=1):
    """The triangles of an uncracked loop; a corner's third value is the bulge of the next edge."""
    loop = tuple(
        bulged(start[:2], end[:2], (*start, 0)[2])
        for start, end in pairwise([*corners, corners[0]])
    )
    mesh = mesh_section(Section(loop, 0.5, features=True, corners=reentrant_corners([loop])), level)
    return mesh.points, mesh.cells


def problem(body, load):
    load = Load(**load)
    marks = [part for key in ON_PARTS for part in getattr(load, key) or ()]
    body = pickle.loads(pickle.dumps(body.parts.marked(marks).at_any_size()))
    return Problem(body, Elastic(2e5, 0.3, body.plane_state), load, 100.0)


def betas(problem, sizes):
    found = [refined(problem, a, 2e-3).of("main")[0] / math.sqrt(math.pi * a) for a in sizes]
    return np.divide(found, 100)


def turned(points, degrees):
    turn = np.exp(1j * math.radians(degrees))
    moved = (points @ [1, 1j]) * turn
    return np.column_stack([moved.real, moved.imag]).round(12)


@pytest.mark.slow
def test_a_slit_in_a_turned_grid(agrees):
    points, cells = slit_strip(lambda x: x < 0.5)
    sets = {"ends": abs(points[:, 1]) == 2, "tip": (points == [0.5, 0]).all(axis=1)}
    body = imported(np.add(turned(points, 147), [3, -5]), cells, sets, tip="tip")
    case = problem(body, {"pressures": [{"set": "ends", "pressure": -100.0}]})
    agrees("a redrawn edge crack", betas(case, EDGE), list(EDGE.values()), 2e-3)
    assert len(case.body.parts.section(0.3).outer) == 5
    assert case.body.size_limit == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize(("degrees", "hand"), [(0, -1), (90, 1), (180, 1), (270, -1)])
def test_a_half_model_any_way_up(agrees, degrees, hand):
    points, cells = grid(np.arange(11) / 10, np.arange(11) / 5)
    x, y = points.T
    sets = {"end": y == 2, "tip": (x == 0.5) & (y == 0), "ligament": (x >= 0.5) & (y == 0)}
    body = imported(
        turned(points * [hand, 1], degrees), cells, sets, tip="tip", symmetry="ligament"
    )
    case = problem(body, {"pressures": [{"set": "end", "pressure": -100.0}]})
    agrees("a redrawn half model", betas(case, [0.1, 0.7]), [EDGE[0.1], EDGE[0.7]], 2e-3)
    a = np.array([0.2, 0.6])
    net = net_stress_of([case], np.ones((1, 1)))
    agrees("its net section", net(a), 100 / (np.hypot(a, 1 - a) - a), 5e-3)


@pytest.mark.parametrize("tip", [0.25, 0.75])
@pytest.mark.parametrize("half", [False, True])
def test_two_tips_grow_alike(agrees, half, tip):
    points, cells = slit_strip(lambda x: abs(x - 0.5) < 0.24)
    keys, load = {"tip": {"x": tip, "y": 0}}, ENDS
    if half:
        cells = cells[points[cells].mean(axis=1)[:, 1] > 0]
        keys, load = keys | {"symmetry": "ligament"}, {"tractions": ENDS["tractions"][:1]}
    ligament = (points[:, 1] == 0) & (abs(points[:, 0] - 0.5) > 0.24)
    case = problem(imported(points, cells, {"ligament": ligament}, **keys), load)
    agrees("a redrawn centre crack", betas(case, [0.05, 0.35]), [CENTRE[0.1], CENTRE[0.7]], 2e-3)
    mesh = case.mesh(0.35, 1)
    assert mesh.points[mesh.front.nodes[0], 0] == pytest.approx(0.5 + 1.4 * (tip - 0.5))
    assert case.body.meshing.two_tips
    with pytest.raises(InputError, match=r"fracture\.sizes must be half"):
        case.body.parts.sized(0.5)


def test_a_quarter_model(agrees):
    points, cells = grid(np.arange(11) / 20, np.arange(11) / 5)
    keys = {"tip": {"x": 0.25, "y": 0}, "supports": [{"at": {"x": 0}, "fix": "x"}]}
    ligament = (points[:, 1] == 0) & (points[:, 0] >= 0.25)
    body = imported(points, cells, {"ligament": ligament}, symmetry="ligament", **keys)
    case = problem(body, {"tractions": ENDS["tractions"][:1]})
    a = np.array(list(CENTRE)) / 2
    agrees("a redrawn quarter model", betas(case, a), list(CENTRE.values()), 2e-3)
    agrees("its uncracked stress", uncracked_stress(case), 100, 2e-3)
    agrees("its net section", net_stress_of([case], np.ones((1, 1)))(a), 100 / (1 - 2 * a), 2e-3)


def test_a_penny_in_a_bar(agrees):
    points, cells = grid(np.arange(11) / 10, np.arange(11) / 5)
    ligament = (points[:, 1] == 0) & (points[:, 0] >= 0.5)
    keys = {"tip": {"x": 0.5, "y": 0}, "symmetry": "ligament", "state": "axisymmetric"}
    body = imported(points, cells, {"ligament": ligament}, **keys)
    case = problem(body, {"tractions": ENDS["tractions"][:1]})
    agrees("a redrawn penny", betas(case, [0.05]), 2 / math.pi, 2e-3)
    agrees("its uncracked stress", uncracked_stress(case), 100, 5e-3)
    agrees("its net section", net_stress_of([case], np.ones((1, 1)))(0.8), 100 / 0.36, 2e-3)


@pytest.mark.parametrize("half", [False, True])
@pytest.mark.slow
def test_another_crack_keeps_its_size(agrees, half):
    points, cells = slit_strip(lambda x: (x < 0.1) | (x > 0.7))
    keys, load = {"tip": {"x": 0.1, "y": 0}}, ENDS
    if half:
        cells = cells[points[cells].mean(axis=1)[:, 1] > 0]
        keys, load = keys | {"symmetry": "ligament"}, {"tractions": ENDS["tractions"][:1]}
    ligament = (points[:, 1] == 0) & (abs(points[:, 0] - 0.4) < 0.31)
    case = problem(imported(points, cells, {"ligament": ligament}, **keys), load)
    t = math.pi * 0.3
    tada = (1 + 0.122 * math.cos(t) ** 4) * math.sqrt(math.tan(t) / t)
    agrees("a redrawn double edge crack", betas(case, [0.3]), tada, 0.01)
    agrees("its net section", net_stress_of([case], np.ones((1, 1)))(0.3), 250, 5e-3)
    assert case.body.parts.has_other_cracks
    assert case.body.size_limit == pytest.approx(0.7)


@pytest.mark.parametrize("nodes", [3, 6])
@pytest.mark.slow
def test_a_notch_is_an_arc_again(agrees, nodes):
    """The semicircular notch of 3.18 mm in a strip of 50 mm, here 20 times larger."""
    r = 0.0636
    points = [*STRIP, {"at": [0, r], "through": [r, 0]}, [0, -r]]
    outline = Outline(unit="m", thickness=1, points=points, crack={"start": [r, 0], "direction": 0})
    mesh = outline.mesh(0.1, 1)
    case = problem(imported(mesh.points, mesh.cells[:, :nodes], tip={"x": r + 0.1, "y": 0}), ENDS)
    agrees("a redrawn notch", betas(case, [0.002, 0.02, 0.2]), [3.330, 2.3089, 1.7658], 3e-3)
    outer = case.body.parts.section(0.1).outer
    assert [c.radius for c in outer if isinstance(c, Arc)] == pytest.approx([r, r], rel=1e-4)
    assert any("arcs" in each for each in case.body.parts.remarks) == (nodes == 3)


@pytest.mark.parametrize("nodes", [3, 6])
def test_corners_and_fillets_are_told_apart(nodes):
    points = [[0, -2], {"at": [1, -2], "fillet": 0.3}, [1, 1.8], [0.8, 2], [0.1, 2], [0, 1.98]]
    hexagon = [[0.5 + 0.2 * math.cos(t), 1 + 0.2 * math.sin(t)] for t in np.arange(6) * math.pi / 3]
    holes = [{"centre": [0.5, -1], "radius": 0.15}, {"points": hexagon}]
    crack = {"start": [0, 0], "direction": 0}
    mesh = Outline(unit="m", thickness=1, points=points, holes=holes, crack=crack).mesh(0.5, 1)
    body = imported(mesh.points, mesh.cells[:, :nodes], tip={"x": 0.5, "y": 0}).at_any_size()
    section = body.parts.section(0.3)
    assert [c.radius for c in section.outer if isinstance(c, Arc)] == pytest.approx([0.3], rel=1e-3)
    hexagon, circle = section.holes
    assert [type(curve) for curve in hexagon] == [Line] * 6
    assert [curve.radius for curve in circle] == pytest.approx([0.15] * len(circle), rel=1e-3)


@pytest.mark.parametrize("nodes", [3, 6])
def test_a_file_of_few_decimals_keeps_its_lines_and_arcs(nodes):
    holes, crack = [{"centre": [0.4, 1], "radius": 0.2}], {"start": [0, 0], "direction": 0}
    mesh = Outline(unit="m", thickness=1, points=STRIP, holes=holes, crack=crack).mesh(0.5, 0)
    tip = {"tip": np.arange(len(mesh.points)) == mesh.front.nodes[0]}
    body = imported(turned(mesh.points, 31).round(4), mesh.cells[:, :nodes], tip, tip="tip")
    section = body.at_any_size().parts.section(0.9)
    assert [type(curve) for curve in section.outer] == [Line] * 5
    assert [arc.radius for arc in section.holes[0]] == pytest.approx([0.2] * 2, rel=2e-3)
    assert section.tips[0].point == pytest.approx(turned(np.array([[0.9, 0]]), 31)[0], abs=3e-4)


def test_a_minute_crack_ends_at_its_mouth():
    outline = Outline(unit="m", thickness=1, points=STRIP, crack={"start": [0, 0], "direction": 0})
    mesh = outline.mesh(3e-4, 2)
    tip = {"tip": np.arange(len(mesh.points)) == mesh.front.nodes[0]}
    body = imported(mesh.points, mesh.cells, tip, tip="tip").at_any_size()
    section = body.parts.section(0.5)
    assert len(section.outer) == 5
    assert [*section.inner[0].start, *section.inner[0].end] == pytest.approx(
        [0, 0, 0.5, 0], abs=1e-6
    )


@pytest.mark.slow
def test_an_ellipse_of_straight_edges_keeps_its_stress_concentration(agrees):
    """Inglis: 1 + 2 (0.02/0.01) in a wide plate."""
    angle, spread = np.linspace(0, np.pi / 2, 25), np.append(0, np.geomspace(2e-3, 1, 30))[:, None]
    hole = 0.02 * np.cos(angle) + 0.01j * np.sin(angle)
    edge = np.exp(1j * angle) / np.maximum(np.cos(angle), np.sin(angle))
    places = (hole + spread * (edge - hole)).ravel()
    points, cells = np.column_stack([places.real, places.imag]), grid(angle, spread)[1]
    tip = points[25 * 10, 0]
    ligament = (points[:, 1] == 0) & (points[:, 0] >= tip)
    keys = {"tip": {"x": tip, "y": 0}, "supports": [{"at": {"x": 0}, "fix": "x"}]}
    body = imported(points, cells, {"ligament": ligament}, symmetry="ligament", **keys)
    case = problem(body, {"tractions": [{"at": {"y": 1}, "y": 100.0}]})
    agrees("a redrawn ellipse", uncracked_stress(case), 500, 0.03)


@pytest.mark.parametrize(
    "root",
    [
        [(0, 0.01), (0.5, 0), (0, -0.01)],
        [(0, 0.004), (0.496, 0.004, -0.414), (0.5, 0, -0.414), (0.496, -0.004), (0, -0.004)],
        [(0, 0.001), (0.48, 0.001, -0.95), (0.5, 0, -0.95), (0.48, -0.001), (0, -0.001)],
    ],
    ids=["wedge", "slot", "keyhole"],
)
@pytest.mark.slow
def test_a_thin_gap_is_a_sharp_crack(agrees, root):
    points, cells = filled([*map(tuple, STRIP), *root], level=0)
    case = problem(imported(points, cells, tip={"x": 0.5, "y": 0}), ENDS)
    agrees("a redrawn gap", betas(case, [0.1, 0.7]), [EDGE[0.1], EDGE[0.7]], 3e-3)
    assert "one sharp crack" in case.body.parts.remarks[-1]


def test_a_crack_starts_from_an_open_notch(agrees):
    points, cells = filled([*map(tuple, STRIP), (0, 0.06), (0.3, 0), (0, -0.06)])
    case = problem(imported(points, cells, tip={"x": 0.3, "y": 0}), ENDS)
    own = math.hypot(0.3, 0.06)  # the length of the notch's faces
    named = Problem(**vars(case) | {"body": case.body.parts.sized(0.3)})
    agrees("a crack from a V notch", betas(named, [0.7]), EDGE[0.7], 5e-3)
    assert case.body.size_range[0] > own and "open notch" in case.body.parts.remarks[-1]
    with pytest.raises(InputError, match=r"initiation\.Kt: has no finite value"):
        uncracked_stress(case)


def test_a_compact_specimen_is_measured_from_its_load_line(agrees):
    mesh = CompactTension(width=1.0, thickness=1.0).mesh(0.5, 1)
    every = np.arange(len(mesh.points))
    sets = {name: np.isin(every, mesh.nodes(name)) for name in ("pin", "ligament")}
    sets["tip"] = every == mesh.front.nodes[0]
    body = imported(mesh.points, mesh.cells, sets, tip="tip", symmetry="ligament")
    case = problem(body.parts.sized(0.5), {"pins": [{"set": "pin", "y": 100.0}]})
    x = np.array([0.3, 0.5, 0.7])
    e647 = (2 + x) * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x) / (1 - x) ** 1.5
    agrees("a redrawn C(T)", betas(case, x) * np.sqrt(np.pi * x), e647, 0.01)
    assert case.body.size_limit == pytest.approx(1)


@pytest.mark.slow
def test_a_kinked_crack_keeps_its_kink():
    outline = Outline(unit="m", thickness=1, points=STRIP, crack={"start": [0, 0], "direction": 0})
    path = ((0, -0.2), (0.2, 0.0), (0.8, 0.0))
    crack = {"start": path[0], "direction": math.pi / 4, "size": math.hypot(0.2, 0.2)}
    outline = Outline(**dict(outline) | {"crack": crack}).parts.along(path)
    mesh = outline.mesh(crack["size"] + 0.2, 1)
    body = imported(mesh.points, mesh.cells, tip={"x": 0.4, "y": 0}).parts.sized(0.4)
    drawn = problem(
        outline, {"tractions": [{"edge": [[0, y], [1, y]], "y": 50 * y} for y in (2, -2)]}
    )
    K = refined(drawn, crack["size"] + 0.4, 2e-3).K
    assert refined(problem(body, ENDS), 0.6, 2e-3).K == pytest.approx(K, abs=2e-3 * K.max())
    assert body.at_any_size().size_range[0] == pytest.approx(0.2, rel=0.01)


@pytest.fixture
def strip():
    def strip(**keys):
        points, cells = slit_strip(lambda x: x < 0.5)
        x, y = points.T
        upper = np.arange(len(x)) >= len(x) / 2
        sets = {
            "part": (y == 2) & (x < 0.31),
            "faces": (y == 0) & (x <= 0.5),
            "near": (y == 0) & (x < 0.2),
            "upper": (y == 0) & (x == 0) & upper,
            "lower": (y == 0) & (x == 0) & ~upper,
        }
        return imported(points, cells, sets, tip={"x": 0.5, "y": 0}, **keys)

    return strip


def test_parts_keep_their_places(strip):
    forces = [{"set": "part", "y": 1.0}, {"at": {"x": 0.35, "y": 1.3}, "x": 2.0}]
    forces += [{"set": "upper", "y": 3.0}, {"set": "lower", "y": -3.0}]
    case = problem(strip(supports=[{"at": {"y": -2}, "fix": "xy"}]), {"forces": forces})
    mesh = case.mesh(0.7, 1)
    part, inside, upper, lower = (case.body.parts.select(mesh, p)[0] for p in case.load.forces)
    assert np.ptp(mesh.points[part], axis=0) == pytest.approx([0.3, 0])
    assert mesh.points[inside].ravel() == pytest.approx([0.35, 1.3])
    for node, side in ((upper, 1), (lower, -1)):
        cells = mesh.cells[(mesh.cells == node).any(axis=1)]
        assert (side * mesh.points[cells].mean(axis=1)[:, 1] > 0).all()
    faces = case.body.parts.select(mesh, case.load.forces[0].model_copy(update={"set": "faces"}))[1]
    assert len(faces) == len(mesh.faces["crack"])


@pytest.mark.slow
def test_forces_at_inner_nodes(strip, agrees):
    body = strip(supports=[{"at": {"x": 0.5, "y": -1.6}, "fix": "xy"}])
    case = problem(body, {"forces": [{"at": {"x": 0.5, "y": 1.6}, "y": 100.0}]})
    agrees("pins at inner nodes", betas(case, [0.7]), EDGE[0.7], 3e-3)


HELD = [{"at": {"y": -2}, "fix": "xy"}]


@pytest.mark.parametrize(
    ("supports", "load", "message"),
    [
        (HELD, {"displacements": [{"at": {"x": 0, "y": 2}, "y": 1e-3}]}, "takes no force"),
        (
            [{"at": {"x": 0.5, "y": -2}, "fix": "xy"}],
            {"displacements": [{"at": {"y": 2}, "y": 1e-3}]},
            r"supports\[0\]: holds a node that statics does not need",
        ),
        ([*HELD, {"at": {"x": 0, "y": 2}, "fix": "x"}], ENDS, r"supports\[1\]: holds a node"),
        ([{"at": {"y": -1}, "fix": "y"}], ENDS, "a line or an area inside"),
        ([{"at": {"x": 0.8, "y": 0}, "fix": "x"}], ENDS, "would run through"),
        (HELD, {"forces": [{"at": {"x": 0.2, "y": 0}, "y": 1}]}, r"forces\[0\]: picks nodes on a"),
        (HELD, {"forces": [{"set": "near", "y": 1}]}, "a part of the crack's faces"),
    ],
)
def test_what_has_no_meaning_at_other_sizes_is_refused(strip, supports, load, message):
    with pytest.raises(InputError, match=message):
        problem(strip(supports=supports), load).solved(0.3, 1)


def test_a_branched_crack_is_refused():
    """A second slit rises from the first at x = 0.2."""
    points, cells = slit_strip(lambda x: x < 0.5)
    parted = (points[:, 0] == 0.2) & (points[:, 1] >= 0) & (points[:, 1] < 0.35)
    middles = points[cells].mean(axis=1)
    beyond = (middles[:, :1] > 0.2) & (middles[:, 1:] > 0)
    cells = cells + len(points) * (parted[cells] & beyond)
    body = imported(np.vstack([points, points]), cells, tip={"x": 0.5, "y": 0})
    with pytest.raises(InputError, match=r"file: body\.vtu cannot be meshed at other crack sizes"):
        body.at_any_size()
