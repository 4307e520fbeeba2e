"""A smooth curve as arcs that share their tangents, so that it gains no corners."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry._section import Curve, as_point, distance
from fefrac.geometry.outlines._drafting import bulged, cross

# Parameters → the points and the derivatives there, each (parameter, axis).
Parametric = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_DEVIATION = 1e-4  # of the chord of a pair of arcs, so that tight bends are followed closely
_SMALLEST = 1e-4  # of the curve's size: no shorter chord is divided
_MOST_ARCS = 4000


def _angle(first: np.ndarray, second: np.ndarray) -> float:
    return math.atan2(cross(first, second), first @ second)


def _arc(start: np.ndarray, end: np.ndarray, half_sweep: float) -> Curve:
    bulge = math.tan(half_sweep / 2) if abs(half_sweep) > 1e-5 else 0.0
    return bulged(as_point(start), as_point(end), bulge)


def _biarc(start: np.ndarray, end: np.ndarray, leaving: float, arriving: float) -> list[Curve]:
    """Two arcs of equal chords, or one, from the turns between the chord and the end tangents."""
    if abs(leaving - arriving) < 1e-5:
        return [_arc(start, end, (leaving + arriving) / 2)]
    lift = (leaving + arriving) / 4
    joint = (start + end) / 2 + (end - start)[::-1] * [1, -1] * math.tan(lift) / 2
    return [_arc(start, joint, leaving - lift), _arc(joint, end, arriving - lift)]


def _fitted(curve: Parametric, knots: np.ndarray, smallest: float) -> Iterator[Curve]:
    first, last = knots[0], knots[-1]
    inside = np.linspace(knots[:-1], knots[1:], max(2, 12 // len(knots[1:])) + 1)[1:].ravel()
    inset = 1e-7 * (last - first)  # the tangent on this side of a corner
    points, slopes = curve(np.concatenate([[first, last, first + inset, last - inset], inside]))
    start, end = points[:2]
    chord, length = end - start, math.dist(start, end)
    turns = _angle(slopes[2], chord), _angle(chord, slopes[3])
    is_gentle = max(map(abs, turns)) < 0.8
    if np.ptp(points, axis=0).max() <= smallest or last - first < 1e-9 * abs(last):
        if length > 1e-6 * smallest:
            yield _arc(start, end, sum(turns) / 2 * is_gentle)
        return
    if is_gentle and length:
        arcs = _biarc(start, end, *turns)
        if np.min([distance(arc, points) for arc in arcs], axis=0).max() <= _DEVIATION * length:
            yield from arcs
            return
    knots = knots if len(knots) > 2 else np.linspace(first, last, 3)
    middle = len(knots) // 2
    yield from _fitted(curve, knots[: middle + 1], smallest)
    yield from _fitted(curve, knots[middle:], smallest)


def arcs_along(curve: Parametric, knots: np.ndarray) -> list[Curve]:
    """From the first of the rising `knots` to the last. A corner at a knot is kept."""
    if len(knots) > 5 * _MOST_ARCS:
        raise InputError(f"has over {5 * _MOST_ARCS:,} knots; simplify it")
    points = curve(np.linspace(knots[:-1], knots[1:], 4).ravel())[0]
    smallest, inset = _SMALLEST * np.ptp(points, axis=0).max(), 1e-7 * np.diff(knots)
    if not math.isfinite(smallest):
        raise InputError("has points at no finite place; draw it again")
    before, after = curve(knots[1:] - inset)[1], curve(knots[:-1] + inset)[1]
    corners = [i for i in range(1, len(after)) if abs(_angle(before[i - 1], after[i])) > 1e-3]
    arcs: list[Curve] = []
    for first, last in pairwise([0, *corners, len(after)]):
        for arc in _fitted(curve, knots[first : last + 1], smallest):
            arcs.append(arc)
            if len(arcs) > _MOST_ARCS:
                raise InputError(f"needs over {_MOST_ARCS:,} arcs; simplify it")
    return arcs
