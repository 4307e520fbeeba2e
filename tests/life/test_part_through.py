import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fefrac
from fefrac.factors import DrivingForce, ShapeTable
from fefrac.study._pipeline import given_for
from fefrac.study._running import checked
from fefrac.study.execution._work import Work

PLATE = {
    "type": "surface-crack",
    "width": 0.2,
    "length": 0.8,
    "thickness": 0.01,
    "factors": "handbook",
}


@pytest.mark.parametrize(
    ("ratio", "on", "factor"), [(0.5, True, 0.94375), (-1, True, 0.9), (0, False, 1)]
)
def test_both_tips_against_an_ode(ratio, on, factor, life):
    growth = {"final": 6e-3, "surface_factor": on}
    result = life(growth, geometry=PLATE | {"aspect": 0.3}, spectrum={"ratio": ratio})

    def slopes(a, state):
        ranges = (
            result.factor.betas(a, state[0]) * 100 * (1 - max(ratio, 0)) * math.sqrt(math.pi * a)
        )
        return [(factor * ranges[1] / ranges[0]) ** 3, 1 / (2e-11 * ranges[0] ** 3)]

    c, cycles = solve_ivp(slopes, (1e-3, 6e-3), [1e-3 / 0.3, 0], rtol=1e-8, atol=1e-12).y[:, -1]
    assert (result.growth.history.c[-1], result.growth.cycles) == pytest.approx(
        (c, cycles), rel=5e-4
    )


def test_after_breakthrough_the_life_is_a_centre_cracks(life):
    material = {"toughness": 30.0, "yield_strength": 400.0}
    thin = {"thickness_effect": {"Ak": 1, "Bk": 1}}
    result = life(thin, geometry=PLATE, material=material)
    growth, through = result.growth, result.growth.breakthrough
    assert through.a == pytest.approx(8e-3, rel=1e-3) and growth.history.c[-1] is None
    rest = life(
        thin | {"initial": through.c}, geometry=PLATE | {"type": "centre-crack"}, material=material
    ).growth
    assert growth.cycles - through.cycles == pytest.approx(rest.cycles, rel=1e-3)
    assert growth.history.K_max[-1] == pytest.approx(
        30 * (1 + math.exp(-((0.01 / 0.0140625) ** 2))), rel=1e-3
    )
    assert any("break through at once" in text for text in result.assumptions)


def test_a_table_of_shapes_grows_as_its_formula_does(paris):
    growth = {"initial": 1e-3, "final": 6e-3, "law": paris}
    study = fefrac.Study(
        geometry=PLATE, load={"tension": 100.0}, spectrum={"ratio": 0}, growth=growth
    )
    setup = checked(study)
    problem, formula = given_for("life", setup, Work(False, None, 1, None)), setup.given_factor
    shares, aspects = np.linspace(0.05, 0.75, 12), np.linspace(0.4, 1.2, 9)
    a = shares[:, None] / (1e8 + 1e4 / aspects**4) ** 0.25
    table = ShapeTable(
        shares, aspects, np.moveaxis(formula.betas(a, a / aspects), 0, -1), (0.01, 0.1)
    )
    tabled = replace(problem, crack=replace(problem.crack, force=DrivingForce.of(table, 100)))
    assert tabled.path().life == pytest.approx(problem.path().life, rel=2e-3)


def test_lives_at_other_stresses_and_the_equivalent_flaw(life, paris):
    def closed_form(a, stress):
        return (
            2
            * (a**-0.5 - (30 / stress) ** -1 * math.pi**0.5)
            / (2e-11 * (stress * math.pi**0.5) ** 3)
        )

    growth = {
        "stresses": [20.0, 150.0],
        "measured_cycles": closed_form(0.4e-3, 100),
        "law": paris | {"threshold": 2.0},
    }
    result = life(growth).growth
    assert [point.cycles for point in result.stress_life] == [
        None,
        pytest.approx(closed_form(1e-3, 150), 1e-4),
    ]
    assert result.equivalent_flaw == pytest.approx(0.4e-3, rel=5e-4)
    with pytest.raises(fefrac.InputError, match="measured_cycles: is not the life of any flaw"):
        life({"measured_cycles": 1e12})
