"""Thin layers of elements, made by halving the edges that cross them.

Each cell halves its marked edges in one order that all cells share, so neighbours agree. New nodes
lie on their parent's own quadratic map, which keeps curved faces and quarter points as they were.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from fefrac.geometry._cracked_mesh import EDGES, CrackedMesh, Front, Midsides, edge_keys

_MOST_PASSES = 16


def _shapes(corners: int) -> np.ndarray:
    """(node, node, shape function): the parent's functions halfway between two of its nodes."""
    ends = EDGES[corners]
    places = np.vstack([np.eye(corners), np.eye(corners)[ends].mean(axis=1)])
    at = (places[:, None] + places) / 2
    return np.concatenate([at * (2 * at - 1), 4 * at[..., ends].prod(axis=-1)], axis=-1)


def _pieces(cells: np.ndarray, corners: int, rank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each piece's parent, and its corners as the parent's local nodes.

    `rank` is above zero at the midside node of each marked edge; the highest is halved first.
    """
    ends = EDGES[corners]
    middle = np.full((cells.shape[1],) * 2, -1)
    middle[ends[:, 0], ends[:, 1]] = middle[ends[:, 1], ends[:, 0]] = corners + np.arange(len(ends))
    parents, local = np.arange(len(cells)), np.tile(np.arange(corners), (len(cells), 1))
    while True:
        middles = middle[local[:, ends[:, 0]], local[:, ends[:, 1]]]
        ranks = np.where(middles < 0, 0, rank[cells[parents[:, None], middles]])
        if not len(rows := np.flatnonzero(ranks.any(axis=1))):
            return parents, local
        edge, other = ranks[rows].argmax(axis=1), local[rows]
        local[rows, ends[edge, 0]] = middles[rows, edge]
        other[np.arange(len(rows)), ends[edge, 1]] = middles[rows, edge]
        parents, local = np.append(parents, parents[rows]), np.vstack([local, other])


def _halved(
    mesh: CrackedMesh, rank: np.ndarray, field: np.ndarray
) -> tuple[CrackedMesh, np.ndarray]:
    """The mesh with its marked edges halved, and a nodal `field` on it."""
    corners = mesh.dimension + 1
    parents, local = _pieces(mesh.cells, corners, rank)
    old, simplices = np.unique(mesh.cells[parents[:, None], local], return_inverse=True)
    simplices, number = simplices.reshape(-1, corners), np.zeros(len(mesh.points), int)
    number[old] = np.arange(len(old))
    midsides = Midsides(simplices)
    cells = midsides.added(simplices)
    piece, edge = np.divmod(
        np.unique(cells[:, corners:], return_index=True)[1], len(EDGES[corners])
    )
    first, second = (local[piece, EDGES[corners][edge, end]] for end in (0, 1))
    shapes, sources = _shapes(corners)[first, second], mesh.cells[parents[piece]]
    rows, count = np.arange(len(shapes)).repeat(shapes.shape[1]), len(mesh.points)
    between = sparse.csr_array((shapes.ravel(), (rows, sources.ravel())), (len(shapes), count))
    between.eliminate_zeros()
    matrix = sparse.vstack([sparse.eye_array(count, format="csr")[old], between], format="csr")

    def face(nodes: np.ndarray) -> np.ndarray:
        owners, own = _pieces(nodes, corners - 1, rank)
        return midsides.added(number[nodes[owners[:, None], own]])

    def front(given: Front) -> Front:
        vertices, direction = number[given.nodes[::2]], matrix @ given.direction
        edges = midsides.added(np.column_stack([vertices[:-1], vertices[1:]]))
        return replace(
            given,
            nodes=np.append(edges[:, [0, 2]].ravel(), vertices[-1:]),
            distance=(matrix @ given.distance.clip(max=1e3)).clip(min=0),
            direction=direction / np.linalg.norm(direction, axis=1, keepdims=True).clip(min=1e-9),
            angle=matrix @ given.angle,
        )

    thickness = mesh.relative_thickness
    finer = replace(
        mesh,
        points=matrix @ mesh.points,
        cells=cells,
        faces={name: face(nodes) for name, nodes in mesh.faces.items()},
        front=front(mesh.front),
        other_fronts=tuple(map(front, mesh.other_fronts)),
        relative_thickness=None if thickness is None else thickness[parents],
        stays_elastic=None if mesh.stays_elastic is None else mesh.stays_elastic[parents],
    )
    return finer, matrix @ field


def crossings(mesh: CrackedMesh, stretched: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The midside node of each edge, and how far the nodal values `stretched` move along it.

    The edges that touch a front are left out: they hold its singularity.
    """
    corners = mesh.dimension + 1
    pairs, middles = mesh.cells[:, EDGES[corners]].reshape(-1, 2), mesh.cells[:, corners:].ravel()
    once = np.unique(edge_keys(pairs), return_index=True)[1]
    edges = np.column_stack([pairs[once], middles[once]])
    on_fronts = np.concatenate([front.nodes for front in (mesh.front, *mesh.other_fronts)])
    edges = edges[~np.isin(edges, on_fronts).any(axis=1)]
    return edges[:, 2], np.ptp(stretched[edges], axis=1)


def layered(
    mesh: CrackedMesh,
    place: np.ndarray,
    stretch: Callable[[np.ndarray], np.ndarray],
    step: float,
    most_cells: int,
) -> CrackedMesh:
    """Refined until `stretch` of the nodal coordinate `place` moves at most `step` on an edge."""
    for _ in range(_MOST_PASSES):
        middles, moves = crossings(mesh, stretch(place))
        if moves.max() <= step or len(mesh.cells) > most_cells:
            break
        # Longest in space first, which keeps the pieces' angles away from 180°.
        marked, corners = middles[moves > step], mesh.dimension + 1
        lengths = np.zeros(len(place))
        lengths[mesh.cells[:, corners:]] = np.linalg.norm(
            np.diff(mesh.points[mesh.cells[:, EDGES[corners]]], axis=2)[:, :, 0], axis=-1
        )
        rank = np.zeros(len(place), int)
        rank[marked[lengths[marked].argsort(kind="stable")]] = 1 + np.arange(len(marked))
        mesh, place = _halved(mesh, rank, place)
    return mesh
