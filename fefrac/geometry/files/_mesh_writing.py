"""Meshes out, through meshio."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from fefrac.geometry._cracked_mesh import CrackedMesh


def in_space(vectors: np.ndarray) -> np.ndarray:
    """Plane vectors with a zero z added; others as they are."""
    return np.pad(vectors, ((0, 0), (0, 3 - vectors.shape[1])))


def write_vtu(
    path: Path, points: np.ndarray, cells: np.ndarray, point_data: Mapping[str, np.ndarray]
) -> None:
    import meshio

    kind = {6: "triangle6", 10: "tetra10"}[cells.shape[1]]
    meshio.Mesh(in_space(points), [(kind, cells)], point_data=dict(point_data)).write(path)


def write_mesh(path: Path, mesh: CrackedMesh) -> None:
    """VTU in m, with an array for each boundary and for the front that is 1 on its nodes."""
    sets = {name: mesh.nodes(name) for name in mesh.faces} | {"front": mesh.front.nodes}
    every = np.arange(len(mesh.points))
    flags = {name: np.isin(every, nodes).astype(np.uint8) for name, nodes in sets.items()}
    write_vtu(path, mesh.points, mesh.cells, flags)
