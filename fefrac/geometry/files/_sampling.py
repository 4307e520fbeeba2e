"""Values of another mesh at given points."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from fefrac.errors import InputError

_NEIGHBOURS = 40


def sampled(
    source: np.ndarray, values: np.ndarray, points: np.ndarray, written: Callable[[float], str]
) -> np.ndarray:
    """Linear between the nodes of `source`; a point just off it takes the nearest."""
    axes = 2 if np.ptp(source[:, 2]) <= 1e-9 * np.ptp(source) else 3
    source, points = source[:, :axes], np.pad(points, ((0, 0), (0, 1)))[:, :axes]
    tree = KDTree(source)
    gaps, near = tree.query(points, k=[*range(1, min(_NEIGHBOURS, len(source)) + 1)])
    try:
        used = np.unique(near) if len(source) > 20_000 else np.arange(len(source))
        found = LinearNDInterpolator(source[used], values[used], rescale=True)(points)
    except QhullError:
        raise InputError("has too few points to interpolate; give an area or a volume") from None
    outside = np.isnan(found)
    spacing = tree.query(source[near[outside, 0]], k=2 * axes)[0][:, -1]
    for point in points[outside][gaps[outside, 0] > spacing / 2]:
        raise InputError(
            f"does not reach ({', '.join(map(written, point))}); check its unit and origin"
        )
    found[outside] = values[near[outside, 0]]
    return found
