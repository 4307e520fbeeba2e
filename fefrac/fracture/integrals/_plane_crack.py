"""The crack in a user's own plane scikit-fem mesh: its faces, its axes and the room round it."""

from dataclasses import dataclass

import numpy as np
from skfem import Basis

from fefrac.errors import InputError

_STRAIGHT = 1e-3  # rad: how far from one line the faces beside the tip may be
_PARALLEL = 0.94  # the cosine of 20°: faces that part by more have reached the mouth
_AT_THE_TIP = 1e-3  # of the shortest edge there
_HELD = 1e-6  # of the greatest motion across the plane of symmetry


@dataclass(frozen=True)
class PlaneCrack:
    """A crack that ends at the node `tip`, and would advance along the unit vector `ahead`.

    Nodes are the unknowns of a scalar basis. Each of `faces` lists one face's nodes from the tip
    back, with the body on the left of the first. Within `clearance` of the tip there is no boundary
    but straight faces and, in a half model, the nodes of the `ligament`.
    """

    tip: int
    ahead: np.ndarray
    clearance: float
    faces: tuple[np.ndarray, ...]
    ligament: np.ndarray
    two_tips: bool
    left_handed: bool = False  # a half model whose one face has the body on its right

    @property
    def across(self) -> np.ndarray:
        return np.array([-self.ahead[1], self.ahead[0]])

    def opening(self, points: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Distance behind the tip, and the full opening; to the centre of a crack with two tips."""
        distance = min((_along(points[face]) for face in self.faces), key=lambda each: each[-1])
        if self.two_tips:
            distance = np.append(distance[distance < 0.499 * distance[-1]], distance[-1] / 2)
        halves = []
        for face, hand in zip(self.faces, (-1 if self.left_handed else 1, -1), strict=False):
            behind = _along(points[face])
            tangents = _unit(np.gradient(points[face], behind, axis=0))
            motion = _at(distance, behind, moved[face] - moved[self.tip])
            halves.append(hand * _cross(_at(distance, behind, tangents), motion))
        return distance, 2 * np.mean(halves, axis=0)


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _along(line: np.ndarray) -> np.ndarray:
    return np.append(0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum())


def _at(distance: np.ndarray, along: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(distance, along, each) for each in vectors.T])


def _leading(mask: np.ndarray) -> int:
    """How many are true before the first that is false."""
    return int(np.cumprod(mask).sum())


def _boundary(basis: Basis) -> np.ndarray:
    """Each boundary edge's start, any midside node and end, with the body on its left."""
    mesh, facets = basis.mesh, basis.mesh.boundary_facets()
    start, end = mesh.facets[:, facets]
    inside = mesh.p[:, mesh.t[:, mesh.f2t[0, facets]]].mean(axis=1)
    forward = _cross((mesh.p[:, end] - mesh.p[:, start]).T, (inside - mesh.p[:, start]).T) > 0
    midsides = basis.facet_dofs[:, facets] if basis.facet_dofs.size else ()
    edges = np.column_stack([basis.nodal_dofs[0, start], *midsides, basis.nodal_dofs[0, end]])
    return np.where(forward[:, None], edges, edges[:, ::-1])


def _tip_node(points: np.ndarray, edges: np.ndarray, tip: np.ndarray) -> int:
    gaps = np.linalg.norm(points[edges[:, 0]] - tip, axis=1)
    nearest = edges[gaps.argmin(), 0]
    beside = points[edges[(edges == nearest).any(axis=1)]]
    near = gaps <= _AT_THE_TIP * np.linalg.norm(beside[:, -1] - beside[:, 0], axis=1).min()
    if not near.any():
        x, y = points[nearest]
        raise InputError(
            f"is not a vertex on the mesh's boundary; the nearest is ({x:.9g}, {y:.9g}). The two "
            "faces of a crack need separate nodes",
            "tip",
        )
    if near.sum() > 1:
        raise InputError("has several nodes; merge them, so that the faces meet at one", "tip")
    return int(nearest)


def _loop(edges: np.ndarray, tip: int) -> np.ndarray:
    """The nodes of the boundary from the tip round to it again."""
    leaving, nodes = {edge[0]: edge[1:] for edge in edges.tolist()}, [tip]
    while nodes[-1] in leaving:
        nodes += leaving.pop(nodes[-1])
    if nodes[-1] != tip:
        raise InputError("has a mesh whose boundary touches itself; separate it there", "basis")
    return np.array(nodes)


def _straight(points: np.ndarray, nodes: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """The first of `nodes`, as far as they go on in a `direction`."""
    offsets = points[nodes] - points[nodes[0]]
    reach = offsets @ direction
    on_line = np.abs(_cross(offsets, direction)) <= _STRAIGHT * reach
    return nodes[: _leading(on_line & (np.diff(reach, prepend=-1) > 0))]


def _clearance(points: np.ndarray, edges: np.ndarray, own: list[np.ndarray]) -> float:
    """From the tip to the nearest boundary that is not among the chains of nodes `own`."""
    others = points[edges[~np.isin(edges, np.concatenate(own)).all(axis=1)]] - points[own[0][0]]
    starts, steps = others[:, :-1], np.diff(others, axis=1)
    shares = (-(starts * steps).sum(axis=2) / (steps**2).sum(axis=2)).clip(0, 1)
    return float(np.linalg.norm(starts + shares[..., None] * steps, axis=2).min())


def _side_by_side(points: np.ndarray, own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The first of the nodes `own`, as far as they run beside the `other`, round any kink."""
    along, other_along = _along(points[own]), _along(points[other])
    steps, other_steps = (_unit(np.diff(points[each], axis=0)) for each in (own, other))
    opposite = other_along[1:-1].searchsorted((along[:-1] + along[1:]) / 2)
    return own[: 1 + _leading((steps * other_steps[opposite]).sum(axis=1) > _PARALLEL)]


def _whole(points: np.ndarray, edges: np.ndarray, loop: np.ndarray) -> PlaneCrack:
    sides = loop, loop[::-1]
    first, second = (_unit(points[side[1]] - points[side[0]]) for side in sides)
    if np.linalg.norm(first - second) > _STRAIGHT:
        raise InputError(
            "is not where the two faces of a sharp crack meet; check it, or for a half model give "
            "symmetric=True",
            "tip",
        )
    behind = _unit(first + second)
    straight = [_straight(points, side, behind) for side in sides]
    faces = [_side_by_side(points, *sides), _side_by_side(points, *sides[::-1])]
    two_tips, clearance = len(faces[0]) == len(loop), _clearance(points, edges, straight)
    if two_tips:
        length = _along(points[loop])[-1] / 2
        faces = [side[: np.abs(_along(points[side]) - length).argmin() + 1] for side in sides]
        clearance = min(clearance, length / 2)
    return PlaneCrack(loop[0], -behind, clearance, tuple(faces), np.empty(0, int), two_tips)


def _half(points: np.ndarray, edges: np.ndarray, loop: np.ndarray, moved: np.ndarray) -> PlaneCrack:
    """The ligament is the side of the tip that does not move across their common line."""
    line = _unit(points[loop[1]] - points[loop[0]])
    sides = [_straight(points, loop, line), _straight(points, loop[::-1], -line)]
    lifts = [np.abs(_cross(line, moved[side] - moved[loop[0]])) for side in sides]
    least = _HELD * max(lift.max() for lift in lifts) + 1e-12 * np.abs(moved).max()
    held = [lift <= least for lift in lifts]
    if min(map(len, sides)) < 3 or held[0][1:3].all() == held[1][1:3].all():
        raise InputError(
            "must lie on a straight edge of a half model, between a crack face that moves and a "
            "ligament held in its plane; check it, the supports and `symmetric`",
            "tip",
        )
    free = int(held[0][1:3].all())
    ligament = sides[1 - free][: _leading(held[1 - free])]
    # The face ends at a corner, or at another tip, where the plane is held again.
    held_again = np.flatnonzero(held[free][1:-1] & held[free][2:])
    face = sides[free][: held_again[0] + 2] if len(held_again) else sides[free]
    clearance = _clearance(points, edges, [face, ligament])
    if len(held_again):
        clearance = min(clearance, _along(points[face])[-1] / 2)
    return PlaneCrack(
        tip=loop[0],
        ahead=line if free else -line,
        clearance=clearance,
        faces=(face,),
        ligament=ligament,
        two_tips=bool(len(held_again)),
        left_handed=bool(free),
    )


def find_plane_crack(
    basis: Basis, tip: np.ndarray, moved: np.ndarray, symmetric: bool
) -> PlaneCrack:
    """On a scalar `basis` of Lagrange elements, whose nodes have `moved` (node, axis)."""
    points, edges = basis.doflocs.T, _boundary(basis)
    loop = _loop(edges, _tip_node(points, edges, tip))
    return _half(points, edges, loop, moved) if symmetric else _whole(points, edges, loop)
