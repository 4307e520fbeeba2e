"""Small tangents, factored afresh each time into a pattern of fill that is found once.

On a thousand unknowns, a general solver spends most of its time on the order and the fill.
"""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fefrac._compiled import cached_njit
from fefrac.errors import AnalysisError
from fefrac.fe.solvers._assembly import Pattern

_kernel = partial(
    cached_njit, nogil=True, error_model="numpy", fastmath={"contract"}, no_cfunc_wrapper=True
)


@_kernel
def _eliminate(
    starts: np.ndarray,
    diagonals: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    row: np.ndarray,
) -> None:
    """Overwrite A with L and U, row by row (Doolittle); the diagonal holds 1/Uᵢᵢ."""
    for i in range(len(diagonals)):
        for at in range(starts[i], starts[i + 1]):
            row[columns[at]] = values[at]
        for at in range(starts[i], diagonals[i]):
            k = columns[at]
            factor = row[k] = row[k] * values[diagonals[k]]
            for above in range(diagonals[k] + np.uint64(1), starts[k + 1]):
                row[columns[above]] -= factor * values[above]
        row[i] = 1 / row[i]
        for at in range(starts[i], starts[i + 1]):
            values[at] = row[columns[at]]


@_kernel
def _substitute(
    starts: np.ndarray,
    diagonals: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    x: np.ndarray,
) -> None:
    """Overwrite b with the x of L U x = b."""
    for i in range(len(x)):
        total = x[i]
        for at in range(starts[i], diagonals[i]):
            total -= values[at] * x[columns[at]]
        x[i] = total
    for i in range(len(x) - 1, -1, -1):
        total = x[i]
        for at in range(diagonals[i] + np.uint64(1), starts[i + 1]):
            total -= values[at] * x[columns[at]]
        x[i] = total * values[diagonals[i]]


class Refactored:
    """LU with no pivoting, in minimum-degree order."""

    def __init__(self, pattern: Pattern) -> None:
        # No entry cancels in the factors of a graph's Laplacian, so they show all the fill.
        degrees = np.diff(pattern.starts)[pattern.rows]
        graph = pattern.matrix(np.where(pattern.rows == pattern.columns, degrees - 0.999, -1.0))
        lu = splu(graph.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        filled, size = sparse.csr_array(abs(lu.L) + abs(lu.U)), pattern.size
        filled.sort_indices()
        self._ranks = lu.perm_c.astype(np.int64)
        self._order = self._ranks.argsort()
        keys = np.repeat(np.arange(size), np.diff(filled.indptr)) * size + filled.indices
        wanted = self._ranks[pattern.rows] * size + self._ranks[pattern.columns]
        self._places = np.searchsorted(keys, wanted)
        self._diagonals = np.searchsorted(keys, np.arange(size) * (size + 1))
        # Unsigned, so that numba does not test each index for being negative.
        self._fill = (
            filled.indptr.astype(np.uint64),
            self._diagonals.astype(np.uint64),
            filled.indices.astype(np.uint32),
        )

    def solve(self, values: np.ndarray, loads: list[np.ndarray]) -> list[np.ndarray]:
        """The response to each of the `loads`, of the matrix with the pattern's `values`."""
        factors = np.zeros(len(self._fill[2]))
        factors[self._places] = values
        _eliminate(*self._fill, factors, np.empty(len(self._order)))
        if not np.isfinite(factors[self._diagonals]).all():
            raise AnalysisError("the tangent stiffness is singular")
        responses = [forces[self._order] for forces in loads]
        for each in responses:
            _substitute(*self._fill, factors, each)
        return [each[self._ranks] for each in responses]
