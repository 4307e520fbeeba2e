"""The opening of a plane crack: its profile, the 45° intercept, and the load that opens it."""

from collections.abc import Sequence

import numpy as np

from fefrac.fe._stepping import Step
from fefrac.geometry._cracked_mesh import CrackedMesh


def crack_sides(mesh: CrackedMesh) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Each face of a plane crack: its nodes from the tip back, how far, and inward normals."""
    faces = mesh.faces["crack"]
    reach = np.hypot(*(mesh.points - mesh.points[mesh.front.nodes[0]]).T)
    inbound, sides = reach[faces[:, 1]] < reach[faces[:, 0]], []
    for edges, turn in ((faces[inbound], [1, -1]), (faces[~inbound], [-1, 1])):
        if len(nodes := np.unique(edges)):
            nodes = nodes[reach[nodes].argsort()]
            steps = np.diff(mesh.points[nodes], axis=0)
            lengths = np.hypot(*steps.T)
            normals = (steps / lengths[:, None])[:, ::-1] * turn
            sides.append((nodes, np.append(0, lengths.cumsum()), np.vstack([normals[:1], normals])))
    return sides


def face_motion(mesh: CrackedMesh, displacement: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distance behind the tip (tip first), and half the relative motion of the two faces there.

    The motion's columns are along the crack, towards the tip and relative to it, and across it.
    A crack with two tips is followed to its centre.
    """
    sides, motions = crack_sides(mesh), []
    distance = sides[0][1]
    ends = [nodes[-1] for nodes, _, _ in sides]
    has_other_tip = ends[0] in (ends[1:] or mesh.nodes("ligament"))
    if has_other_tip:
        distance = np.append(distance[distance < 0.499 * distance[-1]], distance[-1] / 2)
    for nodes, behind, inward in sides:
        moved = displacement[nodes] - displacement[nodes[0]]
        own = moved @ mesh.front.direction[0], (moved * inward).sum(axis=1)
        motions.append(np.column_stack([np.interp(distance, behind, each) for each in own]))
    return distance, np.mean(motions, axis=0)


def intercept_ctod(distance: np.ndarray, motion: np.ndarray) -> float:
    """The opening where lines at 45° from the tip meet the deformed faces (Rice; Tracey, 1976).

    Between nodes, and inside the first element, each measure follows a power of the distance.
    """
    r, (along, across) = distance[2:], motion[2:].T
    if len(r) < 3 or across[0] <= 0:
        return 0.0
    opened = np.cumprod(across > 0).astype(bool)
    excess, logs = np.log((across + along.clip(min=0))[opened] / r[opened]), np.log(across[opened])
    if (excess > 0).all():
        return float(2 * across[opened][-1])
    after = int((excess <= 0).argmax())
    before, after = (after - 1, after) if after else (0, min(2, len(excess) - 1))
    if excess[before] <= excess[after]:
        return 0.0
    share = excess[before] / (excess[before] - excess[after])
    return float(2 * np.exp(logs[before] + share * (logs[after] - logs[before])))


def opening_point(steps: Sequence[Step]) -> tuple[int, float] | None:
    """The last of `steps` with any contact, and how far towards the next the contact ends."""
    forces = np.array([step.contact.sum() for step in steps])
    shut = np.flatnonzero(forces > 0)
    if not len(shut) or shut[-1] == len(steps) - 1:
        return None
    last, times = int(shut[-1]), np.diff([step.instant.time for step in steps])
    if last == 0 or forces[last - 1] <= forces[last] or not times[last - 1 : last + 1].all():
        return last, 0.5
    rate = (forces[last - 1] - forces[last]) / times[last - 1]
    return last, float(min(forces[last] / rate / times[last], 1.0))
