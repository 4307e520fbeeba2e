import os

for _threads in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_threads, "1")  # the tests already run one process per core

import re  # noqa: E402
import shutil  # noqa: E402
import subprocess  # noqa: E402
from pathlib import Path  # noqa: E402

import numpy as np  # noqa: E402
import pytest  # noqa: E402

import fefrac  # noqa: E402
from fefrac.cli import main  # noqa: E402

ROOT = Path(__file__).parents[1]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    """Each test has its own working folder and cache."""
    monkeypatch.setenv("FEFRAC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("FEFRAC_MATERIALS", str(tmp_path / "materials"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def common_cache(tmp_path_factory, monkeypatch):
    """One cache for the tests that run the shipped studies; $FEFRAC_TEST_CACHE may place it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    monkeypatch.setenv("FEFRAC_CACHE", os.environ.get("FEFRAC_TEST_CACHE", str(folder)))


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the folder of other people's files, ../shared, is absent")
    return folder


@pytest.fixture
def cases():
    """How many generated cases a property test tries; $FEFRAC_CASES multiplies that."""
    return lambda usual: usual * int(os.environ.get("FEFRAC_CASES", "1"))


@pytest.fixture
def solve():
    """Fracture results of a body at some sizes. A plate is 1 m wide unless the test says not."""

    def solve(geometry, sizes, load=None, tolerance=None, poisson=0.3, **tables):
        study = fefrac.Study(
            geometry=geometry,
            load=load or {"tension": 100.0},
            fracture={"sizes": list(sizes), "tolerance": tolerance},
            **{"material": {"modulus": 2e5, "poisson": poisson}} | tables,
        )
        return fefrac.run(study, cache=False, workers=1).fracture

    return solve


@pytest.fixture
def plate():
    def plate(kind, **keys):
        length = {} if "compact" in kind else {"length": 4.0}
        return {"type": kind, "width": 1.0, "thickness": 0.1} | length | keys

    return plate


@pytest.fixture
def paris():
    return {"type": "paris", "C": 2e-11, "n": 3, "rate_unit": "m", "K_unit": "MPa√m"}


@pytest.fixture
def life(paris):
    """The result of growing a 1 mm crack with β = 1 under 100 MPa, with any table replaced."""

    def life(growth=(), **tables):
        defaults = {
            "geometry": {"type": "constant", "beta": 1.0},
            "material": {"toughness": 30.0},
            "load": {"tension": 100.0},
            "spectrum": {"ratio": 0.0},
            "growth": {"initial": 1e-3, "law": paris} | dict(growth),
        }
        return fefrac.run(fefrac.Study(**defaults | tables))

    return life


@pytest.fixture
def cli(capsys):
    """Runs a command; gives its exit code, standard output and standard error."""

    def cli(*arguments):
        code = main([str(each) for each in arguments])
        return code, *capsys.readouterr()

    return cli


@pytest.fixture
def calculix():
    """Runs a deck in CalculiX; gives each printed block of its .dat file as an array."""
    program = shutil.which("ccx")
    if not program and not os.environ.get("CI"):
        pytest.skip("CalculiX is not installed")

    def calculix(deck):
        deck = Path(deck)
        log = subprocess.run([program, deck.stem], cwd=deck.parent, capture_output=True, text=True)
        assert "ERROR" not in log.stdout and "Job finished" in log.stdout, log.stdout[-2000:]
        blocks = re.split(r"\n.*for set.*\n", "\n" + deck.with_suffix(".dat").read_text())[1:]
        return [np.loadtxt(block.splitlines(), ndmin=2) for block in blocks]

    return calculix


@pytest.fixture
def agrees(record_property):
    """Asserts a relative tolerance, and records the worst deviation for `--figures`."""

    def agrees(name, values, references, tolerance):
        worst = float(np.abs(np.divide(values, references) - 1).max())
        record_property(name, f"{worst:.3%} | {tolerance:.2%}")
        assert worst <= tolerance, f"{name}: {values} against {references}"

    return agrees


def pytest_addoption(parser):
    parser.addoption("--figures", action="store_true", help="print the validation figures")
    parser.addoption("--slow", action="store_true", help="also run the tests that take minutes")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("slow") and not config.getoption("slow"):
            item.add_marker(pytest.mark.skip(reason="takes minutes; run it with --slow"))


def pytest_terminal_summary(terminalreporter, config):
    if config.getoption("figures"):
        for report in sorted(
            terminalreporter.stats.get("passed", []), key=lambda r: r.location[:2]
        ):
            for name, figure in report.user_properties:
                terminalreporter.write_line(f"| {name} | {figure} |")
