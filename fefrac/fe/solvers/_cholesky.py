"""A multifrontal Cholesky factor, K = L Lᵀ, with SciPy's LAPACK on the dense fronts.

(Duff and Reid, ACM Trans. Math. Softw. 9, 1983.) L is computed in double precision and kept in
single, which halves its memory and the time of a solve. That rounding acts on √cond(K) only, and
whoever uses the factor iterates it away.
"""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numba.extending import get_cython_function_address

from fefrac._compiled import cached_njit
from fefrac.errors import AnalysisError
from fefrac.fe.solvers._blocks import Blocks
from fefrac.fe.solvers._elimination import Supernodes
from fefrac.fe.solvers._factorization import SINGULAR

_vectorised = partial(cached_njit, fastmath={"reassoc", "contract"})
_index = np.uint64  # numba vectorises a loop only if its indices cannot be negative


class Factor(NamedTuple):
    """The columns of L from `offsets[s]` for supernode s, each with 1/Lᵢᵢ in place of Lᵢᵢ."""

    width: int
    first: np.ndarray
    row_starts: np.ndarray
    rows: np.ndarray
    offsets: np.ndarray
    values: np.ndarray

    def solve(self, forces: np.ndarray) -> np.ndarray:
        x = np.array(forces, float)
        substitute(self, 0, len(self.first) - 1, x, np.empty(len(x)))
        return x


@cache
def _routine(library: str, name: str, arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def factor_bytes(supernodes: Supernodes, width: int) -> int:
    """The memory that `cholesky` takes while it works."""
    largest = int(sum(supernodes.sizes(width)).max())  # type: ignore[union-attr]
    return 4 * int(supernodes.entries(width).sum()) + 8 * (
        largest**2 + supernodes.most_waiting(width)
    )


def cholesky(matrix: Blocks, supernodes: Supernodes, ends: np.ndarray | None = None) -> Factor:
    """The factor of a matrix in postorder; or of each row's entries before its `ends` only."""
    width, (pivots, below) = matrix.values.shape[1], supernodes.sizes(matrix.values.shape[1])
    offsets = np.append(0, supernodes.entries(width).cumsum())
    values, largest = np.empty(offsets[-1], np.float32), (pivots + below).max()
    factor = Factor(
        width, supernodes.first, supernodes.row_starts, supernodes.rows, offsets, values
    )
    positive = _eliminate(
        factor,
        supernodes.parents,
        (matrix.starts, matrix.starts[1:] if ends is None else ends, matrix.columns),
        matrix.values,
        (np.empty(largest**2), np.empty(supernodes.most_waiting(width))),
        tuple(np.zeros(size, np.int64) for size in (len(matrix), len(pivots), largest, 4)),
        (np.frombuffer(b"LRTN", np.uint8), np.array([1.0, -1.0])),
        _routine("lapack", "dpotrf", 5),
        _routine("blas", "dtrsm", 11),
        _routine("blas", "dsyrk", 10),
    )
    if not positive:
        raise AnalysisError(SINGULAR)
    return factor


@cached_njit
def _eliminate(
    factor: Factor,
    parents: np.ndarray,
    pattern: tuple[np.ndarray, np.ndarray, np.ndarray],
    blocks: np.ndarray,
    room: tuple[np.ndarray, np.ndarray],
    counters: tuple[np.ndarray, ...],
    constants: tuple[np.ndarray, np.ndarray],
    potrf: Callable[..., None],
    trsm: Callable[..., None],
    syrk: Callable[..., None],
) -> bool:
    """Fill the factor's values; whether every pivot was positive. A front is kept by columns."""
    width, first, row_starts, rows, offsets, values = factor
    (starts, ends, columns), (front, updates) = pattern, room
    place, waiting, spread, integers = counters
    lower, one, at = constants[0].ctypes.data, constants[1].ctypes.data, integers.ctypes.data
    right, transposed, plain, minus_one = lower + 1, lower + 2, lower + 3, one + 8
    at_pivots, at_below, at_size, at_failure = at, at + 8, at + 16, at + 24
    waiting_count = top = 0
    for s in range(len(parents)):
        pivots, below = (
            width * (first[s + 1] - first[s]),
            width * (row_starts[s + 1] - row_starts[s]),
        )
        size = pivots + below
        for node in range(first[s], first[s + 1]):
            place[node] = width * (node - first[s])
        for k in range(row_starts[s], row_starts[s + 1]):
            place[rows[k]] = pivots + width * (k - row_starts[s])

        # 1. The matrix's own entries.
        for j in range(size):
            for k in range(_index(j * size + j), _index(j * size + size)):
                front[k] = 0.0
        for node in range(first[s], first[s + 1]):
            for entry in range(starts[node], ends[node]):
                corner = place[node] * size + place[columns[entry]]
                for j in range(width):
                    for i in range(width):
                        front[corner + j * size + i] = blocks[entry, j, i]

        # 2. The children's updates, which are the last to have been left waiting.
        while waiting_count and parents[waiting[waiting_count - 1]] == s:
            waiting_count -= 1
            child = waiting[waiting_count]
            height = width * (row_starts[child + 1] - row_starts[child])
            for i in range(height):
                spread[i] = place[rows[row_starts[child] + i // width]] + i % width
            top -= height * (height + 1) // 2
            source = _index(top)
            for j in range(height):
                column = spread[j] * size
                for k in range(_index(j), _index(height)):
                    front[_index(column + spread[k])] += updates[source]
                    source += _index(1)

        # 3. F₁₁ = L₁₁ L₁₁ᵀ, L₂₁ = F₂₁ L₁₁⁻ᵀ, and the update F₂₂ − L₂₁ L₂₁ᵀ.
        integers[0], integers[1], integers[2] = pivots, below, size
        F11 = front.ctypes.data
        F21, F22 = F11 + _index(8 * pivots), F11 + _index(8 * pivots * (size + 1))
        potrf(lower, at_pivots, F11, at_size, at_failure)
        if integers[3]:
            return False
        if below:
            trsm(
                right,
                lower,
                transposed,
                plain,
                at_below,
                at_pivots,
                one,
                F11,
                at_size,
                F21,
                at_size,
            )
            syrk(lower, plain, at_below, at_pivots, minus_one, F21, at_size, one, F22, at_size)
            waiting[waiting_count] = s
            waiting_count += 1

        # 4. Keep L, and leave the update waiting.
        kept = offsets[s]
        for j in range(size):
            source, length = _index(j * size + j), size - j
            if j < pivots:
                front[source] = 1 / front[source]
                for k in range(_index(length)):
                    values[_index(kept) + k] = front[source + k]
                kept += length
            else:
                for k in range(_index(length)):
                    updates[_index(top) + k] = front[source + k]
                top += length
    return True


@_vectorised
def substitute(factor: Factor, begin: int, end: int, x: np.ndarray, work: np.ndarray) -> None:
    """x ← (L Lᵀ)⁻¹ x, over the supernodes of some whole trees."""
    width, first, row_starts, rows, offsets, values = factor
    for step in range(2 * (end - begin)):
        forward = step < end - begin
        s = begin + step if forward else 2 * end - begin - 1 - step
        own, pivots = width * first[s], width * (first[s + 1] - first[s])
        for i in range(pivots):
            work[i] = x[own + i]
        size = pivots
        for k in range(row_starts[s], row_starts[s + 1]):
            for axis in range(width):
                work[size] = x[width * rows[k] + axis]
                size += 1
        if forward:
            column = offsets[s]
            for j in range(pivots):
                work[j] = known = work[j] * values[column]
                for k in range(_index(size - j - 1)):
                    work[_index(j + 1) + k] -= values[_index(column + 1) + k] * known
                column += size - j
            size = pivots
            for k in range(row_starts[s], row_starts[s + 1]):
                for axis in range(width):
                    x[width * rows[k] + axis] = work[size]
                    size += 1
        else:
            column = offsets[s + 1]
            for j in range(pivots - 1, -1, -1):
                column -= size - j
                total = 0.0
                for k in range(_index(size - j - 1)):
                    total += values[_index(column + 1) + k] * work[_index(j + 1) + k]
                work[j] = (work[j] - total) * values[column]
        for i in range(pivots):
            x[own + i] = work[i]
