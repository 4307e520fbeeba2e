"""A solved field as coloured triangles and lines, ready for any renderer."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fefrac.fracture import Field
from fefrac.geometry._cracked_mesh import Midsides
from fefrac.geometry.files._mesh_writing import in_space
from fefrac.geometry.meshing._sweeping import boundary_triangles

QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
SIDES = [[0, 3], [3, 1], [1, 4], [4, 2], [2, 5], [5, 0]]
# name: (label, kind of quantity)
SCALARS = {
    "von_mises": ("von Mises stress", "stress"),
    "temperature": ("temperature", "temperature"),
    "plastic_strain": ("plastic strain", None),
}


@dataclass(frozen=True)
class Scene:
    """`values` at `points` colour the `triangles` between `limits`; `lines` are the mesh.

    `fronts` are polylines (copy, point, axis), coloured by `front_K`. The camera looks at `focus`
    from the direction `eye`, with y up, and sees `radius` either side.
    """

    points: np.ndarray
    triangles: np.ndarray
    lines: np.ndarray
    values: np.ndarray
    limits: tuple[float, float]
    fronts: np.ndarray
    front_K: np.ndarray
    focus: np.ndarray
    radius: float
    eye: tuple[float, ...] = (0.0, 0.0, 1.0)
    scalar: str = "von_mises"
    title: str = ""


def scalars_of(field: Field) -> list[str]:
    return [name for name in SCALARS if getattr(field, name) is not None]


def mirrored(points: np.ndarray, planes: dict[int, float]) -> np.ndarray:
    """(copy, point, axis): the points, then their images in each combination of the planes."""
    copies = points[None]
    for axis, position in planes.items():
        images = copies.copy()
        images[..., axis] = 2 * position - images[..., axis]
        copies = np.concatenate([copies, images])
    return copies


def outer_faces(field: Field) -> np.ndarray:
    """The 6-node faces that can be seen once the model is mirrored: a solid's skin and its cut."""
    if field.cells.shape[1] == 6:
        return field.cells
    tets = field.cells[:, :4]
    faces = Midsides(tets).added(boundary_triangles(tets))
    for axis, position in field.mirrors.items():
        faces = faces[(field.points[faces, axis] != position).any(axis=1)]
    return faces


def opening_scale(field: Field, a: float) -> float:
    """A round magnification that opens the crack to about a fifth of its size."""
    largest = np.abs(field.displacement).max() / np.ptp(field.points, axis=0).max()
    near = np.linalg.norm(field.points - field.points[field.front[-1]], axis=1) < 1.01 * a
    relative = np.linalg.norm(field.displacement - field.displacement[field.front[-1]], axis=1)
    opening = relative[near].max()
    scale = min(0.1 * a / opening if opening else np.inf, 0.08 / largest if largest else 1.0)
    return float(f"{scale:.1g}")


def colour_limits(field: Field, scalar: str, a: float) -> tuple[float, float]:
    """The range of a scalar; stress and strain run from zero, and leave out the singular front."""
    values = getattr(field, scalar)
    if scalar == "temperature":
        return float(values.min()), float(max(values.max(), values.min() + 1))
    if len(field.front):
        distance = KDTree(field.points[field.front]).query(field.points)[0]
        values = values[distance > min(0.08 * a, np.median(distance))]
    return 0.0, float(values.max()) or 1.0


def whole_body(field: Field, a: float, scale: float, scalar: str, cut: bool = False) -> Scene:
    """The body mirrored back and displaced `scale` times; `cut` keeps only its lower half."""
    used, faces = np.unique(outer_faces(field), return_inverse=True)
    moved = in_space(field.points + scale * field.displacement) * [1, -1 if cut else 1, 1]
    copies = mirrored(moved[used], field.mirrors if cut else field.planes)
    faces = np.vstack([faces.reshape(-1, 6) + len(used) * copy for copy in range(len(copies))])
    points = copies.reshape(-1, 3)
    size = np.ptp(points, axis=0)
    solid = field.cells.shape[1] == 10
    return Scene(
        points=points,
        triangles=faces[:, QUARTERS].reshape(-1, 3),
        lines=np.unique(np.sort(faces[:, SIDES].reshape(-1, 2)), axis=0),
        values=np.tile(getattr(field, scalar)[used], len(copies)),
        limits=colour_limits(field, scalar, a),
        fronts=mirrored(moved[field.front], field.mirrors) if solid else np.empty((0, 0, 3)),
        front_K=field.front_K,
        focus=points.min(axis=0) + size / 2,
        radius=0.54 * float(np.linalg.norm(size)),
        eye=_towards_mouth(field) if solid else (0.0, 0.0, 1.0),
        scalar=scalar,
        title="whole body",
    )


def _towards_mouth(field: Field) -> tuple[float, ...]:
    """A direction from which the crack's mouth is seen, a little from above and from one side."""
    ends = field.points[field.front[[0, -1]]]
    straight = np.isclose(ends[0, 0], ends[1, 0])
    in_tube = ends[0, 0] > ends[1, 0] and not straight
    return (0.25, 0.3, 0.92) if straight or in_tube else (-0.85, 0.3, -0.43)


def close_view(scene: Scene, field: Field, a: float, scale: float, title: str) -> Scene:
    """The same scene, with the camera on the crack."""
    if len(scene.fronts):
        # Mirror images of the front belong to this crack unless they lie at a far edge or bore.
        own = np.abs(scene.fronts - scene.fronts[0]).min(axis=1).max(axis=1) < 2.2 * a
        front = scene.fronts[own].reshape(-1, 3)
        focus, span = (front.min(axis=0) + front.max(axis=0)) / 2, np.ptp(front, axis=0).max()
    else:
        focus, span = in_space(field.points + scale * field.displacement)[field.front[0]], 0.0
    radius = min(max(1.4 * a, 0.8 * span), 0.7 * scene.radius)
    return replace(scene, focus=focus, radius=radius, title=title)


def standard_views(field: Field, a: float, scale: float, scalar: str = "von_mises") -> list[Scene]:
    """The whole body, the crack, and for a solid the cut-away at the crack plane."""
    whole = whole_body(field, a, scale, scalar)
    views = [whole, close_view(whole, field, a, scale, "crack")]
    if field.points.shape[1] == 3:
        cut = replace(views[1], title="from above")  # a whole model has no plane to be cut at
        if field.symmetric:
            lower = whole_body(field, a, scale, scalar, cut=True)
            cut = close_view(lower, field, a, scale, "cut-away")
        views.append(replace(cut, eye=(0.6 * cut.eye[0], 0.8, 0.6 * cut.eye[2])))
    return views
