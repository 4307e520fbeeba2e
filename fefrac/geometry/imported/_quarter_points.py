"""An imported mesh with and without quarter points, whose difference estimates the error."""

import numpy as np

from fefrac.geometry._cracked_mesh import Midsides, least_sizes


def without_and_with(
    points: np.ndarray, cells: np.ndarray, midsides: Midsides, on_front: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One of the two is the user's own. In the other, nodes slide as far as no cell inverts."""
    leaving = np.flatnonzero(on_front[midsides.ends].sum(axis=1) == 1)
    ends, nodes = midsides.ends[leaving], len(on_front) + leaving
    start, end = points[np.where(on_front[ends[:, :1]], ends, ends[:, ::-1]).T]
    chord, offset = end - start, points[nodes] - start
    now = ((offset * chord).sum(axis=1) / (chord**2).sum(axis=1)).clip(0.1, 0.9)[:, None]
    quartered, bow = np.median(now) < 0.35, (offset - now * chord) / (now * (1 - now))
    share, moved = 0.5 if quartered else 0.25, points.copy()
    around = cells[np.isin(cells, nodes).any(axis=1)]
    for kept_curve in (1, 0):
        moved[nodes] = start + share * chord + kept_curve * share * (1 - share) * bow
        if (least_sizes(moved, around) > 0).all():
            break
    while (inverted := least_sizes(moved, around) <= 0).any():
        moved[around[inverted]] = points[around[inverted]]
    return (moved, points) if quartered else (points, moved)
