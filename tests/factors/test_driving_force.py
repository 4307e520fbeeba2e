import numpy as np
import pytest

from fefrac import InputError
from fefrac.factors import DrivingForce, FactorTable, ShapeTable

A = np.array([0.002, 0.008])
ROOT = np.sqrt(np.pi * A)
FLAT = DrivingForce.of(FactorTable([0, 0.01], [1, 1], error=0.01), 100)
FALLING = DrivingForce.of(FactorTable([0.001, 0.02], [2, 0.1], error=0.1), 10)
SHAPE = DrivingForce.of(
    ShapeTable([0.1, 0.8], [1, 1.001], np.full((2, 2, 2), 0.7), (0.01, 0.01)), 50
)


def test_forces_add_and_scale_and_so_do_their_errors():
    force, falling = 2 * FLAT + FALLING * -3, 2.1 - 100 * A
    assert force.K(A)[0] == pytest.approx((200 - 30 * falling) * ROOT)
    assert force.error(A)[0] == pytest.approx((2 + 3 * falling) * ROOT)
    assert force.size_range == (0.001, 0.01)
    with pytest.raises(InputError, match="outside the range"):
        force.K(0.015)


@pytest.mark.parametrize("count", [3, 5000])
def test_the_extremes_of_many_instants(count):
    first, second = np.random.default_rng(count).normal(size=(2, count))
    force = first * FLAT + FALLING * second + FLAT
    K = np.outer(100 * ROOT, first + 1) + np.outer(10 * (2.1 - 100 * A) * ROOT, second)
    for instant, exact in (("highest", K.max(axis=1)), ("lowest", K.min(axis=1)), (2, K[:, 2])):
        assert force.K(A, instant=instant)[0] == pytest.approx(exact)


def test_a_front_has_two_points_and_adds_only_to_another():
    assert (SHAPE + SHAPE).K(0.004) == pytest.approx([70 * np.sqrt(0.004 * np.pi)] * 2)
    with pytest.raises(InputError, match="cannot be added"):
        SHAPE + FLAT
    with pytest.raises(InputError, match="as many"):
        FLAT * [1, 2] + FLAT * [1, 2, 3]
