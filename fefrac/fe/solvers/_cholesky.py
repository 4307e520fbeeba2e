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

# Shares added to the diagonal, in turn, where rounding takes a pivot of a slender body below zero.
_STIFFENINGS = (0.0, 2e-15, 1e-13)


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


class _Lapack(NamedTuple):
    """Routines, and what they take by address. A little-endian size reads as 32 or 64 bits."""

    letters: np.ndarray
    signs: np.ndarray
    sizes: np.ndarray
    potrf: Callable[..., None]
    trsm: Callable[..., None]
    syrk: Callable[..., None]


@cache
def _routine(library: str, name: str, arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


def factor_bytes(supernodes: Supernodes, width: int) -> int:
    """The memory that `cholesky` takes while it works."""
    largest = int(np.add(*supernodes.sizes(width)).max())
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
    ends = matrix.starts[1:] if ends is None else ends
    integers = tuple(np.zeros(size, np.int64) for size in (len(matrix), len(pivots), largest))
    lapack = _Lapack(
        np.frombuffer(b"LRTN", np.uint8),
        np.array([1.0, -1.0]),
        np.zeros(4, np.int64),
        _routine("lapack", "dpotrf", 5),
        _routine("blas", "dtrsm", 11),
        _routine("blas", "dsyrk", 10),
    )
    room = np.empty(largest**2), np.empty(supernodes.most_waiting(width)), *integers
    entries = matrix.starts, ends, matrix.columns, matrix.values
    for stiffening in _STIFFENINGS:
        if _eliminate(factor, supernodes.parents, entries, 1 + stiffening, room, lapack):
            return factor
    raise AnalysisError(SINGULAR)


@cached_njit
def _eliminate(
    factor: Factor,
    parents: np.ndarray,
    matrix: tuple[np.ndarray, ...],
    on_diagonal: float,
    room: tuple[np.ndarray, ...],
    lapack: _Lapack,
) -> bool:
    """Fill the factor's values; whether every pivot was positive. A front is kept by columns."""
    width, first, row_starts, rows, offsets, values = factor
    front, updates, place, waiting, spread = room
    waiting_count = top = np.int64(0)
    for s in range(len(parents)):
        pivots, below = (
            width * (first[s + 1] - first[s]),
            width * (row_starts[s + 1] - row_starts[s]),
        )
        size = pivots + below
        # 1. The matrix's own entries.
        for node in range(first[s], first[s + 1]):
            place[node] = width * (node - first[s])
        for k in range(row_starts[s], row_starts[s + 1]):
            place[rows[k]] = pivots + width * (k - row_starts[s])
        _start_front(front, size, matrix, first[s], first[s + 1], place)
        for j in range(pivots):
            front[j * size + j] *= on_diagonal

        # 2. The children's updates, which are the last to have been left waiting.
        while waiting_count and parents[waiting[waiting_count - 1]] == s:
            waiting_count -= 1
            child = waiting[waiting_count]
            height = width * (row_starts[child + 1] - row_starts[child])
            for i in range(height):
                spread[i] = place[rows[row_starts[child] + i // width]] + i % width
            top -= height * (height + 1) // 2
            _add_update(front, size, updates[top:], spread[:height])

        # 3. Eliminate, keep L, and leave the update waiting.
        if not _factor_front(front, pivots, below, lapack):
            return False
        if below:
            waiting[waiting_count] = s
            waiting_count += 1
        _pack(front, size, pivots, values[offsets[s] :], updates[top:])
        top += below * (below + 1) // 2
    return True


@cached_njit
def _start_front(
    front: np.ndarray,
    size: int,
    matrix: tuple[np.ndarray, ...],
    begin: int,
    end: int,
    place: np.ndarray,
) -> None:
    starts, ends, columns, blocks = matrix
    for j in range(size):
        for k in range(_index(j * size + j), _index(j * size + size)):
            front[k] = 0.0
    for node in range(begin, end):
        for entry in range(starts[node], ends[node]):
            corner = place[node] * size + place[columns[entry]]
            for j in range(blocks.shape[1]):
                for i in range(blocks.shape[1]):
                    front[corner + j * size + i] = blocks[entry, j, i]


@cached_njit
def _add_update(front: np.ndarray, size: int, update: np.ndarray, spread: np.ndarray) -> None:
    source = _index(0)
    for j in range(len(spread)):
        column = spread[j] * size
        for k in range(_index(j), _index(len(spread))):
            front[_index(column + spread[k])] += update[source]
            source += _index(1)


@cached_njit
def _factor_front(front: np.ndarray, pivots: int, below: int, lapack: _Lapack) -> bool:
    """F₁₁ = L₁₁ L₁₁ᵀ, L₂₁ = F₂₁ L₁₁⁻ᵀ, and the update F₂₂ − L₂₁ L₂₁ᵀ, all in place."""
    lower, one, at = lapack.letters.ctypes.data, lapack.signs.ctypes.data, lapack.sizes.ctypes.data
    right, transposed, plain, minus_one = lower + 1, lower + 2, lower + 3, one + 8
    n, m, lead, failure = at, at + 8, at + 16, at + 24
    lapack.sizes[0], lapack.sizes[1], lapack.sizes[2] = pivots, below, pivots + below
    F11 = front.ctypes.data
    F21, F22 = F11 + _index(8 * pivots), F11 + _index(8 * pivots * (pivots + below + 1))
    lapack.potrf(lower, n, F11, lead, failure)
    if below and not lapack.sizes[3]:
        lapack.trsm(right, lower, transposed, plain, m, n, one, F11, lead, F21, lead)
        lapack.syrk(lower, plain, m, n, minus_one, F21, lead, one, F22, lead)
    return lapack.sizes[3] == 0


@cached_njit
def _pack(front: np.ndarray, size: int, pivots: int, kept: np.ndarray, update: np.ndarray) -> None:
    """The lower triangle, column by column: the first `pivots` of them to `kept`."""
    target = _index(0)
    for j in range(size):
        source, length = _index(j * size + j), _index(size - j)
        target = _index(0) if j == pivots else target
        if j < pivots:
            front[source] = 1 / front[source]
            for k in range(length):
                kept[target + k] = front[source + k]
        else:
            for k in range(length):
                update[target + k] = front[source + k]
        target += length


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
