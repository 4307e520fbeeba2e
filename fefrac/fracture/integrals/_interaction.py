"""K_I, K_II, K_III and the T-stress by the interaction integral (Yau, Wang and Corten, 1980).

With an auxiliary tip field a in the tip's own material,

    M = ∫ (σ uᵃ,₁ + σᵃ u,₁ − σᵃ:ε e₁)·∇q + [(σ − C_tip ε):εᵃ,₁ − b·uᵃ,₁] q dV − ∫ t·uᵃ,₁ q dA.

The bracket holds thermal strain, a varying modulus and body force alike. An axisymmetric body is
plane strain with its hoop terms in that bracket. A curved 3D front is taken as locally straight,
and so there these integrals give only the modes' proportions.
"""

from collections.abc import Iterable
from dataclasses import replace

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


def interaction_integrals(solution: Solution, modes: Iterable[str]) -> dict[str, np.ndarray]:
    """Each mode's K in MPa√m, or T in MPa, as (domain, station). Mode "T" is for plane bodies."""
    mesh, loads, size = solution.mesh, solution.conditions, solution.mesh.dimension
    front, count = mesh.front, len(mesh.points)
    near = (front.distance[mesh.cells] < 1).any(axis=1)
    cells, stations = solution.cells.where(near), front.nodes[::2]
    if mesh.axisymmetric:  # plane weights, scaled as the tip's own circumference
        cells = replace(
            cells,
            hoop=None,
            volumes=cells.volumes * mesh.points[stations, 0] / cells.points[..., 0],
        )

    def beside(
        on: Cells | Faces, nodes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, Elastic]:
        places, axes = (
            front.angle[nodes] @ on.shapes.T,
            frames(mesh, on.shapes @ front.direction[nodes]),
        )
        T = solution.temperature
        law = solution.elastic.at(
            None if T is None else np.interp(places, front.angle[stations], T[stations])
        )
        return axes, *polar(mesh, on.points, places, axes), law

    axes, r, angle, law = beside(cells, cells.nodes)
    whole_stress = solution.local.stress(solution.gradient)[near]
    stress, gradient = (
        _in_frame(each, axes, size) for each in (whole_stress, solution.gradient[near])
    )
    # Free of the tip's own stress-free strain, the bracket vanishes there, as T's field needs.
    hoop = (
        solution.displacement[stations[0], 0] / mesh.points[stations[0], 0]
        if mesh.axisymmetric
        else 0.0
    )
    plane = np.diag(np.arange(3) < size)
    free = np.asarray((law.thermal_stress - law.lam * hoop) / (size * law.lam + 2 * law.mu))
    gradient = gradient - free[..., None, None] * plane
    offset = stress - replace(law, thermal=0.0).stress(gradient) * np.outer(
        np.diag(plane), np.diag(plane)
    )
    force = loads.body_force(cells.points) if loads.body_force else np.zeros_like(cells.points)
    if mesh.axisymmetric:
        unbalanced = np.stack(
            [whole_stress[..., 0, 0] - whole_stress[..., 2, 2], whole_stress[..., 0, 1]], -1
        )
        force = force + unbalanced / cells.points[..., :1]
    force, ahead = np.einsum("cqij,cqj->cqi", axes[..., :size], force), axes[..., 0, :size]

    found, ends = {}, end_tractions(solution)
    for mode in modes:
        field = TipField(mode, r, angle, law)
        other, slope = field.stress(), field.slope
        flux = np.einsum("cqij,cqi->cqj", stress, slope) + np.einsum(
            "cqij,cqi->cqj", other, gradient[..., 0]
        )
        flux[..., 0] -= (other * gradient).sum(axis=(2, 3))
        flux = np.einsum("cqj,cqjk->cqk", flux, axes)[..., :size]
        source = (offset * field.strain_slope).sum(axis=(2, 3)) - (force * slope).sum(axis=2)
        forces = cells.divergence(ahead[..., None] * flux[..., None, :], count) + cells.loads(
            source[..., None] * ahead, count
        )
        if loads.crack_pressure:
            faces, inward = crack_faces(mesh)
            on_axes, on_r, on_angle, on_law = beside(faces, faces.nodes)
            push = np.einsum("fqij,fqj->fqi", on_axes[..., :size], inward)
            work = (
                push * TipField(mode, on_r, np.abs(on_angle) * np.sign(push[..., 1]), on_law).slope
            ).sum(axis=2)
            if mesh.axisymmetric:
                work = work * mesh.points[stations, 0] / faces.points[..., 0]
            forces -= faces.loads(
                loads.crack_pressure * work[..., None] * on_axes[..., 0, :size], count
            )
        if ends:
            faces, traction = ends
            on_axes, *polars, on_law = beside(faces, faces.nodes)
            beyond = TipField(mode, polars[0], polars[1], on_law)
            own_slope = _in_frame(faces.slope(solution.displacement), on_axes, size)[..., 0]
            pull, outward = ((on_axes @ x[..., None])[..., 0] for x in (traction, faces.normals))
            work = (pull * beyond.slope).sum(axis=2)
            work += np.einsum("fqi,fqij,fqj->fq", own_slope, beyond.stress(), outward)
            forces -= faces.loads(work[..., None] * on_axes[..., 0, :], count)
        tip = solution.law_at(stations)
        scale = tip.mu if mode == "III" else tip.crack_modulus / 2
        found[mode] = on_domains(mesh, forces) * scale - (
            loads.crack_pressure if mode == "T" else 0
        )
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
