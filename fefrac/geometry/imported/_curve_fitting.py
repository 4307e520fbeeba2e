"""The lines and arcs that a chain of element edges was meshed from."""

import math
from itertools import pairwise

import numpy as np

from fefrac.geometry._section import Curve, Line, as_point, distance
from fefrac.geometry.outlines import _drafting as draft

# The sharpest turn between straight edges that is taken for a coarse curve, and the greatest ratio
# of their lengths: where four nodes lie on one circle, and where they do not.
_ON_A_CIRCLE = math.radians(46), 5.0
_SMOOTH = math.radians(25), 2.5
_STUB = 100  # times the slack
_FLAT = 1e-3  # of a curve's length: the most that its nodes may miss it by


def turns(edges: np.ndarray) -> np.ndarray:
    """The angle to the left from each of `edges` (edge, start/end/middle, axis) to the next."""
    steps = (edges[:, 1] - edges[:, 0]) @ np.array([1, 1j])
    return np.angle(steps[1:] / steps[:-1])


def _lengths(edges: np.ndarray) -> np.ndarray:
    return np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)


def are_bowed(edges: np.ndarray, slack: float) -> np.ndarray:
    """Whether each edge's middle node lies off its chord."""
    (x, y), (u, v) = (edges[:, 1] - edges[:, 0]).T, (edges[:, 2] - edges[:, 0]).T
    return np.abs(x * v - y * u) > slack * _lengths(edges)


def _gentle(edges: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    """Whether each joint turns, and changes the edges' length, by less than the `limits`."""
    growth = np.abs(np.diff(np.log(_lengths(edges))))
    return (np.abs(turns(edges)) < limits[0]) & (growth < math.log(limits[1]))


def _fitted(edges: np.ndarray, arc: bool, curved: bool, slack: float) -> Curve | None:
    """The line or the `arc` through all of some edges' nodes, if there is one."""
    nodes = edges[:, [0, 2] if curved else [0]].reshape(-1, 2)
    start, end = as_point(edges[0, 0]), as_point(edges[-1, 1])
    if start == end or (arc and not curved and not _gentle(edges, _ON_A_CIRCLE).all()):
        return None
    middle = nodes[np.minimum(*(np.hypot(*(nodes - each).T) for each in (start, end))).argmax()]
    bulge = draft.bulge_through(start, as_point(middle), end) if arc else 0.0
    curve = draft.bulged(start, end, bulge if abs(bulge) > 1e-5 else 0.0)
    fits = distance(curve, nodes).max() <= min(slack, _FLAT * curve.length)
    return curve if fits and abs(bulge) < 1.6 else None


def _longest(edges: np.ndarray, arc: bool, curved: bool, slack: float) -> tuple[int, Curve | None]:
    """How many edges from the first one line or `arc` fits, by doubling and then halving."""
    low, found = 2 if arc and not curved else 0, None  # any three nodes lie on a circle
    step, growing = 1, True
    while step:
        curve = low + step <= len(edges) and _fitted(edges[: low + step], arc, curved, slack)
        if curve:
            low, found = low + step, curve
        growing = growing and bool(curve)
        step = step * 2 if growing else step // 2
    return low if found else 0, found


def _smoothed(edges: np.ndarray, runs: list[tuple[int, int, Curve]]) -> list[Curve]:
    """With each lone straight edge on a gentle curve bent as the circles through its neighbours."""
    straight = np.zeros(len(edges), bool)
    for first, last, curve in runs:
        straight[first:last] = isinstance(curve, Line) and last - first > 1
    smooth = _gentle(edges, _SMOOTH) & ~straight[1:] & ~straight[:-1]
    lengths = _lengths(edges)
    curvatures = 2 * turns(edges) / (lengths[1:] + lengths[:-1])
    curves = []
    for first, last, curve in runs:
        joints = [i for i in (first - 1, first) if 0 <= i < len(smooth) and smooth[i]]
        bends = last - first == 1 and joints
        bulge = math.tan(curvatures[joints].mean() * curve.length / 4) if bends else 0.0
        curves.append(draft.bulged(curve.start, curve.end, bulge) if abs(bulge) > 1e-5 else curve)
    return curves


def _without_stubs(curves: list[Curve], slack: float) -> list[Curve]:
    """With each curve that is too short to have a direction joined to one that it carries on."""
    kept = curves[:1]
    for curve in curves[1:]:
        stub, main = sorted((kept[-1], curve), key=lambda each: each.length)
        middle = as_point(main.at(np.array([0.5]))[0])
        ends = kept[-1].start, curve.end
        is_stub = stub.length < _STUB * slack and ends[0] != ends[1]
        bulge = 0.0 if isinstance(main, Line) else draft.bulge_through(ends[0], middle, ends[1])
        if is_stub and distance(joined := draft.bulged(*ends, bulge), curve.start)[0] < 3 * slack:
            kept[-1] = joined
        else:
            kept.append(curve)
    return kept


def fitted_curves(edges: np.ndarray, curved: bool, slack: float) -> list[Curve]:
    """Lines and arcs that pass within `slack` of the nodes of a chain of edges.

    A `curved` mesh shows its arcs by its middle nodes. In any other, they are inferred from the
    corner nodes.
    """
    runs: list[tuple[int, int, Curve]] = []
    corners = 1 + np.flatnonzero(np.abs(turns(edges)) > (2.0 if curved else _ON_A_CIRCLE[0]))
    for first, stop in pairwise([0, *corners.tolist(), len(edges)]):
        while first < stop:
            (count, curve), (round_count, arc) = (
                _longest(edges[first:stop], is_arc, curved, slack) for is_arc in (False, True)
            )
            # An arc that is barely longer is the line, run on into the next curve.
            if arc and not (curve and curve.length > 0.8 * arc.length):
                count, curve = round_count, arc
            if curve is None:  # one edge of over half a turn
                count, curve = 1, Line(as_point(edges[first, 0]), as_point(edges[first, 1]))
            runs.append((first, first + count, curve))
            first += count
    curves = [curve for _, _, curve in runs] if curved else _smoothed(edges, runs)
    return _without_stubs(curves, slack)
