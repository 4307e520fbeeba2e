"""Quadratic tetrahedra from a plane mesh swept along the crack front."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from fefrac.geometry._cracked_mesh import (
    EDGES,
    CrackedMesh,
    Front,
    Midsides,
    edge_keys,
    mirror_order,
    oriented,
)
from fefrac.geometry._section import CRACKS

# (plane points, angles along the front) -> (points in space, unit vectors of crack advance)
Placement = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

_TET_FACES = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]


def prisms(bottom: np.ndarray, top: np.ndarray) -> np.ndarray:
    """Three tetrahedra between each pair of triangles, less those that collapse on an axis.

    Neighbours agree on their diagonals provided every triangle lists its corners in one global
    order.
    """
    corners = np.concatenate([bottom, top], axis=-1)
    tets = corners[..., [[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]]].reshape(-1, 4)
    return tets[(np.diff(np.sort(tets), axis=1) > 0).all(axis=1)]


def boundary_triangles(tets: np.ndarray) -> np.ndarray:
    """The faces that belong to one tetrahedron only, with their corners in rising order."""
    faces = np.sort(tets[:, _TET_FACES].reshape(-1, 3))
    faces = faces[np.lexsort(faces.T)]
    repeated = (faces[1:] == faces[:-1]).all(axis=1)
    return faces[~(np.append(repeated, False) | np.append(False, repeated))]


def exposed_faces(mesh: CrackedMesh) -> np.ndarray:
    """The outer faces: not those of a crack, the ligament or a plane of symmetry."""
    hidden = (*CRACKS, "ligament", "mirror-x", "mirror-z")
    if mesh.dimension == 2:
        return np.vstack([faces for name, faces in mesh.faces.items() if name not in hidden])
    faces = Midsides(mesh.cells[:, :4]).added(boundary_triangles(mesh.cells[:, :4]))
    for name in hidden:
        faces = faces[~np.isin(faces, mesh.nodes(name)).all(axis=1)]
    return faces


def named_faces(surface: np.ndarray, members: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """For each name, the 6-node faces all of whose nodes its mask holds."""
    return {name: surface[mask[surface].all(axis=1)] for name, mask in members.items()}


class Sweep:
    """`plane` repeated at each of `angles`; its `axis` nodes stay one node, at the last angle."""

    def __init__(self, plane: CrackedMesh, angles: np.ndarray, axis: np.ndarray) -> None:
        self.plane, self._axis = plane, axis
        triangles = np.sort(plane.cells[:, :3])
        count = triangles.max() + 1
        slots = np.arange(len(angles) * count).reshape(-1, count)
        slots[:, axis[axis < count]] = slots[-1, axis[axis < count]]
        used, numbers = np.unique(slots, return_inverse=True)
        layers = numbers.reshape(slots.shape)[:, triangles]
        self.tets = prisms(layers[:-1], layers[1:])
        self.sources, self.angles = used % count, angles[used // count]

    def on_edges(self, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The plane node and the angle of the midside node between each pair of vertices."""
        sources, angles = self.sources[ends], self.angles[ends]
        keys = edge_keys(self.plane.cells[:, EDGES[3]]).ravel()
        order = keys.argsort()
        found = order[
            np.searchsorted(keys, edge_keys(sources), sorter=order).clip(max=len(keys) - 1)
        ]
        across = self.plane.cells[:, 3:].ravel()[found]
        on_axis = np.isin(sources, self._axis)
        angles = np.where(on_axis, angles[:, ::-1], angles)
        return np.where(sources[:, 0] == sources[:, 1], sources[:, 0], across), angles.mean(axis=1)

    def front(self, sources: np.ndarray, angles: np.ndarray, directions: np.ndarray) -> Front:
        """The front of a mesh whose nodes come from the plane nodes `sources` (−1 for none)."""
        plane = self.plane.front
        nodes = np.flatnonzero(sources == plane.nodes[0])
        distance = np.where(sources >= 0, plane.distance[sources], np.inf)
        return Front(nodes[angles[nodes].argsort()], distance, directions, angles, plane.clearance)


def swept_mesh(
    plane: CrackedMesh,
    angles: np.ndarray,
    place: Placement,
    ends: tuple[str, str] = ("free", "free"),
    axis: str = "",
) -> CrackedMesh:
    """The plane's boundaries keep their names; `ends` names the first and last faces."""
    sweep = Sweep(plane, angles, plane.nodes(axis))
    midsides = Midsides(sweep.tets)
    sources, at = map(np.append, (sweep.sources, sweep.angles), sweep.on_edges(midsides.ends))
    points, directions = place(plane.points[sources], at)
    names = set(plane.faces) - {axis, "free"}
    members = {name: np.isin(sources, plane.nodes(name)) for name in sorted(names)}
    for name, angle in zip(ends, angles[[0, -1]], strict=True):
        if name != "free":
            members[name] = (at == angle) | np.isin(sources, plane.nodes(axis))
    faces = named_faces(midsides.added(boundary_triangles(sweep.tets)), members)
    cells = oriented(points, midsides.added(sweep.tets))
    return CrackedMesh(points, cells, faces, sweep.front(sources, at, directions))


def through_thickness(plane: CrackedMesh, sectors: int) -> CrackedMesh:
    """Half the thickness, in layers that thin towards the free surface (angle 0)."""
    half = plane.thickness / 2
    skin = 0.25 * min(half, plane.front.clearance)
    count = math.ceil(math.log1p(half / skin) * sectors / (1.3 * math.pi))
    depths = np.geomspace(skin, skin + half, count + 1) - skin

    def place(points: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z = half * (1 - angles / (math.pi / 2))
        advance = np.append(plane.front.direction[0], 0)
        return np.column_stack([points, z]), np.tile(advance, (len(z), 1))

    return swept_mesh(plane, depths / depths[-1] * (math.pi / 2), place, ("free", "mirror-z"))


def unfolded(mesh: CrackedMesh, cracked: bool) -> CrackedMesh:
    """Both sides of "mirror-x", at x = 0; the far side is `cracked` too, or all ligament."""
    count = len(mesh.points)
    image = np.arange(count) + count
    image[mesh.nodes("mirror-x")] -= count
    old = np.vstack([mesh.cells, mirror_order(image[mesh.cells])])
    tets = np.unique(old[:, :4], return_inverse=True)[1].reshape(-1, 4)
    cells = Midsides(tets).added(tets)
    new, source = np.zeros(2 * count, int), np.zeros(cells.max() + 1, int)
    new[old], source[cells] = cells, old
    faces = {name: new[nodes] for name, nodes in mesh.faces.items() if name != "mirror-x"}
    for name in list(faces):
        far = {"crack": "other-crack" if cracked else "ligament"}.get(name, name)
        faces[far] = np.vstack([faces.get(far, faces[name][:0]), new[image[mesh.faces[name]]]])
    front, own = mesh.front, source % count
    front = replace(
        front,
        nodes=new[front.nodes],
        distance=np.where(source < count, front.distance[own], np.inf),
        direction=front.direction[own],
        angle=front.angle[own],
    )
    return CrackedMesh(
        np.vstack([mesh.points, mesh.points * [-1, 1, 1]])[source], cells, faces, front
    )
