"""K u = f for a solid of quadratic tetrahedra, under any number of loads.

Conjugate gradients run on the `TwoLevel` inverse. Once they have cost as much as factoring the
whole matrix would, as with many loads, a nearly incompressible material or a very thin wall, that
factor takes over. Either way a field is returned only after its true residual has been checked.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh_tridiagonal

from fefrac.errors import AnalysisError
from fefrac.fe.solvers._blocks import Blocks
from fefrac.fe.solvers._cholesky import cholesky, factor_bytes
from fefrac.fe.solvers._elimination import Supernodes
from fefrac.fe.solvers._factorization import SINGULAR, Solve
from fefrac.fe.solvers._memory import available_bytes
from fefrac.fe.solvers._ordering import by_unknown, elimination_order, reordered
from fefrac.fe.solvers._two_level import TwoLevel
from fefrac.geometry._cracked_mesh import EDGES

TOLERANCE = 1e-6  # of the error in energy and in strain, over the field's own
_NEARBY_TOLERANCE = 1e-2  # of a small change in the field, whose error enters energies squared
_MOST_ROUNDING = 1e-4  # the error that is accepted where double precision allows no less
_LOOSE = 1e-9  # a least eigenvalue that only a rigid motion has
_FREE_ITERATIONS = 60  # before the whole factor is so much as weighed
_OPERATIONS_PER_ENTRY = 40  # that a factorisation does while an iteration reads one number
_LONGEST_RUN, _MOST_RUNS = 1000, 6
_REMEMBERED = 30  # solutions

Product = Callable[[np.ndarray], np.ndarray]


class Stiffness(Protocol):
    def blocks(self, node_count: int) -> Blocks:
        """As a matrix, which is quick to multiply, but is spoilt by rounding in a slender body."""

    def __matmul__(self, displacement: np.ndarray) -> np.ndarray:
        """The true nodal forces."""


class SolidSolver:
    """Nodal displacements u = T z from nodal forces, both flat.

    The `basis` T is square: each free unknown has the column of its own node and axis.
    """

    def __init__(
        self, stiffness: Stiffness, basis: sparse.csr_array, points: np.ndarray, cells: np.ndarray
    ) -> None:
        self.iterations, self.factored, self._may_factor = 0, False, True
        self._points, self._cells = points, cells
        self._earlier: list[np.ndarray] = []  # solutions, orthonormal in energy
        self._least_eigenvalue = 1.0  # of the approximate inverse times the matrix, as yet seen
        levels = TwoLevel(stiffness.blocks(len(points)), basis, points, cells)
        self._stiffness, self._matrix, self._basis = stiffness, levels.matrix, levels.basis
        self._inverse: Solve = levels
        self._iteration_cost = _OPERATIONS_PER_ENTRY * levels.entries

    def solve(self, forces: np.ndarray) -> np.ndarray:
        return self._converged(self._stiffness, forces, TOLERANCE)

    def solve_nearby(self, stiffness: Stiffness, forces: np.ndarray) -> np.ndarray:
        """A small change of the field, under a `stiffness` that is close to this one's."""
        return self._converged(stiffness, forces, _NEARBY_TOLERANCE)

    def _product(self, stiffness: Stiffness) -> Product:
        return lambda unknowns: self._basis.T @ (stiffness @ (self._basis @ unknowns))

    @cached_property
    def _whole(self) -> tuple[np.ndarray, Supernodes]:
        graph = self._matrix.graph
        order = elimination_order(graph)
        return order, Supernodes.of(graph[order][:, order])

    def _factor_whole(self) -> bool:
        """Whether there was the memory for it. It is tried only once."""
        (order, supernodes), self._may_factor = self._whole, False
        if factor_bytes(supernodes, 3) + self._matrix.values.nbytes > 0.7 * available_bytes():
            return False
        factor, places = cholesky(reordered(self._matrix, order)[0], supernodes), by_unknown(order)
        back = places.argsort()
        self._inverse = lambda residual: factor.solve(residual[places])[back]
        self.factored, self._least_eigenvalue = True, 1.0
        return True

    @cached_property
    def _worth_factoring(self) -> float:
        """The iterations that cost as much as the whole factor."""
        return self._whole[1].operations(3) / self._iteration_cost

    def _switched(self) -> bool:
        """Whether the whole factor has fallen due, and now serves."""
        due = self.iterations >= _FREE_ITERATIONS and self.iterations >= self._worth_factoring
        return self._may_factor and due and self._factor_whole()

    @cached_property
    def _slopes(self) -> sparse.csr_array:
        """The matrix that gives the slope of a nodal field from each midside node to its ends."""
        middles, once = np.unique(self._cells[:, 4:], return_index=True)
        ends = self._cells[:, EDGES[4]].reshape(-1, 2)[once]
        pairs = np.column_stack([middles.repeat(2), ends.ravel()])
        lengths = np.linalg.norm(self._points[pairs[:, 0]] - self._points[pairs[:, 1]], axis=1)
        values, starts = ([1, -1] / lengths[:, None]).ravel(), np.arange(0, pairs.size + 1, 2)
        return sparse.csr_array((values, pairs.ravel(), starts), (len(pairs), len(self._points)))

    def _strain(self, unknowns: np.ndarray) -> float:
        """Every edge counts alike, so a tiny crack is seen, which the energy would not notice."""
        return float(np.linalg.norm(self._slopes @ (self._basis @ unknowns).reshape(-1, 3)))

    def _error(
        self,
        x: np.ndarray,
        loads: np.ndarray,
        residual: np.ndarray,
        step: np.ndarray,
        enough: float,
    ) -> float:
        """The relative error of x, from the `step` that the approximate inverse would take.

        The strain is looked at only once the error in energy is small `enough`.
        """
        if not (energy := x @ loads) > 0:
            return math.inf
        error = math.sqrt(abs(residual @ step) / energy / self._least_eigenvalue)
        if error > enough:
            return error
        return max(error, self._strain(step) / self._strain(x) / self._least_eigenvalue)

    def _converged(self, stiffness: Stiffness, forces: np.ndarray, tolerance: float) -> np.ndarray:
        loads, product = self._basis.T @ forces, self._product(stiffness)
        if not (scale := np.abs(loads).max()):
            return np.zeros(len(forces))
        loads /= scale
        # Earlier solutions give the start (Fischer, Comput. Methods Appl. Mech. Eng. 163, 1998).
        start = sum((each * (each @ loads) for each in self._earlier), np.zeros(len(loads)))
        x, last, reached = start.copy(), math.inf, False
        for run in range(_MOST_RUNS + 1):
            if run == _MOST_RUNS // 2 and self._may_factor:
                self._factor_whole()
            residual = loads - product(x) if x.any() else loads.copy()
            step = self._inverse(residual)
            error = self._error(x, loads, residual, step, math.inf)
            at_rounding = reached and error > last / 2
            if error <= 2 * tolerance or (at_rounding and error <= _MOST_ROUNDING):
                self._remember(x - start if len(self._earlier) < _REMEMBERED else x)
                return self._basis @ (scale * x)
            if run == _MOST_RUNS:
                break
            by_matrix = stiffness is self._stiffness and not (run or self.factored)
            quick = self._matrix.__matmul__ if by_matrix else product
            reached, last = self._iterate(quick, x, loads, residual, step, tolerance), error
        raise AnalysisError(
            f"the displacements did not converge (error {error:.1g}): a part of the body is free "
            "to move, or it is too slender for the arithmetic; hold every part, or model less of it"
        )

    def _iterate(
        self,
        product: Product,
        x: np.ndarray,
        loads: np.ndarray,
        residual: np.ndarray,
        step: np.ndarray,
        tolerance: float,
    ) -> bool:
        """Conjugate gradients on x, in place; whether their running residual met the tolerance."""
        direction, size = step, residual @ step
        lengths: list[float] = []
        ratios: list[float] = []
        for _ in range(_LONGEST_RUN):
            pushed = product(direction)
            if not (curvature := direction @ pushed) > 0:
                return False
            lengths.append(size / curvature)
            x += lengths[-1] * direction
            residual -= lengths[-1] * pushed
            step, self.iterations = self._inverse(residual), self.iterations + 1
            if self._error(x, loads, residual, step, tolerance) <= tolerance:
                self._least_eigenvalue = min(self._least_eigenvalue, _least_ritz(lengths, ratios))
                if self._least_eigenvalue < _LOOSE:
                    raise AnalysisError(SINGULAR)
                if self._error(x, loads, residual, step, tolerance) <= tolerance:
                    return True
            if self._switched():
                break
            ratios.append(residual @ step / size)
            direction, size = step + ratios[-1] * direction, size * ratios[-1]
        return False

    def _remember(self, change: np.ndarray) -> None:
        if len(self._earlier) == _REMEMBERED:
            self._earlier.clear()
        forces = self._product(self._stiffness)(change)
        shares = np.array([each @ forces for each in self._earlier])
        whole = change @ forces
        if (new := whole - shares @ shares) > 0.1 * whole:
            known = sum(share * each for share, each in zip(shares, self._earlier, strict=True))
            self._earlier.append((change - known) / math.sqrt(new))


def _least_ritz(lengths: list[float], ratios: list[float]) -> float:
    """The least eigenvalue that an iteration has met (Saad, Iterative Methods, 2003, §6.7.3)."""
    alpha, beta = np.array(lengths), np.array(ratios)
    diagonal = 1 / alpha + np.append(0, beta / alpha[:-1])
    if len(diagonal) == 1:
        return float(diagonal[0])
    beside = np.sqrt(np.abs(beta)) / alpha[:-1]
    return float(eigvalsh_tridiagonal(diagonal, beside, "i", (0, 0))[0])
