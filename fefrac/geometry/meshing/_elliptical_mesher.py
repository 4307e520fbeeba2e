"""A quarter of an elliptical crack at the corner of a box, of any size against the box.

A core round the crack is a plane section swept along the front. Shells of prisms then grow from
the core's outer faces, each a fixed share larger than the last, and each side stops where it meets
the box. The cost grows only with the logarithm of box size over crack size.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fefrac.errors import AnalysisError
from fefrac.geometry._cracked_mesh import CrackedMesh, Midsides, oriented, signed_sizes
from fefrac.geometry._section import Section, path
from fefrac.geometry.meshing._plane_mesher import mesh_section, sector_count
from fefrac.geometry.meshing._sweeping import Sweep, boundary_triangles, named_faces, prisms

_QUARTER = math.pi / 2


@dataclass(frozen=True)
class Box:
    """The region 0 ≤ (x, y, z) ≤ `size`, and how it bends into the body.

    `bend` takes the box's points, and the x beyond which a layer of nodes lies at half of y.
    `extension` lengthens the far x face: its upper half in y, or else its lower.
    `boundaries` gives the node mask of each named boundary from the body's points.
    """

    size: tuple[float, float, float]
    boundaries: Callable[[np.ndarray], dict[str, np.ndarray]]
    bend: Callable[[np.ndarray, float], np.ndarray] | None = None
    extension: float = 0.0
    extend_upper: bool = True


@dataclass(frozen=True)
class _Core:
    """Semi-axes `a` along x and `c` along z, in a core box of `size`."""

    a: float
    c: float
    size: np.ndarray

    @classmethod
    def inside(cls, box: Box, a: float, c: float) -> "_Core":
        """Twice the crack, or up to a side that is near, so that no shell is a sliver."""
        room = np.array([box.size[0] / a, box.size[2] / c])
        ratio = room.min() if room.min() < 2.6 else 2.0
        x, z = np.where(
            room < 1 + 1.3 * (ratio - 1) + 1e-9, box.size[::2], ratio * np.array([a, c])
        )
        return cls(a, c, np.array([x, min(a, c, 0.6 * box.size[1]), z]))

    @property
    def short(self) -> float:
        return min(self.a, self.c)

    @property
    def gap(self) -> float:
        return min(self.size[0] - self.a, self.size[2] - self.c)

    def section(self) -> Section:
        """The tip is at x = `short`. The vertex halfway up the far side is a bent box's corner."""
        far, top = self.short + self.gap, self.size[1]
        lines = path(
            (0.0, 0.0),
            ((self.short, 0.0), "crack"),
            ((far, 0.0), "ligament"),
            ((far, top / 2), "side"),
            ((far, top), "side"),
            ((0.0, top), "top"),
            ((0.0, 0.0), "axis"),
        )
        return Section(lines, element_scale=min(self.short, 2 * self.gap))

    def angles(self, sectors: int, free_ends: int) -> np.ndarray:
        """Stations of the front: one on the core's corner, and closer near a free surface."""
        corner = math.atan2(self.size[0] / self.a, self.size[2] / self.c)
        even = np.linspace(0, 1, round(0.5 * sectors + 0.1) + 1)
        graded = np.linspace(0, 1, round(0.7 * sectors) + 1) ** 1.5
        last = 1 - (graded if free_ends == 2 else even)[-2::-1]
        return np.append(corner * graded, _QUARTER - (_QUARTER - corner) * (1 - last))

    def place(self, section: np.ndarray, angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each section lies on a ray through the front, true to scale across the front itself."""
        sine, cosine = np.sin(angle), np.sin(_QUARTER - angle)
        normal = np.column_stack([sine / self.a, 0 * sine, cosine / self.c])
        slope = np.linalg.norm(normal, axis=1)
        outer = 1 / np.maximum(sine * self.a / self.size[0], cosine * self.c / self.size[2])
        offset = section[:, 0] - self.short
        length, reach = np.where(offset < 0, -self.short, self.gap), np.where(offset < 0, 0, outer)
        radius = 1 + slope * offset + (reach - 1 - slope * length) * (offset / length) ** 2
        points = np.column_stack([radius * self.a * sine, section[:, 1], radius * self.c * cosine])
        return points, normal / slope[:, None]


class _Shells:
    """Vertices and tetrahedra, growing outwards from a `surface` of triangles."""

    def __init__(self, points: np.ndarray, tets: np.ndarray, size: np.ndarray) -> None:
        self.points, self.tets, self.size = [points], [tets], size
        self.surface = boundary_triangles(tets)
        self.unit = points / size
        self.on_side = np.isclose(self.unit[self.surface], 1, rtol=1e-9).all(axis=1)
        self._outermost, self._count = np.arange(len(points)), len(points)

    def grow(self, triangles: np.ndarray, size: np.ndarray) -> None:
        """One shell over `triangles`, out to a box of `size`."""
        moved, below = np.unique(triangles), self._outermost[triangles]
        self._outermost[moved] = self._count + np.arange(len(moved))
        self._count += len(moved)
        self.points.append(self.unit[moved] * size)
        self.tets.append(prisms(below, self._outermost[triangles]))
        self.size = size

    def fill(self, box: Box, growth: float) -> float:
        """Grow to the whole box; return the x that the shells had when they reached its top."""
        limit, topped = np.array(box.size), 0.0
        while (active := self.size < limit * (1 - 1e-9)).any():
            step = growth * self.size[active].min()
            size = np.where(limit - self.size < 1.5 * step, limit, self.size + step)
            if box.bend and active[1]:
                topped = size[0] = min(size[0], (2 * self.size[0] + limit[0]) / 3)
            self.grow(self.surface[self.on_side[:, active].any(axis=1)], size)
        points, tets = np.vstack(self.points), np.vstack(self.tets)
        if not math.isclose(abs(signed_sizes(points, tets)).sum() / 6, limit.prod(), rel_tol=1e-7):
            raise AnalysisError("the mesh round this crack folds over itself")
        upper = self.unit[self.surface, 1].mean(axis=1) > 0.5
        half = self.surface[self.on_side[:, 0] & (upper == box.extend_upper)]
        while (left := limit[0] + box.extension - self.size[0]) > 1e-9 * limit[0]:
            step = growth * self.size[0]
            self.grow(half, self.size + np.array([left if left < 1.5 * step else step, 0, 0]))
        return topped


def elliptical_mesh(box: Box, a: float, c: float, level: int, free_ends: int) -> CrackedMesh:
    """Angle 0 is where the front meets x = 0; it ends on a free surface too if `free_ends` is 2."""
    core, sectors = _Core.inside(box, a, c), sector_count(level)
    plane = mesh_section(core.section(), level, solid=True)
    sweep = Sweep(plane, core.angles(sectors, free_ends), plane.nodes("axis"))
    vertices = core.place(plane.points[sweep.sources], sweep.angles)[0]
    shells = _Shells(vertices, sweep.tets, core.size)
    topped = shells.fill(box, growth=1.5 * math.pi / sectors)
    tets = np.vstack(shells.tets)
    midsides = Midsides(tets)
    points = midsides.interpolated(np.vstack(shells.points))

    sources, angles = np.full(len(points), -1), np.zeros(len(points))
    sources[: len(vertices)], angles[: len(vertices)] = sweep.sources, sweep.angles
    edges = np.flatnonzero((midsides.ends < len(vertices)).all(axis=1))
    inner = len(points) - len(midsides.ends) + edges
    sources[inner], angles[inner] = sweep.on_edges(midsides.ends[edges])
    curved, directions = core.place(plane.points[sources], angles)
    # Edges follow the ellipse only near the front: straight ones model bending far better.
    following = np.interp(plane.front.distance[sources[inner]], (0.25, 0.7), (1, 0))
    points[inner] += following[:, None] * (curved[inner] - points[inner])

    members = {"crack": np.isin(sources, plane.nodes("crack"))}
    members["ligament"] = (points[:, 1] == 0) & (
        ~members["crack"] | (sources == plane.front.nodes[0])
    )
    points = box.bend(points, topped) if box.bend else points
    faces = named_faces(midsides.added(boundary_triangles(tets)), members | box.boundaries(points))
    cells = oriented(points, midsides.added(tets))
    return CrackedMesh(points, cells, faces, sweep.front(sources, angles, directions))
