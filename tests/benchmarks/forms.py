"""Each kernel beside the scikit-fem form that it stands in for, and beside a whole solve."""

from functools import partial

import numpy as np
from timing import best

from fefrac import geometry
from fefrac.fe import _forms as forms
from fefrac.fe._bases import cell_basis, facet_basis
from fefrac.fe._conditions import conditions
from fefrac.fe._elasticity import solve
from fefrac.fe._heat import _Region
from fefrac.fe._hooke import Elastic, cell_stiffness
from fefrac.fe._plane_system import CellMatrices
from fefrac.fe._quadrature import Cells, Faces
from fefrac.fe._solid_system import SolidStiffness
from fefrac.fe.solvers._assembly import plane_unknowns
from fefrac.loading import Load


def compare(body, level):
    mesh, law = body.mesh(0.4, level, False), Elastic(1.0, 0.3, body.plane_state)
    count, ends, T = len(mesh.points), mesh.faces["end"], mesh.points[:, 0].copy()
    cells, basis = Cells.of(mesh), cell_basis(mesh.to_skfem(), vector=True)
    heated = _Region(facet_basis(cell_basis(basis.mesh), "end"), partial(mesh.depth, ends))
    w, heat = {"depth": 1.0, "axisymmetric": False}, np.ones_like(cells.volumes)
    pressure = heat[..., None, None] * np.eye(mesh.dimension)

    def own_traction():
        faces = Faces.of(mesh, ends)
        faces.loads(faces.points, count)

    def form_traction():
        facets = facet_basis(basis, "end")
        forms.traction.assemble(facets, traction=facets.global_coordinates(), depth=1.0)

    pairs = {
        "the basis": (lambda: Cells.of(mesh), lambda: cell_basis(mesh.to_skfem(), vector=True)),
        "elasticity": (
            (lambda: SolidStiffness(cells, law).blocks(count))
            if mesh.dimension == 3
            else lambda: CellMatrices(
                plane_unknowns(mesh.cells), cell_stiffness(cells, law)
            ).summed(np.arange(2 * count)),
            lambda: forms.elasticity.assemble(basis, lam=law.lam, mu=law.mu, **w),
        ),
        "thermal_load": (
            lambda: cells.divergence(pressure, count),
            lambda: forms.thermal_load.assemble(basis, thermal_stress=heat, **w),
        ),
        "traction": (own_traction, form_traction),
        "surface_heat": (
            lambda: heated.weighed(heated.value(T)),
            lambda: forms.surface_heat.assemble(heated.basis, flux=T, depth=heated.depth),
        ),
    }
    loading = partial(conditions, body.grips, load=Load(tension=1.0))
    whole = best(lambda: solve(mesh, law, loading))
    print(f"{body.type}, {mesh.points.size} unknowns: a whole solve takes {whole * 1e3:.1f} ms")
    for name, pair in pairs.items():
        kernel, form = (best(each) * 1e3 for each in pair)
        print(f"| {name} | {kernel:.2f} ms | {form:.2f} ms | {form / kernel:.0f} times |")


def main():
    compare(geometry.EdgeCrack(width=1.0, length=4.0, thickness=1.0), 2)
    compare(geometry.PennyCrack(diameter=2.0, length=2.0), 0)


if __name__ == "__main__":
    main()
