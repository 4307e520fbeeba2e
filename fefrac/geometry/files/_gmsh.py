"""Gmsh's meshes, a section at a time by meshio.

Its reader of whole files fails where only some entities are in a physical group, as with
Mesh.SaveAll, and takes a view's values in the file's order whatever nodes they name.
"""

import shlex
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._numbered import Nodes, grouped
from fefrac.geometry.files._source_mesh import SourceMesh

_HARMLESS = ("Comments", "Parametrizations", "InterpolationScheme", "GhostElements")
# Into VTK's order, for the cells that meshio leaves in Gmsh's.
_ORDERS = {
    "wedge18": [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16],
    "pyramid14": [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12, 13],
}
_CUT_OFF = "ends early; it may be cut off"


class _Sections:
    """What has been read so far. `blocks` hold meshio's name for a cell, cells, and their tags."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream, self.version, self.is_text, self.size = stream, "", True, 8
        self.points, self.tags = np.empty((0, 3)), np.empty(0, int)
        self.names: dict[tuple[int, int], str] = {}
        self.physical: Any = None
        self.blocks: list[tuple[str, np.ndarray, dict[str, np.ndarray]]] = []
        self.views: dict[str, tuple[int, np.ndarray]] = {}
        self.labels: dict[str, np.ndarray] = {}
        self.unused: dict[str, None] = {}

    def read(self, name: str) -> None:
        from meshio.gmsh._gmsh22 import _read_nodes
        from meshio.gmsh._gmsh41 import _read_entities
        from meshio.gmsh.common import _read_data

        old, stream = self.version.startswith("2"), self.stream
        if name == "MeshFormat":
            self._format()
        elif not self.version and name != "Comments":
            raise InputError("is not a Gmsh mesh, which starts with $MeshFormat")
        elif name == "PhysicalNames":
            for dimension, tag, text in map(shlex.split, self._counted_lines()):
                self.names[int(dimension), int(tag)] = text
            self._skip(name)
        elif name == "Entities":
            self.physical = _read_entities(stream, self.is_text, self.size)[0]
        elif name in ("PartitionedEntities", "ParametricNodes"):
            raise InputError(f"has ${name}; save it with no partitions or parametric coordinates")
        elif name == "Nodes" and old:
            self.points, self.tags = _read_nodes(stream, self.is_text)
        elif name == "Nodes":
            self._nodes()
        elif name == "Elements":
            self.blocks += self._old_elements() if old else self._elements()
        elif name == "NodeData":
            self._view()
        elif name == "ElementData":
            _read_data(stream, name, self.labels, self.size, self.is_text)
        else:
            self.unused |= {} if name in _HARMLESS else {f"${name}": None}
            self._skip(name)

    def _skip(self, name: str) -> None:
        if not any(line.strip() == f"$End{name}".encode() for line in self.stream):
            raise InputError(_CUT_OFF)

    def _counted_lines(self) -> Iterator[str]:
        for _ in range(int(self.stream.readline())):
            if not (line := self.stream.readline()):
                raise InputError(_CUT_OFF)
            yield line.decode(errors="replace").strip()

    def _format(self) -> None:
        self.version, binary, size = self.stream.readline().decode().split()
        if self.version != "4.1" and not self.version.startswith("2"):
            raise InputError(f"is in Gmsh's format {self.version}; save it as 4.1 or 2.2")
        self.is_text, self.size = binary == "0", int(size)
        self._skip("MeshFormat")

    def _nodes(self) -> None:
        from meshio import ReadError
        from meshio.gmsh._gmsh41 import _read_nodes

        try:
            self.points, tags, _ = _read_nodes(self.stream, self.is_text, self.size)
        except ReadError:
            raise InputError("has parametric nodes; save it with Mesh.SaveParametric = 0") from None
        self.tags = tags + 1

    def _elements(self) -> Iterator[tuple[str, np.ndarray, dict[str, np.ndarray]]]:
        from meshio.gmsh._gmsh41 import _read_elements

        blocks, tags, _ = _read_elements(
            self.stream, self.tags - 1, None, None, self.is_text, self.size, {}
        )
        for block, entities in zip(blocks, tags.get("gmsh:geometrical", ()), strict=True):
            yield block.type, block.data, {"gmsh:geometrical": entities}

    def _old_elements(self) -> Iterator[tuple[str, np.ndarray, dict[str, np.ndarray]]]:
        from meshio.gmsh._gmsh22 import _read_cells

        blocks: list[tuple[str, np.ndarray]] = []
        tags = _read_cells(self.stream, blocks, self.tags, self.is_text)[1]
        taken: dict[str, int] = defaultdict(int)
        for kind, cells in blocks:
            these = slice(taken[kind], taken[kind] + len(cells))
            taken[kind] = these.stop
            yield kind, cells, {key: of[kind][these] for key, of in tags.items() if kind in of}

    def _view(self) -> None:
        """A later step replaces an earlier one, and the parts of one step are joined."""
        name, *_ = (each.strip('"') for each in self._counted_lines())
        list(self._counted_lines())  # the time
        step, width, count, *_ = map(int, self._counted_lines())
        if self.is_text:
            rows = np.fromfile(self.stream, count=count * (1 + width), sep=" ").reshape(count, -1)
            tags, given = rows[:, 0].astype(int), rows[:, 1:]
        else:
            layout = np.dtype([("tag", "i4"), ("values", "f8", (width,))])
            records = np.fromfile(self.stream, layout, count)
            tags, given = records["tag"], records["values"]
        self._skip("NodeData")
        if name not in self.views or self.views[name][0] != step:
            self.views[name] = step, np.full((len(self.points), given.shape[1]), np.nan)
        places = Nodes(self.tags, self.points).places(tags)
        self.views[name][1][self.tags.argsort()[places]] = given


def _once_each(blocks: list[tuple[int, np.ndarray]]) -> list[tuple[int, np.ndarray]]:
    """Format 2 writes an element again for each physical group that it is in."""
    fresh: dict[int, np.ndarray] = {}
    for shape in {(dimension, cells.shape[1]) for dimension, cells in blocks}:
        alike = [i for i, (of, cells) in enumerate(blocks) if (of, cells.shape[1]) == shape]
        cells = np.sort(np.vstack([blocks[i][1] for i in alike]))
        first = np.zeros(len(cells), bool)
        first[np.unique(cells, axis=0, return_index=True)[1]] = True
        ends = np.cumsum([len(blocks[i][1]) for i in alike])
        fresh |= dict(zip(alike, np.split(first, ends[:-1]), strict=True))
    return [(of, cells[fresh[i]]) for i, (of, cells) in enumerate(blocks) if fresh[i].any()]


def _set_names(read: _Sections, dimension: int, key: str, tag: int) -> Iterator[str]:
    yield from (f"{key}={tag}", key) if tag else (f"{key}=0",)
    if key == "gmsh:physical" and (dimension, tag) in read.names:
        yield read.names[dimension, tag]
    elif key == "gmsh:geometrical" and read.physical:
        for group in read.physical[dimension].get(tag, ()):
            yield from _set_names(read, dimension, "gmsh:physical", abs(int(group)))


def read_gmsh(stream: BinaryIO) -> SourceMesh:
    from meshio._mesh import topological_dimension

    read = _Sections(stream)
    while line := stream.readline():
        if line.strip():
            read.read(line.decode(errors="replace").strip().removeprefix("$")[:60])
    if not read.blocks:
        raise InputError("has no elements; it may be cut off")
    mesh, sets, start = SourceMesh(read.points, unused=list(read.unused)), defaultdict(list), 0
    count = sum(len(cells) for _, cells, _ in read.blocks)
    for kind, given, tags in read.blocks:
        dimension, cells = topological_dimension[kind], given[:, _ORDERS.get(kind, slice(None))]
        mesh.blocks.append((dimension, cells))
        for key, labels in tags.items():
            for tag, members in grouped(labels):
                for name in _set_names(read, dimension, key, tag):
                    sets[name].append(cells[members].ravel())
        for name, labels in read.labels.items():
            if len(labels) == count:
                mesh.add_labels(name, labels[start : start + len(cells)], cells)
        start += len(cells)
    for name, parts in sets.items():
        mesh.add_set(name, np.concatenate(parts))
    for name in set(read.names.values()) - sets.keys():
        mesh.refused[name.upper()] = (
            "has no elements; with Mesh.SaveAll, format 2 loses its groups, so save it as 4.1"
            if read.version.startswith("2")
            else "has no elements; mesh its entities"
        )
    mesh.arrays = {name: values for name, (_, values) in read.views.items()}
    mesh.blocks = _once_each(mesh.blocks) if read.version.startswith("2") else mesh.blocks
    return mesh
