"""A plane mesh as a drawing: the outline of its uncracked body, and the lines of its cracks."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._section import Curve, Line, as_point, distance
from fefrac.geometry.files._dxf import MOST_CURVES
from fefrac.geometry.imported._curve_fitting import are_bowed, fitted_curves, turns
from fefrac.geometry.imported._slits import THIN, Slit, find_slit
from fefrac.geometry.outlines import _drafting as draft
from fefrac.geometry.outlines._drafting import Loop

_COARSEST = 1e-4  # of the body's size: the coarsest last decimal that is taken for rounding
_ROOT = 0.2  # of the tip's clearance: the widest keyhole


@dataclass(frozen=True, eq=False)
class Drawing:
    """`loops` have the body on their left, and the outer one is first.

    `crack` runs from the crack's origin or far tip to its tip, which advances along `direction`;
    at the root of an open notch it is one point. Its faces were up to `width` apart. In a half
    model it lies on a line of the outer loop named "ligament". `faces` are the mesh's boundary
    edges that remain so at any size, which now lie at `edges` (edge, start/end/middle, axis).
    `behind` and `ahead` are its edges on the crack and on the ligament that the crack grows into.
    """

    loops: list[Loop]
    crack: np.ndarray
    direction: np.ndarray
    two_tips: bool
    width: float
    other_cracks: list[Line]
    faces: np.ndarray
    edges: np.ndarray
    behind: np.ndarray
    ahead: np.ndarray
    rounded: bool


def _loops_of(faces: np.ndarray) -> list[np.ndarray]:
    """Boundary edges joined end to end."""
    following = dict(zip(faces[:, 0].tolist(), range(len(faces)), strict=True))
    if len(following) < len(faces):
        raise InputError("its boundary touches itself at a node, which is a joint of no width")
    loops = []
    while following:
        order = [following.pop(next(iter(following)))]
        while (index := following.pop(faces[order[-1], 1], None)) is not None:
            order.append(index)
        loops.append(faces[order])
    return loops


def _rounding(points: np.ndarray) -> float:
    """How far a file's digits may put a node off its curve: six figures, or its last decimal."""
    extent, largest = float(np.ptp(points, axis=0).max()), float(np.abs(points).max())
    figures = 5e-6 * extent + 1e-6 * largest
    decimal = 10 ** math.floor(math.log10(_COARSEST * extent))
    off_grid = np.abs(points / decimal - np.round(points / decimal))
    is_rounded = (off_grid < 0.05).mean() > 0.8 and (np.round(points / decimal) % 10).any()
    return max(figures, 1.5 * decimal * float(is_rounded))


def _from(loop: np.ndarray, node: int) -> np.ndarray:
    return np.roll(loop, -np.flatnonzero(loop[:, 0] == node)[0], axis=0)


class _Boundary:
    """The loops of a mesh's edges, while its cracks are closed one by one."""

    def __init__(self, mesh: CrackedMesh, metres: float) -> None:
        self.mesh, self.points = mesh, mesh.points.copy()
        self.loops = _loops_of(np.vstack(list(mesh.faces.values())))
        self.slack = metres * _rounding(mesh.points[np.vstack(self.loops)[:, 0]] / metres)
        self.names = np.full(len(mesh.points), "free", object)  # of each edge, by its middle node
        self.names[mesh.faces.get("ligament", np.empty((0, 3), int))[:, 2]] = "ligament"
        self.mouths: list[int] = []

    def _take_loop(self, node: int) -> np.ndarray:
        index = next(i for i, loop in enumerate(self.loops) if node in loop[:, 0])
        return _from(self.loops.pop(index), node)

    def _move(self, node: int, point: np.ndarray) -> None:
        for loop in self.loops:
            self.points[loop[(loop[:, :2] == node).any(axis=1), 2]] += (
                point - self.points[node]
            ) / 2
        self.points[node] = point

    def close(self, tip: int, root: float) -> tuple[Slit | None, np.ndarray]:
        """Close the crack at a node of a whole body; also give the edges that were its faces."""
        loop = self._take_loop(tip)
        chain = self.points[np.append(loop[:, 0], tip)]
        slit = find_slit((chain, chain[::-1]), root, self.slack)
        if slit is None:
            self.loops.append(loop)
            self.mouths.append(tip)
            return None, loop[:0]
        if slit.two_tips:
            return slit, loop
        first, last = slit.counts[0], len(loop) - slit.counts[1]
        self.loops.append(loop[first:last])
        self.mouths.append(loop[first, 0])
        for node in (loop[first, 0], loop[last - 1, 1]):
            self._move(node, slit.line[-1])
        return slit, np.vstack([loop[:first], loop[last:]])

    def close_on_plane(self, tip: int, root: float) -> tuple[Slit | None, np.ndarray]:
        """The same for a half model, whose crack joins the ligament."""
        self.loops.append(loop := self._take_loop(tip))
        across = int(np.abs(self.mesh.front.direction[0]).argmin())
        plane, forwards = self.points[tip, across], self.names[loop[0, 2]] == "free"
        walk = loop if forwards else loop[::-1, [1, 0, 2]]
        walk = walk[: (self.names[walk[:, 2]] == "ligament").argmax()]
        face = self.points[np.append(tip, walk[:, 1])]
        image = face.copy()
        image[:, across] = 2 * plane - face[:, across]
        slit = find_slit((face, image), root, self.slack)
        closed = walk[: slit.counts[0] if slit else 0]
        self.names[closed[:, 2]] = "ligament"
        for node in np.unique(loop[self.names[loop[:, 2]] == "ligament", :2]):
            if 0 < abs(self.points[node, across] - plane) <= max(root, self.slack):
                self._move(node, np.where(np.arange(2) == across, plane, self.points[node]))
        return slit, closed

    def close_others(self) -> list[Line]:
        """Close every other sharp crack."""
        lines: list[Line] = []
        for loop in list(self.loops):
            sharp = np.abs(turns(self.points[np.vstack([loop[-1:], loop])])) > np.pi - THIN
            for tip in loop[sharp & (self.names[loop[:, 2]] == "free"), 0]:
                is_left = any(tip in each[:, 0] for each in self.loops) and tip not in self.mouths
                if is_left and self._is_a_tip(tip) and (slit := self.close(tip, 0.0)[0]):
                    ends = map(as_point, slit.line[::-1])
                    lines += [Line(*pair, "other-crack") for pair in pairwise(ends)]
        return lines

    def _is_a_tip(self, node: int) -> bool:
        """A crack's tip has metal all round it, and a knife edge has almost none."""
        corners = self.mesh.cells[:, :3]
        cells, own = np.nonzero(corners == node)
        first, second = (
            (self.points[corners[cells, (own + step) % 3]] - self.points[node]) @ np.array([1, 1j])
            for step in (1, 2)
        )
        return bool(np.abs(np.angle(second / first)).sum() > np.pi)

    def stretch_of_ligament(self, tip: int) -> np.ndarray:
        """The edges of the unbroken stretch on the plane of symmetry that holds the tip."""
        if not self.mesh.symmetric:
            return np.empty((0, 3), int)
        loop = _from(next(each for each in self.loops if tip in each[:, 0]), tip)
        on = self.names[loop[:, 2]] == "ligament"
        return loop[np.cumprod(on).astype(bool) | np.cumprod(on[::-1]).astype(bool)[::-1]]

    def drawn(self, loop: np.ndarray, curved: bool) -> Loop:
        """Its curves, which break at cracks' mouths and at the ends of ligaments."""
        names = self.names[loop[:, 2]]
        breaks = np.isin(loop[:, 0], self.mouths) | (names != np.roll(names, 1))
        if not breaks.any():
            breaks[np.abs(turns(self.points[np.vstack([loop[-1:], loop])])).argmax()] = True
        start = int(breaks.argmax())
        curves: list[Curve] = []
        for chain in np.split(np.roll(loop, -start, axis=0), np.flatnonzero(breaks)[1:] - start):
            edges = self.points[chain]
            if self.names[chain[0, 2]] == "ligament":
                curves.append(Line(as_point(edges[0, 0]), as_point(edges[-1, 1]), "ligament"))
            else:
                curves += fitted_curves(edges, curved, self.slack)
        return _with_cracks_on_the_plane(curves)


def _with_cracks_on_the_plane(curves: list[Curve]) -> Loop:
    """A free line that carries straight on from a ligament is another crack."""

    def continues(curve: Curve, ligament: Curve) -> bool:
        lines = isinstance(curve, Line) and (curve.name, ligament.name) == ("free", "ligament")
        return lines and curve.tangent(0) @ ligament.tangent(0) > 1 - 1e-8

    beside = zip(curves[-1:] + curves[:-1], curves, curves[1:] + curves[:1], strict=True)
    return tuple(
        replace(curve, name="other-crack")
        if continues(curve, before) or continues(curve, after)
        else curve
        for before, curve, after in beside
    )


def _checked(loops: list[Loop], metres: float) -> list[Loop]:
    """With the outer loop first."""
    if sum(map(len, loops)) > MOST_CURVES:
        raise InputError(f"its boundary is too ragged to be {MOST_CURVES:,} lines and arcs")
    loops = sorted(loops, key=lambda loop: -draft.polygon(loop).area)
    area = draft.area_inside(loops)
    if not area.is_valid:
        place = shapely.is_valid_reason(area).partition("[")[2].strip("]").split()
        where = ", ".join(f"{float(x) / metres:.6g}" for x in place)
        raise InputError(f"its faces touch at ({where}), but not as those of one unbranched crack")
    return loops


def drawing_of(mesh: CrackedMesh, metres: float) -> Drawing:
    """Raises an InputError whose problem completes "it cannot be redrawn, as"."""
    boundary, tip = _Boundary(mesh, metres), int(mesh.front.nodes[0])
    close = boundary.close_on_plane if mesh.symmetric else boundary.close
    slit, behind = close(tip, _ROOT * mesh.front.clearance)
    other_cracks = boundary.close_others()
    if not boundary.loops:
        raise InputError("it is all crack")
    crack = slit.line[::-1] if slit else mesh.points[[tip]]
    if any(distance(other, crack[0])[0] <= boundary.slack for other in other_cracks):
        raise InputError("its crack branches, and so has no one length")
    direction = crack[-1] - crack[-2] if slit else mesh.front.direction[0]
    on_path, faces = boundary.stretch_of_ligament(tip), np.vstack(boundary.loops)
    faces = faces[~np.isin(faces[:, 2], on_path[:, 2])]
    curved = bool(are_bowed(mesh.points[faces], boundary.slack).any())
    loops = _checked([boundary.drawn(loop, curved) for loop in boundary.loops], metres)
    return Drawing(
        loops=loops,
        crack=crack,
        direction=direction / np.linalg.norm(direction),
        two_tips=bool(slit and slit.two_tips),
        width=slit.width if slit and slit.width > boundary.slack else 0.0,
        other_cracks=other_cracks,
        faces=faces,
        edges=boundary.points[faces],
        behind=behind,
        ahead=on_path[~np.isin(on_path[:, 2], behind[:, 2])],
        rounded=not curved and not all(isinstance(c, Line) for loop in loops for c in loop),
    )
