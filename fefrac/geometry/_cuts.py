"""Cuts that part a section in two through its crack, on which a net section is measured."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from fefrac.geometry._section import Curve, Line, Section
from fefrac.geometry.meshing._delaunay import components
from fefrac.geometry.outlines._drafting import area_inside, meetings, split

KERF = 1e-7  # of the section's size: the half width of a cut
_STRIPS = 24  # in each stretch of a cut; they place a hinge's moment to 1/24²
_FAN = np.radians(np.linspace(-84, 84, 85))  # the turns from a tip that are searched for a wall
_MOST_TURNS = 2


@dataclass(frozen=True)
class Strips:
    """Short pieces of a line, by their middles, with `normals` into the first side of a cut."""

    points: np.ndarray
    normals: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, lines: Sequence[Line]) -> "Strips":
        """The first side is on the left of each line."""
        middles = (np.arange(_STRIPS) + 0.5) / _STRIPS
        normals = [line.tangent(0)[::-1] * [-1, 1] for line in lines]
        return cls(
            np.reshape([line.at(middles) for line in lines], (-1, 2)),
            np.reshape(normals, (-1, 2)).repeat(_STRIPS, axis=0),
            np.repeat([line.length / _STRIPS for line in lines], _STRIPS),
        )


@dataclass(frozen=True)
class Cut:
    """The `metal` and the `cracks` between two `sides`. A half model has only the first side."""

    metal: Strips
    cracks: Strips
    sides: tuple[shapely.Geometry, ...] = ()
    kerf: float = 0.0

    def share(self, points: np.ndarray) -> np.ndarray:
        """1 for a point on the first side, 0 on the second, and ½ on the cut."""
        if not self.sides:
            return np.ones(len(points))
        first, second = (shapely.contains_xy(side, *points.T) for side in self.sides)
        share, neither = first.astype(float), ~(first | second)
        gaps = [shapely.distance(side, shapely.points(points[neither])) for side in self.sides]
        share[neither] = np.where(abs(gaps[0] - gaps[1]) < self.kerf, 0.5, gaps[0] < gaps[1])
        return share


def _named(curves: Sequence[Curve], *names: str) -> list[Line]:
    return [curve for curve in curves if curve.name in names and isinstance(curve, Line)]


def cuts_through_crack(section: Section) -> Iterator[Cut]:
    """Straight on from the crack's ends, and turning at its tips to the nearest walls."""
    if ligament := _named(section.outer, "ligament"):
        metal = [piece for line in ligament for piece in _unshaded(section, line)]
        yield Cut(Strips.of(metal), Strips.of(_named(section.outer, "crack")))
        return
    area, crack = area_inside([section.outer, *section.holes]), _named(section.inner, "crack")
    reach = 4 * shapely.minimum_bounding_radius(area)
    path = np.array([crack[0].start, *(line.end for line in crack)])
    ahead, behind = crack[-1].tangent(1), -crack[0].tangent(0)
    two_tips = sum(tip.behind.name == "crack" for tip in section.tips) == 2
    ways = [(behind, ahead)]
    ways += [(-way if two_tips else behind, way) for way in _to_walls(area, path[-1], ahead, reach)]
    for back, on in ways:
        line = shapely.LineString([path[0] + reach * back, *path, path[-1] + reach * on])
        yield from _along(section, _area_for(section, line), line, (reach, line.length - reach))


def _area_for(section: Section, line: shapely.LineString) -> shapely.Polygon:
    """With a corner wherever a line crosses an arc, as a chord would miss a thin ligament."""
    rays, slack = [Line(*line.coords[:2]), Line(*line.coords[-2:])], 1e-10 * line.length

    def pieces(curve: Curve) -> list[Curve]:
        if isinstance(curve, Line):
            return [curve]
        return split(curve, np.vstack([meetings(ray, curve, slack) for ray in rays]), slack)

    loops = section.outer, *section.holes
    return area_inside([tuple(p for curve in loop for p in pieces(curve)) for loop in loops])


def _to_walls(area: shapely.Polygon, tip: np.ndarray, ahead: np.ndarray, reach: float) -> list:
    """The directions, other than straight ahead, in which a wall is nearer than on either side."""
    angles = math.atan2(ahead[1], ahead[0]) + _FAN
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    rays = shapely.linestrings([[tip, tip + reach * way] for way in ways])
    runs = shapely.distance(shapely.Point(tip), shapely.intersection(rays, area.boundary))
    nearer = 1 + np.flatnonzero((runs[1:-1] < runs[:-2]) & (runs[1:-1] <= runs[2:]))
    nearer = nearer[nearer != len(_FAN) // 2]
    return list(ways[nearer[runs[nearer].argsort()[:_MOST_TURNS]]])


def _shadows(section: Section, line: shapely.LineString) -> list[np.ndarray]:
    """The stretches of a cut that other cracks take: those within their own length of it."""
    others = [shapely.LineString([c.start, c.end]) for c in _named(section.inner, "other-crack")]
    return [
        np.sort(shapely.line_locate_point(line, shapely.points(other.coords)))[[0, -1]]
        for other in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(others)))
        if other.distance(line) <= other.length
    ]


def _unshaded(section: Section, line: Line) -> list[Line]:
    """What other cracks leave of a half model's ligament."""
    shadows = np.reshape(_shadows(section, shapely.LineString([line.start, line.end])), (-1, 2))
    return [
        line.part(start / line.length, end / line.length)
        for start, end in pairwise(np.union1d(shadows, [0, line.length]).tolist())
        if end - start > KERF * line.length
        and not any(low < (start + end) / 2 < high for low, high in shadows)
    ]


def _breaks(
    section: Section, area: shapely.Polygon, line: shapely.LineString, kerf: float
) -> np.ndarray:
    """How far along a cut it turns, or meets an edge or a change of thickness."""
    steps = [
        curve.at(np.linspace(0, 1, 90)) for curve in section.inner if curve.name == "interface"
    ]
    walls = [area.boundary, *map(shapely.LineString, steps)]
    corners = shapely.points(shapely.get_coordinates(area))
    met = shapely.get_coordinates([line, *shapely.intersection(line, walls)])
    points = [*shapely.points(met), *corners[shapely.dwithin(line, corners, kerf)]]
    return shapely.line_locate_point(line, points)


def _along(
    section: Section, area: shapely.Polygon, line: shapely.LineString, crack: tuple[float, float]
) -> Iterator[Cut]:
    """The cuts along a line whose stretch `crack` is open.

    The line may cross other limbs of the body. Only the crossings that join the piece on one side
    of the tip to that on the other are cut.
    """
    kerf, shadows = KERF * 2 * shapely.minimum_bounding_radius(area), _shadows(section, line)
    breaks = np.sort(np.concatenate([_breaks(section, area, line, kerf), *shadows]))
    breaks = breaks[np.diff(breaks, prepend=-np.inf) > 20 * kerf]
    ends = shapely.get_coordinates(shapely.line_interpolate_point(line, breaks))
    lines = [Line(tuple(start), tuple(end)) for start, end in pairwise(ends)]
    middles = (breaks[1:] + breaks[:-1]) / 2
    pieces = shapely.get_parts(area.difference(line.buffer(kerf, join_style="mitre")))
    left = np.diff(ends, axis=0)[:, ::-1] * [-1, 1] * 3 * kerf / np.diff(breaks)[:, None]
    probes = (ends[1:] + ends[:-1])[:, None] / 2 + left[:, None] * [[1], [-1]]
    holds = shapely.contains_xy(pieces[:, None, None], probes[..., 0], probes[..., 1])
    inside, beside = holds.any(axis=0).all(axis=1), holds.argmax(axis=0)
    is_crack = (crack[0] < middles) & (middles < crack[1])
    is_open = np.any([is_crack, *((a < middles) & (middles < b) for a, b in shadows)], axis=0)
    at_tip, joints = beside[inside & is_crack][-1], beside[inside]
    partings = set()
    for own, other in (at_tip, at_tip[::-1]):
        groups = components(joints[(joints != own).all(axis=1)], len(pieces))
        partings.add(tuple((groups == groups[other]) == (other == at_tip[0])))
    for first in map(np.array, sorted(partings)):
        parted = inside & (first[beside[:, 0]] != first[beside[:, 1]])
        facing = [
            each if on_left else each.part(1, 0)
            for each, on_left in zip(lines, first[beside[:, 0]], strict=True)
        ]
        metal, cracks = (
            Strips.of([facing[i] for i in np.flatnonzero(parted & mask)])
            for mask in (~is_open, is_open)
        )
        sides = tuple(shapely.multipolygons(pieces[mask]) for mask in (first, ~first))
        yield Cut(metal, cracks, sides, kerf)
