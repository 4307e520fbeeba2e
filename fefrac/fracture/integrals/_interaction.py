"""K_I, K_II, K_III and the T-stress by the interaction integral (Yau, Wang and Corten, 1980).

With an auxiliary tip field a in the tip's own material,

    M = ∫ (σ uᵃ,₁ + σᵃ u,₁ − σᵃ:ε e₁)·∇q + [(σ − C_tip ε):εᵃ,₁ − b·uᵃ,₁] q dV − ∫ t·uᵃ,₁ q dA.

The bracket holds thermal strain, a varying modulus and body force alike. An axisymmetric body is
plane strain with its hoop terms in that bracket. A curved 3D front is taken as locally straight,
and so there these integrals give only the modes' proportions.

This is the kernel for the form `interaction`: it gives nodal forces, and so every domain and every
station of a front in one pass.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fefrac.fe._conditions import crack_faces
from fefrac.fe._elasticity import Solution
from fefrac.fe._hooke import Elastic
from fefrac.fe._quadrature import Cells, Faces
from fefrac.fe._tip_fields import TipField, frames, polar
from fefrac.fracture.integrals._methods import end_tractions, on_domains


def _in_frame(tensor: np.ndarray, axes: np.ndarray, dimension: int) -> np.ndarray:
    """The in-plane part of a tensor, as 3 by 3 in the tip's frame."""
    padding = [(0, 0)] * (tensor.ndim - 2) + [(0, 3 - dimension)] * 2
    return axes @ np.pad(tensor[..., :dimension, :dimension], padding) @ axes.swapaxes(-1, -2)


@dataclass(frozen=True)
class _Beside:
    """Quadrature points as the nearest point of the front sees them: its `axes` and its `law`."""

    axes: np.ndarray
    r: np.ndarray
    angle: np.ndarray
    law: Elastic

    @classmethod
    def of(cls, solution: Solution, on: Cells | Faces) -> "_Beside":
        mesh, front, T = solution.mesh, solution.mesh.front, solution.temperature
        places, stations = front.angle[on.nodes] @ on.shapes.T, front.nodes[::2]
        axes = frames(mesh, on.shapes @ front.direction[on.nodes])
        at_front = None if T is None else np.interp(places, front.angle[stations], T[stations])
        return cls(axes, *polar(mesh, on.points, places, axes), solution.elastic.at(at_front))

    def field(self, mode: str) -> TipField:
        return TipField(mode, self.r, self.angle, self.law)


@dataclass(frozen=True)
class _Domain:
    """The cells round the front, and the solution there in the tip's frame.

    `mismatch` is σ − C_tip ε, and `force` is the body force b.
    """

    cells: Cells
    beside: _Beside
    stress: np.ndarray
    gradient: np.ndarray
    mismatch: np.ndarray
    force: np.ndarray

    @classmethod
    def of(cls, solution: Solution) -> "_Domain":
        mesh, size = solution.mesh, solution.mesh.dimension
        near = (mesh.front.distance[mesh.cells] < 1).any(axis=1)
        cells = solution.cells.where(near)
        if mesh.axisymmetric:  # plane weights, scaled as the tip's own circumference
            volumes = cells.volumes * mesh.points[mesh.front.nodes[0], 0] / cells.points[..., 0]
            cells = replace(cells, hoop=None, volumes=volumes)
        beside, whole_stress = (
            _Beside.of(solution, cells),
            solution.local.stress(solution.gradient)[near],
        )
        stress = _in_frame(whole_stress, beside.axes, size)
        gradient = _in_frame(solution.gradient[near], beside.axes, size)
        # Free of the tip's own stress-free strain, the bracket vanishes there, as T's field needs.
        in_plane = np.arange(3) < size
        gradient -= _free_strain(solution, beside.law)[..., None, None] * np.diag(in_plane)
        tip_stress = replace(beside.law, thermal=0.0).stress(gradient) * np.outer(
            in_plane, in_plane
        )
        force = _body_force(solution, cells, whole_stress)
        force = np.einsum("cqij,cqj->cqi", beside.axes[..., :size], force)
        return cls(cells, beside, stress, gradient, stress - tip_stress, force)

    def forces(self, mode: str, node_count: int) -> np.ndarray:
        """The volume integral of M, per unit motion of each node."""
        field, axes = self.beside.field(mode), self.beside.axes[..., : self.cells.points.shape[-1]]
        auxiliary_stress, slope, ahead = field.stress(), field.slope, axes[..., 0, :]
        flux = np.einsum("cqij,cqi->cqj", self.stress, slope)
        flux += np.einsum("cqij,cqi->cqj", auxiliary_stress, self.gradient[..., 0])
        flux[..., 0] -= (auxiliary_stress * self.gradient).sum(axis=(2, 3))
        flux = np.einsum("cqj,cqjk->cqk", flux, axes)
        source = (self.mismatch * field.strain_slope).sum(axis=(2, 3))
        source -= (self.force * slope).sum(axis=2)
        of_flux = self.cells.divergence(ahead[..., None] * flux[..., None, :], node_count)
        return of_flux + self.cells.loads(source[..., None] * ahead, node_count)


def _free_strain(solution: Solution, law: Elastic) -> np.ndarray:
    """The strain, alike on every axis of the mesh, that leaves the tip free of stress on them."""
    mesh, tip = solution.mesh, solution.mesh.front.nodes[0]
    hoop = solution.displacement[tip, 0] / mesh.points[tip, 0] if mesh.axisymmetric else 0.0
    return np.asarray(
        (law.thermal_stress - law.lam * hoop) / (mesh.dimension * law.lam + 2 * law.mu)
    )


def _body_force(solution: Solution, cells: Cells, stress: np.ndarray) -> np.ndarray:
    """b, and in an axisymmetric body the hoop terms of equilibrium, (σᵣᵣ − σθθ, σᵣᵧ)/r."""
    given = solution.conditions.body_force
    force = given(cells.points) if given else np.zeros_like(cells.points)
    if not solution.mesh.axisymmetric:
        return force
    hoop_terms = np.stack([stress[..., 0, 0] - stress[..., 2, 2], stress[..., 0, 1]], -1)
    return force + hoop_terms / cells.points[..., :1]


def _pressure_forces(solution: Solution, mode: str) -> np.ndarray:
    """∫ t·uᵃ,₁ q dA on the crack's faces, per unit motion of each node."""
    mesh, (faces, inward) = solution.mesh, crack_faces(solution.mesh)
    beside = _Beside.of(solution, faces)
    axes = beside.axes[..., : mesh.dimension]
    push = np.einsum("fqij,fqj->fqi", axes, inward)
    on_its_side = replace(beside, angle=np.abs(beside.angle) * np.sign(push[..., 1]))
    work = (push * on_its_side.field(mode).slope).sum(axis=2)
    if mesh.axisymmetric:
        work = work * mesh.points[mesh.front.nodes[0], 0] / faces.points[..., 0]
    density = solution.conditions.crack_pressure * work[..., None] * axes[..., 0, :]
    return faces.loads(density, len(mesh.points))


def _end_forces(solution: Solution, mode: str, faces: Faces, traction: np.ndarray) -> np.ndarray:
    """∫ (t·uᵃ,₁ + u,₁·σᵃ n) q dA on the `faces` where a solid's front runs out."""
    beside = _Beside.of(solution, faces)
    axes, field = beside.axes, beside.field(mode)
    own_slope = _in_frame(faces.slope(solution.displacement), axes, 3)[..., 0]
    pull, outward = ((axes @ each[..., None])[..., 0] for each in (traction, faces.normals))
    work = (pull * field.slope).sum(axis=2)
    work += np.einsum("fqi,fqij,fqj->fq", own_slope, field.stress(), outward)
    return faces.loads(work[..., None] * axes[..., 0, :], len(solution.mesh.points))


def interaction_integrals(solution: Solution, modes: Iterable[str]) -> dict[str, np.ndarray]:
    """Each mode's K in MPa√m, or T in MPa, as (domain, station). Mode "T" is for plane bodies."""
    mesh, pressure = solution.mesh, solution.conditions.crack_pressure
    domain, ends = _Domain.of(solution), end_tractions(solution)
    tip, found = solution.law_at(mesh.front.nodes[::2]), {}
    for mode in modes:
        forces = domain.forces(mode, len(mesh.points))
        if pressure:
            forces -= _pressure_forces(solution, mode)
        if ends:
            forces -= _end_forces(solution, mode, *ends)
        scale = tip.mu if mode == "III" else tip.crack_modulus / 2
        found[mode] = on_domains(mesh, forces) * scale - (pressure if mode == "T" else 0)
    return found


def matched_to_J(
    solution: Solution, modes: dict[str, np.ndarray], J: np.ndarray
) -> dict[str, np.ndarray]:
    """The modes, scaled to J = (K_I² + K_II²)/E' + K_III²/2μ, which is exact on a curved front."""
    tip = solution.law_at(solution.mesh.front.nodes[::2])
    own = sum(
        K**2 / (2 * tip.mu if mode == "III" else tip.crack_modulus) for mode, K in modes.items()
    )
    scale = np.sqrt(np.abs(J) / np.maximum(own, 1e-300))
    return {mode: K * scale for mode, K in modes.items()}
