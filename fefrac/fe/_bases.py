"""scikit-fem's bases on a quadratic mesh, with the quadrature that fefrac solves with."""

from typing import Any

import numpy as np
from skfem import Basis, ElementVector, FacetBasis, Mesh
from skfem.mapping import MappingIsoparametric

CELL_ORDER = {2: 4, 3: 2}  # of the quadrature, by the mesh's dimension
FACET_ORDER = {2: 5, 3: 4}


class _SimplexMapping(MappingIsoparametric):
    """Places a facet's points in its cell exactly, from their barycentric coordinates.

    `FacetBasis` maps them out with `G` and back with `invF`, whose Newton iteration fails on
    quarter-point elements and on small ones far from the origin.
    """

    _on_facets: tuple[Any, Any, Any] = (None, None, None)
    _inverted: tuple[Any, Any] = (None, None)

    def G(self, X: np.ndarray, find: np.ndarray | None = None) -> np.ndarray:
        self._on_facets = super().G(X, find), X, find
        return self._on_facets[0]

    def invF(self, x: np.ndarray, tind: np.ndarray | None = None, **newton: Any) -> np.ndarray:
        points, X, find = self._on_facets
        if x is not points or find is None or tind is None or X.ndim != 2:
            return super().invF(x, tind, **newton)
        same_vertex = self.mesh.t[1:, None, tind] == self.mesh.facets[:, find]
        return same_vertex.swapaxes(1, 2) @ np.vstack([1 - X.sum(axis=0), X])

    def invDF(self, X: np.ndarray, tind: np.ndarray | None = None) -> np.ndarray:
        """Kept, since a basis asks for it again with each of its functions."""
        key = X.shape, X.tobytes(), None if tind is None else np.asarray(tind, int).tobytes()
        if key != self._inverted[0]:
            self._inverted = key, super().invDF(X, tind)
        return self._inverted[1]


def cell_basis(mesh: Mesh, vector: bool = False) -> Basis:
    """On a MeshTri2 or MeshTet2. Its unknowns run node by node, and within a node axis by axis."""
    element = ElementVector(mesh.elem()) if vector else mesh.elem()
    mapping = _SimplexMapping(mesh, mesh.elem(), mesh.bndelem)
    return Basis(mesh, element, mapping, CELL_ORDER[mesh.dim()], disable_doflocs=not vector)


def facet_basis(basis: Basis, facets: np.ndarray | str) -> FacetBasis:
    """The trace of a `cell_basis` on some facets, or on a named boundary."""
    mesh, order = basis.mesh, FACET_ORDER[basis.mesh.dim()]
    return FacetBasis(
        mesh, basis.elem, basis.mapping, order, facets=facets, dofs=basis.dofs, disable_doflocs=True
    )
