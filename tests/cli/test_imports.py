"""A command loads no heavy module that it does not need."""

import subprocess
import sys

import pytest

import fefrac

SCRIPT = """
import sys
from fefrac.cli import main

def refuse_children(event, arguments):
    if event == "subprocess.Popen" and "_child" in str(arguments[1]):
        raise RuntimeError("a child process was started")

sys.addaudithook(refuse_children)
code = main(sys.argv[1:])
print(*sys.modules)
sys.exit(code)
"""
HEAVY = {"matplotlib", "PIL", "pyvista", "vtkmodules", "numba", "pandas"}
HEAVY |= {"openpyxl", "scipy.stats", "scipy.integrate", "scipy.ndimage", "scipy.io", "fefrac.lab"}


def loaded(*arguments):
    command = [sys.executable, "-c", SCRIPT, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_help_loads_no_numerics(flag):
    assert not loaded(flag) & (HEAVY | {"numpy", "scipy", "pydantic"})


def test_the_first_study_and_its_report_load_nothing_heavy():
    study = fefrac.new_study("sent", ".")
    assert not loaded("run", study, "--set", "fracture.tolerance=0.01", "--workers", 1) & HEAVY
