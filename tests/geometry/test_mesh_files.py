"""One cracked strip, written by meshio and pyvista in every format and kind of cell."""

from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from scipy.io import netcdf_file
from scipy.spatial.transform import Rotation

import fefrac
from fefrac._notes import Notes
from fefrac.geometry.files._mesh_reading import read_point_array

STEEL = {"modulus": 2e5, "poisson": 0.0}  # so that a slab is the plane strip
BETA = 2.8246  # Tada's edge crack at a/W = 0.5


def strip(kind):
    """The upper half of a strip 2 wide, with its tip at x = 1, graded towards the tip."""
    graded = np.linspace(0, 1, 8) ** 2.2
    x, y = np.concatenate([1 - graded[::-1], 1 + graded[1:]]), np.append(graded, [1.5, 2.2, 3])
    solid = kind.startswith(("tetra", "hexa"))
    grid = pv.RectilinearGrid(x, y, [0.0, 0.3, 0.6] if solid else [0.0]).cast_to_structured_grid()
    grid = grid.cast_to_unstructured_grid()
    if kind.startswith(("tri", "tetra")):
        grid = grid.triangulate()
    mesh = pv.to_meshio(grid)
    points, cells = mesh.points.astype(float), mesh.cells[0].data
    edges = {
        "triangle6": "01 12 20",
        "quad8": "01 12 23 30",
        "tetra10": "01 12 20 03 13 23",
        "hexahedron20": "01 12 23 30 45 56 67 74 04 15 26 37",
    }.get(kind)
    if edges:
        pairs = np.sort(cells[:, [[int(i) for i in edge] for edge in edges.split()]])
        ends, number = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)
        cells = np.hstack([cells, len(points) + number.reshape(len(cells), -1)])
        points = np.vstack([points, points[ends].mean(axis=1)])
    return meshio.Mesh(points, [(kind, cells)])


def study(file, solid=False, **keys):
    body = {"type": "mesh", "file": file, "unit": "m", "tip": {"x": 1, "y": 0}}
    body |= {"symmetry": "ligament"} | ({} if solid else {"thickness": 1.0}) | keys
    load = {"tractions": [{"at": {"y": 3}, "y": 100.0}]}
    return fefrac.Study(geometry=body, material=STEEL, load=load, fracture={"sizes": [1.0]})


def ligament(mesh):
    return (mesh.points[:, 1] == 0) & (mesh.points[:, 0] >= 1)


def write(mesh, file):
    """With the ligament as the format's own kind of set; returns that set's name."""
    on, suffix = ligament(mesh), Path(file).suffix
    if suffix == ".inp":
        kind = {3: "CPS3", 4: "CPS4", 6: "CPS6", 8: "CPS8R", 10: "C3D10", 20: "C3D20R"}
        cells = mesh.cells[0].data
        lines = [
            "*Node",
            *(f"{3 * i + 3}, {x}, {y}, {z}" for i, (x, y, z) in enumerate(mesh.points)),
        ]
        lines.append(f"*Element, type={kind[cells.shape[1]]}")
        lines += [", ".join(map(str, [i, *(3 * cell + 3)])) for i, cell in enumerate(cells, 1)]
        lines += [
            "*Nset, nset=Ligament",
            *map(str, 3 * np.flatnonzero(on) + 3),
            "*Step",
            "*End Step",
        ]
        Path(file).write_text("\n".join(lines) + "\n")
        return "ligament"
    if suffix in (".msh", ".bdf"):
        nodes = np.flatnonzero(on)[mesh.points[on, 0].argsort()]
        blocks = [("line", np.column_stack([nodes[:-1], nodes[1:]])), mesh.cells[0]]
        tags = [np.full(len(nodes) - 1, 7), np.full(len(mesh.cells[0]), 1)]
        if suffix == ".bdf":
            meshio.Mesh(mesh.points, blocks, cell_data={"nastran:ref": tags}).write(file)
            return "nastran:ref=7"
        data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
        names = {"ligament": np.array([7, 1])}
        meshio.Mesh(mesh.points, blocks, cell_data=data, field_data=names).write(file, "gmsh22")
        return "ligament"
    meshio.Mesh(mesh.points, mesh.cells, {"ligament": on.astype(np.int32)}).write(file)
    return "ligament"


@pytest.mark.parametrize(
    ("kind", "suffix"),
    [
        *(("quad", suffix) for suffix in ("msh", "inp", "bdf", "vtu", "vtk", "xdmf")),
        ("triangle", "msh"),
        ("triangle6", "inp"),
        ("quad8", "inp"),
        ("quad8", "xdmf"),
        ("tetra", "vtu"),
        ("tetra10", "inp"),
        ("hexahedron", "xdmf"),
        ("hexahedron20", "vtu"),
    ],
)
def test_every_format_and_cell(kind, suffix):
    name = write(strip(kind), file := f"strip.{suffix}")
    solid = kind.startswith(("tetra", "hexa"))
    (point,) = fefrac.run(study(file, solid, symmetry=name)).fracture
    assert point.beta == pytest.approx(BETA, rel=0.01)
    assert abs(point.beta / BETA - 1) < point.error


@pytest.mark.parametrize("suffix", ["msh", "inp", "bdf"])
def test_as_windows_saves_it(suffix):
    name = write(strip("quad"), file := f"strip.{suffix}")
    if suffix == "msh":
        meshio.read(file, "gmsh").write(file, "gmsh22", binary=False)
    plain = fefrac.run(study(file, symmetry=name), cache=False).fracture[0].K_I
    Path(file).write_text(Path(file).read_text(), encoding="utf-16", newline="\r\n")
    assert fefrac.run(study(file, symmetry=name), cache=False).fracture[0].K_I == plain


def test_an_edited_file_is_not_taken_from_the_cache():
    mesh, found = strip("quad"), []
    for width in (2, 3):
        mesh.points[mesh.points[:, 0] == mesh.points[:, 0].max(), 0] = width
        write(mesh, "strip.vtu")
        found.append(fefrac.run(study("strip.vtu")).fracture[0].beta)
    assert found == pytest.approx([BETA, 1.787], rel=0.02)


def test_a_load_on_the_crack_s_faces_is_refused():
    write(strip("quad"), "strip.vtu")
    pressed = {"pressures": [{"at": {"y": 0}, "pressure": 1.0}]}
    with pytest.raises(fefrac.InputError, match=r"load.pressures\[0\].*crack_pressure"):
        fefrac.check(fefrac.Study(**dict(study("strip.vtu")) | {"load": pressed}))


@pytest.mark.parametrize("kind", ["quad", "hexahedron"])
def test_a_crack_with_two_tips_far_from_any_edge(kind):
    """No domain may reach the other tip, whose J is opposite."""
    graded = np.append(np.linspace(0, 1, 7) ** 2.2, np.geomspace(1.6, 40, 7))
    x = np.concatenate([1 - graded[6::-1], 1 + graded[1:]])
    solid = kind != "quad"
    grid = pv.RectilinearGrid(np.append(-x[:0:-1], x), graded, [0.0, 1.0] if solid else [0.0])
    mesh = pv.to_meshio(grid.cast_to_structured_grid().cast_to_unstructured_grid())
    on = (mesh.points[:, 1] == 0) & (np.abs(mesh.points[:, 0]) >= 1)
    meshio.Mesh(mesh.points, mesh.cells, {"ligament": on.astype(np.int32)}).write("plate.vtu")
    tables = {"load": {"crack_pressure": 100.0}, "fracture": {}}
    tables |= {} if solid else {"load_case": [{"name": "same", "profile": [[0, 100], [1, 100]]}]}
    (point,) = fefrac.run(fefrac.Study(**dict(study("plate.vtu", solid)) | tables)).fracture
    assert point.K_I == pytest.approx(100 * np.sqrt(np.pi), rel=0.01)
    if not solid:
        exact = [1, 400 / 2e5, point.K_I]
        assert [point.a, point.cmod, point.K_cases["same"]] == pytest.approx(exact, rel=0.01)


def test_a_whole_solid_turned_in_space():
    half = strip("hexahedron")
    count, cells, (x, y, _) = len(half.points), half.cells[0].data, half.points.T
    image = np.arange(count) + count * ~ligament(half)
    turn = Rotation.from_rotvec([0.4, -1, 0.7])
    points = turn.apply(np.vstack([half.points, half.points * [1, -1, 1]])) + 5
    blocks = [("hexahedron", np.vstack([cells, image[cells][:, [4, 5, 6, 7, 0, 1, 2, 3]]]))]
    sets = {"tip": np.append((x == 1) & (y == 0), 0 * x), "ends": np.tile(y == 3, 2)}
    meshio.Mesh(points, blocks, {k: v.astype(np.int32) for k, v in sets.items()}).write("whole.vtu")
    body = {"type": "mesh", "file": "whole.vtu", "unit": "m", "tip": "tip"}
    load = {"pressures": [{"set": "ends", "pressure": -100.0}]}
    (point,) = fefrac.run(
        fefrac.Study(geometry=body, material=STEEL, load=load, fracture={})
    ).fracture
    assert point.beta == pytest.approx(BETA, rel=0.005)
    assert max(abs(point.K_II), abs(point.K_III)) < 1e-3 * point.K_I


def test_mixed_cells_are_all_kept():
    mesh = strip("quad")
    quads = mesh.cells[0].data
    halves = np.vstack([quads[::3, :3], quads[::3, [0, 2, 3]]])
    blocks = [("triangle", halves), ("quad", np.delete(quads, np.s_[::3], axis=0))]
    write(meshio.Mesh(mesh.points, blocks), "mixed.vtu")
    assert fefrac.run(study("mixed.vtu")).fracture[0].beta == pytest.approx(BETA, rel=0.01)


def test_our_own_solid_mesh_read_back(root):
    """A curved front, against the specimen's own solve of the same body."""
    given = fefrac.load_study(root / "studies" / "sent-surface-crack.toml")
    a, load = given.fracture.sizes[0], {"crack_pressure": 100.0}
    stage = {"sizes": [a], "tolerance": 0.1}
    own = fefrac.Study(geometry=given.geometry, material=STEEL, load=load, fracture=stage)
    fefrac.write_meshes(own, ".", level=1)
    body = {
        "type": "mesh",
        "file": "mesh-1.vtu",
        "unit": "m",
        "tip": "front",
        "symmetry": "ligament",
    }
    body["supports"] = [{"set": "mirror-z", "fix": "z"}]
    read = fefrac.run(fefrac.Study(geometry=body, material=STEEL, load=load, fracture=stage))
    theirs, ours = read.fracture[0], fefrac.run(own).fracture[0]
    assert theirs.J_average == pytest.approx(ours.J_average, rel=0.02)
    assert theirs.K_average == pytest.approx(ours.K_average, rel=0.01)


STUDY = """
geometry = {{ type = "mesh", file = "{}", unit = "m", thickness = "1 m", tip = {{ x = 1, y = 0 }}, \
symmetry = "{}" }}
material = {{ modulus = "200 GPa" }}
load.tractions = [{{ at = {{ y = 3 }}, y = "1 MPa" }}]
[fracture]
"""


def refusal(cli, file, name):
    Path("study.toml").write_text(STUDY.format(file, name))
    code, _, error = cli("run", "study.toml")
    assert code == 2 and file in error and error.count("\n") == 1
    return error


def test_a_missing_set_and_an_inverted_element(cli):
    mesh = strip("quad")
    write(mesh, "strip.inp")
    assert 'no set "ligamnet"; did you mean "LIGAMENT"?' in refusal(cli, "strip.inp", "ligamnet")
    mesh.cells[0].data[-1] = mesh.cells[0].data[-1, ::-1]
    write(mesh, "strip.inp")
    assert "inverted or flat element at (1.8" in refusal(cli, "strip.inp", "ligament")


@pytest.mark.parametrize("suffix", ["msh", "inp", "bdf", "vtu", "vtk", "xdmf"])
@pytest.mark.parametrize("kept", [0.3, 0.8])
def test_a_cut_off_file(suffix, kept, cli):
    name = write(strip("quad"), file := f"strip.{suffix}")
    whole = Path(file).read_bytes()
    Path(file).write_bytes(whole[: int(kept * len(whole))])
    assert "cut off" in refusal(cli, file, name)


@pytest.mark.parametrize("file", ["crack2d.e", "ct_elastic_cpe4.inp", "phasefieldx_sent.msh"])
def test_other_people_s_files_cut_off(file, shared, cli):
    whole = (shared / "data" / "meshes" / file).read_bytes()
    Path(file).write_bytes(whole[: len(whole) * 9 // 10])
    assert "cut off" in refusal(cli, file, "any")


def test_the_last_of_several_exodus_steps_is_a_warning():
    with netcdf_file("hot.e", "w") as file:
        file.api_version = file.version = np.float32(5.1)
        file.floating_point_word_size, file.file_size, file.title = 8, 0, "hot"
        sizes = {"time_step": None, "len_string": 33, "num_dim": 2, "num_nodes": 3, "num_elem": 1}
        sizes |= {"num_el_blk": 1, "num_el_in_blk1": 1, "num_nod_per_el1": 3, "num_nod_var": 1}
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, kind, axes, values in [
            ("time_whole", "d", "time_step", [0, 1]),
            ("coord", "d", "num_dim num_nodes", [[0, 1, 0], [0, 0, 1]]),
            ("eb_status", "i", "num_el_blk", [1]),
            ("eb_prop1", "i", "num_el_blk", [1]),
            ("connect1", "i", "num_el_in_blk1 num_nod_per_el1", [[1, 2, 3]]),
            ("name_nod_var", "S1", "num_nod_var len_string", [["T", *[""] * 32]]),
            ("vals_nod_var", "d", "time_step num_nod_var num_nodes", [[[20] * 3], [[90] * 3]]),
        ]:
            file.createVariable(name, kind, axes.split())[:] = np.array(values, kind)
        file.variables["eb_prop1"].name, file.variables["connect1"].elem_type = "ID", "TRI3"
    notes = Notes()
    assert read_point_array(Path("hot.e"), "T", (1,), notes)[1].ravel().tolist() == [90] * 3
    assert "last of its 2 time steps" in notes.warnings[0]
