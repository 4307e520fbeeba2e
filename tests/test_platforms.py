"""Windows, read-only installs and missing wheels, each by imitation."""

import codecs
import csv
import io
import os
import pathlib
import pickle
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from packaging.requirements import Requirement

import fefrac
from fefrac.cli import main
from fefrac.cli._terminal import spell_missing_symbols
from fefrac.report._document import replacing_run
from fefrac.study.execution import _cluster
from fefrac.study.execution._cache import source_fingerprint
from fefrac.study.execution._parcel import Parcel
from fefrac.tabular import format_table
from fefrac.units import quantity


def write_run(texts):
    with replacing_run(Path("out"), texts):
        pass
    return contents()


def contents():
    return {file.name: file.read_bytes() for file in Path("out").iterdir()}


def hold_open(monkeypatch, name, error):
    """Windows will not replace, move or delete a file that Excel has open."""
    for verb in ("replace", "unlink"):

        def refuse(*paths, act=getattr(Path, verb), **keys):  # noqa: B008
            if Path("out", name) in paths:
                raise error
            return act(*paths, **keys)

        monkeypatch.setattr(Path, verb, refuse)


@pytest.mark.parametrize("held", ["a.csv", "m.csv", "stale.csv"])
def test_a_file_held_open_leaves_the_earlier_run_whole(monkeypatch, held):
    before = write_run(dict.fromkeys(["a.csv", "m.csv", "old.csv", "stale.csv"], "1"))
    later = dict.fromkeys(["a.csv", "added.csv", "m.csv"], "2")
    with monkeypatch.context() as windows:
        hold_open(windows, held, PermissionError(13, "Access is denied"))
        with pytest.raises(fefrac.InputError, match=f"{held}: is open in another program"):
            write_run(later)
    assert contents() == before
    assert set(write_run(later)) == {".fefrac-files", *later}


def test_ctrl_c_among_the_moves_leaves_the_earlier_run_whole(monkeypatch):
    before = write_run({"a.csv": "1", "m.csv": "1"})
    hold_open(monkeypatch, "m.csv", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_run({"a.csv": "2", "m.csv": "2"})
    assert contents() == before


def test_excel_gets_a_marked_copy_and_programs_the_plain_table():
    header = ["a [mm]", "ΔK [MPa√m]"]
    files = write_run({"K.csv": format_table(header, [[1, 2]], {"format": "1"}), "b.csv": "a\n"})
    assert files["K-excel.csv"] == codecs.BOM_UTF8 + files["K.csv"] and "b-excel.csv" not in files
    lines = files["K.csv"].decode("utf-8").splitlines()
    assert next(csv.reader(line for line in lines if not line.startswith("#"))) == header
    assert np.genfromtxt("out/K.csv", delimiter=",", encoding="utf-8")[1].tolist() == [1, 2]
    assert "K-excel.csv" not in write_run({"K.csv": "a\n"})


@pytest.mark.parametrize("page", ["cp1252", "ascii"])
def test_a_legacy_console_spells_what_it_lacks(monkeypatch, page):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw := io.BytesIO(), page))
    spell_missing_symbols()
    print("ΔK ≥ 3 MPa√m, β = K/(σ√(πa)), a₀", end="", flush=True)
    assert raw.getvalue() == b"dK >= 3 MPa sqrt(m), beta = K/(sigma sqrt(pia)), a0"
    assert quantity("3 MPa sqrt(m)", "stress intensity") == pytest.approx(3)


def test_a_command_prints_no_question_mark_in_cp1252(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw := io.BytesIO(), "cp1252"))
    assert main(["materials", "show", "7075-t651"]) == 0
    sys.stdout.flush()
    assert b"MPa sqrt(m)" in raw.getvalue() and b"?" not in raw.getvalue()


class FromWindows(PureWindowsPath):
    def __reduce__(self):
        return pathlib.WindowsPath, (str(self),)


@pytest.mark.skipif(os.name == "nt", reason="the worker must be another system")
def test_a_windows_client_s_files_reach_a_linux_worker():
    pytest.importorskip("cloudpickle")
    Path("beta.csv").write_text("a [mm],beta\n1,1.5\n20,1.5\n")
    study = fefrac.Study(
        geometry={"type": "table", "file": "beta.csv"},
        load={"tension": 100.0},
        fracture={"sizes": [0.01]},
    )
    (_, digest, content), path = Parcel.of(study, True).files["geometry.file"], r"C:\Jo\beta.csv"
    there = study.geometry.model_copy(update={"file": FromWindows(path)})
    files = {"geometry.file": (FromWindows(path), digest, content)}
    parcel = Parcel(study.model_copy(update={"geometry": there}), files)
    Path("beta.csv").unlink()
    with pytest.raises(NotImplementedError):
        pickle.loads(pickle.dumps(FromWindows(path)))

    def job(parcel):
        with parcel.opened() as study:
            return fefrac.run(study).fracture[0].K_I, Path("/scratch/beta.csv")

    reply = _cluster._on_worker(source_fingerprint(), _cluster._packed((job, (parcel,))))
    assert b"PosixPath" not in reply
    assert pickle.loads(reply)[0] == pytest.approx(150 * np.sqrt(0.01 * np.pi))


@pytest.mark.slow
def test_an_install_with_no_writable_folder(root):
    """A file stands where each cache folder would be, which stops even the superuser."""
    shutil.copytree(root / "fefrac", "site/fefrac", ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(Path("site").rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    Path("home").touch()
    unset = ("NUMBA_", "XDG_", "FEFRAC_")
    env = {key: value for key, value in os.environ.items() if not key.startswith(unset)}
    env |= {"HOME": str(Path("home").absolute()), "PYTHONPATH": "site"}
    script = """
import fefrac, fefrac.life.initiation._notch
from fefrac.loading import count
assert "site" in fefrac.__file__
law = dict(type="paris", C=2e-11, n=3, rate_unit="m", K_unit="MPa*m^0.5")
growth = dict(initial=1e-3, final=4e-3, law=law, interaction=dict(type="wheeler", exponent=1))
print(count([0, 2, 1, 3, 0]).range.max(), fefrac.run(fefrac.Study(
    geometry=dict(type="constant", beta=1), material=dict(yield_strength=400),
    load=dict(tension=100), spectrum=dict(ratio=0), growth=growth)).growth.cycles)
"""
    done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    life = 2 * (1e-3**-0.5 - 4e-3**-0.5) / (2e-11 * 100**3 * np.pi**1.5)
    assert list(map(float, done.stdout.split())) == pytest.approx([3, life], 1e-3)


def test_no_private_module_of_pydantic_is_imported(root):
    sources = (file.read_text("utf-8") for file in (root / "fefrac").rglob("*.py"))
    assert not any("pydantic._" in text for text in sources)


def test_the_default_install_holds_nothing_under_the_gpl(root):
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    pending, licences = list(project["dependencies"]), {}
    while pending:
        needed = Requirement(pending.pop())
        if needed.name in licences or (needed.marker and not needed.marker.evaluate({"extra": ""})):
            continue
        about = metadata.metadata(needed.name)
        stated = [about.get("License-Expression", ""), about.get("License", "")[:80]]
        licences[needed.name] = " ".join(stated + about.get_all("Classifier", []))
        pending += about.get_all("Requires-Dist", [])
    assert "BSD" in licences["scipy"]
    assert not [name for name, text in licences.items() if re.search(r"(?<!L)GPL", text)]
