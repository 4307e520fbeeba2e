"""Heat conduction, ρc ∂T/∂t = ∇·(k∇T), with properties that depend on temperature.

Time steps are Alexander's two-stage implicit Runge-Kutta (second order, L-stable), halved or
doubled to keep its embedded error estimate small. Temperatures are in °C and power in MW.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from skfem import AbstractBasis

from fefrac._curves import Curve, evaluate
from fefrac.errors import AnalysisError
from fefrac.fe._bases import cell_basis, facet_basis
from fefrac.fe._forms import capacity, conduction, surface_film
from fefrac.fe.solvers._factorization import Solve, factorize
from fefrac.geometry._cracked_mesh import CrackedMesh, facet_numbers, skfem_mesh

STEFAN_BOLTZMANN = 5.670374419e-14  # MW/(m² K⁴)
_GAMMA = 1 - math.sqrt(0.5)
_STEP_ERROR = 1e-4  # of the temperature span, as a mean over the body; the true error is far less
_MOST_STEPS = 20_000

Value = Callable[[np.ndarray, float], np.ndarray | float]  # of points (face, point, axis) and time


def in_time(curve: Curve) -> Value:
    return lambda points, time: float(evaluate(curve, time))


@dataclass(frozen=True)
class Conductor:
    conductivity: Curve
    density: Curve = 0.0
    specific_heat: Curve = 0.0

    def diffusivity(self, T: np.ndarray) -> np.ndarray:
        """k/(ρc) in m²/s."""
        capacity = evaluate(self.density, T) * evaluate(self.specific_heat, T)
        return evaluate(self.conductivity, T) / capacity


def ages(times: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The time in s since the start of the ramp that led to the last of the `corners` passed."""
    begun = np.append(0, corners[:-1])
    return times - begun[(corners.searchsorted(times) - 1).clip(min=0)]


@dataclass(frozen=True)
class Pace:
    """No step is longer than a `share` of its age, unless it is no longer than the `first`.

    A thin layer hardly counts in a mean over the body, so the error estimate alone would miss it.
    """

    share: float
    first: float

    def longest(self, now: float, corners: np.ndarray) -> float:
        return max(self.share * float(ages(np.array(now * (1 + 1e-9)), corners)), self.first)


@dataclass(frozen=True)
class Surface:
    """Heat enters at flux + film (ambient − T) + emissivity σ (surroundings⁴ − T⁴), in kelvin.

    With no `faces`, it is both sides of a plane body. A `held` surface is at its ambient.
    """

    faces: np.ndarray | None
    ambient: Value
    film: Value = in_time(0.0)  # noqa: RUF009 - a function has no state
    flux: Value = in_time(0.0)  # noqa: RUF009
    emissivity: float = 0.0
    surroundings: Value | None = None
    held: bool = False


class _Region:
    """The cells or some facets of a body, with their scikit-fem `basis` and their `depth`.

    The heat balance is summed thousands of times on one mesh. So `value`, `weighed` and
    `conducted` apply the basis as sparse matrices. They stand in for `basis.interpolate` and for
    the action of the forms `surface_heat`, `capacity` and `conduction`.
    """

    def __init__(self, basis: AbstractBasis, depth: Callable[[np.ndarray], np.ndarray]) -> None:
        self.basis, self.points = basis, np.moveaxis(np.array(basis.global_coordinates()), 0, -1)
        self.depth = depth(self.points)
        self.sizes = basis.dx * self.depth
        self._shapes = self._matrix([shape for (shape,) in basis.basis])
        self._weights = self._shapes.T
        self._last_film: tuple[np.ndarray, sparse.csr_matrix] | None = None

    def _matrix(self, functions: Sequence[np.ndarray]) -> sparse.csr_array:
        """From nodal values to the points', given each local function (..., cell, point)."""
        entries = np.stack(functions, axis=-1)
        columns = np.broadcast_to(self.basis.element_dofs.T[:, None], entries.shape)
        starts = np.arange(0, entries.size + 1, len(functions))
        shape = (len(starts) - 1, self.basis.N)
        return sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape=shape)

    @cached_property
    def _slopes(self) -> sparse.csr_array:
        return self._matrix([shape.grad for (shape,) in self.basis.basis])

    def value(self, T: np.ndarray) -> np.ndarray:
        return (self._shapes @ T).reshape(self.sizes.shape)

    def weighed(self, density: np.ndarray) -> np.ndarray:
        """∫ density v dV, or dA, for each shape function v."""
        return self._weights @ (density * self.sizes).ravel()

    def film_matrix(self, film: np.ndarray) -> sparse.csr_matrix:
        """Assembled again only when the `film` has changed."""
        if self._last_film is None or (self._last_film[0] != film).any():
            self._last_film = film, surface_film.assemble(self.basis, film=film, depth=self.depth)
        return self._last_film[1]

    def conducted(self, conductivity: np.ndarray, T: np.ndarray) -> np.ndarray:
        """∫ k ∇T·∇v dV for each shape function v."""
        gradient = (self._slopes @ (T - T[0])).reshape(-1, *self.sizes.shape)
        return self._slopes.T @ (conductivity * self.sizes * gradient).ravel()


class Conduction:
    """The heat balance on a mesh. `span` is a temperature difference that sets the accuracy."""

    def __init__(
        self, mesh: CrackedMesh, conductor: Conductor, surfaces: Sequence[Surface], span: float
    ) -> None:
        basis = cell_basis(skfem_mesh(mesh.points, mesh.cells, {}))
        self._body, self._count = _Region(basis, partial(mesh.depth, mesh.cells)), len(mesh.points)
        self._conductor, self._span = conductor, max(span, 1.0)
        self._factorize: Callable[[sparse.csr_array], Solve] = factorize
        if mesh.dimension == 3:
            from fefrac.fe.solvers._scalar import ScalarFactors  # numba is slow to import

            self._factorize = ScalarFactors(mesh.cells, self._count)
        self._patches = []
        for surface in surfaces:
            if surface.faces is None:
                patch = _Region(basis, lambda points: np.full(points.shape[:2], 2.0))  # two sides
            else:
                facets = facet_basis(basis, facet_numbers(basis.mesh, surface.faces))
                patch = _Region(facets, partial(mesh.depth, surface.faces))
            self._patches.append((surface, patch))
        self._stiff_film = (
            1e7 * float(evaluate(conductor.conductivity, 0)) / np.ptp(mesh.points, axis=0).min()
        )
        self._factors: dict[float, Solve] = {}

    def _inflow(
        self, surface: Surface, points: np.ndarray, T: np.ndarray, time: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The heat flux into the body, and how fast it falls as T rises."""
        film = self._stiff_film if surface.held else surface.film(points, time)
        seen = (surface.surroundings or surface.ambient)(points, time) + 273.15
        radiance, kelvin = surface.emissivity * STEFAN_BOLTZMANN, np.maximum(T + 273.15, 0)
        flux = surface.flux(points, time) + film * (surface.ambient(points, time) - T)
        return flux + radiance * (seen**4 - kelvin**4), film + 4 * radiance * kelvin**3

    def _properties(self, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """k and ρc at the quadrature points."""
        at, material = self._body.value(T), self._conductor
        rho_c = evaluate(material.density, at) * evaluate(material.specific_heat, at)
        return evaluate(material.conductivity, at), rho_c

    def _matrices(self, T: np.ndarray) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
        body, (k, rho_c) = self._body, self._properties(T)
        conducting = conduction.assemble(body.basis, conductivity=k, depth=body.depth)
        if not rho_c.any():  # a steady problem
            return conducting, sparse.csr_matrix(conducting.shape)
        return conducting, capacity.assemble(body.basis, capacity=rho_c, depth=body.depth)

    @cached_property
    def _constant(self) -> tuple[sparse.csr_matrix, sparse.csr_matrix] | None:
        """Both matrices, assembled once, where no property depends on the temperature."""
        if any(isinstance(each, tuple) for each in vars(self._conductor).values()):
            return None
        return self._matrices(np.zeros(self._count))

    def _outflow(self, T: np.ndarray, rate: np.ndarray) -> np.ndarray:
        """The heat that each node conducts away or stores."""
        if self._constant:
            return self._constant[0] @ (T - T[0]) + self._constant[1] @ rate
        body, (k, rho_c) = self._body, self._properties(T)
        return body.conducted(k, T) + body.weighed(rho_c * body.value(rate))

    def _imbalance(self, T: np.ndarray, rate: np.ndarray, time: float) -> np.ndarray:
        total = -self._outflow(T, rate)
        for surface, patch in self._patches:
            total += patch.weighed(self._inflow(surface, patch.points, patch.value(T), time)[0])
        return total

    def _jacobian(self, T: np.ndarray, time: float, step: float) -> sparse.csr_array:
        conducting, storing = self._constant or self._matrices(T)
        matrix = conducting + storing / step
        for surface, patch in self._patches:
            film = self._inflow(surface, patch.points, patch.value(T), time)[1]
            matrix += patch.film_matrix(film)
        return sparse.csr_array(matrix)

    def _balanced(
        self, guess: np.ndarray, base: np.ndarray, time: float, step: float
    ) -> np.ndarray:
        """Solve with ∂T/∂t = (T − base)/step, refactoring only when the iteration slows."""
        T, key, last = guess, float(f"{step:.1g}"), np.inf
        for _ in range(100):
            if key not in self._factors:
                self._factors = dict(list(self._factors.items())[-3:])
                self._factors[key] = self._factorize(self._jacobian(T, time, step))
            change = self._factors[key](self._imbalance(T, (T - base) / step, time))
            size = np.abs(change).max()
            if size > 0.3 * last:
                del self._factors[key]
                last = np.inf
                continue
            T, last = T + change * min(1, 2 * self._span / max(size, 1e-300)), size
            if size < 1e-6 * self._span:
                return T
        raise AnalysisError(f"the temperatures did not converge at {time:.4g} s")

    def steady(self, guess: float, time: float = 0.0) -> np.ndarray:
        start = np.full(self._count, guess)
        return self._balanced(start, start, time, math.inf)

    def _step(self, T: np.ndarray, now: float, taken: float) -> tuple[np.ndarray, float]:
        """The temperatures one step on, and the step's estimated error over the span."""
        first = self._balanced(T, T, now + _GAMMA * taken, _GAMMA * taken)
        euler = T + (first - T) / _GAMMA
        second = self._balanced(euler, T + (1 - _GAMMA) * (euler - T), now + taken, _GAMMA * taken)
        squares = np.average(self._body.value(second - euler) ** 2, weights=self._body.sizes)
        return second, math.sqrt(squares) / (10 * self._span)

    def march(
        self, T: np.ndarray, stops: np.ndarray, corners: np.ndarray, pace: Pace | None = None
    ) -> Iterator[tuple[float, np.ndarray]]:
        """The time and temperatures at 0 and after each step. Steps end on stops and corners."""
        stops = np.union1d(stops, corners[(corners > 0) & (corners < stops[-1])])
        allowed = _STEP_ERROR * (pace.share / 0.2) ** 2 if pace else _STEP_ERROR
        now, budget = 0.0, _MOST_STEPS + 100 * len(stops)
        step = 2.0 ** math.floor(math.log2(pace.first if pace else max(stops[-1], 1e-300) / 1024))
        shortest = 1e-4 * step
        yield now, T
        for stop in stops:
            while stop - now > 1e-12 * stop:
                while pace and step > pace.longest(now, corners):
                    step /= 2
                taken = (
                    step
                    if stop - now > 2 * step
                    else (stop - now) / math.ceil((stop - now) / step - 1e-9)
                )
                after, error = self._step(T, now, taken)
                if error > allowed and taken > shortest:
                    step = taken / 2
                else:
                    T, now = after, stop if stop - now - taken <= 1e-12 * stop else now + taken
                    step = max(step, 2 * taken) if error < 0.2 * allowed else step
                    yield now, T
                if (budget := budget - 1) < 0:
                    raise AnalysisError(f"the heat transient needs over {_MOST_STEPS:,} steps")

    def transient(self, T: np.ndarray, times: np.ndarray, corners: np.ndarray) -> np.ndarray:
        """(time, node) at the rising `times`, from T at 0."""
        return np.array(list(at_times(self.march(T, times, corners), times)))


def at_times(steps: Iterator[tuple[float, np.ndarray]], times: np.ndarray) -> Iterator[np.ndarray]:
    """The temperatures of those `steps` that end on the rising `times`."""
    now, T = next(steps)
    for time in times:
        while now < time * (1 - 2e-12):
            now, T = next(steps)
        yield T
