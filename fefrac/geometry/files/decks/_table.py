"""A whole model's nodes and elements as arrays, in which keys are looked up."""

from functools import cached_property

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import CORNERS
from fefrac.geometry.files.decks._elements import dimension_of
from fefrac.geometry.files.decks._model import SPAN, Model

# By dimension and corners, those of the faces S1, S2 and so on.
_FACES = {
    (2, 3): "01 12 20",
    (2, 4): "01 12 23 30",
    (3, 4): "012 031 132 230",
    (3, 5): "0123 041 142 243 340",
    (3, 6): "012 345 0143 1254 2035",
    (3, 8): "0123 4765 0451 1562 2673 3740",
}


class Index:
    """Where each of some keys lies among them."""

    def __init__(self, keys: np.ndarray) -> None:
        self._order = keys.argsort()
        self._sorted = keys[self._order]

    def find(self, wanted: np.ndarray) -> np.ndarray:
        """−1 for a key that is not there."""
        at = np.searchsorted(self._sorted, wanted).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[at] == wanted, self._order[at], -1)

    def present(self, wanted: np.ndarray) -> np.ndarray:
        found = self.find(wanted)
        return np.unique(found[found >= 0])

    @property
    def repeated(self) -> np.ndarray:
        """The places of keys that are there twice."""
        return self._order[1:][np.diff(self._sorted) == 0]


class Table:
    """`cells` has the rows in `points` for each of the model's groups of elements.

    The groups of the highest `dimension` are `solid`, and their nodes are `in_body`.
    """

    def __init__(self, model: Model) -> None:
        self.groups = model.elements
        dimensions = [dimension_of(each.type) for each in self.groups]
        self.dimension = max(dimensions)
        self.solid = [each == self.dimension for each in dimensions]
        self.points = np.array(list(model.nodes.values()))
        self.nodes = Index(np.fromiter(model.nodes, np.int64))
        keys = np.concatenate([each.keys for each in self.groups])
        self.elements, self.everything = Index(keys), np.arange(len(keys))
        self._starts = np.cumsum([0, *(len(each.keys) for each in self.groups)])
        self.cells = [self.nodes.find(each.nodes) for each in self.groups]
        self.in_body = np.zeros(len(self.points), bool)
        for group, cells, solid in zip(self.groups, self.cells, self.solid, strict=True):
            for missing in group.nodes[cells < 0][: int(solid)]:
                with group.card.blamed():
                    raise InputError(f"uses node {missing % SPAN}, which is not defined")
            self.in_body[cells[: len(cells) * solid]] = True
        for index, _ in self.by_group(self.elements.repeated):
            if self.solid[index]:
                with self.groups[index].card.blamed():
                    raise InputError("gives an element a number that another has; renumber it")

    def by_group(self, places: np.ndarray) -> list[tuple[int, np.ndarray]]:
        """For some places among all the elements, each group's number and its cells there."""
        places = np.sort(places)
        groups, firsts = np.unique(
            np.searchsorted(self._starts, places, "right") - 1, return_index=True
        )
        return [
            (group, self.cells[group][rows - self._starts[group]])
            for group, rows in zip(groups, np.split(places, firsts[1:]), strict=False)
        ]

    def faces(self, cells: np.ndarray) -> list[np.ndarray]:
        """The corners of each face of some solid cells. In 3D a triangle repeats its last."""
        faces = _FACES[self.dimension, CORNERS[self.dimension, cells.shape[1]]].split()
        width = 2 * self.dimension - 2
        return [cells[:, [int(i) for i in face.ljust(width, face[-1])]] for face in faces]

    @cached_property
    def is_corner(self) -> np.ndarray:
        mask = np.zeros(len(self.points), bool)
        for cells, solid in zip(self.cells, self.solid, strict=True):
            if solid:
                mask[cells[:, : CORNERS[self.dimension, cells.shape[1]]]] = True
        return mask

    @cached_property
    def _outer(self) -> set[frozenset[int]]:
        outer: set[frozenset[int]] = set()
        for cells, solid in zip(self.cells, self.solid, strict=True):
            for face in np.vstack(self.faces(cells)).tolist() if solid else ():
                outer ^= {frozenset(face)}
        return outer

    def free_faces(self, cells: np.ndarray) -> np.ndarray:
        faces = np.vstack(self.faces(cells))
        return faces[[frozenset(face) in self._outer for face in faces.tolist()]]
