"""A DXF entity as runs of lines and arcs in the drawing's x-y plane."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry._section import Curve, Line
from fefrac.geometry.files.drawings._biarcs import arcs_along
from fefrac.geometry.outlines._drafting import bulged

_TILT = 1e-3  # rad, which shortens a curve by under a millionth
_TILTED = "does not lie in the x-y plane; flatten the drawing, or export the face as a view"


def _rows(matrix: Any) -> np.ndarray:
    """The images of the three axes, and of the origin."""
    return np.eye(4, 3) if matrix is None else np.array(list(matrix.rows()))[:, :3]


def _check_flat(points: np.ndarray) -> None:
    if np.ptp(points[:, 2]) > _TILT * np.ptp(points[:, :2], axis=0).max():
        raise InputError(_TILTED)


def _circular(entity: Any) -> list[Curve]:
    is_arc = entity.dxftype() == "ARC"
    first = entity.dxf.start_angle if is_arc else 0.0
    sweep = (entity.dxf.end_angle - first) % 360 or 360 if is_arc else 360
    start, middle, end = (
        (each.x, each.y) for each in entity.vertices(first + sweep * np.array([0, 0.5, 1]))
    )
    bulge = math.copysign(math.tan(math.radians(sweep) / 8), entity.dxf.extrusion.z)
    return [bulged(start, middle, bulge), bulged(middle, end, bulge)] if start != middle else []


def _elliptical(ellipse: Any, rows: np.ndarray) -> list[Curve]:
    """`ellipse` is ezdxf's construction tool."""
    axes = np.array([ellipse.major_axis.xyz, ellipse.minor_axis.xyz]) @ rows[:3]
    centre = np.array(ellipse.center.xyz) @ rows[:3] + rows[3]
    _check_flat(np.vstack([axes, -axes]))

    def curve(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cos, sin = np.cos(t)[:, None], np.sin(t)[:, None]
        major, minor = axes[:, :2]
        return centre[:2] + cos * major + sin * minor, cos * minor - sin * major

    span = (ellipse.end_param - ellipse.start_param) % math.tau
    is_whole = min(span, math.tau - span) < 1e-5  # 2π is often saved rounded, up or down
    return arcs_along(
        curve, ellipse.start_param + np.linspace(0, math.tau if is_whole else span, 5)
    )


def _closed_through(points: np.ndarray) -> list[Curve]:
    """A closed spline that is saved as fit points alone, which ezdxf would leave open."""
    from scipy.interpolate import CubicSpline

    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    points = np.vstack([points, points[:1]])
    knots = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    spline = CubicSpline(knots, points, bc_type="periodic")
    return arcs_along(lambda t: (spline(t), spline(t, 1)), knots)


def _spline(entity: Any, rows: np.ndarray) -> list[Curve]:
    given = entity.control_points if len(entity.control_points) else entity.fit_points
    if len(given) > 20_000 or (not len(entity.control_points) and len(given) > 1000):
        raise InputError("has over 20,000 control points or 1,000 fit points; simplify it")
    placed = np.array([tuple(each) for each in given]) @ rows[:3] + rows[3]
    _check_flat(placed)
    if entity.closed and not len(entity.control_points):
        return _closed_through(placed[:, :2])
    spline = entity.construction_tool()

    def curve(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        pairs = [(point.xyz, slope.xyz) for point, slope in spline.derivatives(t.tolist(), 1)]
        values = np.reshape(pairs, (-1, 2, 3)) @ rows[:3, :2]
        return values[:, 0] + rows[3, :2], values[:, 1]

    return arcs_along(curve, np.unique(spline.knots()[spline.degree : spline.count + 1]))


def _round(entity: Any, matrix: Any) -> list[Curve]:
    """An arc or a circle, which a block's unequal scales turn into an ellipse."""
    from ezdxf.entities import Ellipse

    if not entity.dxf.radius:
        return []
    rows = _rows(matrix)
    axes = np.array([entity.ocs().ux.xyz, entity.ocs().uy.xyz]) @ rows[:3]
    _check_flat(np.vstack([axes, -axes]))
    (xx, xy), (_, yy) = axes @ axes.T
    if max(abs(xx - yy), abs(xy)) > 1e-10 * xx:
        return _elliptical(Ellipse.from_arc(entity).construction_tool(), rows)
    return _circular(entity if matrix is None else entity.copy().transform(matrix))


def strokes(entity: Any, matrix: Any) -> Iterator[list[Curve]]:
    """Each runs end to end. `matrix` places an entity of a block."""
    kind = entity.dxftype()
    if kind == "POLYLINE" and entity.dxf.flags & (4 | 16 | 64):
        raise InputError("is a mesh or is spline-fitted; convert it to a spline or a polyline")
    if kind in ("LWPOLYLINE", "POLYLINE"):
        for part in entity.virtual_entities():
            yield from strokes(part, matrix)
    elif kind == "LINE":
        ends = entity.dxf.start, entity.dxf.end
        start, end = ends if matrix is None else matrix.transform_vertices(ends)
        yield [Line((start.x, start.y), (end.x, end.y))]
    elif kind == "ELLIPSE":
        yield _elliptical(entity.construction_tool(), _rows(matrix))
    else:
        yield _spline(entity, _rows(matrix)) if kind == "SPLINE" else _round(entity, matrix)


def is_sloping(entity: Any, matrix: Any) -> bool:
    """Whether a line or a polyline leaves the x-y plane, and so is shortened in the view."""
    kind, rows = entity.dxftype(), _rows(matrix)
    if kind == "LINE":
        points = [entity.dxf.start, entity.dxf.end]
    elif kind == "LWPOLYLINE":
        points = list(entity.vertices_in_wcs())
    elif kind == "POLYLINE":
        points = list(entity.points())
        points = list(entity.ocs().points_to_wcs(points)) if entity.is_2d_polyline else points
    else:
        return False
    placed = np.reshape([each.xyz for each in points], (-1, 3)) @ rows[:3]
    return bool(points) and np.ptp(placed[:, 2]) > _TILT * np.ptp(placed[:, :2], axis=0).max()
