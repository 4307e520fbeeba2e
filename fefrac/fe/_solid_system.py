"""The elastic equations of a solid: its stiffness, cell by cell, and their solver."""

from functools import partial

import numpy as np
from scipy import sparse

from fefrac._compiled import cached_njit
from fefrac.fe._conditions import Conditions
from fefrac.fe._hooke import Elastic
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._blocks import Blocks, slot
from fefrac.fe.solvers._solid_solver import SolidSolver
from fefrac.geometry._cracked_mesh import CrackedMesh

_kernel = partial(cached_njit, fastmath={"contract"})


class SolidSystem:
    """A `System` for a solid."""

    def __init__(self, mesh: CrackedMesh, cells: Cells, law: Elastic, loads: Conditions) -> None:
        self.stiffness = SolidStiffness(cells, law)
        numbers, own = np.unique(loads.numbers, return_index=True)
        to_nodes = sparse.eye_array(mesh.points.size, format="csr")[own[numbers >= 0]]
        self.solver = SolidSolver(self.stiffness, loads.basis @ to_nodes, mesh.points, mesh.cells)
        self.solve, self.solve_nearby = self.solver.solve, self.solver.solve_nearby

    def stiffness_of(self, cells: Cells, law: Elastic) -> "SolidStiffness":
        return SolidStiffness(cells, law)


class SolidStiffness:
    """K[ai, bj] = ∫ λ Nₐ,ᵢ N_b,ⱼ + μ Nₐ,ⱼ N_b,ᵢ + μ δᵢⱼ ∇Nₐ·∇N_b dV, in MN/m.

    The kernel for the form `elasticity`.
    """

    def __init__(self, cells: Cells, law: Elastic) -> None:
        arrays = (
            cells.nodes.astype(np.int32),
            cells.gradients,
            law.lam * cells.volumes,
            law.mu * cells.volumes,
        )
        self._arrays = tuple(map(np.ascontiguousarray, arrays))

    def blocks(self, node_count: int) -> Blocks:
        matrix = Blocks.on_cells(self._arrays[0], node_count)
        _add_cells(*self._arrays, matrix.starts, matrix.columns, matrix.values)
        return matrix

    def __matmul__(self, displacement: np.ndarray) -> np.ndarray:
        """∫ σ ∇N dV. A slender body's large rigid motion cancels here, as it cannot in a matrix."""
        forces = np.zeros((len(displacement) // 3, 3))
        _add_forces(*self._arrays, displacement.reshape(-1, 3), forces, np.empty((2, 3, 3)))
        return forces.ravel()


@_kernel
def _add_forces(
    nodes: np.ndarray,
    gradients: np.ndarray,
    lam: np.ndarray,
    mu: np.ndarray,
    u: np.ndarray,
    forces: np.ndarray,
    tensors: np.ndarray,
) -> None:
    H, stress = tensors[0], tensors[1]
    for cell in range(len(nodes)):
        origin = np.uint32(nodes[cell, 0])
        for point in range(gradients.shape[1]):
            N = gradients[cell, point]
            for i in range(3):
                x = y = z = 0.0
                for a in range(1, nodes.shape[1]):
                    moved = u[np.uint32(nodes[cell, a]), i] - u[origin, i]
                    x, y, z = x + moved * N[a, 0], y + moved * N[a, 1], z + moved * N[a, 2]
                H[i, 0], H[i, 1], H[i, 2] = x, y, z
            for i in range(3):
                for j in range(3):
                    stress[i, j] = mu[cell, point] * (H[i, j] + H[j, i])
                stress[i, i] += lam[cell, point] * (H[0, 0] + H[1, 1] + H[2, 2])
            for a in range(nodes.shape[1]):
                for i in range(3):
                    pull = stress[i, 0] * N[a, 0] + stress[i, 1] * N[a, 1] + stress[i, 2] * N[a, 2]
                    forces[np.uint32(nodes[cell, a]), i] += pull


@_kernel
def _add_cells(
    nodes: np.ndarray,
    gradients: np.ndarray,
    lam: np.ndarray,
    mu: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
) -> None:
    for cell in range(len(nodes)):
        for a in range(nodes.shape[1]):
            for b in range(nodes.shape[1]):
                if nodes[cell, a] > nodes[cell, b]:
                    continue
                K = values[slot(starts, columns, nodes[cell, a], nodes[cell, b])]
                for point in range(gradients.shape[1]):
                    slopes = gradients[cell, point]
                    Na = (slopes[a, 0], slopes[a, 1], slopes[a, 2])
                    Nb = (slopes[b, 0], slopes[b, 1], slopes[b, 2])
                    bulk, shear = lam[cell, point], mu[cell, point]
                    aligned = shear * (Na[0] * Nb[0] + Na[1] * Nb[1] + Na[2] * Nb[2])
                    for i in range(3):
                        for j in range(3):
                            K[i, j] += bulk * Na[i] * Nb[j] + shear * Na[j] * Nb[i]
                        K[i, i] += aligned
