import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import fefrac
from fefrac.fracture._tabulation import adaptive_grid


def table_study(geometry, load, **table):
    return fefrac.Study(geometry=geometry, material={"modulus": 2e5}, load=load, table=table)


def test_interpolation_meets_the_tolerance_between_the_sizes(plate, solve):
    body = plate("edge-notch", notch_radius=0.0636)
    table = fefrac.run(table_study(body, {"tension": 1.0}, smallest=1e-3, largest=0.85)).factor
    between = np.sqrt(table.sizes[1:] * table.sizes[:-1])[::2]
    direct = [point.beta for point in solve(body, between, tolerance=2e-4)]
    assert table.error <= 1e-3
    assert table.beta(between) == pytest.approx(direct, rel=table.error)
    assert table.beta([0.002, 0.01, 0.06, 0.2]) == pytest.approx(
        [3.330, 2.7277, 1.7546, 1.7658], 1e-3
    )


def test_a_table_may_pass_through_zero(plate):
    load = {"tension": -0.55, "bending": 1.0, "reference_stress": 1.0}
    study = table_study(plate("edge-crack"), load, smallest=0.1, largest=0.7, tolerance=0.01)
    tension, bending = np.array([[1.1892, 1.6599, 2.8246], [1.0472, 1.1241, 1.4972]])
    betas = fefrac.run(study).factor.beta([0.1, 0.3, 0.5])
    assert betas == pytest.approx(bending - 0.55 * tension, rel=0.01)


@pytest.mark.parametrize("kink", [0.0, 0.03, 0.1, 0.4, 1.5])
def test_a_corner_is_not_missed_by_chance(kink):
    everywhere, tolerance = np.linspace(0, 6, 3000), 1e-3
    for corner, phase in np.random.default_rng(1).uniform(0, 6, (25, 2)):

        def curve(x, corner=corner, phase=phase):
            return 0.3 * np.sin(0.6 * x + phase) + kink * np.maximum(x - corner, 0)

        (nodes,), values, error = adaptive_grid(
            [[0.0, 2.0, 4.0, 6.0]],
            lambda places: [(curve(np.array(place)), 0.0) for place in places],
            lambda _, value: value,
            tolerance,
        )
        miss = np.abs(CubicSpline(nodes, values[:, 0])(everywhere) - curve(everywhere)).max()
        assert miss <= (max(3 * tolerance, error) if kink else error)
