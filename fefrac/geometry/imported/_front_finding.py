"""The crack of an imported mesh: its front in order, its faces, and which way it advances."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import EDGES, Front, Midsides
from fefrac.geometry.meshing._delaunay import components

_SAME_PLANE = 0.94  # the cosine of 20°
_SAMPLES = 20  # between two nodes of a front
_LARGEST_ROOT = 0.08  # of the clearance: a keyhole must lie inside every domain
_NO_CRACK = "is not where the free faces of a sharp crack meet; check it, and name any symmetry"


def unit_vectors(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def outward_faces(cells: np.ndarray, dimension: int) -> np.ndarray:
    """The corners of the boundary faces, in the order that makes their normals point out."""
    sides = (
        [[0, 1], [1, 2], [2, 0]] if dimension == 2 else [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]
    )
    faces = cells[:, sides].reshape(-1, dimension)
    _, firsts, counts = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    return faces[firsts[counts == 1]]


def face_normals(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    first = points[faces[:, 1]] - points[faces[:, 0]]
    if points.shape[1] == 2:
        return unit_vectors(first[:, ::-1] * [1, -1])
    return unit_vectors(np.cross(first, points[faces[:, 2]] - points[faces[:, 0]]))


def _in_order(vertices: np.ndarray, midsides: Midsides, dimension: int) -> np.ndarray:
    """Vertex, midside, vertex and so on along the front."""
    if dimension == 2:
        if len(vertices) != 1:
            raise InputError(f"has {len(vertices)} separate nodes; a plane crack's tip is one")
        return vertices
    links = midsides.ends[np.isin(midsides.ends, vertices).all(axis=1)]
    counts = np.array([(links == vertex).sum() for vertex in vertices])
    if (
        len(vertices) < 2
        or (counts == 1).sum() != 2
        or counts.max() > 2
        or len(links) != len(vertices) - 1
    ):
        raise InputError(
            "must be one open chain of element edges; model a closed front by symmetry"
        )
    chain = [vertices[counts == 1][0]]
    while len(chain) < len(vertices):
        chain += list(np.setdiff1d(links[(links == chain[-1]).any(axis=1)], chain))
    return np.append(midsides.added(np.array(list(pairwise(chain))))[:, ::2], chain[-1])


def _along(line: np.ndarray) -> np.ndarray:
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def _crack_axes(
    line: np.ndarray, normals: np.ndarray, away: np.ndarray, plane: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The crack's normal, its advance at each vertex of the front, and whether it is blunt.

    `normals` and the corners `away` are those of the faces that meet at the front, and `plane` is
    the normal of any plane of symmetry.
    """
    vertices, mean = np.pad(line[::2], ((0, 0), (0, 3 - line.shape[1]))), normals.mean(axis=0)
    tangents = np.array([[0.0, 0.0, 1.0]])
    if len(vertices) > 1:
        tangents = CubicSpline(_along(line), line)(_along(line)[::2], 1)
    nearest = KDTree(line[::2]).query(away)[1]
    blunt = bool(np.linalg.norm(mean) > 0.7 if plane is None else abs(mean @ plane) < 0.7)
    if plane is not None:
        normal = plane
    elif blunt:
        inward = np.pad(mean, (0, 3 - len(mean)))
        normal = unit_vectors(np.cross(inward, tangents.mean(axis=0)))[: line.shape[1]]
    else:
        normal = unit_vectors(np.sign(normals @ normals[0]) @ normals)
    normal = normal * np.sign(normal[np.abs(normal).argmax()])
    advance = unit_vectors(np.cross(tangents, np.pad(normal, (0, 3 - len(normal)))))[
        :, : len(normal)
    ]
    ahead = -normals if blunt else line[::2][nearest] - away
    return normal, advance * np.sign((ahead * advance[nearest]).sum()), blunt


def _places(points: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point's offset from the front and place along it (0 to π), and the vertices' places."""
    if len(line) == 1:
        return points - line[0], np.zeros(len(points)), np.zeros(1)
    along = _along(line)
    curve = CubicSpline(along, line)
    dense = np.interp(np.arange(0, len(line) - 0.999, 1 / _SAMPLES), np.arange(len(line)), along)
    at = dense[KDTree(curve(dense)).query(points)[1]]
    step = ((points - curve(at)) * unit_vectors(curve(at, 1))).sum(axis=1)
    reach = np.interp(at, dense, np.gradient(dense))
    at = (at + step.clip(-reach, reach)).clip(0, along[-1])
    return points - curve(at), np.pi * at / along[-1], np.pi * along[::2] / along[-1]


def _joined(corners: np.ndarray, among: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """A mask of the faces that reach the nodes `seeds` through faces in the mask `among`."""
    pairs = corners[among][:, EDGES[corners.shape[1]]].reshape(-1, 2)
    groups = components(pairs, corners.max() + 1)
    return among & np.isin(groups[corners[:, 0]], groups[seeds])


def find_crack(
    points: np.ndarray,
    boundary: np.ndarray,
    on_ligament: np.ndarray,
    vertices: np.ndarray,
    midsides: Midsides,
) -> tuple[Front, np.ndarray]:
    """The front, and a mask of the `boundary` faces that are the crack's.

    Those are the faces behind the front, or round a small keyhole there, and all that continue
    them within 20° of the crack's plane.
    """
    dimension = points.shape[1]
    nodes = _in_order(vertices, midsides, dimension)
    corners, normals, line = boundary[:, :dimension], face_normals(points, boundary), points[nodes]
    behind = (np.isin(corners, vertices).sum(axis=1) == dimension - 1) & ~on_ligament
    if behind.sum() != max(len(vertices) - 1, 1) * (1 if on_ligament.any() else 2):
        raise InputError(_NO_CRACK)
    away = points[corners[behind][~np.isin(corners[behind], vertices)]]
    plane = normals[on_ligament][0] if on_ligament.any() else None
    normal, advance, blunt = _crack_axes(line, normals[behind], away, plane)
    offsets, place, angles = _places(points, line)
    distance = np.linalg.norm(offsets, axis=1)
    distance[nodes], place[nodes[::2]] = 0, angles
    direction = unit_vectors(np.column_stack([np.interp(place, angles, x) for x in advance.T]))

    sides = ~on_ligament
    for end, inner in ((0, 1), (-1, -2)) if dimension == 3 else ():  # where the front runs out
        across = np.abs(normals @ unit_vectors(line[inner] - line[end])) > 0.7
        sides &= ~(across & (np.abs(place[boundary] - angles[end]).max(axis=1) < 0.4))
    # The advance must not move those faces, or J would hold the energy of the metal removed.
    ends, outward = ~(sides | on_ligament), np.zeros_like(points)
    np.add.at(outward, boundary[ends], normals[ends, None])
    outward /= np.linalg.norm(outward, axis=1, keepdims=True).clip(min=1e-9)
    direction -= outward * (direction * outward).sum(axis=1, keepdims=True)
    root = behind
    if blunt:
        in_wake = -(offsets * direction).sum(axis=1) > _SAME_PLANE * distance
        root = _joined(corners, sides & ~in_wake[corners].all(axis=1), vertices)
        root = sides & (distance[corners].max(axis=1) <= 1.5 * distance[corners[root]].max())
    flat = sides & (np.abs(normals @ normal) > _SAME_PLANE)
    crack = root | _joined(corners, flat, corners[root])
    clearance = float(distance[boundary[sides & ~crack]].min(initial=distance.max()))
    if not np.isin(corners[crack], corners[sides & ~crack]).any():  # no mouth, so another tip
        clearance = min(clearance, float(distance[corners[crack]].max()) / 2)
    if not clearance or (blunt and distance[boundary[root]].max() > _LARGEST_ROOT * clearance):
        raise InputError(_NO_CRACK)
    own_plane = normal if dimension == 3 else None
    return Front(nodes, distance / clearance, direction, place, clearance, own_plane), crack
