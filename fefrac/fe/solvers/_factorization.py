"""Sparse positive definite systems; those of a solid must be symmetric."""

import os
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, SuperLU, cg, splu

from fefrac._places import at_key
from fefrac.errors import AnalysisError, InputError
from fefrac.units import quantity

Solve = Callable[[np.ndarray], np.ndarray]

_SINGULAR = "the stiffness matrix is singular: a part of the body is free to move"


def factorize(matrix: sparse.csr_array, ranks: np.ndarray | None = None) -> Solve:
    """Factor once; the result solves for any right-hand side.

    Plane problems are small, and go to SuperLU. With the unknowns' elimination `ranks`, as solids
    have, the matrix goes to CHOLMOD's supernodal Cholesky, where cvxopt is installed.
    """
    if ranks is None:
        return _superlu(matrix, "MMD_AT_PLUS_A").solve
    return (_cholesky if _has_cholmod() else _ordered_lu)(matrix, ranks.argsort(kind="stable"))


def _has_cholmod() -> bool:
    return find_spec("cvxopt") is not None


def _superlu(matrix: sparse.csr_array, ordering: str) -> SuperLU:
    options = {"SymmetricMode": True}
    try:
        return splu(matrix.tocsc(), permc_spec=ordering, diag_pivot_thresh=0, options=options)
    except RuntimeError:
        raise AnalysisError(_SINGULAR) from None


def _ordered_lu(matrix: sparse.csr_array, order: np.ndarray) -> Solve:
    """What `_cholesky` does, by SuperLU: from the upper triangle, and only with positive pivots."""
    whole = sparse.csr_array(sparse.triu(matrix) + sparse.triu(matrix, 1).T)
    lu, back = _superlu(whole[order][:, order], "NATURAL"), order.argsort()
    if not (lu.U.diagonal() > 0).all():
        raise AnalysisError(_SINGULAR)
    return lambda forces: lu.solve(np.asarray(forces, float)[order])[back]


def _cholesky(matrix: sparse.csr_array, order: np.ndarray) -> Solve:
    import cvxopt
    from cvxopt import cholmod

    half = sparse.triu(matrix, format="csr").tocoo()
    indices = (cvxopt.matrix(each.astype(np.int64)) for each in (half.col, half.row))
    lower = cvxopt.spmatrix(cvxopt.matrix(half.data), *indices, half.shape)
    del half
    earlier = dict(cholmod.options)
    cholmod.options.update(supernodal=2, nmethods=1)
    try:
        factor = cholmod.symbolic(lower, p=cvxopt.matrix(order.astype(np.int64)))
        cholmod.numeric(lower, factor)
    except ArithmeticError:
        raise AnalysisError(_SINGULAR) from None
    finally:
        cholmod.options.clear()
        cholmod.options.update(earlier)

    def solve(forces: np.ndarray) -> np.ndarray:
        values = cvxopt.matrix(np.asarray(forces, float))
        cholmod.solve(factor, values)
        return np.array(values).reshape(forces.shape)

    return solve


def check_memory(unknowns: int) -> None:
    """Refuse a solid model that would not fit in $FEFRAC_MEMORY_GB, or in the free memory.

    The need is a fit to measured peaks: assembly grows as n, and the factor as n^(4/3).
    """
    import psutil

    factors = 1 if _has_cholmod() else 5  # SuperLU holds L and U, and copies both to show pivots
    needed = (6e3 * unknowns + factors * 200 * unknowns ** (4 / 3)) / 1e9
    with at_key("FEFRAC_MEMORY_GB"):
        stated = quantity(os.environ.get("FEFRAC_MEMORY_GB") or 0, "fraction")
    available = stated or psutil.virtual_memory().available / 1e9
    if needed > available:
        raise InputError(
            f"the model needs about {unknowns:,} unknowns and {needed:.3g} GB, but "
            f"{available:.3g} GB is available; loosen the tolerance"
        )


def solve_nearby(matrix: sparse.csr_array, forces: np.ndarray, nearby: Solve) -> np.ndarray:
    """Solve by conjugate gradients, preconditioned with the factors of a `nearby` matrix."""
    start = nearby(forces)
    preconditioner = LinearOperator(matrix.shape, nearby, dtype=float)
    correction, failed = cg(
        matrix, forces - matrix @ start, M=preconditioner, rtol=1e-3, maxiter=50
    )
    if failed:
        raise AnalysisError("the solve for a neighbouring crack size did not converge")
    return start + correction
