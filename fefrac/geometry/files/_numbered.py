"""Nodes and elements that a solver's file knows by number, as a mesh."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import SourceMesh

# By (dimension, corners), in VTK's order: the edges of the midside nodes, and the sides.
_EDGES = {
    (1, 2): "01",
    (2, 3): "01 12 20",
    (2, 4): "01 12 23 30",
    (3, 4): "01 12 20 03 13 23",
    (3, 5): "01 12 23 30 04 14 24 34",
    (3, 6): "01 12 20 34 45 53 03 14 25",
    (3, 8): "01 12 23 30 45 56 67 74 04 15 26 37",
}
_SIDES = _EDGES | {
    (3, 4): "021 013 123 203",
    (3, 5): "0321 014 124 234 304",
    (3, 6): "021 345 0143 1254 2035",
    (3, 8): "0321 4567 0154 1265 2376 3047",
}


def _places(words: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in words.split()]


def edges_of(dimension: int, corners: int) -> list[list[int]]:
    return _places(_EDGES.get((dimension, corners), ""))


@dataclass
class Cells:
    """Elements of one shape. `nodes` are numbers in VTK's order, with 0 for a missing midside.

    Each of `labels`, such as a material's number, makes the sets `name=value`.
    """

    dimension: int
    corners: int
    numbers: np.ndarray
    nodes: np.ndarray
    labels: dict[str, np.ndarray] = field(default_factory=dict)


class Nodes:
    """Points by their numbers. A number may be repeated only at the same point."""

    def __init__(self, numbers: np.ndarray, points: np.ndarray) -> None:
        if not len(numbers):
            raise InputError("holds no nodes")
        self.numbers, firsts, same = np.unique(numbers, return_index=True, return_inverse=True)
        self.points = np.asarray(points, float)[firsts]
        if not (np.abs(points) < 1e30).all():
            raise InputError("has a node whose place is not a number")
        for number in numbers[(self.points[same] != points).any(axis=1)][:1]:
            raise InputError(f"defines node {number} twice, at different places")

    def places(self, numbers: np.ndarray) -> np.ndarray:
        found = np.searchsorted(self.numbers, numbers).clip(max=len(self.numbers) - 1)
        for missing in numbers[self.numbers[found] != numbers][:1]:
            raise InputError(f"uses node {missing}, which it does not define")
        return found


def grouped(labels: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each label, with the places that have it."""
    order = labels.argsort(kind="stable")
    values, starts = np.unique(labels[order], return_index=True)
    return zip(values.tolist(), np.split(order, starts[1:]), strict=False)


def _connected(mesh: SourceMesh, nodes: Nodes, cells: Cells) -> np.ndarray:
    """The cells by place. A missing midside node is added to the mesh, half way along its edge."""
    corners, given = nodes.places(cells.nodes[:, : cells.corners]), cells.nodes[:, cells.corners :]
    if not given.any():
        return corners
    edges = edges_of(cells.dimension, cells.corners)
    given = np.pad(given, ((0, 0), (0, len(edges))))[:, : len(edges)]
    midsides, missing = np.zeros(given.shape, int), given == 0
    midsides[~missing] = nodes.places(given[~missing])
    if missing.any():
        midsides[missing] = len(mesh.points) + np.arange(missing.sum())
        halfway = mesh.points[corners[:, edges][missing]].mean(axis=1)
        mesh.points = np.vstack([mesh.points, halfway])
    return np.hstack([corners, midsides])


def _mirrored(points: np.ndarray, cells: np.ndarray, sides: list[list[int]]) -> np.ndarray:
    """Which cells have a negative area or volume."""
    size = np.zeros(len(cells))
    for side in sides:
        first, *others = (points[cells[:, i]] - points[cells[:, 0]] for i in side)
        if len(others) == 1:
            size += np.cross(first, others[0])[:, 2]
        for second, third in pairwise(others):
            size += (first * np.cross(second, third)).sum(axis=1)
    return size < 0


def _facing(side: np.ndarray) -> np.ndarray:
    """Three numbers that only the same side, facing the same way, has too."""
    side = side[(np.diff(np.sort(side), axis=1) > 0).all(axis=1)]
    if side.shape[1] == 2:
        return side[:, [0, 1, 1]]
    return np.take_along_axis(side, (side.argmin(axis=1)[:, None] + [0, 1, -1]) % side.shape[1], 1)


def _by_hand(mesh: SourceMesh, corners: list[int]) -> list[tuple[int, np.ndarray]]:
    """Blocks of one hand each. These formats allow either, so a fold shows only as an overlap."""
    top, points = mesh.dimension, mesh.points
    if top < 2:
        return mesh.blocks
    body = np.vstack([points[cells[:, :3].ravel()] for of, cells in mesh.blocks if of == top])
    if top == 2 and np.ptp(body[:, 2]) > 1e-6 * np.ptp(body):  # shells have no hand
        return mesh.blocks
    blocks, facings = [], []
    for (dimension, cells), count in zip(mesh.blocks, corners, strict=True):
        if dimension < top:
            blocks.append((dimension, cells))
            continue
        sides = _places(_SIDES[top, count])
        mirrored = _mirrored(points, cells, sides)
        for part, step in ((cells[~mirrored], 1), (cells[mirrored], -1)):
            if len(part):
                blocks.append((top, part))
                facings += [_facing(part[:, side[::step]]) for side in sides]
    found = np.vstack(facings)
    found = found[np.lexsort(found.T)]
    for side in found[1:][(found[1:] == found[:-1]).all(axis=1)][:1]:
        where = ", ".join(f"{x:.6g}" for x in points[side[:top]].mean(axis=0)[:top])
        raise InputError(f"has an inverted or doubled element at ({where}); mend the mesh there")
    return blocks


def numbered_mesh(
    nodes: Nodes,
    groups: list[Cells],
    node_sets: Iterable[tuple[str, np.ndarray]] = (),
    element_sets: Iterable[tuple[str, np.ndarray]] = (),
) -> SourceMesh:
    """A node set wins over an element set of the same name."""
    mesh = SourceMesh(nodes.points)
    mesh.blocks = [(each.dimension, _connected(mesh, nodes, each)) for each in groups]
    element_sets, of_body, top = list(element_sets), set(), mesh.dimension
    for group, (_, cells) in zip(groups, mesh.blocks, strict=True):
        for name, labels in group.labels.items():
            mesh.add_set(name, cells[labels != 0])
            for value, members in grouped(labels):
                mesh.add_set(f"{name}={value}", cells[members])
                of_body |= {f"{name}={value}"} if group.dimension == top else set()
        for name, numbers in element_sets:
            mesh.add_set(name, members := cells[np.isin(group.numbers, numbers)])
            of_body |= {name} if group.dimension == top and len(members) else set()
    of_nodes = {name: np.flatnonzero(np.isin(nodes.numbers, each)) for name, each in node_sets}
    mesh.sets |= of_nodes
    mesh.element_sets = sorted(name.upper() for name in of_body - of_nodes.keys())
    mesh.blocks = _by_hand(mesh, [each.corners for each in groups])
    return mesh
