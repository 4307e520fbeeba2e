"""Plane specimens with a straight through crack, each known by its outline and its grips."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from fefrac._schema import Length
from fefrac.errors import InputError
from fefrac.geometry._body import Body, Meshing
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._grips import Grips
from fefrac.geometry._section import CRACKS, Curve, Point, Section
from fefrac.geometry.meshing._plane_mesher import mesh_section, sector_count
from fefrac.geometry.meshing._sweeping import through_thickness
from fefrac.geometry.outlines import _drafting as draft

# A corner, the name of the edge that leaves it, and for an arc a point on that edge.
Corner = tuple[Point, str] | tuple[Point, str, Point]


class Gripped(Body):
    """A body that is loaded on its ends, `length` apart. Clamped ones stay parallel, but slide."""

    length: Length
    ends: Literal["free", "clamped"] = "free"


class Plate(Body):
    """A specimen that is symmetric about its crack, which runs along x in the plane y = 0.

    A subclass gives its `type` and its `outline`; and `grips`, unless it is pulled on its "end".
    With `state` "3d" its thickness is meshed too.
    """

    width: Length
    thickness: Length
    state: Literal["plane-stress", "plane-strain", "3d"] = "plane-stress"

    def outline(self, a: float) -> list[Corner]:
        """The half above y = 0, anticlockwise, as (corner in m, name of the edge that leaves it).

        A "crack" edge ends at the tip, where a "ligament" starts. "mirror-x" is a plane of
        symmetry, and `grips` names the loaded edges. A third item is a point on an arc.
        """
        return [(curve.start, curve.name) for curve in self._section(a, False).outer]

    def _section(self, a: float, bent: bool) -> Section:
        if type(self).outline is Plate.outline:
            raise InputError(f"the class {type(self).__name__} needs an outline(a); add it")
        section = _drawn(self.outline(a), self.grips, self.type)
        return section.unfolded() if bent and _is_mirrored(section) else section

    @property
    def size_limit(self) -> float:
        return self.width

    @property
    def size_range(self) -> tuple[float, float]:
        if self.state == "3d":
            return max(1e-4 * self.width, self.thickness / 100), 0.9 * self.size_limit
        return 1e-5 * self.width, 0.98 * self.size_limit

    @property
    def plane_state(self) -> str | None:
        return None if self.state == "3d" else self.state

    @property
    def meshing(self) -> Meshing:
        return replace(super().meshing, sheet=self if self.state == "3d" else None)

    @property
    def grips(self) -> Grips:
        height = max(curve.start[1] for curve in _drawn(self.outline(self.size_limit / 2)).outer)
        return Grips(area=self.width * self.thickness, gauge_length=2 * height)

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        solid = self.state == "3d"
        plane = mesh_section(self._section(a, bent), level, self.thickness, solid)
        return through_thickness(plane, sector_count(level)) if solid else plane

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return {"across_width": points[:, 0] - points[:, 0].min(), "along_length": points[:, 1]}

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        a = self.size_limit / 2
        return points[..., 0] - (self._section(a, False).tips[0].point[0] - a)

    def net_stress(
        self,
        a: np.ndarray,
        tension: float,
        bending: float,
        pressure: float = 0.0,
        c: np.ndarray | None = None,
    ) -> np.ndarray:
        """The plane-stress limit load: the worst of pure extension and of a hinge at any x = h.

        σ = |M − N h| / ∫ |x − h| dx over the ligaments, with M about x = 0, per unit thickness.
        """
        grips, (pull, turn) = self.grips, _resultants(self)
        ligaments, cracks = (_stretches(self, names, a) for names in (("ligament",), CRACKS))
        applied = tension * grips.area / self.thickness
        force = applied * pull + pressure * sum(high - low for low, high in cracks)
        extension = np.abs(force) / sum(high - low for low, high in ligaments)
        if grips.clamped:
            return extension
        moment = applied * turn + pressure * sum(high**2 - low**2 for low, high in cracks) / 2
        if bending and grips.bending:
            slope = np.diff(grips.bending(np.array([[0.0, 0.0], [self.width, 0.0]])))[0]
            moment = moment + bending * slope * self.width**2 / 12
        hinges = np.vstack([np.linspace(low, high, 65) for low, high in ligaments])
        resistance = sum(
            ((high - hinges) * abs(high - hinges) - (low - hinges) * abs(low - hinges)) / 2
            for low, high in ligaments
        )
        rotation = np.abs(moment - force * hinges) / resistance
        return np.maximum(extension, rotation.max(axis=0))


def _is_mirrored(section: Section) -> bool:
    return any(curve.name == "mirror-x" for curve in section.outer)


def _drawn(corners: list[Corner], grips: Grips | None = None, kind: str = "") -> Section:
    """The section of an outline; given its `grips`, checked against them."""
    curves: list[Curve] = []
    for (start, name, *through), (end, *_) in pairwise([*corners, corners[0]]):
        bulge = draft.bulge_through(start, through[0], end) if through else 0.0
        curves.append(replace(draft.bulged(start, end, bulge), name=name))
    shape = draft.polygon(tuple(curves))
    section = Section(tuple(curves), element_scale=4 * shape.area / shape.length, features=True)
    if grips is None:
        return section
    place, names = f"the outline of this {kind}", {curve.name for curve in curves}
    if not (shape.is_valid and shape.exterior.is_ccw and shape.bounds[1] == 0):
        raise InputError(f"{place} must run anticlockwise above y = 0, and not cross itself")
    for name in {"crack", "ligament", *grips.forces} - names:
        raise InputError(f'{place} needs an edge named "{name}"; add it')
    on_plane = [c for c in curves if c.name in ("crack", "ligament")]
    if any(c.start[1] or c.end[1] for c in on_plane) or len(section.tips) != 1:
        raise InputError(f"{place} needs one crack on y = 0, which ends where the ligament starts")
    if not math.isclose(sum(x for x, _ in grips.forces.values()), 0, abs_tol=1e-9):
        raise InputError(f"the forces of this {kind}'s grips must balance along x")
    return section


@lru_cache(maxsize=64)
def _ends(plate: Plate, names: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The ends in x of the edges with these names at a = 0, and their slopes in a."""
    sizes, ends = plate.size_limit * np.array([0.25, 0.5]), []
    for a in sizes.tolist():
        lines = [curve for curve in plate._section(a, bent=True).outer if curve.name in names]
        ends.append(np.sort([(line.start[0], line.end[0]) for line in lines]))
    slopes = (ends[1] - ends[0]) / np.ptp(sizes)
    return ends[0] - slopes * sizes[0], slopes


def _stretches(plate: Plate, names: tuple[str, ...], a: np.ndarray) -> list[list[np.ndarray]]:
    return [
        [end + slope * a for end, slope in zip(*each, strict=True)]
        for each in zip(*_ends(plate, names), strict=True)
    ]


@lru_cache(maxsize=64)
def _resultants(plate: Plate) -> tuple[float, float]:
    """N and M of its grips under a unit force."""
    whole, pull, turn = plate._section(plate.size_limit / 2, bent=True), 0.0, 0.0
    for name, (across, along) in plate.grips.forces.items():
        loaded = [curve for curve in whole.curves if curve.name == name]
        middles = [curve.at(np.array([0.5]))[0] for curve in loaded]
        x, y = np.average(middles, axis=0, weights=[curve.length for curve in loaded])
        pull, turn = pull + along, turn + x * along - y * across
    return pull, turn
