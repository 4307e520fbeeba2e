"""Any mix of linear and quadratic cells as quadratic triangles or tetrahedra.

Each face is split from its lowest-numbered corner and each solid from its own, so that neighbours
agree (Dompierre, Labbé, Vallet and Camarero, 1999).
"""

from collections.abc import Iterator

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import Midsides, edge_keys, least_sizes, signed_sizes
from fefrac.geometry.files._source_mesh import CORNERS

# By corners, in VTK's order: the faces seen from outside, and the edges of the midside nodes.
_FACES = {
    4: ["021", "013", "123", "203"],
    5: ["0321", "014", "124", "234", "304"],
    6: ["012", "354", "0341", "1452", "2530"],
    8: ["0321", "4567", "0154", "1265", "2376", "3047"],
}
_EDGES = {
    (2, 3): "01 12 20",
    (2, 4): "01 12 23 30",
    (3, 4): "01 12 20 03 13 23",
    (3, 5): "01 12 23 30 04 14 24 34",
    (3, 6): "01 12 20 34 45 53 03 14 25",
    (3, 8): "01 12 23 30 45 56 67 74 04 15 26 37",
}


def _digits(text: str) -> list[int]:
    return [int(each) for each in text]


def _all_differ(nodes: np.ndarray) -> np.ndarray:
    return (np.diff(np.sort(nodes), axis=1) > 0).all(axis=1)


def _triangles(faces: np.ndarray) -> Iterator[np.ndarray]:
    sides = faces.shape[1]
    turned = np.take_along_axis(
        faces, (faces.argmin(axis=1)[:, None] + np.arange(sides)) % sides, axis=1
    )
    yield from (turned[:, [0, i, i + 1]] for i in range(1, sides - 1))


def _simplices(cells: np.ndarray, dimension: int) -> np.ndarray:
    if dimension == 2:
        parts = list(_triangles(cells))
    else:
        faces = (
            triangle
            for face in _FACES[cells.shape[1]]
            for triangle in _triangles(cells[:, _digits(face)])
        )
        parts = [np.column_stack([cells.min(axis=1), triangle]) for triangle in faces]
    simplices = np.vstack(parts)
    return simplices[_all_differ(simplices)]


def _given_midsides(
    points: np.ndarray, cells: np.ndarray, dimension: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of corners, and the point between them: on each edge, and across each curved face."""
    corners = CORNERS[dimension, cells.shape[1]]
    if cells.shape[1] == corners:
        return
    edges = _EDGES[dimension, corners].split()
    middle = {frozenset(edge): points[cells[:, corners + i]] for i, edge in enumerate(edges)}
    yield from ((cells[:, _digits(edge)], middle[frozenset(edge)]) for edge in edges)
    for face in ["0123"[:corners]] if dimension == 2 else _FACES[corners]:
        if len(face) == 4:
            around = sum(middle[frozenset(face[i - 1] + face[i])] for i in range(4))
            centre = around / 2 - points[cells[:, _digits(face)]].mean(axis=1)
            # The diagonals of a collapsed face are its edges, which have nodes of their own.
            whole = _all_differ(cells[:, _digits(face)])
            for diagonal in (face[::2], face[1::2]):
                yield cells[whole][:, _digits(diagonal)], centre[whole]


def _refuse_inverted(cells: np.ndarray) -> None:
    for nodes in cells[:1]:
        where = ", ".join(f"{x:.6g}" for x in nodes.mean(axis=0))
        raise InputError(f"has an inverted or flat element at ({where}); mend the mesh there")


def linear_edge_nodes(
    blocks: list[np.ndarray], dimension: int, old: np.ndarray, midsides: Midsides
) -> np.ndarray:
    """The new midside nodes that lie on an edge of a linear cell, rather than across one."""
    given = [
        edge_keys(cells[:, _digits(edge)])
        for cells in blocks
        for edge in _EDGES.get((dimension, cells.shape[1]), "").split()
        if cells.shape[1] == CORNERS[dimension, cells.shape[1]]
    ]
    keys = np.concatenate([np.empty(0, np.int64), *given])
    return len(old) + np.flatnonzero(np.isin(edge_keys(old[midsides.ends]), keys))


def split_cells(
    points: np.ndarray, blocks: list[np.ndarray], unit: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Midsides]:
    """New points and cells, the old number of each new vertex, and the midside numbering.

    A block may be numbered with either hand, but all of it with the same.
    """
    dimension, parts = points.shape[1], []
    for cells in blocks:
        simplices = _simplices(cells[:, : CORNERS[dimension, cells.shape[1]]], dimension)
        sizes = signed_sizes(points, simplices)
        if np.median(sizes) < 0:
            simplices[:, :2], sizes = simplices[:, 1::-1].copy(), -sizes
        _refuse_inverted(points[simplices[sizes <= 0]] / unit)
        parts.append(simplices)
    old, simplices = np.unique(np.vstack(parts), return_inverse=True)
    simplices = simplices.reshape(-1, dimension + 1)
    midsides = Midsides(simplices)
    new, keys = midsides.interpolated(points[old]), edge_keys(old[midsides.ends])
    for cells in blocks:
        for pairs, between in _given_midsides(points, cells, dimension):
            place = np.searchsorted(keys, edge_keys(pairs)).clip(max=len(keys) - 1)
            present = keys[place] == edge_keys(pairs)
            new[len(old) + place[present]] = between[present]
    quadratic = midsides.added(simplices)
    _refuse_inverted(new[quadratic[least_sizes(new, quadratic) <= 0]] / unit)
    return new, quadratic, old, midsides
