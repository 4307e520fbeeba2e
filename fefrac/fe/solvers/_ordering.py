"""A nested-dissection order for a mesh's nodes, which keeps a Cholesky factor small."""

import numpy as np

from fefrac.geometry._cracked_mesh import CrackedMesh

_SMALLEST_PART = 40  # cells
_BALANCE = (0.3, 0.7)


def _cut(cells: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The cells on one side of the cut, along any of the `scores`, that shares the fewest nodes."""
    count = len(cells)
    local = np.unique(cells, return_inverse=True)[1].ravel()
    by_node = local.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(local[by_node], prepend=-1))
    ranks = scores.argsort(axis=1, kind="stable").argsort(axis=1)
    around = ranks[:, by_node // cells.shape[1]]
    first, last = np.minimum.reduceat(around, starts, 1), np.maximum.reduceat(around, starts, 1)
    opened = [
        np.bincount(f, minlength=count) - np.bincount(e, minlength=count)
        for f, e in zip(first, last, strict=True)
    ]
    places = np.arange(int(_BALANCE[0] * count), int(_BALANCE[1] * count))
    cost = np.cumsum(opened, axis=1)[:, places] / (places * (count - places))
    score, place = np.unravel_index(cost.argmin(), cost.shape)
    return ranks[score] <= places[place]


def dissection_ranks(mesh: CrackedMesh) -> np.ndarray:
    """Each node's rank in the elimination: the nodes of a cut come after both of its halves.

    Cuts follow the axes, and the directions in which meshes are graded: along the front, away
    from it, and out from the crack.
    """
    corners, front = mesh.cells[:, : mesh.dimension + 1], mesh.front
    offsets = mesh.points - mesh.points[front.nodes].mean(axis=0)
    outwards, round_y = (
        np.abs(offsets).max(axis=1),
        np.arctan2(mesh.points[:, 0], mesh.points[:, -1]),
    )
    elevation = np.arctan2(offsets[:, 1], np.linalg.norm(offsets[:, ::2], axis=1))
    measures = [*offsets.T, outwards, round_y, elevation, front.angle, front.distance.clip(max=1e9)]
    # Meshers list their cells layer by layer, so that order is a direction too.
    scores = np.vstack([np.array(measures)[:, corners].mean(axis=2), np.arange(len(corners))])
    ranks, placed = np.zeros(len(mesh.points), int), 0

    def dissect(part: np.ndarray) -> None:
        nonlocal placed
        if len(part) <= _SMALLEST_PART:
            nodes = mesh.cells[part]
        else:
            side = _cut(corners[part], scores[:, part])
            dissect(part[side])
            dissect(part[~side])
            nodes = np.intersect1d(mesh.cells[part[side]], mesh.cells[part[~side]])
        placed += 1
        ranks[nodes] = placed

    dissect(np.arange(len(corners)))
    return ranks
