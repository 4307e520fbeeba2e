"""How far back from a tip the two faces of a meshed crack lie close enough to be one line."""

from dataclasses import dataclass

import numpy as np
import shapely

THIN = 0.1  # the widest gap between faces, over its distance from the tip
_STRAIGHT = 1e-3  # of its length: how far a straight crack's nodes may stray


@dataclass(frozen=True)
class Slit:
    """Its centre `line` from the tip back, the `counts` of edges on each face, and its `width`.

    One with `two_tips` takes the whole of both faces.
    """

    line: np.ndarray
    counts: tuple[int, int]
    width: float
    two_tips: bool


def _along(face: np.ndarray) -> np.ndarray:
    return np.append(0, np.linalg.norm(np.diff(face, axis=0), axis=1).cumsum())


def find_slit(faces: tuple[np.ndarray, np.ndarray], root: float, slack: float) -> Slit | None:
    """The slit between two chains of points that leave a tip; None for an open notch.

    It ends where the faces part faster than a thin wedge's. Before that they may go round a keyhole
    up to `root` wide. Two chains that are one loop end where they meet.
    """
    lengths = [_along(face) for face in faces]
    is_loop = np.array_equal(faces[0], faces[1][::-1])
    reach = lengths[0][-1] / (2 if is_loop else 1)
    places = np.unique(np.concatenate(lengths).clip(max=reach))[1:]
    one, other = (
        np.column_stack([np.interp(places, along, axis) for axis in face.T])
        for face, along in zip(faces, lengths, strict=True)
    )
    gaps, middles = np.linalg.norm(one - other, axis=1), (one + other) / 2
    thin = gaps <= THIN * np.linalg.norm(middles - faces[0][0], axis=1)
    first = int(thin.argmax())
    if not thin.any() or gaps[:first].max(initial=0) > root:
        return None
    excess = (gaps - THIN * places)[first:]
    parted = excess - np.minimum.accumulate(excess) > np.minimum(slack, 0.01 * places[first:])
    last = first + int(np.append(parted, True).argmax()) - 1
    counts = [int(np.abs(along - places[last]).argmin()) for along in lengths]
    end = (faces[0][counts[0]] + faces[1][counts[1]]) / 2
    width = float(gaps[: last + 1].max())
    line = shapely.LineString([faces[0][0], *middles[first:last], end])
    line = line.simplify(max(2 * slack, width / 2, _STRAIGHT * line.length))
    return Slit(np.array(line.coords), (counts[0], counts[1]), width, last == len(places) - 1)
