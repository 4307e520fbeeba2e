import numpy as np
import pytest
import skfem
from skfem.models.elasticity import linear_elasticity

from fefrac import geometry
from fefrac.fe._hooke import Elastic, stiffness
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import Pattern


@pytest.mark.parametrize(
    ("body", "element", "order"),
    [
        (geometry.CompactTension(width=1.0, thickness=1.0), skfem.ElementTriP2, 4),
        (geometry.PennyCrack(diameter=2.0, length=2.0), skfem.ElementTetP2, 2),
    ],
)
def test_stiffness_equals_scikit_fem_s_vector_form(body, element, order):
    mesh, elastic = body.mesh(0.4, 0, False), Elastic(1.0, 0.3, None)
    basis = skfem.Basis(mesh.to_skfem(), skfem.ElementVector(element()), intorder=order)
    theirs = linear_elasticity(elastic.lam, elastic.mu).assemble(basis)
    ours = stiffness(Cells.of(mesh), elastic, Pattern(mesh.cells, len(mesh.points)))
    assert abs(ours - theirs).max() < 1e-11 * abs(theirs).max()


@pytest.mark.parametrize(("state", "across"), [("plane-stress", 0), ("plane-strain", 30)])
def test_the_far_stress_is_the_applied_stress(state, across, solve, plate):
    field = solve(plate("edge-crack", length=10.0, state=state), [0.1])[0].fields
    far = field.stress[field.points[:, 1] > 4]
    assert np.abs(far - [0, 100, across, 0, 0, 0]).max() < 1e-3
