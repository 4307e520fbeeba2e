"""A mesh as a file holds it, in one form for every format."""

from dataclasses import dataclass, field

import numpy as np

from fefrac.errors import InputError

# A cell's nodes are in VTK's order. (dimension, nodes): corners
CORNERS = {(2, nodes): 3 for nodes in (3, 6, 7)} | {(2, nodes): 4 for nodes in (4, 8, 9)}
CORNERS |= {(3, nodes): 4 for nodes in (4, 10)} | {(3, nodes): 5 for nodes in (5, 13, 14, 19)}
CORNERS |= {(3, nodes): 6 for nodes in (6, 15, 18)} | {(3, nodes): 8 for nodes in (8, 20, 27)}


@dataclass
class SourceMesh:
    """`blocks` are (dimension, cells), `sets` hold nodes, and `unused` names what was left."""

    points: np.ndarray
    blocks: list[tuple[int, np.ndarray]] = field(default_factory=list)
    sets: dict[str, np.ndarray] = field(default_factory=dict)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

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
        blocks = [cells for dimension, cells in self.blocks if dimension == self.dimension]
        if self.dimension < 2:
            raise InputError("holds no 2D or 3D elements; it may be cut off")
        for cells in blocks:
            if (self.dimension, cells.shape[1]) not in CORNERS:
                raise InputError(
                    f"has {self.dimension}D elements of {cells.shape[1]} nodes; use "
                    "linear or quadratic ones"
                )
            if cells.min() < 0 or cells.max() >= len(self.points):
                raise InputError("has elements on nodes that it lacks; it may be cut off")
        return blocks
