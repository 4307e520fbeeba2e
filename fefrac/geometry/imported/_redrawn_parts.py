"""The sets and places of the user's plane mesh, on the meshes that are drawn from it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac._selection import Selection
from fefrac.errors import AnalysisError, InputError
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._parts import SHORT_EDGE_CRACK, Parts, Probe
from fefrac.geometry._section import Section, as_point, distance
from fefrac.geometry.imported._picks import NO_FORCE
from fefrac.geometry.outlines import _drafting as draft
from fefrac.geometry.outlines._outline import DrawnCrack


class RedrawnParts(Parts):
    def _origins(self, mesh: CrackedMesh) -> tuple[np.ndarray, np.ndarray]:
        """The faces of a new mesh off its crack, and the drawing's face that each one lies on.

        That is −1 on the ligament that the crack grows into, and −2 on another crack.
        """
        drawing, own = self.body._drawing, self.body._own_mesh
        faces = np.vstack([each for name, each in mesh.faces.items() if name != "crack"])
        path = own.points[np.vstack([drawing.ahead, drawing.behind])][
            : None if own.symmetric else 0
        ]
        if len(path):
            across = np.abs(drawing.direction).argmin()
            path[..., across] = drawing.crack[-1, across]
        lines = [
            *shapely.linestrings(np.vstack([drawing.edges, path])[:, [0, 2, 1]]),
            *(shapely.LineString([line.start, line.end]) for line in drawing.other_cracks),
        ]
        counts = len(path), len(drawing.other_cracks)
        numbers = np.append(np.arange(len(drawing.edges)), np.repeat([-1, -2], counts))
        nearest = shapely.STRtree(lines).nearest(shapely.points(mesh.points[faces[:, 2]]))
        return faces, numbers[nearest]

    def select(self, mesh: CrackedMesh, part: Selection) -> tuple[np.ndarray, np.ndarray]:
        body, pick, (faces, origins) = self.body, self.body._pick(part), self._origins(mesh)
        chosen = faces[np.append(pick.faces, [False, pick.ligament])[origins]]
        if pick.crack:
            chosen = np.vstack([chosen, mesh.faces["crack"]])

        def node_at(point: np.ndarray, among: np.ndarray) -> int:
            gaps = np.hypot(*(mesh.points[among] - point).T)
            if gaps.min(initial=np.inf) > 100 * body._slack:
                raise AnalysisError("the mesh has no node where a part ends; mark the part first")
            return int(among[gaps.argmin()])

        for point in body._on_outline(pick.ends):
            node_at(point, faces[:, :2].ravel())
        nodes = [node_at(p, np.unique(mesh.cells)) for p in body._own_mesh.points[pick.inside]]
        for vertex, point in zip(pick.on_edges, body._on_outline(pick.on_edges), strict=True):
            # At a crack's mouth two nodes coincide: one starts an edge, and the other ends one.
            end = 0 if vertex in body._drawing.faces[:, 0] else 1
            nodes.append(node_at(point, faces[:, end]))
        return np.union1d(nodes, chosen).astype(int), chosen

    def check_moved(self, motions: Sequence[tuple[Selection, str]]) -> None:
        moved = []
        for index, (part, axes) in enumerate(motions):
            with at_key(f"load.displacements[{index}]"):
                moved.append((pick := self.body._pick(part, holds=True), axes))
                if len(pick.points):
                    raise InputError(f"{NO_FORCE}; move an edge, or give the load as a force")
        with at_key("geometry"):
            self.body._check_supports(moved)

    @property
    def remarks(self) -> list[str]:
        body, drawing = self.body, self.body._drawing
        remarks = [
            f"For other crack sizes, {body._imported.file.name} is drawn from its boundary and "
            f"meshed anew. Its crack is assumed to be a = {in_mm(body._own_size)}, and to grow or "
            f"shrink straight along {round(math.degrees(self._heading), 1) + 0.0:g}° by the "
            "change in a."
        ]
        if drawing.rounded:
            remarks.append("Straight element edges that follow a curve are assumed to be arcs.")
        if drawing.width:
            remarks.append(
                f"The crack's faces, up to {in_mm(drawing.width)} apart in the mesh, are assumed "
                "to be one sharp crack."
            )
        if len(drawing.crack) == 1:
            remarks.append(
                "The mesh's crack is an open notch, so a sharp crack is assumed to start from its "
                "root. A crack pressure or a stress profile acts on that crack alone."
            )
        elif not np.isin(body._own_mesh.faces["crack"][:, 2], drawing.behind).all():
            remarks.append(
                "The notch behind the crack stays open, and a crack pressure or a stress profile "
                "is assumed not to act on its flanks."
            )
        return [*body._imported.parts.remarks, *remarks]

    @property
    def warnings(self) -> list[str]:
        return self.body._imported.parts.marked(self.body._marks).parts.warnings

    @property
    def fingerprint(self) -> bytes:
        drawing = self.body._drawing
        values = drawing.edges.ravel(), drawing.crack.ravel(), [self.body._own_size]
        return (np.concatenate(values).round(9) + 0.0).tobytes()

    @property
    def _heading(self) -> float:
        return math.atan2(*self.body._drawing.direction[::-1] + 0.0)

    @property
    def crack(self) -> DrawnCrack:
        drawing = self.body._drawing
        ends = drawing.crack[[0, -1]] / self.metres
        origin = {"centre": ends.mean(axis=0)} if drawing.two_tips else {"start": ends[0]}
        keys: dict[str, Any] = {key: as_point(point) for key, point in origin.items()}
        return DrawnCrack.model_construct(direction=self._heading, **keys)

    @property
    def has_other_cracks(self) -> bool:
        drawing = self.body._drawing
        return any(c.name == "other-crack" for c in (*drawing.loops[0], *drawing.other_cracks))

    def marked(self, parts: Sequence[Selection]) -> Any:
        return self.body._with(marks=tuple(parts))

    def sized(self, a: float) -> Any:
        return self.body._imported.parts.sized(a).at_any_size().parts.marked(self.body._marks)

    def section(self, a: float) -> Section:
        return self.body._section(a)

    def _starts_on_a_mirror(self) -> bool:
        drawing = self.body._drawing
        at_origin = (np.hypot(*(drawing.edges[:, :2] - drawing.crack[0]).T) < self.body._slack).T
        along = "xy"[np.abs(drawing.direction).argmax()]
        held = np.zeros(len(drawing.faces), bool)
        for pick, support in zip(self.body._picks()[0], self.supports, strict=True):
            held |= pick.faces & (support.fix == along)
        return bool(held[at_origin.any(axis=1)].all())

    def probe(self) -> Probe:
        body, drawing = self.body, self.body._drawing
        origin, is_half = drawing.crack[0], body._own_mesh.symmetric
        meeting = [
            c for loop in drawing.loops for c in loop if distance(c, origin)[0] < body._slack
        ]
        if is_half:  # the corner that the edge makes with its mirror image
            slopes = [c.tangent(c.nearest(origin[None])[0]) for c in meeting if c.name == "free"]
            is_sharp = any(abs(slope @ drawing.direction) > 0.15 for slope in slopes)
        else:
            corners = draft.reentrant_corners(drawing.loops)
            is_sharp = any(math.dist(corner, origin) < body._slack for corner in corners)
        if is_sharp or len(drawing.crack) > 2:
            raise InputError(
                "has no finite value at the sharp corner or kink where the mesh's crack starts; "
                "give it",
                "initiation.Kt",
            )
        if body._own_mesh.axisymmetric and abs(origin[0]) < body._slack:
            beta = 2 / math.pi
        else:
            beta = 1.0 if drawing.two_tips or self._starts_on_a_mirror() else SHORT_EDGE_CRACK
        from_origin = body._with(own_size=body._own_size - body._zero_size)
        return Probe(from_origin, 5e-5 * body._extent, beta)
