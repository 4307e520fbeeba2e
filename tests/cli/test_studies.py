import json
import subprocess
import sys
from pathlib import Path

import meshio
import pytest

import fefrac

STUDY = """title = "Strip at 20 °C"
[geometry]
type = "edge-crack"
width = "50 mm"
length = "200 mm"
thickness = "2 mm"
[material]
modulus = "72 GPa"
poisson = 0.3
[load]
tension = "100 MPa"
[fracture]
sizes = ["25 mm"]
"""


@pytest.fixture
def study():
    Path("strip.toml").write_text(STUDY, "utf-8")
    return "strip.toml"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"50 mm"', "50", ["geometry.width", '"50 mm"']),
        ('"50 mm"', '"50"', ["geometry.width", "needs a unit"]),
        ('"50 mm"', '"50 MPa"', ["geometry.width", "length"]),
        ('"50 mm"', '"-50 mm"', ["geometry.width", "greater than 0"]),
        ('"50 mm"', '"2*25 mm"', ["geometry.width", "arithmetic"]),
        ('"100 MPa"', '"nan MPa"', ["load.tension"]),
        ('"100 MPa"', '"0 MPa"', ["load", "zero"]),
        ("0.3", "nan", ["material.poisson", "finite"]),
        ("0.3", "0.5", ["material.poisson", "0.49"]),
        ("0.3", "true", ["material.poisson"]),
        ("width", "widht", ["geometry.widht", '"width"']),
        ("[fracture]", "[fractur]", ["fractur", '"fracture"']),
        ("edge-crack", "center-crack", ["geometry.type", '"centre-crack"']),
        ('type = "edge-crack"', "", ["geometry.type", "required"]),
        ('modulus = "72 GPa"', "", ["material.modulus", "add it"]),
        ('["25 mm"]', '["25 mm", "60 mm"]', ["fracture.sizes[1]", "does not fit"]),
        ('["25 mm"]', '"25 mm"', ["fracture.sizes", "list"]),
        ('["25 mm"]', "[]", ["fracture.sizes", "at least 1"]),
        ('"200 mm"', "200 mm", ["line 5", "TOML"]),
        ('"200 mm"', '"200 m"', ["geometry.length", "proportion"]),
        ("[load]", '[load]\nforce = "1 kN"', ["load.force", "tension"]),
        ("title", "format = 2\ntitle", ["format", "upgrade"]),
    ],
)
def test_bad_input_exits_2_with_one_message(old, new, words, cli):
    Path("bad.toml").write_text(STUDY.replace(old, new), "utf-8")
    code, out, error = cli("run", "bad.toml", "--json")
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert all(word in error for word in ["bad.toml", *words]), error
    assert not Path("bad-results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_study_saved_on_windows(encoding, study):
    Path("saved.toml").write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    assert fefrac.check("saved.toml").to_dict() == fefrac.check(study).to_dict()


def test_json_set_and_units(study, cli):
    settings = ["--set", "load.tension=50 MPa", "--set", 'fracture.sizes=["5 mm", "15 mm"]']
    code, out, _ = cli("run", study, "--json", "-o", "out", *settings)
    result = json.loads(out)
    assert code == 0 and result == json.loads(Path("out/result.json").read_text())
    assert (result["format"], result["version"], result["warnings"]) == (1, fefrac.__version__, [])
    assert result["input"]["load"] == {"tension": 50}
    assert result["fracture"][1]["K_I"] == pytest.approx(1.6599 * 50 * 0.217080, rel=1e-3)
    _, out, _ = cli("run", study, "-o", "us", "--set", "units=US", *settings)
    assert "ksi√in" in out and "MPa" not in out
    assert Path("us/result.json").read_text() == Path("out/result.json").read_text()


def test_a_new_run_replaces_only_its_own_files_and_a_failed_one_nothing(study, cli, monkeypatch):
    cli("run", study, "-o", "out", "--set", 'fracture.sizes=["5 mm", "15 mm"]')
    Path("out/mine.txt").write_text("notes")
    cli("run", study, "-o", "out")
    before = {file.name: file.read_bytes() for file in Path("out").iterdir()}
    assert {"mine.txt", "fields-1.vtu"} <= set(before) and "fields-2.vtu" not in before

    def fail(*arguments):
        raise fefrac.AnalysisError("no luck")

    monkeypatch.setattr("fefrac.report.chapters._fields.write_fields", fail)
    assert cli("run", study, "-o", "out", "--set", "load.tension=1 MPa")[0] == 1
    assert {file.name: file.read_bytes() for file in Path("out").iterdir()} == before


def test_missing_files_flags_and_folders(study, cli):
    assert cli("run", "absent.toml")[0] == 2
    assert cli("run", study, "--bogus")[0] == 2
    assert cli("run", study, "--set", "title")[0] == 2
    assert cli("mesh", study, "-o", study)[0] == 2


def test_new_lists_copies_and_never_overwrites(cli):
    assert "AerMet 100" in cli("new")[1]
    assert cli("new", "sent")[0] == 0 and cli("check", "sent.toml")[0] == 0
    Path("sent.toml").write_text("mine")
    assert cli("new", "sent")[0] == 2 and Path("sent.toml").read_text() == "mine"
    assert '"sent"' in cli("new", "snet")[2]


def test_mesh_writes_quadratic_cells_and_boundaries(study, cli):
    assert cli("mesh", study, "-o", "out")[0] == 0
    mesh = meshio.read("out/mesh-1.vtu")
    assert mesh.cells[0].type == "triangle6"
    assert mesh.points[mesh.point_data["front"] == 1].tolist() == [[0.025, 0, 0]]


def test_help_imports_nothing_heavy():
    code = "import sys, fefrac.cli; fefrac.cli.main(['--help']); assert 'numpy' not in sys.modules"
    assert b"run" in subprocess.run([sys.executable, "-c", code], check=True, stdout=-1).stdout


def test_ctrl_c_says_so_and_writes_nothing(root, cli, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("fefrac.study.run", interrupted)
    code, _, error = cli("run", root / "studies" / "sent.toml")
    assert code == 130 and "interrupted" in error and not Path("sent-results").exists()
