"""Exported tables and expressions, read as another program would read them."""

import math
from pathlib import Path

import numpy as np
import pytest

import fefrac
from fefrac.factors import FactorTable, ShapeTable
from fefrac.factors._part_through import ellipse_factor, size_at_share


def secant(a):
    return np.cos(np.pi * a / 0.1) ** -0.5


@pytest.fixture
def table():
    sizes = 0.05 / (1 + np.exp(-np.linspace(-4, 3, 60)))
    FactorTable(sizes, secant(sizes), interpolation="spline", limit=0.05).save("secant.csv")
    return sizes


def evaluated(file, **sizes):
    names = {"log": math.log} | sizes
    exec(Path(file).read_text(encoding="utf-8"), names)
    return names


def test_all_three_forms_in_inches(table, cli):
    code, out, _ = cli("export", "secant.csv", "--unit", "in")
    assert code == 0 and "Range: 0.0354059 <= a <= 1.87515, with a in in" in out and "LaTeX" in out
    a = np.random.default_rng(1).uniform(table[0], table[-1], 500)
    assert FactorTable.load("secant-export/beta.csv").beta(a) == pytest.approx(secant(a), rel=1e-5)
    plain = np.loadtxt("secant-export/beta-in.txt")
    assert np.interp(a / 0.0254, *plain.T) == pytest.approx(secant(a), rel=1e-3)
    beta = evaluated("secant-export/beta-expression.txt", a=a / 0.0254)["beta"]
    assert beta == pytest.approx(secant(a), rel=0.005)


def test_the_stated_errors_are_the_true_ones(table):
    done = fefrac.export("secant.csv", "out", rows=5, length="100 mm", tolerance=0.01)
    a = np.linspace(table[0], table[-1], 20_000)
    plain = np.loadtxt("out/beta-mm.txt")
    lines = np.interp(1e3 * a, *plain.T)
    formula = evaluated("out/beta-expression.txt", a=1e3 * a)["beta"]
    true = [np.abs(each / secant(a) - 1).max() for each in (lines, formula)]
    assert [done.plain_error, done.expression_error] == pytest.approx(true, rel=0.01)
    assert len(plain) == 5 and "plain table misses" in done.warnings[0]


def test_a_table_over_two_sizes():
    shares, aspects, room = np.linspace(0.05, 0.8, 9), np.geomspace(0.3, 1.5, 7), (0.01, 0.04)
    betas = ellipse_factor(aspects) / np.sqrt(1 - shares[:, None, None] ** 2)
    ShapeTable(shares, aspects, betas, room).save("shapes.csv")
    assert fefrac.export("shapes.csv", "out").warnings == ()
    a = 1e3 * float(size_at_share(0.5, 0.7, room))
    found = evaluated("out/beta-expression.txt", a=a, c=a / 0.7)
    exact = ellipse_factor(0.7) / np.sqrt(0.75)
    assert [found["beta"], found["beta_surface"]] == pytest.approx(exact, rel=0.005)
    assert np.loadtxt("out/beta-mm.txt").shape[1] == 4


def test_nothing_to_export(table, cli):
    Path("empty").mkdir()
    for arguments, problem in (
        (["empty"], "has no factor table"),
        (["missing.csv"], "cannot be read"),
        (["secant.csv", "--unit", "MPa"], "unit"),
        (["secant.csv", "--rows", "1"], "rows"),
    ):
        code, _, error = cli("export", *arguments)
        assert code == 2 and problem in error
    assert not list(Path().glob("*-export"))
