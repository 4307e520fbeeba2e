"""What a set or a place of a plane mesh picks, in terms that hold at any crack size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import EDGES, CrackedMesh
from fefrac.geometry.imported._drawing import Drawing

NO_FORCE = "a single node takes no force as the mesh is refined for other crack sizes"
_MOST_INSIDE = 50


@dataclass(frozen=True)
class Pick:
    """A mask of a drawing's `faces`, and whether it takes the `crack` and the `ligament` ahead.

    The mesh's vertices at the `ends` of those faces, and those picked alone: `on_edges` or
    `inside`.
    """

    faces: np.ndarray
    crack: bool
    ligament: bool
    ends: np.ndarray
    on_edges: np.ndarray
    inside: np.ndarray

    @property
    def points(self) -> np.ndarray:
        return np.append(self.on_edges, self.inside)


def _takes_all(mesh: CrackedMesh, path: np.ndarray, faces: np.ndarray, name: str) -> bool:
    taken = np.isin(path[:, 2], faces[:, 2])
    if taken.any() and not (taken | np.isin(path, mesh.front.nodes).any(axis=1)).all():
        raise InputError(
            f"picks a part of the {name}, which changes as the crack grows; pick all of it or none"
        )
    return bool(taken.any())


def pick_of(
    mesh: CrackedMesh, drawing: Drawing, nodes: np.ndarray, faces: np.ndarray, holds: bool
) -> Pick:
    """From the `nodes` and `faces` picked in the mesh. A load on faces leaves other nodes alone."""
    chosen = np.isin(drawing.faces[:, 2], faces[:, 2])
    crack = _takes_all(mesh, drawing.behind, faces, "crack's faces")
    ligament = _takes_all(mesh, drawing.ahead, faces, "ligament")
    known = np.vstack([drawing.faces, drawing.behind, drawing.ahead])
    alone = np.setdiff1d(nodes, faces) if holds or not len(faces) else nodes[:0]
    on_edges = np.intersect1d(alone, drawing.faces)
    inside = np.setdiff1d(alone, on_edges)
    boundary = np.vstack(list(mesh.faces.values()))
    if np.isin(inside, boundary).any() or not np.isin(faces[:, 2], known[:, 2]).all():
        raise InputError(
            "picks nodes on a crack or on its path, which part or close as its size changes; pick "
            "others, such as the ligament's far end. Loads that balance need no support"
        )
    joined = np.isin(mesh.cells[:, EDGES[3]], alone).all(axis=2).any()
    if (holds and joined) or len(inside) > _MOST_INSIDE:
        raise InputError(
            "picks a line or an area inside the body, whose shape the nodes do not tell; pick an "
            "edge, or single nodes"
        )
    vertices, uses = np.unique(drawing.faces[chosen, :2], return_counts=True)
    return Pick(chosen, crack, ligament, vertices[uses == 1], on_edges, inside)


def spare_point(
    mesh: CrackedMesh, drawing: Drawing, holds: Sequence[tuple[Pick, str]]
) -> int | None:
    """The first of some picks, held along their axes, with a node that statics does not need.

    Such a node's force depends on the elements round it, and vanishes as they shrink.
    """
    held = np.zeros(mesh.points.shape, bool)
    held[mesh.nodes("ligament"), np.abs(drawing.direction).argmin()] = True
    held[:, 0] |= mesh.axisymmetric & (mesh.points[:, 0] <= 1e-9 * mesh.points[:, 0].max())
    for pick, axes in holds:
        nodes = np.append(drawing.faces[pick.faces], drawing.ahead if pick.ligament else [])
        held[nodes.astype(int)] |= [axis in axes for axis in "xy"]
    points = (mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points, axis=0).max()
    motions = np.dstack([np.tile(np.eye(2), (len(points), 1, 1)), points[:, ::-1] * [-1, 1]])
    motions = motions[..., 1:2] if mesh.axisymmetric else motions

    def stopped() -> int:
        return int(np.linalg.matrix_rank(motions[held], tol=1e-4)) if held.any() else 0

    for index, (pick, axes) in enumerate(holds):
        for node in pick.points:
            for axis in [i for i in (0, 1) if "xy"[i] in axes and not held[node, i]]:
                before, held[node, axis] = stopped(), True
                if stopped() == before:
                    return index
    return None
