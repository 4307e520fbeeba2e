"""Abaqus and CalculiX files. The strip is half of an edge-cracked one, 20 mm wide with a = 8 mm."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import fefrac
from fefrac._notes import Notes
from fefrac.geometry import ImportedMesh
from fefrac.geometry._parts import Support
from fefrac.geometry.files._keyword_files import read_deck, read_frd
from fefrac.geometry.files._mesh_reading import read_point_array

DECKS = Path(__file__).with_name("decks")
STRIP = (DECKS / "strip.inp").read_text()
K = 33.4  # Tada's β = 2.107 at a/W = 0.4, under 100 MPa
BODY = {"type": "mesh", "file": "deck.inp", "unit": "mm", "tip": "TIP", "symmetry": "LIG"}
HELD = {"thickness": 1e-3, "supports": [{"set": "CORNER", "fix": "x"}]}
SURFACE = """*Elset, elset=_PULL_S3, internal, instance=P-1, generate
78, 88
*Surface, type=ELEMENT, name=PULL
_PULL_S3, S3
"""


def added(assembly="", part="", text=STRIP):
    text = text.replace("*End Part", part + "*End Part")
    return text.replace("*End Assembly", assembly + "*End Assembly")


def body(text, **keys):
    Path("deck.inp").write_text(text)
    return ImportedMesh(**{k: v for k, v in (BODY | HELD | keys).items() if v is not None})


def run(text, on="TOP", load=None, **keys):
    load = (load or {"tractions": [{"set": on, "y": 100.0}]}) | {"reference_stress": 100.0}
    material = {"modulus": 2e5, "poisson": 0.3}
    study = fefrac.Study(geometry=body(text, **keys), material=material, load=load, fracture={})
    return fefrac.run(study, cache=False)


def read(text):
    Path("deck.inp").write_text(text)
    return read_deck(Path("deck.inp"))


def gives_k(result, expected=K):
    return result.fracture[0].K_I == pytest.approx(expected, rel=0.003)


def test_reference_points_keep_their_own_numbers():
    result = run(added("*Node\n1, 10., 35., 4.\n*Node\n2, 10., -3e9\n"))
    assert gives_k(result) and not result.warnings
    assert result.fracture[0].a == pytest.approx(0.008)
    assert any("read 110 nodes, 88 4-node quadrilaterals" in each for each in result.assumptions)


def test_a_load_on_a_reference_point_is_refused():
    coupled = "*Node, nset=RP\n1, 10., 35.\n*Coupling, ref node=RP, surface=TOPS\n*Distributing\n"
    with pytest.raises(fefrac.InputError, match=r"reference point.*COUPLING \(line 215\)"):
        run(added(coupled), load={"forces": [{"set": "RP", "y": 2e-3}]})


def test_one_name_in_two_scopes():
    text = added("*Nset, nset=Set-2, instance=P-1\nTOP\n", "*Nset, nset=Set-2\n1, 13, 25\n")
    result = run(text, "Set-2")
    assert gives_k(result) and '"P-1.SET-2"' in result.warnings[0]
    assert list(read(text).sets["P-1.SET-2"]) == [0, 12, 24]


@pytest.mark.parametrize("name", ["PULL", "_PULL_S3", "FROM_PART"])
def test_a_surface(name):
    result = run(added(SURFACE + "*Surface, type=NODE, name=FROM_PART\nP-1.TOP, 1.\n"), name)
    assert gives_k(result) and not result.warnings


def test_a_load_on_elements_is_a_warning():
    (warning,) = run(added(part="*Elset, elset=ROW, generate\n78, 88, 1\n"), "ROW").warnings
    assert "every outer face" in warning


def test_a_surface_takes_no_face_that_its_nodes_only_span():
    mesh = body(added(part="*Surface, name=BOTH\n88, S1\n88, S3\n"))
    part = Support(set="BOTH", fix="x")
    assert len(mesh.parts.select(mesh.mesh(0.008, 0), part)[1]) == 1


def test_the_family_gives_the_state():
    ring = STRIP.replace("CPE4", "CAX4")
    result = run(ring)
    assert gives_k(result, 9.80) and "thickness is not used" in result.warnings[0]
    assert body(STRIP).state == "plane-strain" and not body(STRIP).parts.warnings
    assert "CAX4 elements (line 112)" in body(ring, state="plane-stress").parts.warnings[0]
    with pytest.raises(fefrac.InputError, match=r"state: is needed.*CPE4.*CPS4"):
        body(STRIP.replace("\n2, 2, 3, 15", "\n*Element, type=CPS4\n2, 2, 3, 15"))


def test_the_section_gives_the_thickness():
    text = added(part="*Solid Section, elset=BODY, material=STEEL\n5.,\n")
    assert gives_k(run(text, load={"forces": [{"set": "TOP", "y": 0.01}]}, thickness=None))
    assert "is 5 thick, but geometry.thickness makes it 1" in body(text).parts.warnings[0]


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("*Equation\n2\n1, 1, 1., 2, 1, -1.\n", r"\*EQUATION \(line 209\) is left out"),
        ("*Transform, nset=TOP\n0,1,0,-1,0,0\n", r"TRANSFORM \(line 209\).*global axes"),
        ("*Never Heard Of\n", r"NEVER HEARD OF \(line 209\)"),
        ("*Element, type=SPRINGA\n900, 1, 13\n", r"SPRINGA elements \(line 209\)"),
        ("*Element, type=MASS\n900, 1\n", "MASS elements"),
        ("*Element, type=T2D2, elset=T\n900, 1, 13\n*Solid Section, elset=T\n2.\n", "T2D2"),
        ("*Nset, nset=MORE\n5000\n", "number 5000"),
        (
            "*Elset, elset=E\n1\n*Solid Section, elset=E\n2.\n*Solid Section, elset=BODY\n3.\n",
            r"line 211, line 213.*different thicknesses",
        ),
        (
            "*Solid Section, elset=BODY, material=A\n*Solid Section, elset=BODY, material=B\n",
            "different materials",
        ),
    ],
)
def test_what_may_change_the_answer_is_a_warning(cards, said):
    (warning,) = body(added(part=cards)).parts.warnings
    assert re.search(said, warning)


@pytest.mark.parametrize(
    ("cards", "said"),
    [
        ("*Element, type=COH2D4\n900, 1, 2, 3, 4\n", "line 209.*COH2D4"),
        ("*Elcopy, old set=BODY\n", "line 209.*not read"),
        ("*Element, type=CPE4\n900, 1, 2, 3\n901, 1, 2, 3, 4, 5\n", "900 does not have 4 nodes"),
        ("*Element, type=CPE4\n900, 1, 2, 3, 777\n", "node 777"),
        ("*Element, type=CPE4\n1, 1, 2, 14, 13\n", "a number that another has"),
        ("*Node\n900, <width>, 0\n", "parameter <width>"),
        ("*Include, input=deck.inp\n", "includes itself"),
        ("*Include, input=gone.inp\n", '"gone.inp", which is missing'),
        ("*Ngen\n1, 900000001\n", "limit"),
        ("*Elgen\n1, 9999, 1, 1, 9999, 1, 1\n", "limit"),
    ],
)
def test_a_refusal_gives_the_true_cause(cards, said):
    with pytest.raises(fefrac.InputError, match=said) as caught:
        read(added(part=cards))
    assert "cut off" not in str(caught.value)


def test_a_moved_and_turned_instance():
    text = STRIP.replace("*End Inst", "5., 0., 0.\n5., 0., 0., 5., 0., 1., 90.\n*End Inst")
    mesh = read(text)
    assert mesh.points[mesh.sets["TIP"]][0] == pytest.approx([5, 8, 0])
    load = {"tractions": [{"set": "P-1.TOP", "x": -100.0}]}
    assert gives_k(run(text, load=load, supports=[{"set": "CORNER", "fix": "y"}]))


def test_two_instances_and_a_tie():
    """A second copy on top of the first makes the strip twice as long."""
    second = "*Instance, name=Q, part=P\n0., 30.\n*End Instance\n"
    tie = "*Surface, name=A\nP-1.UP, S3\n*Surface, name=B\nQ.DOWN, S1\n*Tie, name=T\nB, A\n"
    rows = "*Elset, elset=UP, generate\n78, 88\n*Elset, elset=DOWN, generate\n1, 11\n"
    keys = {"tip": "P-1.TIP", "symmetry": "P-1.LIG", "supports": []}
    assert gives_k(run(added(second + tie, rows), "Q.TOP", **keys))
    with pytest.raises(fefrac.InputError, match=r"use one of P-1\.TIP, Q\.TIP"):
        body(added(second + tie, rows))
    with pytest.raises(fefrac.InputError, match="2 unconnected parts"):
        body(added(second, rows), **keys)
    with pytest.raises(fefrac.InputError, match=r"TIE.*do not match"):
        read(added(second.replace("0., 30.", "1., 30.") + tie, rows))


def test_however_it_is_written():
    nodes = STRIP[STRIP.index("*Node") + 6 : STRIP.index("*Element")]
    Path("sub").mkdir()
    Path("sub/Nodes.txt").write_text(nodes)
    plain = read(STRIP)
    for text in (
        STRIP.replace(nodes, "*Include, input=sub\\nodes.TXT\n"),
        STRIP.replace("*Node\n" + nodes, '*Node, input="sub/Nodes.txt"\n'),
        STRIP.replace("*Element, ", "*Element,\n** note\n ").replace("=TOP", "=TOP,"),
        STRIP.lower().replace(", ", " ,\t").replace("*end part", "*ENDPART"),
        STRIP.replace("\n1, 0, 0\n", "\n1, , 0.D0, , 0, 0, 1\n"),
    ):
        Path("deck.inp").write_text(text, encoding="utf-16", newline="\r\n")
        mesh = read_deck(Path("deck.inp"))
        assert (mesh.points == plain.points).all() and (mesh.sets["TOP"] == plain.sets["TOP"]).all()
        assert (mesh.blocks[0][1] == plain.blocks[0][1]).all()


ONE = "*Node\n101,0,0\n102,1,0\n103,0,1\n*Element, type=CPS3\n1,101,102,103\n"
ENDS = "*Node, nset=A\n1, 2., 0.\n*Node, nset=B\n4, -2., 0.\n"
MAP = "*Node, nset=A\n1, 2., 90., 3.\n*Nmap, nset=A, type="
R3 = 3**0.5
PLACED = {
    "*System\n1, 2, 3\n*Node\n1, 1, 1\n*System\n*Node\n2, 1, 1\n": [[2, 3, 3], [1, 1, 0]],
    "*System\n1, 0, 0, 1, 5, 0\n*Node\n1, 2, 1\n": [[0, 2, 0]],
    "*System\n0, 0, 0, 0, 1, 0\n0, 1, 1\n*Node, system=C\n1, 2, 90, 3\n": [[3, 0, 2]],
    "*Node, system=S\n1, 2, 90, 30\n": [[0, R3, 1]],
    ENDS + "*Ngen\n1, 4\n": [[2 / 3, 0, 0], [-2 / 3, 0, 0]],
    ENDS + "*Ngen, line=C\n1, 4, 1, , 0, 0, 0, 0, 0, 1\n": [[1, R3, 0], [-1, R3, 0]],
    ENDS + "*Ngen, line=P\n1, 4, 1, , 0, 9\n": [[2 / 3, 8, 0], [-2 / 3, 8, 0]],
    ENDS + "*Nfill, bias=0.5\nA, B, 3, 1\n": [[2 - 4 / 7, 0, 0], [2 - 12 / 7, 0, 0]],
    ENDS + "*Ncopy, old set=A, change number=9, shift\n1\n0,0,0, 0,0,1, 90\n": [[0, 3, 0]],
    ENDS + "*Ncopy, old set=A, change number=9, reflect=mirror\n3,0,0,3,1\n3,0,1\n": [[4, 0, 0]],
    MAP + "rectangular\n1, 1, 1\n": [[3, 91, 4]],
    MAP + "cylindrical\n0, 0, 0, 0, 0, 1\n1, 0, 0\n2\n": [[0, 4, 3]],
    MAP + "translation\n0, 0, 0, 0, 0, 5\n2\n": [[2, 90, 5]],
    MAP + "rotation\n0, 0, 0, 0, 0, 1\n2, 0, 0\n90\n": [[-88, 0, 3]],
    MAP + "scale\n1, 0, 0\n2, 2, 2\n": [[3, 180, 6]],
}


@pytest.mark.parametrize("cards", PLACED, ids=range(len(PLACED)))
def test_nodes_are_put_in_place(cards):
    expected = np.array(PLACED[cards])
    assert read(ONE + cards).points[-len(expected) :] == pytest.approx(expected, abs=1e-12)


def test_generated_elements():
    nodes = STRIP[: STRIP.index("2, 2, 3, 15, 14")]
    text = nodes + "*Elgen, elset=BODY\n1, 11, 1, 1, 8, 12, 11\n" + STRIP[STRIP.index("*Nset") :]
    assert gives_k(run(text))


def test_gmsh_s_own_export():
    result = run((DECKS / "gmsh.inp").read_text(), tip={"x": 8, "y": 0}, state="plane-strain")
    assert gives_k(result) and not result.warnings


@pytest.mark.parametrize("name", ["cpe8", "c3d20"])
def test_collapsed_quadratic_elements(name):
    keys = {"supports": []}
    if name == "c3d20":
        keys = {"thickness": None, "supports": [{"set": "SIDES", "fix": "z"}]}
    text = (DECKS / f"collapsed_{name}.inp").read_text()
    assert gives_k(run(text, load={"tip_field": {"set": "RIM", "K_I": 10.0}}, **keys), 10)


def test_a_collapsed_tip_with_a_node_for_each_element():
    text = (DECKS / "collapsed_cpe8.inp").read_text()
    text = re.sub(r"(?m)^(\d), 1, 1,", r"\1, 90\1, 1,", text, count=3)
    text += "\n*Node\n" + "".join(f"90{i}, 0, 0\n" for i in range(10))
    assert "\n1, 901, 1," in text
    assert gives_k(run(text, load={"tip_field": {"set": "RIM", "K_I": 10.0}}, supports=[]), 10)


def test_a_half_model_named_by_its_plane():
    plane = {"symmetry": {"y": 0}}
    told = run(STRIP, crack_direction="+x", **plane)
    assert gives_k(told) and not told.warnings
    assert body(STRIP, crack_direction="-x", **plane).parts.own_size == pytest.approx(0.012)
    guessed = run(STRIP, supports=[{"at": {"x": 16, "y": 0}, "fix": "x"}], **plane)
    assert gives_k(guessed) and 'crack_direction = "+x"' in guessed.warnings[0]
    for place in ({"x": 0}, {"x": 0, "y": 0}):  # these say nothing of which side is cracked
        with pytest.raises(fefrac.InputError, match=r"both sides.*crack_direction"):
            body(STRIP, supports=[{"at": place, "fix": "x"}], **plane)
    for keys in ({"crack_direction": "+y", **plane}, {"crack_direction": "+x"}):
        with pytest.raises(fefrac.InputError, match="crack_direction: "):
            body(STRIP, **keys)


def test_a_half_solid_named_by_its_plane():
    text, keys = (DECKS / "collapsed_c3d20.inp").read_text(), {"thickness": None, "supports": []}
    named = body(text, **keys).mesh(0.01, 0)
    found = body(text, symmetry={"y": 0}, crack_direction="+x", **keys).mesh(0.01, 0)
    assert (found.faces["ligament"] == named.faces["ligament"]).all()


def frd(width=10, form="{:12.5E}".format):
    def row(node, values):
        return f" -1{node:{width}}" + "".join(map(form, values))

    lines = ["    1C", "    2C", row(7, [0, -1, 2]), row(12345, [3, 4, -5]), " -3"]
    lines += ["  100CL", " -4  SDV         7    1", row(12345, [1, -2, 3, 4, 5, 6])]
    return "\n".join([*lines, " -2" + " " * width + form(-7), " -3", " 9999", ""])


@pytest.mark.parametrize(
    "text", [frd(), frd(5), frd(10, lambda x: f"{x:.5E}".replace("E+", "E+0"))], ids=range(3)
)
def test_each_form_of_result(text):
    Path("a.frd").write_text(text)
    mesh = read_frd(Path("a.frd"))
    assert mesh.points.tolist() == [[0, -1, 2], [3, 4, -5]]
    assert mesh.arrays["SDV"][1].tolist() == [1, -2, 3, 4, 5, 6, -7]


def test_an_unfinished_or_binary_result():
    binary = "    2C" + "2".rjust(30) + "3".rjust(38) + "\n\0\0\1"
    for text, said in ((frd().replace(" 9999", ""), "did not finish"), (binary, "binary")):
        Path("a.frd").write_text(text)
        with pytest.raises(fefrac.InputError, match=said):
            read_frd(Path("a.frd"))


@pytest.mark.filterwarnings("error")
def test_any_text_gives_a_mesh_or_one_error(cases):
    part = ONE + "*Elset, elset=E, generate\n1, 1\n*Elgen\n1, 2, 0, 1\n*Surface, name=S\nE, S1\n"
    whole = f"*Part, name=P\n{part}*Solid Section, elset=E\n2.\n*End Part\n*Assembly, name=A\n"
    whole += (
        "*Instance, name=I, part=P\n1\n0,0,0,0,0,1,9\n*End Instance\n*Nset, nset=N, elset=I.E\n"
    )
    whole += "*Element, type=MASS\n5, I.101\n*Surface, name=F\nI.E\n*Tie\nI.S, I.S\n*End Assembly\n"
    words = [*re.split(r"\b", whole), "", "-1", "0", "1e400", "nan", "9" * 30, '"', "²", "\n*", ","]
    rng = random.Random(15)
    for _ in range(cases(400)):
        reader, text = rng.choice(
            [(read_frd, frd()), (read_deck, whole), (read_deck, ONE + rng.choice([*PLACED]))]
        )
        pieces = re.split(r"\b", text)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(pieces))
            pieces[at : at + rng.choice([0, 1, 1, 5])] = [rng.choice(words)]
        Path("fuzz").write_text("".join(pieces), encoding="utf-8")
        try:
            reader(Path("fuzz"))
        except fefrac.InputError as error:
            assert "\n" not in str(error)


def test_a_result_set_is_chosen_and_modes_are_passed_over():
    lines = ["    2C", f" -1{1:10}" + f"{0:12.5E}" * 3, " -3"]
    sets = [("STRESS", 1, 0, 100), ("STRESS", 2, 0, 10), ("STRESS", 5e4, 2, 7e5)]
    sets += [("STRESS", 2560, 4, 11), ("STRESS", 50, 1, 3), ("STRESSI", 50, 1, 4)]
    for name, time, kind, value in sets:
        lines += [f"  100CL  101{time:12.5E}{1:12}{kind:22}", f" -4  {name:8}    1    1"]
        lines += [f" -1{1:10}{value:12.5E}", " -3"]
    Path("a.frd").write_text("\n".join([*lines, " 9999", ""]))
    for array, expected, warnings in (("stress", 10, 1), ("stress:1", 100, 0)):
        notes = Notes()
        assert read_point_array(Path("a.frd"), array, (1,), notes)[1].item() == expected
        assert len(notes.warnings) == warnings
    for number in (3, 4, 5):
        with pytest.raises(fefrac.InputError, match="not a state under load"):
            read_point_array(Path("a.frd"), f"stress:{number}", (1,))


GRID = "".join(f"{4 * y + x + 1},{x},{y}\n" for y in range(4) for x in range(4))
CELLS = "".join(f"{n},{n},{n + 1},{n + 5},{n + 4}\n" for n in (1, 2, 3, 5, 6, 7, 9, 10))


@pytest.mark.parametrize(
    ("nodes", "cells", "warned"),
    [
        ("", "11,11,12,16,15\n", False),
        ("20,2,3\n", "11,11,12,16,20\n", True),
        ("20,2,2.5\n21,3,2.5\n", "11,11,12,21,20\n12,20,21,16,15\n", True),
    ],
)
def test_unmerged_and_hanging_nodes(nodes, cells, warned):
    text = f"*Node\n{GRID}{nodes}*Element, type=CPS4\n{CELLS}{cells}"
    keys = {"tip": {"x": 1, "y": 0}, "symmetry": {"y": 0}, "crack_direction": "+x"}
    warnings = body(text, supports=None, **keys).parts.warnings
    assert ["without sharing their nodes" in each for each in warnings] == [True] * warned


def test_a_folder_in_another_case_and_an_orthotropic_material():
    Path("mesh").mkdir()
    Path("mesh/grid.inp").write_text(GRID)
    text = f"*Node\n*Include, input=MESH\\Grid.INP\n*Element, type=CPS4\n{CELLS}"
    mesh = read(text + "*Material, name=A\n*Elastic, type=LAMINA\n1e5, 1e4, 0.3\n")
    assert len(mesh.points) == 16 and "is not isotropic" in mesh.warnings[0]
