import numpy as np
import pytest


@pytest.mark.parametrize(("state", "across"), [("plane-stress", 0), ("plane-strain", 30)])
def test_the_far_stress_is_the_applied_stress(state, across, solve, plate):
    field = solve(plate("edge-crack", length=10.0, state=state), [0.1])[0].fields
    far = field.stress[field.points[:, 1] > 4]
    assert np.abs(far - [0, 100, across, 0, 0, 0]).max() < 1e-3
