"""Factors of a solid's matrices with one unknown to a node, as in heat conduction."""

import numpy as np
from scipy import sparse

from fefrac.fe.solvers._blocks import Blocks
from fefrac.fe.solvers._cholesky import cholesky, factor_bytes
from fefrac.fe.solvers._elimination import Supernodes
from fefrac.fe.solvers._factorization import Solve
from fefrac.fe.solvers._memory import check_bytes
from fefrac.fe.solvers._ordering import elimination_order


class ScalarFactors:
    """Orders the `count` nodes of some `cells` once, for any number of symmetric matrices.

    A solve is good to single precision, so it belongs inside an iteration on the residual.
    """

    def __init__(self, cells: np.ndarray, count: int) -> None:
        graph = Blocks.on_cells(cells, count).graph
        self._order = elimination_order(graph)
        self._supernodes = Supernodes.of(graph[self._order][:, self._order])
        check_bytes(count, factor_bytes(self._supernodes, 1))

    def __call__(self, matrix: sparse.csr_array) -> Solve:
        order, back = self._order, self._order.argsort()
        factor = cholesky(Blocks.of_scalars(matrix[order][:, order]), self._supernodes)
        return lambda loads: factor.solve(loads[order])[back]
