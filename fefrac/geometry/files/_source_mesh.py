"""A mesh as a file holds it, in one form for every format."""

from dataclasses import dataclass, field

import numpy as np

from fefrac.errors import InputError

LARGEST_MESH = 512 * 2**20

# A cell's nodes are in VTK's order. (dimension, nodes): corners
CORNERS = {(2, nodes): 3 for nodes in (3, 6, 7)} | {(2, nodes): 4 for nodes in (4, 8, 9)}
CORNERS |= {(3, nodes): 4 for nodes in (4, 10)} | {(3, nodes): 5 for nodes in (5, 13, 14, 19)}
CORNERS |= {(3, nodes): 6 for nodes in (6, 15, 18)} | {(3, nodes): 8 for nodes in (8, 20, 27)}


@dataclass
class SourceMesh:
    """`blocks` are (dimension, cells), `sets` hold nodes, and `unused` names what was left.

    `read` names what else was taken, and `warnings` what was left though it may change the answer.
    By a set's name in capitals: the corners of a surface's `faces`, the `doubts` and the reasons
    for being `refused` that a study is told if it picks it, and which are solid `element_sets`.
    `states` names the elements of each plane state, and `thickness` comes with what states it.
    `joined` holds pairs of nodes that are one. The `arrays` are of the last of so many `steps`.
    """

    points: np.ndarray
    blocks: list[tuple[int, np.ndarray]] = field(default_factory=list)
    sets: dict[str, np.ndarray] = field(default_factory=dict)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    read: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faces: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    element_sets: list[str] = field(default_factory=list)
    states: dict[str, str] = field(default_factory=dict)
    thickness: tuple[float, str] | None = None
    joined: np.ndarray = field(default_factory=lambda: np.empty((0, 2), int))
    steps: int = 1

    def add_set(self, name: str, nodes: np.ndarray) -> None:
        self.sets[name] = np.union1d(self.sets.get(name, []), nodes).astype(int)

    def add_labels(self, name: str, labels: np.ndarray, nodes: np.ndarray) -> None:
        """An array of a few whole numbers as sets: `name=value`, and `name` for all but zero."""
        if (
            labels.ndim == 1
            and len(values := np.unique(labels)) <= 200
            and (values == values.round()).all()
        ):
            self.add_set(name, nodes[labels != 0])
            for value in values:
                self.add_set(f"{name}={value:g}", nodes[labels == value])

    @property
    def dimension(self) -> int:
        return max((dimension for dimension, _ in self.blocks), default=0)

    @property
    def solid_blocks(self) -> list[np.ndarray]:
        """The blocks of the highest dimension; lower ones only mark sets."""
        top = self.dimension
        blocks = [cells for dimension, cells in self.blocks if dimension == top and len(cells)]
        if top < 2 or not blocks:
            raise InputError(
                "has no 2D or 3D elements that are read; save the mesh with them, and not only its "
                "nodes, edges or results"
            )
        for cells in blocks:
            if (top, cells.shape[1]) not in CORNERS:
                raise InputError(
                    f"has {top}D elements of {cells.shape[1]} nodes; use linear or quadratic ones"
                )
            if cells.min() < 0 or cells.max() >= len(self.points):
                raise InputError("has elements on nodes that it does not define")
        return blocks
