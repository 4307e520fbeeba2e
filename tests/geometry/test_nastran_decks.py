"""Nastran bulk data: its fields, coordinate systems, includes, and what is left out."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import fefrac
from fefrac import InputError
from fefrac.geometry.files._mesh_reading import read_mesh

SAVED = Path(__file__).with_name("saved")
TADA = 2.11 * 100 * np.sqrt(np.pi * 0.008)  # an edge crack at a/W = 0.4
SQUARE = """GRID,1,,0.,0.,0.
GRID,2,,1.,0.,0.
GRID,3,,1.,1.,0.
GRID,4,,0.,1.,0.
CQUAD4,1,1,1,2,3,4
"""


def read(cards, name="deck.bdf"):
    Path(name).write_text(f"BEGIN BULK\n{cards}\nENDDATA\n")
    return read_mesh(Path(name))


def run(file, load, **keys):
    body = {"type": "mesh", "file": file, "unit": "mm"} | keys
    material = {"modulus": 2e5, "poisson": 0.3}
    return fefrac.run(fefrac.Study(geometry=body, material=material, load=load, fracture={}))


PLATE = {"state": "plane-strain", "thickness": "1 mm", "tip": {"x": 8, "y": 0}}


def test_a_plate_with_some_grids_in_their_own_system():
    pulled = [{"at": {"y": 30 * sign}, "y": 100.0 * sign} for sign in (1, -1)]
    result = run(SAVED / "n_cp.bdf", {"tractions": pulled}, **PLATE)
    assert result.fracture[0].K_I == pytest.approx(TADA, rel=0.01)


@pytest.mark.parametrize(
    "deck", ["INCLUDE 'inc.blk'\nENDDATA", "BEGIN BULK\ninclude inc.blk\nENDDATA"]
)
def test_half_a_plate_in_an_included_file(deck):
    shutil.copy(SAVED / "inc.blk", ".")
    Path("deck.dat").write_text(deck + "\n")
    half = {"symmetry": {"y": 0}, "supports": [{"at": {"x": 16, "y": 0}, "fix": "x"}]}
    result = run("deck.dat", {"tractions": [{"at": {"y": 30}, "y": 100.0}]}, **PLATE, **half)
    assert result.fracture[0].K_I == pytest.approx(TADA, rel=0.01)


def test_quadratic_wedges_round_a_front():
    file = SAVED / "u_nastran_penta15.bdf"
    x, y, z = read_mesh(file).points.T
    r = np.hypot(x, y)
    sets = [r == 0, (y == 0) & (x >= 0), r > 0.98 * r.max(), (z == 0) | (z == z.max())]
    cards = "".join(
        f"SET1,{n}," + ",".join(map(str, np.flatnonzero(each) + 1)) + "\n"
        for n, each in enumerate(sets, 1)
    )
    Path("deck.bdf").write_text(file.read_text().replace("ENDDATA", cards + "ENDDATA"))
    load = {"tip_field": {"set": "set1=3", "K_I": 10.0}, "reference_stress": 100.0}
    parts = {"tip": "set1=1", "symmetry": "set1=2", "supports": [{"set": "set1=4", "fix": "z"}]}
    assert run("deck.bdf", load, **parts).fracture[0].K_I == pytest.approx(10, rel=0.01)


TURNED = "CORD2R,5,,10.,0.,0.,11.,0.,0.\n,10.,1.,0.\n"  # its x, y, z are the basic y, z, x
ABOUT_Z = ",0.,0.,0.,0.,0.,1.\n,1.,0.,0.\n"
THREE = "GRID,1,0,0.,0.,5.\nGRID,2,0,0.,0.,9.\nGRID,3,0,0.,2.,7.\n"  # x is the basic y


@pytest.mark.parametrize(
    ("cards", "point"),
    [
        (TURNED + "GRID,9,5,1.,2.,3.", (13, 1, 2)),
        (f"CORD2C,6,{ABOUT_Z}GRID,9,6,2.,30.,4.", (3**0.5, 1, 4)),
        (f"CORD2S,6,{ABOUT_Z}GRID,9,6,2.,60.,90.", (0, 3**0.5, 1)),
        (f"GRID,9,6,2.,90.,4.\nCORD2C,6,5{ABOUT_Z}{TURNED}", (14, 0, 2)),
        (
            f"CORD2C,6,{ABOUT_Z}CORD2R,7,6,2.,90.,0.,2.,90.,1.\n,3.,90.\nGRID,9,7,1.,1.,1.",
            (-1, 3, 1),
        ),
        (THREE + "CORD1R,4,1,3,2,6,1,2,3\nGRID,9,6,1.,2.,3.", (-2, 1, 8)),
        (THREE + "CORD1C,6,1,2,3\nGRID,9,6,2.,90.,1.", (-2, 0, 6)),
        (THREE + "CORD1S,6,1,2,3\nGRID,9,6,2.,90.,0.", (0, 2, 5)),
        (TURNED + THREE.replace(",0,", ",5,") + "CORD1R,6,1,2,3\nGRID,9,6,1.,2.,3.", (18, -2, 1)),
        (TURNED + "GRID,9,,1.,2.,3.\nGRDSET,,5", (13, 1, 2)),
        (TURNED + "GRDSET,,5\nGRID,9,0,1.,2.,3.", (1, 2, 3)),
        (TURNED + "GRID,9,,1.,2.,3.,5", (1, 2, 3)),  # the system of its displacements
        ("GRID    9               1.5-3   -.2+2   3.D1    $ note, here", (1.5e-3, -20, 30)),
        ("grid\t9\t\t1.\t2.e0", (1, 2, 0)),
        (f"GRID*   {9:16}{'':16}{1.25:16}{2.5:16}*A\n$\n\n*A      {3.75:16}", (1.25, 2.5, 3.75)),
        ("GRID*,9,,1.,2.,*B\n*B,3.", (1, 2, 3)),
        ("GRID*,9,,1.\n*,3.", (1, 0, 3)),
        ("CORD2R,5,,10.,0.,0.,11.,0.,0.,+A\nGRID,9,5,1.,2.,3.\n+A,10.,1.,0.", (13, 1, 2)),
        ("CORD2R,5,,10.,0.,0.,11.,0.,0.,10.,1.,0.\nGRID,9,5,1.,2.,3.", (13, 1, 2)),
        ("CORD2R*,5,,10.,0.\n*,0.,11.\n+,10.,1.,0.\nGRID,9,5,1.,2.,3.", (13, 1, 2)),
    ],
)
def test_where_a_grid_lies(cards, point):
    assert read(cards).points[-1] == pytest.approx(point, abs=1e-12)


def test_a_long_chain_of_systems():
    chain = (f"CORD2R,{n + 1},{n},1.,0.,0.,1.,0.,1.\n,2.\n" for n in range(1200))
    assert read("".join(chain) + "GRID,1,1200").points.tolist() == [[1200, 0, 0]]


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("GRID,9,7,1.", "GRID 9: is in system 7, which no CORD1"),
        (f"CORD2R,5,6{ABOUT_Z}CORD2R,6,5{ABOUT_Z}GRID,9,5", "CORD2R: is defined by way of itself"),
        ("CORD2R,5,,0.,0.,0.,0.,0.,1.\n,0.,0.,2.\nGRID,9,5", "line 7, CORD2R: its three points"),
        ("CORD2R,5,,0.,0.,0.,0.,0.,1.", "line 7, CORD2R: lacks its third point"),
        (f"{TURNED}CORD2R,5,{ABOUT_Z}", "line 9, CORD2R: defines system 5 again"),
        ("GRID,1,,5.", "node 1 twice"),
        ("GRID,=,,*1.", "line 7, GRID: replication"),
        ("=(3)", "line 7: replication"),
        ("GRID 9 0 1. 2. 3.", "line 7: .* 8 columns wide"),
        ("GRID    9               1,5", 'line 7, GRID: data field 3 holds "1,5"'),
        ("CTRIA3,2,1,1,2,8", "uses node 8"),
        ("CHEXA,2,1,1,2,3,4,1,2", "line 7, CHEXA: lacks a corner"),
        ("CSHEAR,2,1,1,2,3,4", "line 7, CSHEAR: is not a kind"),
        ("GRID,5,,.5,.5\nCTRIA3,2,1,2,1,5", "inverted or doubled element at"),
        ("BEGIN SUPER=1", "line 7: BEGIN SUPER=1 starts a superelement"),
        ("+A,1\nCTETRA,2,1,1,2,3,4,,,+A", "line 7: continues a later card"),
        ("INCLUDE 'gone.blk'", 'line 7, INCLUDE: "gone.blk" is missing'),
        ("INCLUDE 'deck.bdf'", "includes itself"),
    ],
)
def test_what_is_refused(cards, said):
    with pytest.raises(InputError, match=said):
        read(SQUARE + cards)


SECOND = "GRID,5,,2.\nCTRIA3,2,2,2,3,5\n"  # numbered the other way round


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("RBE2,9,1,123,2", "left out here: RBE2 (line 7)"),
        ("MPC,1,1,1,1.,2,1,-1.", "MPC (line 7)"),
        ("CELAS2,9,1.,1,1", "CELAS2 (line 7)"),
        ("CROD,9,3,1,2\nPROD,3,1,1.", "CROD (line 7)"),
        (SECOND + "PSHELL,1,1,2.\nPSHELL,2,1,3.", "PSHELL (line 10) differ in thickness"),
        (SECOND + "PSHELL,1,1,2.\nPSHELL,2,4,2.", "differ in material"),
        (",,,1.,1.,2.,2.", "CQUAD4 (line 6) has its own thickness"),
    ],
)
def test_what_would_change_K_is_a_warning(cards, said):
    (warning,) = read(SQUARE + cards).warnings
    assert said in warning


def test_the_rest_is_listed():
    mesh = read(SQUARE + "CONM2,9,1\nSPC1,1,12,1\nPSHELL,1,1,2.5,-1\nSET3,4,GRID,1,THRU,3")
    assert mesh.unused == ["CONM2 (line 7)", "SPC1 (line 8)", "PSHELL (line 9)"]
    assert (mesh.warnings, list(mesh.states), mesh.thickness[0]) == ([], ["plane-strain"], 2.5)
    assert mesh.sets["set3=4"].tolist() == [0, 1, 2]


def test_an_axisymmetric_triangle_in_the_x_z_plane_with_a_midside_missing():
    grids = "GRID,1,,1.\nGRID,2,,2.\nGRID,3,,3.\nGRID,5,,1.,,2.\nGRID,6,,1.,,1.\n"
    mesh = read(grids + "CTRIAX6,1,1,1,2,3,,5,6")
    nodes = mesh.points[mesh.solid_blocks[0][0], :2]
    assert nodes.tolist() == [[1, 0], [3, 0], [1, 2], [2, 0], [2, 1], [1, 1]]
    assert list(mesh.states) == ["axisymmetric"] and "x-z plane" in mesh.warnings[0]


def test_nested_includes_with_a_windows_path_over_two_lines():
    Path("sub").mkdir()
    Path("sub/a.blk").write_text("BEGIN BULK\nINCLUDE 'b.blk'\n")
    Path("sub/b.blk").write_text(SQUARE + "RBE3,9\n", encoding="utf-16")
    Path("deck.nas").write_text(
        "SOL 101\nCEND\nINCLUDE 'sub\\\n   a.blk' $ mesh\nENDDATA\nGRID,1,,7."
    )
    mesh = read_mesh(Path("deck.nas"))
    assert len(mesh.points) == 4 and "RBE3 (b.blk, line 6)" in mesh.warnings[0]


def test_a_deck_that_may_not_be_whole():
    Path("part.blk").write_text(SQUARE)
    assert "no ENDDATA" in read_mesh(Path("part.blk")).warnings[0]
    Path("part.blk").write_text(SQUARE + "ENDDATA")
    assert "ends the deck before line 3" in read("INCLUDE part.blk\n" + SECOND).warnings[0]


def test_the_size_limit():
    with Path("large.bdf").open("wb") as stream:
        stream.truncate(513 * 2**20)
    for file in ("large.bdf", "deck.bdf"):
        Path("deck.bdf").write_text("INCLUDE 'large.bdf'")
        with pytest.raises(InputError, match="limit of 512 MB"):
            read_mesh(Path(file))


def test_damage_gives_a_mesh_or_a_message_of_our_own(cases):
    more = f"{TURNED}CORD1C,6,1,2,3\nGRDSET,,0\nGRID,99,6,1.\nSET1,1,1,THRU,9\nPSHELL,1,1,2.\n"
    whole, random = more + (SAVED / "mixed-small.bdf").read_text(), np.random.default_rng(15)
    pieces = [
        "",
        ",",
        "\n",
        "*",
        "+",
        "-",
        "=",
        "\t",
        "9" * 30,
        "1E999",
        "THRU",
        "²",
        "\nINCLUDE '",
    ]
    for _ in range(cases(200)):
        start = int(len(whole) * random.random() ** 3)
        text = whole[:start] + random.choice(pieces) + whole[start + random.choice([0, 1, 8, 90]) :]
        Path("deck.bdf").write_text(text, encoding="utf-8")
        try:
            read_mesh(Path("deck.bdf"))
        except InputError as error:
            assert "cannot be read" not in str(error) and "\n" not in str(error)


def test_a_deck_from_femap(shared):
    mesh = read_mesh(shared / "data" / "exports" / "plate_py.dat")
    assert (len(mesh.points), len(mesh.solid_blocks[0]), mesh.thickness[0]) == (231, 200, 0.125)


def test_an_include_in_another_case_and_an_orthotropic_material():
    Path("mesh").mkdir()
    Path("mesh/square.blk").write_text(SQUARE)
    mesh = read("INCLUDE 'Mesh\\SQUARE.BLK'\nPSHELL,1,1,1.\nMAT8,1,1.+5,1.+4,.3")
    assert len(mesh.points) == 4 and "is not isotropic" in mesh.warnings[0]
