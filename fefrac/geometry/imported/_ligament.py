"""Which faces on a half model's plane of symmetry are its ligament, and which its crack."""

from collections.abc import Sequence

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import EDGES
from fefrac.geometry.imported._front_finding import face_normals, unit_vectors
from fefrac.geometry.meshing._delaunay import components

_ASK = 'say which way the crack grows, as in crack_direction = "+x", or name the ligament alone'
_NOT_NEEDED = "is only for a symmetry that lies on both sides of the tip; remove it"


def _pieces(faces: np.ndarray, front: np.ndarray) -> np.ndarray:
    """A label for each face, shared by those that join without crossing the front."""
    on_front = np.isin(faces, front)
    anchors = faces[np.arange(len(faces)), on_front.argmin(axis=1)]
    pairs = np.where(on_front, anchors[:, None], faces)[:, EDGES[faces.shape[1]]]
    return components(pairs.reshape(-1, 2), faces.max() + 1)[anchors]


def _way(points: np.ndarray, faces: np.ndarray, front: np.ndarray) -> np.ndarray:
    """The mean direction in which some faces leave the front, square to it."""
    on_front = np.isin(faces, front)
    beside = on_front.sum(axis=1) == faces.shape[1] - 1
    ends = points[faces[beside][on_front[beside]]].reshape(beside.sum(), -1, points.shape[1])
    away = points[faces[beside][~on_front[beside]]] - ends[:, 0]
    if points.shape[1] == 3:
        along = unit_vectors(ends[:, 1] - ends[:, 0])
        away -= along * (away * along).sum(axis=1, keepdims=True)
    return unit_vectors(away).mean(axis=0)


def _held_side(
    corners: np.ndarray, sides: list[np.ndarray], supports: Sequence[np.ndarray]
) -> int | None:
    """The one side with a support in its midst, where no crack's face would have one."""
    held = {
        index
        for index, side in enumerate(sides)
        for nodes in supports
        if np.isin(nodes, corners[side]).all() and not np.isin(nodes, corners[~side]).all()
    }
    return held.pop() if len(held) == 1 else None


def _side_ahead(ways: np.ndarray, direction: str | None, held: int | None) -> tuple[int, list[str]]:
    if direction:
        along = np.pad(ways, ((0, 0), (0, 1)))[:, "xyz".index(direction[1])]
        along *= 1 if direction[0] == "+" else -1
        if along.max() < 0.2 or along.min() > -0.2:
            raise InputError("must point from the crack's faces to the ligament", "crack_direction")
        return int(along.argmax()), []
    if held is None:
        raise InputError(f"lies on both sides of the tip; {_ASK}", "symmetry")
    axis = np.abs(ways[held]).argmax()
    way = "-+"[int(ways[held, axis] > 0)] + "xyz"[axis]
    return held, [
        "geometry.symmetry lies on both sides of the tip. The ligament is taken to be the side "
        f'with a support, so the crack grows along {way}; crack_direction = "{way}" confirms it.'
    ]


def find_ligament(
    points: np.ndarray,
    corners: np.ndarray,
    picked: np.ndarray | None,
    front: np.ndarray,
    direction: str | None,
    supports: Sequence[np.ndarray],
) -> tuple[np.ndarray, list[str]]:
    """A mask of the boundary faces with these `corners`, and warnings of what it assumes.

    Where the vertices `picked` lie on both sides of the `front`, the crack is the side that the
    `direction` of growth, such as "+x", points away from.
    """
    if picked is None:
        if direction:
            raise InputError(_NOT_NEEDED, "crack_direction")
        return np.zeros(len(corners), bool), []
    on_plane = np.asarray(np.isin(corners, np.union1d(picked, front)).all(axis=1))
    normals = face_normals(points, corners[on_plane])
    if not on_plane.any() or np.abs(normals.mean(axis=0)).max() < 0.9999:
        raise InputError(
            "must be the ligament of a half model, on a plane normal to x, y or z", "symmetry"
        )
    labels = np.full(len(corners), -1)
    labels[on_plane] = _pieces(corners[on_plane], front)
    beside = on_plane & (np.isin(corners, front).sum(axis=1) == corners.shape[1] - 1)
    sides = [labels == label for label in np.unique(labels[beside])]
    if len(sides) != 2 or beside.sum() != 2 * max(len(front) - 1, 1):
        if direction:
            raise InputError(_NOT_NEEDED, "crack_direction")
        return on_plane, []
    ways = np.array([_way(points, corners[side], front) for side in sides])
    ahead, warnings = _side_ahead(ways, direction, _held_side(corners, sides, supports))
    if (on_plane & ~sides[0] & ~sides[1]).any():
        warnings.append(
            "geometry.symmetry also takes faces that a hole or a gap parts from the crack and its "
            "ligament. They are held as uncracked; if they are not, name the ligament by a set."
        )
    return on_plane & ~sides[1 - ahead], warnings
