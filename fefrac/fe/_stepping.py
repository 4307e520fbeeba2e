"""Newton's method for one step of an inelastic plane or axisymmetric model, with crack contact.

In plane strain and axisymmetry each triangle gains a cubic bubble and its dilatation is fitted
linearly (Crouzeix and Raviart's element), so that incompressible flow does not lock it.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from fefrac.errors import AnalysisError
from fefrac.fe._conditions import Conditions
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import Pattern, plane_unknowns, weighted_products
from fefrac.fe.solvers._factorization import factorize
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
        numbers, bubbles = loads.numbers.ravel(), 2 * (self.count - len(mesh.points))
        free = numbers.max() + 1
        self.size = int(free + bubbles)
        self._numbers = np.append(
            np.where(numbers < 0, self.size, numbers), free + np.arange(bubbles)
        )
        self._unknowns = plane_unknowns(self.cells.nodes)
        self._pattern = Pattern(self._numbers[self._unknowns], self.size)
        face = (
            np.union1d(mesh.nodes("crack"), mesh.nodes("other-crack"))
            if contact
            else np.empty(0, int)
        )
        self.face = face[~loads.held[face, 1]]
        self._gaps = self._numbers[2 * self.face + 1]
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
        return np.einsum("cqsn,cn->cqs", self._B, displacement.ravel()[self._unknowns])

    def free_strain(self, T: np.ndarray, stretch: np.ndarray | None) -> np.ndarray:
        """The strain that causes no stress, from values at the points."""
        thermal = self.behaviour.thermal_strain(T)[..., None]
        strain = (thermal if self.thin else self._fit @ thermal) * unit_tensor(4)
        if stretch is not None:
            strain[..., 1] -= stretch
        return strain

    def respond(
        self, strain: np.ndarray, across: np.ndarray, constants: Constants, state: State
    ) -> tuple[np.ndarray, np.ndarray, State]:
        """The material's update. In plane stress, `across` is a guess at the zz strain."""
        if not self.thin:
            return update(strain, constants, state)
        strain[..., 2] = across
        return update_in_plane_stress(strain, constants, state)

    def reaction(self, step: Step) -> float | None:
        """The force in MN that imposes a given displacement."""
        forces = np.einsum("cqsn,cqs->cn", self._B, step.stress * self.cells.volumes[..., None])
        inner = np.bincount(self._unknowns.ravel(), forces.ravel()).reshape(-1, 2)
        return self.loads.reaction(inner[: len(self.mesh.points)], step.instant.multiple)

    def at_rest(self, instant: Instant) -> Step:
        zeros = np.zeros((*self.cells.volumes.shape, 4))
        state = State.virgin(zeros.shape, len(self.behaviour.at(np.zeros(1)).gamma))
        return Step(
            instant, np.zeros((self.count, 2)), zeros, zeros, state, 0.0, np.zeros(len(self.face))
        )

    def _corrections(
        self,
        tangent: np.ndarray,
        residual: np.ndarray,
        unknowns: np.ndarray,
        shut: np.ndarray,
        stroke: float | None,
    ) -> tuple[np.ndarray, float]:
        """Newton's change of the unknowns, and of the reaction when the stroke is given."""
        pattern, fixed = self._pattern, self._gaps[shut]
        values = pattern.summed(weighted_products(self._B, tangent, self.cells.volumes))
        held = np.isin(np.arange(self.size), fixed)
        closing = np.where(held, -unknowns, 0.0)
        forces = np.where(held, 0.0, residual - pattern.matrix(values) @ closing)
        values[(held[pattern.rows] | held[pattern.columns]) & (pattern.rows != pattern.columns)] = 0
        solve = factorize(pattern.matrix(values))
        change = closing + solve(forces)
        if stroke is None:
            return change, 0.0
        unit, total = solve(self._axial), self.loads.axial_force
        reaction = (stroke * total - self._axial @ (unknowns + change)) / (self._axial @ unit)
        return change + reaction * unit, float(reaction)

    def advance(
        self, last: Step, instant: Instant, creep_time: float, guess: np.ndarray | None
    ) -> Step:
        """The balanced state at `instant`. With no `guess`, the first iteration is elastic."""
        cells, multiple = self.cells, instant.multiple
        T = cells.value(instant.temperature)
        constants = self.behaviour.at(T, creep_time, self.masing)
        if self.mesh.stays_elastic is not None:
            constants = constants.elastic_in(self.mesh.stays_elastic[:, None])
        free = self.free_strain(
            T, None if instant.stretch is None else cells.value(instant.stretch)
        )
        stroke = None if self.loads.stroke is None else multiple * self.loads.stroke
        imposed = np.pad(
            multiple * self.loads.imposed, ((0, self.count - len(self.mesh.points)), (0, 0))
        )
        unknowns = np.zeros(self.size + 1)
        unknowns[self._numbers] = (last.displacement if guess is None else guess).ravel()
        unknowns, reaction = unknowns[:-1], 0.0 if stroke is None else last.tension
        # In plane stress, the last strain and how its zz part follows the others.
        near, following = last.strain, np.zeros(4)

        def evaluated(
            unknowns: np.ndarray, reaction: float, law: Constants
        ) -> tuple[Step, np.ndarray, np.ndarray, float]:
            nonlocal near, following
            displacement, straight = self._spread(unknowns) + imposed, self.loads.straight
            displacement[straight[:, 0]] = displacement[straight[:, 1:]].mean(axis=1)
            strain = self.total_strain(displacement) - free
            across = near[..., 2] + ((strain - near) * following).sum(axis=-1)
            stress, tangent, state = self.respond(strain, across, law, last.state)
            near = strain
            if self.thin:
                following = -tangent[..., 2, :] / tangent[..., 2, 2:3]
                tangent = tangent + tangent[..., 2:3] * following[..., None, :]
                following[..., 2] = 0
            forces = np.einsum("cqsn,cqs->cn", self._B, stress * cells.volumes[..., None])
            inner = np.bincount(
                self._numbers[self._unknowns].ravel(), forces.ravel(), self.size + 1
            )
            residual = multiple * self._dead + reaction * self._axial - inner[:-1]
            tension = reaction + multiple * self.loads.tension
            step = Step(
                instant,
                displacement,
                strain,
                stress,
                state,
                tension,
                -residual[self._gaps],
                creep_time,
            )
            return step, tangent, residual, float(np.linalg.norm(forces))

        first = (
            constants
            if guess is not None
            else replace(constants, yield_stress=None, power=None, accumulates=True)
        )
        step, tangent, residual, scale = evaluated(unknowns, reaction, first)
        floor = 1e-6 * np.linalg.norm(
            constants.shear
            * np.abs(free).max()
            * cells.volumes
            * np.abs(cells.gradients).max(axis=(2, 3))
        )
        shut, residuals = last.contact > 0, []
        for iteration in range(_MOST_ITERATIONS):
            try:
                change, more = self._corrections(tangent, residual, unknowns, shut, stroke)
            except AnalysisError:
                break
            share, before = 1.0, change @ (residual + more * self._axial)
            for _ in range(6):  # back off where the step overshoots the minimum along it
                step, tangent, residual, scale = evaluated(
                    unknowns + share * change, reaction + more, constants
                )
                after = change @ residual
                if iteration == 0 or before <= 0 or after > -0.5 * before:
                    break
                share *= np.clip(before / (before - after), 0.2, 0.8)
            unknowns, reaction = unknowns + share * change, reaction + more
            scale = max(scale, floor, 1e-300)
            pressing = np.where(
                shut,
                step.contact > -1e-10 * scale,
                unknowns[self._gaps] < -1e-12 * np.abs(unknowns).max(),
            )
            residuals.append(float(np.linalg.norm(np.delete(residual, self._gaps[shut]))) / scale)
            if not residuals[-1] < 1e3:
                break
            if residuals[-1] < _TOLERANCE and (pressing == shut).all() and share == 1:
                contact = np.where(shut, step.contact.clip(min=0), 0.0)
                return replace(step, contact=contact, residuals=tuple(residuals))
            shut = pressing
        raise NotConverged("the equilibrium iterations did not converge")
