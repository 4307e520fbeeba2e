"""An approximate inverse of a quadratic solid's stiffness, at a cost in step with its size.

A Gauss-Seidel sweep takes out the rough error, the linear elements' factor takes out the smooth
error, and the reverse sweep keeps the whole symmetric (p-multigrid: Rønquist and Patera, J. Sci.
Comput. 2, 1987). Across a long thin cell the nodes are bound too tightly to be relaxed one by one,
so the sweep solves each line or plane of such nodes as one cluster.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fefrac._compiled import cached_njit
from fefrac.fe.solvers._blocks import Blocks
from fefrac.fe.solvers._cholesky import Factor, cholesky, substitute
from fefrac.fe.solvers._elimination import Supernodes
from fefrac.fe.solvers._ordering import by_unknown, elimination_order, reordered
from fefrac.geometry._cracked_mesh import EDGES

_TIGHT = 0.16  # of the distance to their farthest neighbours: two nodes this near are clustered
_WIDEST_PLANE = 2.0  # a cluster of over this times (all nodes)^(2/3) is no plane, but a solid


def clusters(points: np.ndarray, stiffness: Blocks) -> np.ndarray:
    """The cluster of each node. Where they run together into a solid, the links are thinned."""
    rows, columns = stiffness.rows, stiffness.columns
    lengths = np.sqrt(sum((axis[rows] - axis[columns]) ** 2 for axis in points.T.copy()))
    reach = np.maximum.reduceat(lengths, stiffness.starts[:-1])
    np.maximum.at(reach, columns, lengths)
    share, limit = lengths / np.minimum(reach[rows], reach[columns]).clip(min=1e-300), _TIGHT
    rows, columns, share = (each[share < limit] for each in (rows, columns, share))
    while True:
        labels = connected_components(_graph(rows, columns, len(points)), directed=False)[1]
        solid = np.bincount(labels) > _WIDEST_PLANE * len(points) ** (2 / 3)
        if not solid.any() or limit < _TIGHT / 100:
            return labels
        limit *= 0.8
        kept = ~solid[labels[rows]] | (share < limit)
        rows, columns, share = rows[kept], columns[kept], share[kept]


def _graph(rows: np.ndarray, columns: np.ndarray, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), (count, count))


def _within_clusters(matrix: Blocks, labels: np.ndarray) -> sparse.csr_array:
    rows, columns = matrix.rows, matrix.columns
    inside = labels[rows] == labels[columns]
    return _graph(rows[inside], columns[inside], len(matrix))


def _linear_field(points: np.ndarray, cells: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
    """The matrix that spreads the vertices' values to all nodes, linearly; and the vertices."""
    middles, once = np.unique(cells[:, 4:], return_index=True)
    ends, vertices = cells[:, EDGES[4]].reshape(-1, 2)[once], np.unique(cells[:, :4])
    start, edge = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    share = ((points[middles] - start) * edge).sum(axis=1) / (edge**2).sum(axis=1)
    places = np.concatenate([vertices, middles, middles]), np.concatenate([vertices, *ends.T])
    weights = np.concatenate([np.ones(len(vertices)), 1 - share, share])
    return sparse.csr_array((weights, places), (len(points),) * 2), vertices


class TwoLevel:
    """For Tᵀ K T. It keeps that `matrix`, and the `basis` T, with the nodes cluster by cluster."""

    def __init__(
        self, stiffness: Blocks, basis: sparse.csr_array, points: np.ndarray, cells: np.ndarray
    ) -> None:
        labels = clusters(points, stiffness)
        order = elimination_order(_within_clusters(stiffness, labels))
        self.basis, labels = basis[:, by_unknown(order)], labels[order]
        self.matrix = stiffness.projected(self.basis)
        inside = _within_clusters(self.matrix, labels)
        self._ends = (self.matrix.starts[:-1] + np.diff(inside.indptr)).astype(np.int32)
        self._clusters = cholesky(self.matrix, Supernodes.of(inside), self._ends)
        opens = np.flatnonzero(np.diff(labels, prepend=-1, append=-1))
        self._bounds = self._clusters.first.searchsorted(opens)

        linear, vertices = _linear_field(points, cells)
        free = sparse.diags_array(1.0 * (abs(self.basis).sum(axis=0) > 0))
        by_axis = sparse.kron(linear[order], sparse.eye_array(3), format="csr")
        spread = free @ by_axis @ basis[:, by_unknown(vertices)]
        coarse, places = reordered(self.matrix.projected(spread))
        self._spread, self._coarse = (
            spread[:, places],
            cholesky(coarse, Supernodes.of(coarse.graph)),
        )

    @property
    def entries(self) -> int:
        """How many numbers one iteration reads."""
        factors = 2 * len(self._clusters.values) + len(self._coarse.values)
        return 3 * self.matrix.values.size + 2 * factors

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        matrix, work = self.matrix, np.empty(len(residual))
        x, pushed = np.zeros((2, len(residual)))
        sweep = partial(
            _sweep,
            matrix.starts,
            self._ends,
            matrix.columns,
            matrix.values.reshape(-1),
            self._clusters,
            self._bounds,
        )
        sweep(False, residual, x, pushed, work)
        x -= self._spread @ self._coarse.solve(self._spread.T @ pushed)
        pushed[:] = 0
        sweep(True, residual, x, pushed, work)
        return x


@partial(cached_njit, fastmath={"reassoc", "contract"})
def _sweep(
    starts: np.ndarray,
    ends: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    factor: Factor,
    bounds: np.ndarray,
    forward: bool,
    residual: np.ndarray,
    solution: np.ndarray,
    from_earlier: np.ndarray,
    work: np.ndarray,
) -> None:
    """Solve each cluster in turn, and add the forces that it puts on later ones to `from_earlier`.

    A backward sweep starts from nothing, so those forces are the residual that it leaves, negated.
    """
    K, b = values.reshape(-1, 3, 3), residual.reshape(-1, 3)
    x, pushed = solution.reshape(-1, 3), from_earlier.reshape(-1, 3)
    for step in range(len(bounds) - 1):
        cluster = step if forward else len(bounds) - 2 - step
        begin, end = bounds[cluster], bounds[cluster + 1]
        for row in range(factor.first[begin], factor.first[end]):
            r0, r1, r2 = (
                b[row, 0] - pushed[row, 0],
                b[row, 1] - pushed[row, 1],
                b[row, 2] - pushed[row, 2],
            )
            for k in range(np.uint32(ends[row]), np.uint32(starts[row + 1])):
                column = np.uint32(columns[k])
                x0, x1, x2 = x[column, 0], x[column, 1], x[column, 2]
                r0 -= K[k, 0, 0] * x0 + K[k, 0, 1] * x1 + K[k, 0, 2] * x2
                r1 -= K[k, 1, 0] * x0 + K[k, 1, 1] * x1 + K[k, 1, 2] * x2
                r2 -= K[k, 2, 0] * x0 + K[k, 2, 1] * x1 + K[k, 2, 2] * x2
            x[row, 0], x[row, 1], x[row, 2] = r0, r1, r2
        substitute(factor, begin, end, solution, work)
        for row in range(factor.first[begin], factor.first[end]):
            x0, x1, x2 = x[row, 0], x[row, 1], x[row, 2]
            for k in range(np.uint32(ends[row]), np.uint32(starts[row + 1])):
                column = np.uint32(columns[k])
                for j in range(3):
                    pushed[column, j] += K[k, 0, j] * x0 + K[k, 1, j] * x1 + K[k, 2, j] * x2
