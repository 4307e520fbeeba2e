"""The few numbers that stand for a whole front, each a weighted mean of J over its stations."""

import math

import numpy as np

from fefrac.geometry._body import Body

# At a free surface the field is not 1/√r, and J there depends on the mesh. The mean over this
# much of the front, weighted towards the end, converges.
_END_ZONE = math.radians(15)


def _near(angles: np.ndarray, angle: float) -> np.ndarray:
    return np.array([np.interp(angle, angles, unit) for unit in np.eye(len(angles))])


def _end_point(angles: np.ndarray, aspect: float, end: float) -> np.ndarray:
    """J at the `end` of a front over J at each station near it, in Newman and Raju's equations.

    Their K follows Irwin's ellipse, [sin²φ + (a/c)² cos²φ]^¼, and rises by 0.1 (1 − sin θ)² at the
    angle θ from a free surface (NASA TM-85793).
    """

    def K(at: np.ndarray) -> np.ndarray:
        ellipse = (np.sin(at) ** 2 + (aspect * np.cos(at)) ** 2) ** 0.25
        return ellipse * (1 + 0.1 * (1 - np.sin(np.abs(at - end))) ** 2)

    return (K(np.array(end)) / K(angles)) ** 2


def measures(body: Body, angles: np.ndarray, lengths: np.ndarray) -> dict[str, np.ndarray]:
    """Weights by name. "main" gives K_I; the error estimate covers them all.

    Each sums to 1, but for "depth end" and "surface end", which carry a mean to its end point.
    """
    weights = {"main": lengths, "average": lengths, "middle": _near(angles, math.pi / 2)}
    if (ellipse := body.ellipse) is None:
        return {name: each / each.sum() for name, each in weights.items()}
    start, end = (np.maximum(1 - np.abs(angles - at) / _END_ZONE, 0) for at in angles[[0, -1]])
    weights["surface"] = start * lengths
    weights["main"] = end * lengths if ellipse.free_ends == 2 else weights["middle"]
    weights["middle"] = _near(angles, math.pi / 4)
    weights = {name: each / each.sum() for name, each in weights.items()}
    to_depth = _end_point(angles, ellipse.aspect, angles[-1]) if ellipse.free_ends == 2 else 1
    weights["depth end"] = weights["main"] * to_depth
    weights["surface end"] = weights["surface"] * _end_point(angles, ellipse.aspect, angles[0])
    return weights
