"""The user's plane mesh, drawn from its boundary so that it can be meshed at any crack size."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from pydantic import PrivateAttr
from scipy.spatial import KDTree

from fefrac._places import at_key
from fefrac._schema import Length
from fefrac._selection import Selection
from fefrac.errors import InputError
from fefrac.geometry._body import Meshing
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._own_body import OwnBody, PlaneState
from fefrac.geometry._parts import Support
from fefrac.geometry._section import Curve, Line, Section, as_point, distance
from fefrac.geometry.imported._drawing import Drawing
from fefrac.geometry.imported._picks import NO_FORCE, Pick, pick_of, spare_point
from fefrac.geometry.imported._redrawn_parts import RedrawnParts
from fefrac.geometry.meshing._plane_mesher import mesh_section
from fefrac.geometry.outlines import _drafting as draft


class RedrawnMesh(OwnBody):
    """Its crack grows and shrinks straight along the direction of its tip; two tips move alike."""

    type: Literal["mesh"] = "mesh"
    state: PlaneState = "plane-stress"
    thickness: Length | None = None

    # The ImportedMesh, the size of the crack that it holds, and the parts that are loaded.
    _imported: Any = PrivateAttr()
    _own_size: float = PrivateAttr()
    _marks: tuple[Selection, ...] = PrivateAttr(())

    @classmethod
    def _of(cls, imported: Any) -> "RedrawnMesh":
        keys = {key: getattr(imported, key) for key in cls.model_fields}
        body = cls.model_construct(imported.model_fields_set & keys.keys(), **keys)
        body = body._with(imported=imported, own_size=imported._named_size or imported._own_size)
        if body._drawing.two_tips and abs(body._own_size / imported._own_size - 1) > 0.05:
            raise InputError(
                "is one of two, which each grow by the change in a, so fracture.sizes must be half "
                "the crack's length; correct it or remove it",
                "tip",
            )
        body._check_supports([])
        return body._with(marks=imported._marks)

    @property
    def plane_state(self) -> str:
        return self.state

    @property
    def meshing(self) -> Meshing:
        return replace(super().meshing, half=False, two_tips=self._drawing.two_tips)

    @property
    def parts(self) -> RedrawnParts:
        return RedrawnParts(self)

    @property
    def _drawing(self) -> Drawing:
        return self._imported._drawing

    @property
    def _own_mesh(self) -> CrackedMesh:
        return self._imported._built[0]

    @property
    def _extent(self) -> float:
        return math.hypot(*np.ptp(self._drawing.edges, axis=(0, 1)))

    @property
    def _slack(self) -> float:
        return 1e-9 * self._extent + 1e-13 * float(np.abs(self._drawing.edges).max())

    # Its crack

    @property
    def _tips(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Where each tip lies in the mesh, and the direction in which it grows."""
        drawing, crack = self._drawing, self._drawing.crack
        tips = [(crack[-1], drawing.direction)]
        if drawing.two_tips:
            tips.append((crack[0], (crack[0] - crack[1]) / math.dist(*crack[:2])))
        return tips

    @property
    def _zero_size(self) -> float:
        """The size at which nothing is left of the straight stretch behind a tip."""
        crack, two_tips = self._drawing.crack, self._drawing.two_tips
        lengths = [*map(math.dist, crack, crack[1:])] or [0.0]
        if two_tips:
            return self._own_size - min(lengths[0], lengths[-1]) / (1 + (len(lengths) == 1))
        return self._own_size - lengths[-1]

    @property
    def size_limit(self) -> float:
        drawing = self._drawing
        if self._own_mesh.symmetric:
            ahead = self._own_mesh.points[drawing.ahead[:, :2].ravel()]
            runs = [float(((ahead - tip) @ along).max()) for tip, along in self._tips]
        else:
            walls = [*(curve for loop in drawing.loops for curve in loop), *drawing.other_cracks]
            runs = [draft.run_to(walls, *tip, 2 * self._extent, self._slack) for tip in self._tips]
        return self._own_size + min(runs)

    @property
    def size_range(self) -> tuple[float, float]:
        """K rises steeply from a notch's root, so a table keeps a little way from it."""
        zero, limit, least = max(self._zero_size, 0.0), self.size_limit, 5e-5 * self._extent
        low, high = zero + max(least, 0.005 * zero), limit - 0.02 * (limit - zero)
        if self._own_size - self._zero_size > least:
            return min(low, self._own_size), max(high, self._own_size)
        return low, high

    def _crack_lines(self, a: float) -> list[Line]:
        crack = self._drawing.crack
        points = list(crack) if len(crack) > 1 else [crack[0], crack[0]]
        for end, (tip, along) in zip((-1, 0), self._tips, strict=False):
            points[end] = tip + (a - self._own_size) * along
        return [Line(*pair, "crack") for pair in pairwise(map(as_point, points))]

    # Its mesh

    def _pick(self, part: Selection, holds: bool = False) -> Pick:
        mesh = self._own_mesh
        nodes, faces = self._imported.parts.select(mesh, part)
        pick = pick_of(mesh, self._drawing, nodes, faces, holds or isinstance(part, Support))
        for line in self._crack_lines(self.size_limit) if len(pick.inside) else ():
            if distance(line, mesh.points[pick.inside]).min() < 1e-3 * self._extent:
                raise InputError("picks a node that the crack would run through; pick another")
        return pick

    def _picks(self) -> tuple[list[Pick], list[Pick]]:
        """Those of the supports, and of the loads. A load that picks badly says so when it acts."""
        supports, loads = [], []
        for index, support in enumerate(self.supports):
            with at_key(f"supports[{index}]"):
                supports.append(self._pick(support))
        for part in self._marks:
            try:
                loads.append(self._pick(part))
            except InputError:
                continue
        return supports, loads

    def _check_supports(self, moved: list[tuple[Pick, str]]) -> None:
        """Beside some parts that are `moved` along their axes."""
        holds = [*zip(self._picks()[0], (each.fix for each in self.supports), strict=True), *moved]
        if (spare := spare_point(self._own_mesh, self._drawing, holds)) is not None:
            raise InputError(
                f"holds a node that statics does not need, and {NO_FORCE}; free it, or hold "
                "an edge",
                f"supports[{spare}]",
            )

    def _on_outline(self, vertices: np.ndarray) -> np.ndarray:
        """Where some of the mesh's boundary vertices lie on the drawn curves."""
        drawing, places = self._drawing, np.zeros_like(self._own_mesh.points)
        places[drawing.faces] = drawing.edges
        curves, points = [curve for loop in drawing.loops for curve in loop], places[vertices]
        near = np.array([curve.at(curve.nearest(points)) for curve in curves])
        return near[np.linalg.norm(near - points, axis=2).argmin(axis=0), np.arange(len(points))]

    def _cracked(self, curve: Curve, crack: Line) -> list[Curve]:
        """A curve of a half model, as ligament and crack if the crack lies on it.

        Two tips on one line get a joint between them, which keeps their rosettes apart.
        """
        if curve.name != "ligament":
            return [curve]
        on_it = distance(curve, crack.end)[0] < self._slack
        ends = [crack.start, crack.end, *crack.at(np.full(int(self._drawing.two_tips), 0.5))]
        pieces = draft.split(curve, np.array(ends), self._slack) if on_it else [curve]
        named: list[Curve] = []
        for piece in pieces:
            if distance(crack, piece.at(np.array([0.5])))[0] < self._slack:
                named.append(replace(piece, name="crack"))
            elif self.parts.has_other_cracks:
                named += [piece.part(0, 0.5), piece.part(0.5, 1)]
            else:
                named.append(piece)
        return named

    def _section(self, a: float) -> Section:
        drawing, crack, (supports, loads) = self._drawing, self._crack_lines(a), self._picks()
        none, picks = np.empty(0, int), [*supports, *loads]
        on_edges = np.concatenate([none, *(v for p in picks for v in (p.ends, p.on_edges))])
        inside = np.unique(np.concatenate([none, *(pick.inside for pick in picks)]))
        marks = self._on_outline(on_edges)
        outer, *holes = (
            tuple(piece for curve in loop for piece in draft.split(curve, marks, self._slack))
            for loop in drawing.loops
        )
        if self._own_mesh.symmetric:
            outer = tuple(piece for curve in outer for piece in self._cracked(curve, crack[0]))
            crack = []
        points = tuple(map(as_point, self._own_mesh.points[inside]))
        # Stress is singular at a re-entrant corner, where a support ends, and at a point load.
        held = self._on_outline(np.concatenate([none, *(pick.ends for pick in supports)]))
        corners = (*draft.reentrant_corners(drawing.loops), *map(as_point, held), *points)
        area = draft.area_inside(drawing.loops)
        return Section(
            outer,
            element_scale=(4 if self._own_mesh.symmetric else 3) * area.area / area.length,
            holes=tuple(holes),
            inner=(*crack, *drawing.other_cracks),
            features=True,
            corners=corners,
            points=points,
        )

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        if not self._zero_size < a < self.size_limit:
            self.check_size(a)
        own, tip = self._own_mesh, self._crack_lines(a)[-1].end
        mesh = mesh_section(self._section(a), level, own.thickness)
        front, *others = sorted(
            (mesh.front, *mesh.other_fronts), key=lambda f: math.dist(mesh.points[f.nodes[0]], tip)
        )
        faces = dict(mesh.faces)
        if "other-crack" in faces:  # as in the mesh, they are free and take no crack pressure
            faces["free"] = np.vstack([faces["free"], faces.pop("other-crack")])
        return replace(
            mesh,
            faces=faces,
            front=front,
            other_fronts=tuple(others),
            axisymmetric=own.axisymmetric,
            stays_elastic=_as_nearest(own, mesh),
        )


def _as_nearest(own: CrackedMesh, mesh: CrackedMesh) -> np.ndarray | None:
    """The cells of `mesh` whose nearest cell in the user's `own` stays elastic."""
    if own.stays_elastic is None:
        return None
    old, new = (each.points[each.cells[:, :3]].mean(axis=1) for each in (own, mesh))
    return own.stays_elastic[KDTree(old).query(new)[1]]
