"""The path of a crack that grows across the greatest tangential stress (Erdogan and Sih, 1963)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from fefrac.fracture._extremes import at_peak
from fefrac.fracture._refinement import Problem
from fefrac.fracture.integrals._interaction import interaction_integrals
from fefrac.geometry._section import Point, as_point
from fefrac.geometry.outlines._outline_parts import Surroundings

_MOST_STEPS = 150  # at a stride of 1
_STRIDES = (2.0, 1.0, 0.5, 0.25)
_TURN = 0.1  # rad: what one step should turn by, at a stride of 1
_THINNING = 0.12  # of the distance behind the tip: the shortest line that tracing keeps


@dataclass(frozen=True)
class CrackPath:
    """`points` from the crack's start, in m; K_I and its relative `errors` at each of `sizes`."""

    points: tuple[Point, ...]
    sizes: np.ndarray
    K: np.ndarray
    errors: np.ndarray

    def error_at(self, a: np.ndarray) -> np.ndarray:
        """What the path's shape adds to the error of K."""
        return np.interp(a, self.sizes, self.errors, left=0.0)

    def error_of_life(self) -> float:
        """The mean error, weighted by the cycles that a cubic law spends at each size."""
        weights = np.gradient(self.sizes) / np.abs(self.K).clip(min=1e-30) ** 3
        return float(np.average(self.errors, weights=weights))


def kink_angle(K_I: float, K_II: float) -> float:
    """θ = 2 atan[−2K_II / (K_I + √(K_I² + 8K_II²))], anticlockwise in rad."""
    return 2 * math.atan2(-2 * K_II, K_I + math.sqrt(K_I**2 + 8 * K_II**2))


def _thinned(points: list[Point]) -> tuple[Point, ...]:
    """Without the corners that are too far from the tip, and from the first kink, to matter."""
    lengths = np.hypot(*np.diff(points[1:], axis=0).T)
    behind, kept = np.append(lengths[::-1].cumsum()[::-1], 0), [len(lengths)]
    for index in range(len(lengths) - 1, 0, -1):
        last = behind[kept[-1]]
        if behind[index] - last >= _THINNING * min(last, behind[0] - behind[index]):
            kept.append(index)
    return (*points[:2], *(points[1 + index] for index in reversed(kept)))


def _towards(angle: float) -> np.ndarray:
    return np.array([math.cos(angle), math.sin(angle)])


def _traced(problem: Problem, longest: float, stride: float) -> CrackPath:
    """Until the crack is `longest`, closes, or nearly cuts the body; with no errors yet.

    Each step is corrected by half the turn found at its end (Portela, Aliabadi and Rooke, 1993).
    Steps shorten where the path turns, and beside any hole, edge or other crack.
    """
    parts = problem.body.parts
    assert parts and parts.straight_until
    a, heading, walls = parts.straight_until, parts.crack.direction, Surroundings(problem.body)
    first = walls.straight
    path, step, found, timed_at = [first.start, first.end], 0.04 * a * stride, [], 0.0

    def grown(points: list[Point]) -> tuple[Problem, float]:
        if len(points) == 2:
            return problem, a
        shaped = parts.along(_thinned(points))
        return replace(problem, body=shaped), shaped.size_range[1]

    def intensities(points: list[Point]) -> tuple[float, float]:
        shaped, size = grown(points)
        modes = interaction_integrals(shaped.solved(size, 1), ("I", "II"))
        return modes["I"][-1, 0], modes["II"][-1, 0]

    while True:
        if problem.varies and a > 1.3 * timed_at:  # the crack grows as the highest K directs it
            problem, timed_at = replace(problem, times=at_peak(*grown(path)).times), a
        K_I, K_II = intensities(path)
        angle, tip = kink_angle(K_I, K_II), np.array(path[-1])
        found.append((a, K_I))
        ahead = walls.ahead(tip, _towards(heading + angle))
        beside = walls.beside(tip)
        ended = a >= longest or len(path) >= _MOST_STEPS / stride
        if ended or K_I <= -0.01 * abs(K_II) or ahead < 0.03 * a or beside < 1e-3 * a:
            sizes, K = np.transpose(found)
            return CrackPath(tuple(path), sizes, K, np.zeros(len(K)))
        if len(path) > 2:
            step *= np.clip(_TURN * stride / max(abs(angle), 1e-9), 0.6, 1.6)
        step = min(step, stride * min(0.25 * a, 0.4 * beside, walls.extent / 25), 0.4 * ahead)
        heading += angle
        heading += kink_angle(*intensities([*path, as_point(tip + step * _towards(heading))])) / 2
        path.append(as_point(tip + step * _towards(heading)))
        a += step


def _compared(fine: CrackPath, coarse: CrackPath) -> CrackPath:
    """The `fine` path, whose error is twice the most that K has differed so far.

    A difference in the path lasts even where the two values of K cross again.
    """
    from scipy.ndimage import median_filter

    shared = fine.sizes[1:].clip(coarse.sizes[1], coarse.sizes[-1])
    ours, theirs = (PchipInterpolator(each.sizes, each.K)(shared) for each in (fine, coarse))
    changes = median_filter(np.abs(theirs / ours - 1), 3, mode="nearest")  # less one mesh's noise
    return replace(fine, errors=np.append(0, 2 * np.maximum.accumulate(changes)))


def trace_path(
    problem: Problem, longest: float, tolerance: float, sizes: tuple[float, ...], for_life: bool
) -> CrackPath:
    """In ever shorter steps, until K at the `sizes`, and over a life, meets the tolerance."""
    path = _traced(problem, longest, _STRIDES[0])
    for stride in _STRIDES[1:] if len(path.points) > 2 else ():
        path = _compared(_traced(problem, longest, stride), path)
        worst = path.error_at(np.array(sizes)).max(initial=path.error_of_life() * for_life)
        if worst <= tolerance:
            break
    return path
