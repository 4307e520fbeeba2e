"""The linear elastic solve, and its solution."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fefrac.fe._conditions import Conditions, crack_forces
from fefrac.fe._hooke import Elastic, stiffness
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import Pattern
from fefrac.fe.solvers._factorization import Solve, check_memory, factorize, solve_nearby
from fefrac.fe.solvers._ordering import dissection_ranks
from fefrac.geometry._cracked_mesh import CrackedMesh

Loading = Callable[[CrackedMesh], Conditions]


def shifted_field(cells: Cells, values: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """A nodal scalar at nodes moved by a small `shift`, when the field itself stays put."""
    slopes = cells.at_nodes(cells.slope(values[:, None])[:, :, 0], len(values))
    return values + (slopes * shift).sum(axis=1)


def _thermal_forces(mesh: CrackedMesh, cells: Cells, stress: np.ndarray) -> np.ndarray:
    size = 3 if mesh.axisymmetric else mesh.dimension
    pressure = np.broadcast_to(stress, cells.volumes.shape)
    return cells.divergence(pressure[..., None, None] * np.eye(size), len(mesh.points))


@dataclass(frozen=True)
class Solution:
    """Displacements (node, axis) in m: under a unit gross tension, a unit bending, and the rest.

    `temperature` is nodal, and `local` is the law at the quadrature points.
    """

    mesh: CrackedMesh
    elastic: Elastic
    conditions: Conditions
    temperature: np.ndarray | None
    cells: Cells
    local: Elastic
    unit_axial: np.ndarray
    unit_bending: np.ndarray
    rest: np.ndarray
    _loading: Loading = field(repr=False)
    _pattern: Pattern = field(repr=False)
    _solve: Solve = field(repr=False)

    @property
    def dofs(self) -> int:
        return self.conditions.basis.shape[1]

    @property
    def tension(self) -> float:
        """The gross stress in MPa: as given, or the reaction to the stroke."""
        loads = self.conditions
        if loads.stroke is None:
            return loads.tension
        return (loads.stroke - loads.load_point(self.rest)) / loads.load_point(self.unit_axial)

    @cached_property
    def displacement(self) -> np.ndarray:
        bent = self.conditions.bending_stress * self.unit_bending
        return self.tension * self.unit_axial + bent + self.rest

    @cached_property
    def gradient(self) -> np.ndarray:
        return self.cells.gradient(self.displacement)

    def law_at(self, nodes: np.ndarray) -> Elastic:
        return self.elastic.at(None if self.temperature is None else self.temperature[nodes])

    def nodal_stress(self) -> np.ndarray:
        """(node, 6) in MPa, in VTK's order: xx, yy, zz, xy, yz, xz."""
        size = self.gradient.shape[-1]
        full = self.local.stress(
            np.pad(self.gradient, ((0, 0), (0, 0), (0, 3 - size), (0, 3 - size)))
        )
        full[..., 2, 2] *= self.elastic.state != "plane-stress"
        components = full[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        return self.cells.at_nodes(components, len(self.mesh.points))

    def heated(self, temperature: np.ndarray) -> "Solution":
        """At another nodal temperature; with no new factors, where the stiffness stays the same."""
        local = self.elastic.at(self.cells.value(temperature))
        if np.any(local.lam != self.local.lam) or np.any(local.mu != self.local.mu):
            return solve(self.mesh, self.elastic, self._loading, temperature)
        rise = local.thermal_stress - self.local.thermal_stress
        basis, forces = self.conditions.basis, _thermal_forces(self.mesh, self.cells, rise)
        moved = (basis @ self._solve(basis.T @ forces.ravel())).reshape(forces.shape)
        return replace(self, temperature=temperature, local=local, rest=self.rest + moved)

    def pressed(self, stress: Callable[[np.ndarray], np.ndarray]) -> "Solution":
        """With a further pressure in the crack, a function of position; with no new factors."""
        loads, forces = self.conditions, crack_forces(self.mesh, stress)
        moved = (loads.basis @ self._solve(loads.basis.T @ forces.ravel())).reshape(forces.shape)
        loads = replace(loads, other=loads.other + forces, face_stress=stress)
        return replace(self, conditions=loads, rest=self.rest + moved)

    def moved(self, shift: np.ndarray) -> "Solution":
        """A new solve with the nodes moved by a small `shift`."""
        mesh, T = replace(self.mesh, points=self.mesh.points + shift), self.temperature
        T = None if T is None else shifted_field(self.cells, T, shift)
        return solve(mesh, self.elastic, self._loading, T, nearby=self)

    def energy_above(self, other: "Solution") -> float:
        """Π − Π_other in MJ, with Π = U − (work of dead loads), for a `moved` solution.

        The difference is taken term by term: a tiny crack changes Π only in its last digits.
        """
        ours, theirs = (
            each.local.energy(each.gradient) * each.cells.volumes for each in (self, other)
        )
        dead = self.conditions.dead
        work = (
            dead * (self.displacement - other.displacement)
            + (dead - other.conditions.dead) * other.displacement
        )
        return float((ours - theirs).sum() - work.sum())


def solve(
    mesh: CrackedMesh,
    elastic: Elastic,
    loading: Loading,
    temperature: np.ndarray | None = None,
    nearby: Solution | None = None,
) -> Solution:
    """Assemble and solve. A `nearby` solution, with its nodes slightly moved, lends its factors."""
    solid, count = mesh.dimension == 3 and not nearby, len(mesh.points)
    if solid:
        check_memory(mesh.points.size)
    cells, loads = Cells.of(mesh), loading(mesh)
    if nearby:  # a free body must be steadied at the same nodes, or its factors do not fit
        loads = replace(loads, held=nearby.conditions.held)
    local = elastic.at(None if temperature is None else cells.value(temperature))
    basis, imposed = loads.basis, loads.means @ loads.imposed
    pattern = nearby._pattern if nearby else Pattern(cells.nodes, count)
    full = stiffness(cells, local, pattern)
    other = loads.other - (full @ imposed.ravel()).reshape(count, -1)
    if temperature is not None:
        other += _thermal_forces(mesh, cells, local.thermal_stress)
    matrix = loads.reduced(full)
    del full
    ranks = basis.T @ np.repeat(dissection_ranks(mesh), 3) if solid else None
    factors = nearby._solve if nearby else factorize(matrix, ranks)

    def response(forces: np.ndarray) -> np.ndarray:
        reduced = basis.T @ forces.ravel()
        if not reduced.any():
            return np.zeros_like(forces)
        unknowns = solve_nearby(matrix, reduced, factors) if nearby else factors(reduced)
        return (basis @ unknowns).reshape(forces.shape)

    parts = (
        response(loads.axial),
        response(loads.bending * bool(loads.bending_stress)),
        response(other) + imposed,
    )
    return Solution(
        mesh, elastic, loads, temperature, cells, local, *parts, loading, pattern, factors
    )
