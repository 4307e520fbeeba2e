"""Plane drawing: loops with fillets and arcs, where curves meet, and stretches of a loop."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from fefrac.errors import InputError
from fefrac.geometry._section import Arc, Curve, Line, Point, as_point, distance

Loop = tuple[Curve, ...]


def cross(a: np.ndarray, b: np.ndarray) -> float:
    return float(a[0] * b[1] - a[1] * b[0])


def bulged(start: Point, end: Point, bulge: float) -> Curve:
    """A line, or the arc whose sweep is 4 atan(`bulge`), anticlockwise when positive."""
    if abs(bulge) < 1e-9:
        return Line(start, end)
    chord = np.subtract(end, start)
    centre = np.add(start, end) / 2 + chord[::-1] * [-1, 1] * (1 - bulge**2) / (4 * bulge)
    first = math.atan2(start[1] - centre[1], start[0] - centre[0])
    return Arc(as_point(centre), math.dist(centre, start), first, first + 4 * math.atan(bulge))


def bulge_through(start: Point, middle: Point, end: Point) -> float:
    first, second = np.subtract(middle, start), np.subtract(end, middle)
    return math.tan(math.atan2(cross(first, second), first @ second) / 2)


def circle(centre: Point, radius: float) -> Loop:
    return Arc(centre, radius, 0.0, math.pi), Arc(centre, radius, math.pi, math.tau)


def filleted(curves: list[Curve], radii: Sequence[float]) -> Loop:
    """With the corner at the start of each curve rounded to its radius, if it has one."""
    cuts, arcs = np.zeros((len(curves), 2)), {}
    for index, radius in enumerate(radii):
        before, after = curves[index - 1], curves[index]
        turn = math.atan2(
            cross(before.tangent(1), after.tangent(0)), before.tangent(1) @ after.tangent(0)
        )
        if not radius or abs(turn) < 1e-6:
            continue
        if not (isinstance(before, Line) and isinstance(after, Line)):
            raise InputError(
                "a fillet joins two straight edges; draw this one with through", f"[{index}]"
            )
        cuts[index - 1, 1] = cuts[index, 0] = reach = radius * math.tan(abs(turn) / 2)
        ends = after.start - reach * before.tangent(1), after.start + reach * after.tangent(0)
        arcs[index] = bulged(as_point(ends[0]), as_point(ends[1]), math.tan(turn / 4))
    loop: list[Curve] = []
    for index, curve in enumerate(curves):
        first, last = cuts[index, 0] / curve.length, 1 - cuts[index, 1] / curve.length
        if first > last + 1e-7:
            raise InputError(
                "the fillets do not fit on the edge from here; make them smaller", f"[{index}]"
            )
        loop += [arcs[index]] if index in arcs else []
        loop += [curve.part(first, last)] if last - first > 1e-7 else []
    return tuple(loop)


def polygon(loop: Sequence[Curve]) -> shapely.Polygon:
    steps = [
        np.linspace(0, 1, 1 if isinstance(curve, Line) else 90, endpoint=False) for curve in loop
    ]
    points = np.vstack([curve.at(each) for curve, each in zip(loop, steps, strict=True)])
    return shapely.Polygon(points) if len(points) > 2 else shapely.Polygon()


def area_inside(loops: Sequence[Loop]) -> shapely.Polygon:
    """Inside the first loop and outside the others."""
    outer, *holes = (polygon(loop).exterior for loop in loops)
    return shapely.Polygon(outer, holes)


def reentrant_corners(loops: Sequence[Loop]) -> list[Point]:
    """Where loops that have the body on their left turn sharply to the right."""
    return [
        after.start
        for loop in loops
        for before, after in pairwise([*loop, loop[0]])
        if cross(before.tangent(1), after.tangent(0)) < -0.3
    ]


def reverse(curve: Curve) -> Curve:
    return (
        replace(curve, start=curve.end, end=curve.start)
        if isinstance(curve, Line)
        else curve.part(1, 0)
    )


def anticlockwise(loop: Loop, wanted: bool = True) -> Loop:
    return loop if polygon(loop).exterior.is_ccw == wanted else tuple(map(reverse, loop[::-1]))


def meetings(first: Curve, second: Curve, slack: float) -> np.ndarray:
    """The points that lie on both curves: where they cross, and where one ends on the other."""
    ends = first.start, first.end, second.start, second.end
    if math.dist(ends[0], ends[2]) > first.length + second.length + slack:
        return np.empty((0, 2))
    points = [np.array(ends)]
    line, other = (first, second) if isinstance(first, Line) else (second, first)
    if isinstance(line, Line):
        start, along = np.array(line.start), line.tangent(0)
    else:  # two arcs cross on the line where their powers are equal
        assert isinstance(other, Arc)
        between = np.subtract(other.centre, line.centre)
        square = between @ between or 1.0
        start = line.centre + between * (0.5 + (line.radius**2 - other.radius**2) / (2 * square))
        along = between[::-1] * [-1, 1] / math.sqrt(square)
    if isinstance(other, Arc):
        foot = (other.centre - start) @ along
        half = other.radius**2 - cross(other.centre - start, along) ** 2
        if half > 1e-9 * other.radius**2:
            points.append(start + np.outer(foot + math.sqrt(half) * np.array([-1, 1]), along))
    elif abs(sine := cross(along, other.tangent(0))) > 1e-9:
        points.append((start + along * cross(other.start - start, other.tangent(0)) / sine)[None])
    found = np.vstack(points)
    return found[(distance(first, found) < slack) & (distance(second, found) < slack)]


def run_to(
    walls: Sequence[Curve], origin: np.ndarray, along: np.ndarray, reach: float, slack: float
) -> float:
    """The distance in a direction to the first wall within `reach`; infinite if there is none."""
    ray = Line(as_point(origin), as_point(origin + reach * along))
    hits = (np.vstack([meetings(ray, wall, slack) for wall in walls]) - origin) @ along
    return float(hits[hits > 100 * slack].min(initial=math.inf))


def split(curve: Curve, points: np.ndarray, slack: float) -> list[Curve]:
    """`curve` in pieces, cut at those of `points` that lie on it."""
    if not len(points := points[distance(curve, points) < slack]):
        return [curve]
    at = np.sort(curve.nearest(points))
    margin = 2 * slack / curve.length
    at = at[(np.diff(at, prepend=0) > margin) & (at < 1 - margin)]
    return (
        [curve.part(first, last) for first, last in pairwise([0, *at.tolist(), 1])]
        if len(at)
        else [curve]
    )


def located(loops: Sequence[Loop], point: Point) -> tuple[float, int, float]:
    """How far `point` is from the loops, which is nearest, and how far round that one it lies."""
    best = (math.inf, 0, 0.0)
    for number, loop in enumerate(loops):
        starts = np.cumsum([0, *(curve.length for curve in loop)])
        for start, curve in zip(starts, loop, strict=False):
            if math.dist(curve.start, point) > 1.001 * (best[0] + curve.length):
                continue
            around = start + float(curve.nearest(np.array([point]))[0]) * curve.length
            best = min(best, (float(distance(curve, point)[0]), number, around))
    return best


def stretch(loop: Loop, marks: Sequence[float]) -> list[Curve]:
    """From the first of `marks` round to the last: past the middle one, or the short way."""
    starts = np.cumsum([0, *(curve.length for curve in loop)])
    total, (first, *middle, last) = starts[-1], marks
    length = (last - first) % total
    if (middle[0] - first) % total > length if middle else length > total / 2:
        first, length = last, total - length
    parts = []
    for start, curve in zip(starts, loop, strict=False):
        for lap in (start, start + total):
            low, high = np.clip((np.array([first, first + length]) - lap) / curve.length, 0, 1)
            parts += [curve.part(float(low), float(high))] if high - low > 1e-9 else []
    return parts
