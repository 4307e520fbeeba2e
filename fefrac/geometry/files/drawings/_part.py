"""Loose strokes joined into loops, and the part picked out from the rest of its sheet."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fefrac.errors import InputError
from fefrac.geometry._section import Arc, Curve, Line, Point, as_point
from fefrac.geometry.outlines._drafting import Loop, polygon, reverse

_JOINED = 1e-5  # of the drawing's size: ends this near are one point
_AHEAD = 3e-4  # of the same: further than a typed point may miss its edge by


@dataclass
class Stroke:
    """Curves that run end to end, and the `place` in the file that they come from."""

    curves: list[Curve]
    place: str

    @cached_property
    def trace(self) -> shapely.LineString:
        steps = (np.linspace(0, 1, 2 if isinstance(each, Line) else 17) for each in self.curves)
        points = [curve.at(each) for curve, each in zip(self.curves, steps, strict=True)]
        return shapely.LineString(np.vstack(points))


@dataclass
class Stray:
    """A stroke in no loop, with the `fault` that keeps it out."""

    stroke: Stroke
    fault: str


@dataclass
class Part:
    """The outline and its holes, largest first, and the places of what else the sheet holds."""

    loops: list[Loop]
    frames: list[str]
    outside: list[str]
    centre_lines: list[str]


def _where(point: Point | np.ndarray) -> str:
    return f"({point[0]:.6g}, {point[1]:.6g})"


def _nodes(ends: np.ndarray, slack: float) -> np.ndarray:
    """One number for all the `ends` that meet."""
    _, first, cell = np.unique(
        np.round((ends - ends[0]) / (slack / 4)), axis=0, return_index=True, return_inverse=True
    )  # so that a heap of ends is one point
    pairs = KDTree(ends[first]).query_pairs(slack, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(first), len(first)))
    return connected_components(links, directed=False)[1][cell.ravel()]


class _Network:
    """Strokes as the edges of a graph, each once however often it was drawn."""

    def __init__(self, strokes: list[Stroke], slack: float) -> None:
        self.strokes = strokes
        self.ends = np.array([(each.curves[0].start, each.curves[-1].end) for each in strokes])
        self.nodes = _nodes(self.ends.reshape(-1, 2), slack).reshape(-1, 2).tolist()
        self.at: dict[int, list[int]] = defaultdict(list)
        self.unused: set[int] = set()
        centroids = shapely.get_coordinates(shapely.centroid([each.trace for each in strokes]))
        drawn = set()
        for index, centroid in enumerate(_nodes(centroids, slack).tolist()):
            first, last = sorted(self.nodes[index])
            length = strokes[index].trace.length
            key = first, last, centroid, round(length / (10 * slack))
            if key not in drawn and (first != last or length > 3 * slack):
                drawn.add(key)
                self.unused.add(index)
                self.at[first].append(index)
                self.at[last].append(index)

    def loose(self) -> list[Stray]:
        """Take away the strokes that lead to a free end."""
        free = [node for node, edges in self.at.items() if len(edges) == 1]
        faults, strays = dict.fromkeys(free, ""), []
        while free:
            if len(edges := self.at[node := free.pop()]) != 1:
                continue
            index = edges.pop()
            side = self.nodes[index].index(node)
            fault = faults[node] or f"open at {_where(self.ends[index, side])}"
            strays.append(Stray(self.strokes[index], fault))
            self.unused.remove(index)
            self.at[other := self.nodes[index][1 - side]].remove(index)
            faults[other] = fault
            free.append(other)
        return strays

    def loops(self) -> tuple[list[Stroke], list[Stray]]:
        """Once the loose ones are gone: the loops, and the strokes between branches."""
        loops, strays = [], []
        for first in sorted(self.unused):
            index, side, fault = first, 1, ""
            run: list[tuple[Stroke, int]] = []
            while index in self.unused:
                self.unused.remove(index)
                run.append((self.strokes[index], side))
                edges = self.at[node := self.nodes[index][side]]
                if len(edges) != 2:
                    fault = f"branched at {_where(self.ends[index, side])}"
                    break
                index = edges[edges[0] == index]
                side = int(self.nodes[index][0] == node)
            if run and not fault and index == first:
                runs = (s.curves if ahead else map(reverse, s.curves[::-1]) for s, ahead in run)
                loops.append(Stroke([c for each in runs for c in each], run[0][0].place))
            else:
                strays += [Stray(each, fault or "branched") for each, _ in run]
        return loops, strays


def _shape(loop: Stroke) -> shapely.Geometry:
    shape = polygon(loop.curves)
    return loop.trace if shape.is_empty else shapely.make_valid(shape)


def _is_frame(shape: shapely.Polygon) -> bool:
    return shape.area > (1 - 1e-6) * shape.envelope.area


def _outline(shapes: list[shapely.Polygon], inside: Point) -> tuple[int, list[int]] | None:
    """Of shapes by falling area: the innermost around a point, if only frames lie around that."""
    around = [i for i, shape in enumerate(shapes) if shapely.contains_xy(shape, *inside)]
    if not around:
        return None
    *frames, inner = around
    is_round = shapes[inner].length ** 2 < 1.001 * 4 * np.pi * shapes[inner].area
    is_hole = is_round and not shapely.contains_properly(shapes[inner], shapes).any()
    framed = all(
        _is_frame(shapes[i]) and shapely.contains_properly(shapes[i], shapes[inner]) for i in frames
    )
    return (inner, frames) if framed and not is_hole else (around[0], [])


def _centres(loops: list[Stroke], shapes: list[shapely.Polygon]) -> np.ndarray:
    arcs = [curve.centre for loop in loops for curve in loop.curves if isinstance(curve, Arc)]
    middles = shapely.centroid([*shapes, *shapely.envelope(shapes)])
    return np.vstack([shapely.get_coordinates(middles), *arcs])


def _is_centre_line(stroke: Stroke, centres: np.ndarray, slack: float) -> bool:
    line = stroke.curves[0]
    if len(stroke.curves) > 1 or not isinstance(line, Line):
        return False
    x, y = line.tangent(0)
    return bool(np.abs((centres - line.start) @ [y, -x]).min() < slack)


def _refusal(stray: Stray) -> InputError:
    return InputError(
        f"the outline is {stray.fault}, by {stray.stroke.place}; close or trim it, or if it is no "
        "edge, give it a dashed line type or name the part's layers in geometry.layer"
    )


def part_of(strokes: list[Stroke], crack: Line) -> Part:
    """The part that a `crack` runs into from its start; failing that, the largest loop."""
    slack = _JOINED * np.ptp([c.start for each in strokes for c in each.curves], axis=0).max()
    network = _Network(strokes, slack or 1e-12)
    loose = network.loose()
    loops, branched = network.loops()
    strays = branched + loose
    if not loops:
        raise _refusal(strays[0]) if strays else InputError("has no closed loop")
    drawn = sorted(((_shape(each), each) for each in loops), key=lambda pair: -pair[0].area)
    shapes, loops = [shape for shape, _ in drawn], [each for _, each in drawn]
    step = _AHEAD * math.dist(shapes[0].bounds[:2], shapes[0].bounds[2:])
    inside = as_point(crack.start + step * crack.tangent(0))
    found = _outline(shapes, inside)
    if strays and found is None:
        raise _refusal(min(strays, key=lambda s: s.stroke.trace.distance(shapely.Point(inside))))
    outer, frames = found or (0, [])
    shapely.prepare(body := shapes[outer])
    near = shapely.intersects(body, shapes) | (found is None)
    own: list[int] = [
        outer,
        *(i for i in np.flatnonzero(near).tolist() if i != outer and i not in frames),
    ]
    part = Part(
        [tuple(loops[i].curves) for i in own],
        [loops[i].place for i in frames],
        [loops[i].place for i in np.flatnonzero(~near) if i != outer],
        [],
    )
    centres = _centres([loops[i] for i in own], [shapes[i] for i in own])
    for index, stray in enumerate(strays):
        if not body.intersects(stray.stroke.trace):
            part.outside.append(stray.stroke.place)
        elif index >= len(branched) and _is_centre_line(stray.stroke, centres, 10 * slack):
            part.centre_lines.append(stray.stroke.place)
        else:
            raise _refusal(stray)
    return part
