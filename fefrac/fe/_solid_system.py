"""The elastic equations of a solid: its stiffness, cell by cell, and their solver."""

from dataclasses import replace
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


class SolidSystem:
    """A `System` for a solid."""

    def __init__(self, mesh: CrackedMesh, cells: Cells, law: Elastic, loads: Conditions) -> None:
        self.stiffness = solid_stiffness(cells, law, Blocks.on_cells(mesh.cells, len(mesh.points)))
        numbers, own = np.unique(loads.numbers, return_index=True)
        to_nodes = sparse.eye_array(mesh.points.size, format="csr")[own[numbers >= 0]]
        self.solver = SolidSolver(self.stiffness, loads.basis @ to_nodes, mesh.points, mesh.cells)
        self.solve, self.solve_nearby = self.solver.solve, self.solver.solve_nearby

    def assembled(self, cells: Cells, law: Elastic) -> Blocks:
        return solid_stiffness(cells, law, self.stiffness)


def solid_stiffness(cells: Cells, elastic: Elastic, pattern: Blocks) -> Blocks:
    """K[ai, bj] = ∫ λ Nₐ,ᵢ N_b,ⱼ + μ Nₐ,ⱼ N_b,ᵢ + μ δᵢⱼ ∇Nₐ·∇N_b dV, in MN/m.

    The kernel for the form `elasticity`. It has the entries of `pattern`, whose values are unused.
    """
    matrix = replace(pattern, values=np.zeros((len(pattern.columns), 3, 3)))
    _add_cells(
        np.ascontiguousarray(cells.nodes, np.int32),
        np.ascontiguousarray(cells.gradients),
        np.ascontiguousarray(elastic.lam * cells.volumes),
        np.ascontiguousarray(elastic.mu * cells.volumes),
        matrix.starts,
        matrix.columns,
        matrix.values,
    )
    return matrix


@partial(cached_njit, fastmath={"reassoc", "contract"})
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
