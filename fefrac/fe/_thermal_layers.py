"""Where a temperature changes faster than a mesh can follow, and a mesh that follows it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fefrac._curves import Curve, columns
from fefrac.fe._quadrature import Faces
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry.meshing._layering import crossings, layered
from fefrac.geometry.meshing._plane_mesher import sector_count

# By dimension: an element's depth over the local scale, in angles of a tip's sector; and the cells
# at which layering stops.
_COARSENESS = {2: 1.5, 3: 2.5}
_MOST_CELLS = {2: 40_000, 3: 25_000}
_MOST_KNOTS = 40
_UNRESOLVED = 1.6  # a step in `stretch` at which one element holds most of a layer


@dataclass(frozen=True)
class Layer:
    """`place` gives a nodal coordinate in m; a mesh should take even steps in its `stretch`."""

    place: Callable[[CrackedMesh], np.ndarray]
    stretch: Callable[[np.ndarray], np.ndarray]

    def meshed(self, mesh: CrackedMesh, level: int) -> CrackedMesh:
        step = _COARSENESS[mesh.dimension] * math.pi / sector_count(level)
        return layered(mesh, self.place(mesh), self.stretch, step, _MOST_CELLS[mesh.dimension])

    def is_resolved_by(self, mesh: CrackedMesh) -> bool:
        return bool(crossings(mesh, self.stretch(self.place(mesh)))[1].max() <= _UNRESOLVED)


def depth_below(mesh: CrackedMesh, faces: np.ndarray) -> np.ndarray:
    """Each node's distance from some boundary faces, by the plane of the nearest one."""
    surface = Faces.of(mesh, faces)
    points, normals = (x.reshape(-1, mesh.dimension) for x in (surface.points, surface.normals))
    reach = np.linalg.norm(np.ptp(mesh.points[faces], axis=1), axis=1) / 2
    distances, nearest = KDTree(points).query(mesh.points)
    across = np.abs(((mesh.points - points[nearest]) * normals[nearest]).sum(axis=1))
    depth = np.maximum(across, distances - reach[nearest // surface.points.shape[1]])
    depth[faces] = 0
    return depth


def below_surface(place: Callable[[CrackedMesh], np.ndarray], thickness: float) -> Layer:
    """Layers that widen geometrically from the `thickness` at a surface."""
    return Layer(place, lambda depth: np.log1p(depth.clip(min=0) / thickness))


def along_profiles(
    place: Callable[[CrackedMesh], np.ndarray], profiles: Sequence[Curve]
) -> Layer | None:
    """Layers round the corners of piecewise linear profiles; None if they are all straight.

    The thinnest is a tenth of the distance in which the steepest slope would cover the whole span:
    an element across a corner has an error that does not fall steadily as it shrinks.
    """
    tables = [table for table in map(columns, profiles) if table.shape[1] > 2]
    slopes = [np.diff(T) / np.diff(x) for x, T in tables]
    steepest = max((np.abs(each).max() for each in slopes), default=0.0)
    if not steepest:
        return None
    thickness = max(np.ptp(T) for _, T in tables) / steepest / 10
    knots = np.concatenate([x[1:-1] for x, _ in tables])
    turns = np.concatenate([np.abs(np.diff(each)) for each in slopes]) / steepest
    # Corners within one thickness act as one, and many snapshots as one profile.
    bands, band = np.unique(np.round(knots / thickness), return_inverse=True)
    weights = np.bincount(band, turns)
    centres = np.bincount(band, turns * knots) / weights.clip(min=1e-300)
    kept = weights.argsort()[-min(len(bands), _MOST_KNOTS) :]
    weights = weights[kept].clip(max=1) / max(weights[kept].clip(max=1).sum() / 2, 1)
    return Layer(place, lambda x: np.arcsinh((x[:, None] - centres[kept]) / thickness) @ weights)
