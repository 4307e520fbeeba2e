"""The yield strength at which the net section of the user's own plane shape collapses.

A cut through the crack parts the body into two rigid sides. The metal on the cut yields by Tresca's
rule in plane stress, dissipating σy t (|δn| + √(δn² + δt²))/2 per length for a jump δ. The strength
is the greatest ratio of the loads' work to that dissipation, over the sides' rigid motions. It is
found from the dual linear programme: the least σy whose tractions hold each side in balance.

Reactions are either those of the elastic body, or whatever the supported edges can carry at yield.
Both are in balance with the loads, so the lesser strength counts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import linprog

from fefrac.errors import AnalysisError
from fefrac.fe._conditions import crack_faces
from fefrac.fe._elasticity import solve
from fefrac.fe._quadrature import Faces
from fefrac.fracture._refinement import Problem
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._cuts import KERF, Cut, Strips, cuts_through_crack
from fefrac.geometry._section import Section

_FIRST_SIZES = 7
_MOST_HALVINGS = 8
_TOLERANCE = 2e-3  # of interpolation
_LEVEL = 2
# Tresca's tractions (σn, τ)/σy fill the line from σn = −½ to ½, widened by a disc of radius ½.
# The disc is the sum of sixteen more lines: a 32-gon that is exact in tension and in shear.
_TURNS = (np.arange(16) + 0.5) * np.pi / 16
_DISC = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) / (2 * np.sin(_TURNS).sum())
_TRESCA = np.vstack([[0.5, 0.0], _DISC])


@dataclass(frozen=True)
class NetStress:
    """The yield strength in MPa that the net section needs, against the crack size in m.

    σy (1 − a/`limit`) is interpolated in −ln(1 − a/`limit`), in which it is nearly straight.
    """

    sizes: np.ndarray
    strengths: np.ndarray
    limit: float

    def __call__(self, a: np.ndarray) -> np.ndarray:
        known, left = 1 - self.sizes / self.limit, (1 - np.asarray(a) / self.limit).clip(min=1e-9)
        curve = PchipInterpolator(-np.log(known), self.strengths * known)
        return curve(-np.log(left.clip(known[-1], known[0]))) / left


@dataclass(frozen=True)
class _Forces:
    """`values` (set, point, axis) in MN, at `points`."""

    points: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class _Statics:
    """What acts on a body, as one set of forces for each combination of its loads.

    `elastic` holds the loads and every reaction. `given` lacks those of the supported edges, which
    instead may carry ±σy times each of the `capacities` (point, axis) at the points `supported`.
    """

    mesh: CrackedMesh
    elastic: _Forces
    given: _Forces
    crack_pressures: np.ndarray
    supported: np.ndarray
    capacities: np.ndarray

    def resultants(self, points: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """(..., point, motion): each force's work in the rigid motions; axial if axisymmetric."""
        if self.mesh.axisymmetric:
            return forces[..., 1:]
        nodes = self.mesh.points
        x, y = ((points - nodes[self.mesh.front.nodes[0]]) / np.ptp(nodes, axis=0).max()).T
        moments = x * forces[..., 1] - y * forces[..., 0]
        return np.concatenate([forces, moments[..., None]], axis=-1)

    def areas(self, section: Section, strips: Strips) -> np.ndarray:
        if self.mesh.axisymmetric:
            return 2 * np.pi * strips.points[:, 0] * strips.lengths
        relative = section.thickness(strips.points) if section.thickness else 1.0
        return self.mesh.thickness * relative * strips.lengths


def _primary(problem: Problem, mesh: CrackedMesh) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each as (node, axis): the applied forces, the reactions to them, and what is held.

    Moved parts are held still, and the crack's pressure is left out as it changes with the size.
    """
    loads = replace(problem, load=problem.load.model_copy(update={"crack_pressure": None})).loads
    still = replace(loads(mesh), imposed=np.zeros_like(mesh.points))
    held, reactions = still.held.copy(), np.zeros_like(mesh.points)
    if mesh.symmetric:  # the ligament is the cut, and not a support
        across = np.abs(mesh.front.direction[0]).argmin()
        held[mesh.nodes("ligament"), across] = False
    if still.other.any():
        solution = solve(mesh, problem.elastic, lambda _: still)
        stress = solution.local.stress(solution.gradient)
        reactions = held * (solution.cells.divergence(stress, len(mesh.points)) - still.other)
    return still.other, reactions, held


def _off_the_crack(mesh: CrackedMesh) -> np.ndarray:
    """The nodes, with those on a crack's face moved just into their own side of it."""
    (faces, inward), points = crack_faces(mesh), mesh.points.copy()
    points[faces.nodes] += 20 * KERF * np.ptp(points, axis=0).max() * inward[:, :1]
    return points


def _statics(problems: Sequence[Problem], multiples: np.ndarray, a: float) -> _Statics | None:
    mesh = problems[0].body.mesh(a, _LEVEL)
    applied, reactions, held = map(
        np.array, zip(*(_primary(p, mesh) for p in problems), strict=True)
    )
    pressures = np.array([problem.load.crack_pressure or 0.0 for problem in problems])
    acts = applied.any(axis=(1, 2)) | (pressures != 0)
    if not (multiples * acts).any():
        return None
    multiples = np.unique(multiples * acts, axis=0)
    multiples = multiples[multiples.any(axis=1)]
    edges = mesh.faces["free"]
    holds = held[acts].all(axis=0)[edges].all(axis=1)  # (edge, axis)
    yielding, supported, capacities = np.zeros(mesh.points.shape, bool), [], []
    for axis in range(2):
        if len(own := edges[holds[:, axis]]):
            faces, yielding[own, axis] = Faces.of(mesh, own), True
            supported += list(faces.points.reshape(-1, 2))
            strength = faces.areas * (1 + np.abs(faces.normals[..., axis])) / 2
            capacities += list(np.outer(strength, np.eye(2)[axis]))
    points = _off_the_crack(mesh)

    def combined(forces: np.ndarray) -> _Forces:
        loaded = forces.any(axis=(0, 2))
        return _Forces(points[loaded], np.tensordot(multiples, forces[:, loaded], 1))

    return _Statics(
        mesh,
        elastic=combined(applied + reactions),
        given=combined(applied + reactions * ~yielding),
        crack_pressures=multiples @ pressures,
        supported=np.reshape(supported, (-1, 2)),
        capacities=np.reshape(capacities, (-1, 2)),
    )


def _least_strength(capacities: np.ndarray, load: np.ndarray) -> float:
    """The least σy for which Σ sᵢ `capacities`ᵢ = `load`, with every |sᵢ| ≤ σy."""
    whitened, sizes, motions = np.linalg.svd(capacities, full_matrices=False)
    resisted = sizes > 1e-9 * sizes[0]
    load = motions[resisted] @ load / sizes[resisted]
    if not (scale := float(np.linalg.norm(load))):
        return 0.0
    found = linprog(
        np.append(np.zeros(len(capacities)), -1),
        A_eq=np.column_stack([whitened[:, resisted].T, -load / scale]),
        b_eq=np.zeros(len(load)),
        bounds=[(-1, 1)] * len(capacities) + [(0, None)],
        options={"presolve": False},
    )
    if not found.success:
        raise AnalysisError(f"the net section's limit load was not found: {found.message}")
    return scale / -found.fun


def _strength_on(statics: _Statics, section: Section, cut: Cut) -> float:
    """Under the worst combination."""
    metal, cracks = cut.metal, cut.cracks
    if not len(metal.lengths):
        return 0.0
    frames = np.stack([metal.normals, metal.normals[:, ::-1] * [1, -1]])
    shares = _TRESCA if cut.sides else np.array([[1.0, 0.0]])  # a mirror plane takes no shear
    tractions = np.tensordot(shares, frames, 1) * statics.areas(section, metal)[:, None]
    on_cut = np.concatenate(statics.resultants(metal.points, tractions))
    lifting = cracks.normals * statics.areas(section, cracks)[:, None]
    lift = np.outer(statics.crack_pressures, statics.resultants(cracks.points, lifting).sum(axis=0))
    signs = np.array([1, -1] if cut.sides else [1])

    def by_side(points: np.ndarray, forces: np.ndarray) -> np.ndarray:
        share, work = cut.share(points)[:, None], statics.resultants(points, forces)
        return np.concatenate([work * share, work * (1 - share)][: len(signs)], axis=-1)

    elastic, given = (
        by_side(forces.points, forces.values).sum(axis=1) + np.kron(signs, lift)
        for forces in (statics.elastic, statics.given)
    )
    bounds = np.array([_least_strength(on_cut, load[: on_cut.shape[1]]) for load in elastic])
    if not len(statics.supported):
        return float(bounds.max())
    capacities = np.vstack([np.kron(signs, on_cut), by_side(statics.supported, statics.capacities)])
    worst = 0.0
    for index in np.argsort(-bounds):
        if bounds[index] > worst:
            worst = max(worst, min(bounds[index], _least_strength(capacities, given[index])))
    return float(worst)


def _tabulated(
    strength: Callable[[float], float], low: float, high: float, limit: float
) -> NetStress:
    """Intervals are halved until their middles are foreseen; a change of mechanism is a corner."""
    sizes = (limit - np.geomspace(limit - low, limit - high, _FIRST_SIZES)).tolist()
    sizes.insert(1, low + (sizes[1] - low) / 8)  # most of a life is spent while the crack is short
    known, intervals = {a: strength(a) for a in sizes}, list(pairwise(sizes))

    def table() -> NetStress:
        sizes, strengths = np.transpose(sorted(known.items()))
        return NetStress(sizes, strengths, limit)

    floor = 1e-2 * known[sizes[2]]
    for _ in range(_MOST_HALVINGS):
        foreseen, halves = table(), []
        for start, end in intervals:
            a = (start + end) / 2
            known[a] = strength(a)
            if abs(foreseen(np.array(a)) - known[a]) > _TOLERANCE * max(known[a], floor, 1e-6):
                halves += [(start, a), (a, end)]
        intervals = halves
    return table()


def net_stress_of(problems: Sequence[Problem], multiples: np.ndarray) -> NetStress | None:
    """Under the worst row of `multiples` (combination, problem) of loads on one body.

    Only forces count: heat, imposed displacements and a tip field relax as the section yields.
    None if there is no force, or if the body is not a plane shape that can take any crack size.
    """
    body = problems[0].body
    (low, high), parts = body.size_range, body.parts
    if parts is None or parts.section(low) is None:
        return None
    statics = _statics(problems, np.asarray(multiples, float), low + 0.02 * (high - low))
    if statics is None:
        return None

    def strength(a: float) -> float:
        section = parts.section(a)
        assert section
        return max(_strength_on(statics, section, cut) for cut in cuts_through_crack(section))

    return _tabulated(strength, low, high, body.size_limit)
