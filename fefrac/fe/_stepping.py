"""Newton's method for one step of an inelastic plane or axisymmetric model, with crack contact.

In plane strain and axisymmetry each triangle gains a cubic bubble and its dilatation is fitted
linearly (Crouzeix and Raviart's element), so that incompressible flow does not lock it.

The strain operator B is a kernel, kept for all the iterations. With an elastic tangent, and in
plane stress, it gives the form `elasticity`.
"""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from fefrac.errors import AnalysisError
from fefrac.fe._conditions import Conditions
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import Pattern, plane_unknowns, weighted_products
from fefrac.fe.tangents._preconditioned import Preconditioned
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.materials._constitutive import (
    Behaviour,
    Constants,
    NotConverged,
    State,
    unit_tensor,
    update,
    update_in_plane_stress,
)

_TOLERANCE = 1e-7  # of the residual, against the forces within the elements
_MOST_ITERATIONS = 25
_SMALL = 10_000  # unknowns, up to which each tangent is factored


@dataclass(frozen=True)
class Instant:
    """What acts at a `time`: a multiple of the load, and nodal temperatures and yy strains."""

    time: float
    multiple: float
    temperature: np.ndarray
    stretch: np.ndarray | None = None


@dataclass(frozen=True)
class Step:
    """A balanced state. `strain` is mechanical, and `strain` and `stress` are Mandel vectors.

    `tension` is the gross stress, `contact` the force on each crack-face node, and `residuals` the
    relative imbalance at each iteration.
    """

    instant: Instant
    displacement: np.ndarray
    strain: np.ndarray
    stress: np.ndarray
    state: State
    tension: float
    contact: np.ndarray
    creep_time: float = 0.0
    residuals: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Guess:
    """Where Newton's method starts. The face nodes with a `contact` force start shut."""

    displacement: np.ndarray
    contact: np.ndarray


@dataclass(frozen=True)
class _Trial:
    """One iterate: its `step`, and the `residual` force beside the `scale` of the cells' own."""

    unknowns: np.ndarray
    reaction: float
    step: Step
    tangent: np.ndarray
    residual: np.ndarray
    scale: float


class _Solver(Protocol):
    def solve(self, values: np.ndarray, loads: list[np.ndarray]) -> list[np.ndarray]: ...


def _solver_for(pattern: Pattern) -> _Solver:
    from fefrac.fe.tangents._refactored import Refactored

    return Refactored(pattern) if pattern.size <= _SMALL else Preconditioned(pattern)


class PlaneModel:
    """A mesh, a `behaviour` and loads. With `contact`, crack faces cannot pass y = 0."""

    def __init__(
        self,
        mesh: CrackedMesh,
        behaviour: Behaviour,
        state: str,
        loads: Conditions,
        contact: bool,
        masing: float = 1.0,
    ) -> None:
        self.mesh, self.behaviour, self.loads, self.masing = mesh, behaviour, loads, masing
        self.thin = state == "plane-stress"
        self.cells = Cells.of(mesh, bubbles=not self.thin)
        self.count = int(self.cells.nodes.max()) + 1
        self._B, self._fit = self.cells.strain_operator(), self.cells.linear_fit()
        if not self.thin:
            dilatation = self._B[:, :, :3].sum(axis=2)
            self._B[:, :, :3] += (self._fit @ dilatation - dilatation)[:, :, None] / 3
        self._straighten()
        self._stacked_B = self._B.reshape(len(self._B), -1, self._B.shape[-1])
        numbers, bubbles = loads.numbers.ravel(), 2 * (self.count - len(mesh.points))
        free = numbers.max() + 1
        self.size = int(free + bubbles)
        self._numbers = np.append(
            np.where(numbers < 0, self.size, numbers), free + np.arange(bubbles)
        )
        self._unknowns = plane_unknowns(self.cells.nodes)
        self._cell_numbers = self._numbers[self._unknowns]
        self._pattern = Pattern(self._cell_numbers, self.size)
        self._solver = _solver_for(self._pattern)
        face = (
            np.union1d(mesh.nodes("crack"), mesh.nodes("other-crack"))
            if contact
            else np.empty(0, int)
        )
        self.face = face[~loads.held[face, 1]]
        self._gaps = self._numbers[2 * self.face + 1]
        rows, columns = self._pattern.rows, self._pattern.columns
        on_face = np.isin(rows, self._gaps) | np.isin(columns, self._gaps)
        self._face_couplings = np.flatnonzero(on_face & (rows != columns))
        self._axial, self._dead = self._reduced(loads.axial), self._reduced(loads.dead)

    def _straighten(self) -> None:
        """Hand each straight edge's midside column of B to the edge's ends."""
        B, nodes = self._B.reshape(*self._B.shape[:3], -1, 2), self.cells.nodes
        for middle, *ends in self.loads.straight:
            for cell, place in np.argwhere(nodes == middle):
                B[cell][:, :, np.isin(nodes[cell], ends)] += B[cell, :, :, place, None] / 2
                B[cell, :, :, place] = 0

    def _reduced(self, forces: np.ndarray) -> np.ndarray:
        forces = self.loads.means.T @ forces
        return np.bincount(self._numbers[: forces.size], forces.ravel(), self.size + 1)[:-1]

    def _spread(self, unknowns: np.ndarray) -> np.ndarray:
        return np.append(unknowns, 0.0)[self._numbers].reshape(-1, 2)

    def total_strain(self, displacement: np.ndarray) -> np.ndarray:
        local = displacement.ravel()[self._unknowns][..., None]
        return (self._stacked_B @ local).reshape(self._B.shape[:3])

    def free_strain(self, T: np.ndarray, stretch: np.ndarray | None) -> np.ndarray:
        """The strain that causes no stress, from values at the points."""
        thermal = self.behaviour.thermal_strain(T)[..., None]
        strain = (thermal if self.thin else self._fit @ thermal) * unit_tensor(4)
        if stretch is not None:
            strain[..., 1] -= stretch
        return strain

    def respond(
        self, strain: np.ndarray, across: np.ndarray, constants: Constants, state: State
    ) -> tuple[np.ndarray, np.ndarray, State, np.ndarray]:
        """Stress, tangent, state and strain. In plane stress, `across` is a guess at εzz."""
        if not self.thin:
            return *update(strain, constants, state), strain
        strain[..., 2] = across
        return update_in_plane_stress(strain, constants, state)

    def _cell_forces(self, stress: np.ndarray) -> np.ndarray:
        """∫ Bᵀσ dV of each cell."""
        weighted = (stress * self.cells.volumes[..., None]).reshape(len(stress), 1, -1)
        return (weighted @ self._stacked_B)[:, 0]

    def reaction(self, step: Step) -> float | None:
        """The force in MN that imposes a given displacement."""
        forces = self._cell_forces(step.stress)
        inner = np.bincount(self._unknowns.ravel(), forces.ravel()).reshape(-1, 2)
        return self.loads.reaction(inner[: len(self.mesh.points)], step.instant.multiple)

    def at_rest(self, instant: Instant) -> Step:
        zeros = np.zeros((*self.cells.volumes.shape, 4))
        state = State.virgin(zeros.shape, len(self.behaviour.at(np.zeros(1)).gamma))
        return Step(
            instant, np.zeros((self.count, 2)), zeros, zeros, state, 0.0, np.zeros(len(self.face))
        )

    def _held(
        self, values: np.ndarray, residual: np.ndarray, closing: np.ndarray, free: np.ndarray
    ) -> np.ndarray:
        """The forces once the shut faces have moved by `closing`; `values` lose their coupling."""
        at = self._face_couplings
        rows, columns = self._pattern.rows[at], self._pattern.columns[at]
        pushed = np.bincount(rows, values[at] * closing[columns], self.size)
        values[at] *= free[rows] & free[columns]
        return np.where(free, residual - pushed, 0.0)

    def _corrections(
        self,
        tangent: np.ndarray,
        residual: np.ndarray,
        unknowns: np.ndarray,
        shut: np.ndarray,
        stroke: float | None,
    ) -> tuple[np.ndarray, float]:
        """Newton's change of the unknowns, and of the reaction when the stroke is given."""
        values = self._pattern.summed(weighted_products(self._B, tangent, self.cells.volumes))
        closing, free = np.zeros(self.size), np.ones(self.size, bool)
        if shut.any():
            fixed = self._gaps[shut]
            closing[fixed], free[fixed] = -unknowns[fixed], False
            residual = self._held(values, residual, closing, free)
        loads = [residual] if stroke is None else [residual, self._axial]
        responses = self._solver.solve(values, loads)
        change = np.where(free, responses[0], closing)
        if stroke is None:
            return change, 0.0
        unit, total = free * responses[1], self.loads.axial_force
        reaction = (stroke * total - self._axial @ (unknowns + change)) / (self._axial @ unit)
        return change + reaction * unit, float(reaction)

    def advance(self, last: Step, instant: Instant, creep_time: float, guess: Guess | None) -> Step:
        """The balanced state at `instant`. With no `guess`, the first iteration is elastic."""
        increment = _Increment(self, last, instant, creep_time)
        trial, shut, residuals = increment.start(guess), (guess or last).contact > 0, []
        for iteration in range(_MOST_ITERATIONS):
            try:
                change, more = self._corrections(
                    trial.tangent, trial.residual, trial.unknowns, shut, increment.stroke
                )
            except AnalysisError:
                break
            trial, share = increment.searched(trial, change, more, whole=iteration == 0)
            scale = max(trial.scale, increment.least_scale, 1e-300)
            pressing = self._pressing(trial, shut, scale)
            unbalanced = np.delete(trial.residual, self._gaps[shut])
            residuals.append(float(np.linalg.norm(unbalanced)) / scale)
            if not residuals[-1] < 1e3:
                break
            if residuals[-1] < _TOLERANCE and (pressing == shut).all() and share == 1:
                contact = np.where(shut, trial.step.contact.clip(min=0), 0.0)
                return replace(trial.step, contact=contact, residuals=tuple(residuals))
            shut = pressing
        raise NotConverged("the equilibrium iterations did not converge")

    def _pressing(self, trial: _Trial, shut: np.ndarray, scale: float) -> np.ndarray:
        """The face nodes to hold next: the `shut` that still press, and others that overlap."""
        overlap = trial.unknowns[self._gaps] < -1e-12 * np.abs(trial.unknowns).max()
        return np.where(shut, trial.step.contact > -1e-10 * scale, overlap)


class _Increment:
    """What stays fixed while Newton's method goes from the `last` step to an `instant`."""

    def __init__(self, model: PlaneModel, last: Step, instant: Instant, creep_time: float) -> None:
        self.model, self.last, self.instant, self.creep_time = model, last, instant, creep_time
        cells, mesh, loads = model.cells, model.mesh, model.loads
        T = cells.value(instant.temperature)
        self.constants = model.behaviour.at(T, creep_time, model.masing)
        if mesh.stays_elastic is not None:
            self.constants = self.constants.elastic_in(mesh.stays_elastic[:, None])
        stretch = None if instant.stretch is None else cells.value(instant.stretch)
        self.free_strain = model.free_strain(T, stretch)
        self.stroke = None if loads.stroke is None else instant.multiple * loads.stroke
        bubbles = model.count - len(mesh.points)
        self.imposed = np.pad(instant.multiple * loads.imposed, ((0, bubbles), (0, 0)))
        # A body that expands freely has no forces to measure its residual against.
        restrained = self.constants.shear * np.abs(self.free_strain).max() * cells.volumes
        self.least_scale = 1e-6 * float(
            np.linalg.norm(restrained * np.abs(cells.gradients).max(axis=(2, 3)))
        )

    def start(self, guess: Guess | None) -> _Trial:
        model, last, law = self.model, self.last, self.constants
        if guess is None:
            law = replace(law, yield_stress=None, power=None, accumulates=True)
        unknowns = np.zeros(model.size + 1)
        unknowns[model._numbers] = (guess or last).displacement.ravel()
        return self._tried(unknowns[:-1], 0.0 if self.stroke is None else last.tension, law)

    def _across(self, strain: np.ndarray, near: _Trial | None) -> np.ndarray:
        """A guess at εzz in plane stress. Flow keeps the volume, so tr dε = tr dσ/3K."""
        if near is None or not self.model.thin:
            return self.last.strain[..., 2]
        change, D = strain - near.step.strain, near.tangent
        swelling = np.einsum("cqij,cqj->cq", D[:, :, :2], change) / (3 * self.constants.bulk)
        return near.step.strain[..., 2] + swelling - change[..., 0] - change[..., 1]

    def _tried(
        self, unknowns: np.ndarray, reaction: float, law: Constants, near: _Trial | None = None
    ) -> _Trial:
        model, multiple, straight = self.model, self.instant.multiple, self.model.loads.straight
        displacement = model._spread(unknowns) + self.imposed
        displacement[straight[:, 0]] = displacement[straight[:, 1:]].mean(axis=1)
        strain = model.total_strain(displacement) - self.free_strain
        across = self._across(strain, near)
        stress, tangent, state, strain = model.respond(strain, across, law, self.last.state)
        forces = model._cell_forces(stress)
        inner = np.bincount(model._cell_numbers.ravel(), forces.ravel(), model.size + 1)
        residual = multiple * model._dead + reaction * model._axial - inner[:-1]
        step = Step(
            instant=self.instant,
            displacement=displacement,
            strain=strain,
            stress=stress,
            state=state,
            tension=reaction + multiple * model.loads.tension,
            contact=-residual[model._gaps],
            creep_time=self.creep_time,
        )
        return _Trial(unknowns, reaction, step, tangent, residual, float(np.linalg.norm(forces)))

    def searched(
        self, start: _Trial, change: np.ndarray, more: float, whole: bool
    ) -> tuple[_Trial, float]:
        """The trial after a share of the `change`, with `more` reaction; and that share.

        Unless it is taken `whole`, the change is cut where it overshoots the minimum along it.
        """
        share, before = 1.0, change @ (start.residual + more * self.model._axial)
        for _ in range(6):
            unknowns = start.unknowns + share * change
            trial = self._tried(unknowns, start.reaction + more, self.constants, start)
            after = change @ trial.residual
            if whole or before <= 0 or after > -0.5 * before:
                return trial, share
            share *= np.clip(before / (before - after), 0.2, 0.8)
        return replace(trial, unknowns=start.unknowns + share * change), share
