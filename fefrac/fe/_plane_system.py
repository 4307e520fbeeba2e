"""The elastic equations of a plane or axisymmetric mesh, and their factors."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from fefrac.errors import AnalysisError
from fefrac.fe._conditions import Conditions
from fefrac.fe._hooke import Elastic, stiffness
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import Pattern
from fefrac.fe.solvers._factorization import factorize
from fefrac.geometry._cracked_mesh import CrackedMesh


class PlaneSystem:
    """A `System` for a plane mesh."""

    def __init__(self, mesh: CrackedMesh, cells: Cells, law: Elastic, loads: Conditions) -> None:
        self._pattern, self._basis = Pattern(cells.nodes, len(mesh.points)), loads.basis
        self.stiffness = self.assembled(cells, law)
        self._factors = factorize(loads.reduced(self.stiffness))

    def assembled(self, cells: Cells, law: Elastic) -> sparse.csr_array:
        return stiffness(cells, law, self._pattern)

    def solve(self, forces: np.ndarray) -> np.ndarray:
        return self._basis @ self._factors(self._basis.T @ forces)

    def solve_nearby(self, stiffness: sparse.csr_array, forces: np.ndarray) -> np.ndarray:
        basis, back, shape = self._basis, self._basis.T, (self._basis.shape[1],) * 2
        matrix = LinearOperator(shape, lambda z: back @ (stiffness @ (basis @ z)), dtype=float)
        inverse = LinearOperator(shape, self._factors, dtype=float)
        unknowns, failed = cg(matrix, back @ forces, M=inverse, rtol=1e-3, maxiter=50)
        if failed:
            raise AnalysisError("the solve for a neighbouring crack size did not converge")
        return basis @ unknowns
