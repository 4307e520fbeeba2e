"""Sparse positive definite systems of plane models, which are small enough for SuperLU."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fefrac.errors import AnalysisError

Solve = Callable[[np.ndarray], np.ndarray]

SINGULAR = "the stiffness matrix is singular: a part of the body is free to move"


def factorize(matrix: sparse.csr_array) -> Solve:
    """Factor once; the result solves for any right-hand side."""
    narrow = {"relax": 2, "panel_size": 4}  # a plane mesh's supernodes are small
    try:
        options = {"SymmetricMode": True}
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options=options, **narrow).solve
    except RuntimeError:
        raise AnalysisError(SINGULAR) from None
