"""A scene as pixels, by scan lines and a depth buffer: no GL, and nothing to start.

Points are (column, row, depth) in pixels, with pixel centres at whole numbers and the depth
rising towards the eye.
"""

import numpy as np

from fefrac.report.views._colours import COLOURS, FRONT_COLOURS, coloured, front_limits
from fefrac.report.views._scene import Scene

PIXELS = 640

_AMBIENT, _DIFFUSE = 0.52, 0.5
_LIGHT = np.array([0.1, -0.45, 0.89])  # from the eye, and above
_INK = 0.36  # the optical density of one mesh line
_LIFT = 1.0  # of the mesh lines towards the eye
_FRONT_RADIUS = 0.009 * PIXELS


def _seen(scene: Scene, points: np.ndarray) -> np.ndarray:
    eye = np.array(scene.eye) / np.linalg.norm(scene.eye)
    right = np.cross((0, 1, 0), eye) / np.hypot(eye[0], eye[2])
    camera = np.array([right, -np.cross(eye, right), eye]).T * PIXELS / (2 * scene.radius)
    return (points - scene.focus) @ camera + np.array([1, 1, 0]) * (PIXELS - 1) / 2


def _runs(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For runs of these lengths laid end to end: each entry's run, and its place in that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - np.repeat(counts.cumsum() - counts, counts)


def _centres_between(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first pixel centre from `low`, and how many lie below `high`."""
    first, stop = (np.ceil(each.clip(0, PIXELS)).astype(int) for each in (low, high))
    return first, stop - first


def _at_row(start: np.ndarray, end: np.ndarray, row: np.ndarray) -> np.ndarray:
    share = (row - start[:, 1]) / (end[:, 1] - start[:, 1])
    return start + share[:, None] * (end - start)


def _scanned(corners: np.ndarray) -> tuple[np.ndarray, ...]:
    """The triangle, pixel, depth and value of all that (triangle, corner, 4) covers."""
    order = corners[..., 1].argsort(axis=1)
    corners = np.take_along_axis(corners, order[..., None], axis=1)
    first_row, rows = _centres_between(corners[:, 0, 1], corners[:, 2, 1])
    triangle, row = _runs(rows)
    row += first_row[triangle]
    top, middle, bottom = (corners[triangle, at] for at in range(3))
    upper = (row < middle[:, 1])[:, None]
    one = _at_row(top, bottom, row)
    other = _at_row(np.where(upper, top, middle), np.where(upper, middle, bottom), row)
    first, columns = _centres_between(*np.sort([one[:, 0], other[:, 0]], axis=0))
    width = np.where(columns > 0, other[:, 0] - one[:, 0], 1.0)
    slopes = (other - one)[:, 2:].T / width
    starts = one[:, 2:].T + slopes * (first - one[:, 0])
    span, step = _runs(columns)
    depth, value = (a[span] + b[span] * step for a, b in zip(starts, slopes, strict=True))
    return triangle[span], (row * PIXELS + first)[span] + step, depth, value


def _nearest(depths: np.ndarray, pixel: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Enter these into the buffer of `depths`; give those that are in sight."""
    np.maximum.at(depths, pixel, depth)
    return np.flatnonzero(depth == depths[pixel])


def _paint_faces(image: np.ndarray, depths: np.ndarray, scene: Scene, points: np.ndarray) -> None:
    corners = np.column_stack([points, scene.values])[scene.triangles]
    places = corners[..., :2]
    corners = corners[((places.max(axis=1) >= 0) & (places.min(axis=1) < PIXELS)).all(axis=1)]
    triangle, pixel, depth, value = _scanned(corners)
    shown = _nearest(depths, pixel, depth)
    colours = coloured(value[shown], scene.limits, COLOURS)
    if np.ptp(scene.points[:, 2]):
        normals = np.cross(*(corners[:, 1:, :3] - corners[:, :1, :3]).transpose(1, 0, 2))
        facing = np.abs(normals @ _LIGHT) / np.linalg.norm(normals, axis=1).clip(min=1e-300)
        light = (_AMBIENT + _DIFFUSE * facing).clip(max=1).astype(np.float32)
        colours = colours * light[triangle[shown], None]
    image[pixel[shown]] = colours


def _along(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Close points on the lines' parts in view, and the length that each stands for."""
    run = end - start
    across = np.where(run[:, :2] == 0, 1e-30, run[:, :2])
    crossings = np.sort([-start[:, :2] / across, (PIXELS - 1 - start[:, :2]) / across], axis=0)
    enters, leaves = crossings[0].max(axis=1).clip(0, 1), crossings[1].min(axis=1).clip(0, 1)
    inside = (leaves - enters).clip(min=0)
    lengths = inside * np.hypot(run[:, 0], run[:, 1])
    counts = np.ceil(1.5 * lengths).astype(int)
    line, step = _runs(counts)
    shares = enters[line] + inside[line] * (step + 0.5) / counts[line]
    return start[line] + shares[:, None] * run[line], lengths[line] / counts[line]


def _paint_mesh(image: np.ndarray, depths: np.ndarray, lines: np.ndarray) -> None:
    """Each point of a line shares its ink among the four pixels round it."""
    points, ink = _along(lines[:, 0], lines[:, 1])
    corner = points[:, :2].astype(int).clip(0, PIXELS - 2)
    x, y = (points[:, :2] - corner).T
    pixels = corner @ (1, PIXELS) + np.array([[0], [1], [PIXELS], [PIXELS + 1]])
    ink = ink * (points[:, 2] + _LIFT >= depths[pixels].min(axis=0))
    weights = ink * np.array([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y])
    density = np.bincount(pixels.ravel(), weights.ravel(), len(image))
    inked = np.flatnonzero(density)
    image[inked] = image[inked] * np.exp(-_INK * density[inked, None])


def _paint_front(image: np.ndarray, depths: np.ndarray, front: np.ndarray, K: np.ndarray) -> None:
    """As a tube of overlapping balls."""
    radius = min(_FRONT_RADIUS, np.ptp(front, axis=0).max() / 25)
    centres, _ = _along(*(np.column_stack([front, K])[part] for part in (np.s_[:-1], np.s_[1:])))
    reach = np.arange(-np.ceil(radius), np.ceil(radius) + 1)
    offsets = np.stack(np.meshgrid(reach, reach), axis=-1).reshape(-1, 1, 2)
    places = centres[:, :2].round() + offsets
    height_squared = radius**2 - ((places - centres[:, :2]) ** 2).sum(axis=-1)
    hit = (height_squared > 0) & ((places >= 0) & (places < PIXELS)).all(axis=-1)
    ball, pixel = np.nonzero(hit)[1], places[hit].astype(int) @ (1, PIXELS)
    shown = _nearest(depths, pixel, centres[ball, 2] + np.sqrt(height_squared[hit]))
    image[pixel[shown]] = coloured(centres[ball[shown], 3], front_limits(K), FRONT_COLOURS)


def painted(scene: Scene) -> np.ndarray:
    """(row, column, 3) bytes, on white."""
    image, depths = np.full((PIXELS**2, 3), 255, np.uint8), np.full(PIXELS**2, -np.inf)
    points = _seen(scene, scene.points)
    _paint_faces(image, depths, scene, points)
    _paint_mesh(image, depths, points[scene.lines])
    for front in _seen(scene, scene.fronts):
        _paint_front(image, depths, front, scene.front_K)
    return image.reshape(PIXELS, PIXELS, 3)
