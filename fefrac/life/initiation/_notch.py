"""Stress and strain at a notch root: Neuber's rule, Masing's memory and relaxation in holds."""

import numpy as np
from numba.extending import register_jitable

from fefrac._compiled import cached_njit
from fefrac.loading._sequence import BEFORE, CYCLES, HOLD, HOLD_AT_MIN, MAX

Curve = tuple[float, float, float]  # E, K′ and n′ of the cyclic stress-strain curve


@register_jitable
def neuber(elastic: np.ndarray, curve: Curve) -> np.ndarray:
    """The stress on the cyclic curve at which σε equals that of the `elastic` notch stress."""
    modulus, coefficient, exponent = curve
    energy = np.maximum(elastic, 1e-30) ** 2 / modulus
    plastic = coefficient * (energy / coefficient) ** (exponent / (1 + exponent))
    stress = np.minimum(np.sqrt(energy * modulus), plastic)
    for _ in range(6):  # Newton's method on log axes, from above
        first, second = stress**2 / modulus, stress * (stress / coefficient) ** (1 / exponent)
        slope = (2 * first + (1 + 1 / exponent) * second) / (first + second)
        stress = stress * (energy / (first + second)) ** (1 / slope)
    return stress


@cached_njit
def reversal_stresses(points: np.ndarray, curve: Curve) -> np.ndarray:
    """The notch stress at each elastic stress of a repeating history, once its loops are stable.

    The largest lies on the cyclic curve. Each branch is that curve doubled, from the last reversal
    that is still remembered.
    """
    first, stresses = np.argmax(np.abs(points)), np.empty(len(points))
    stresses[first] = np.sign(points[first]) * neuber(abs(points[first]), curve)
    stack, depth = np.full(len(points), first), 1
    for step in range(1, len(points)):
        at = (first + step) % len(points)
        while depth >= 2:
            top, before = points[stack[depth - 1]], points[stack[depth - 2]]
            if (points[at] - top) * (top - before) >= 0:
                depth -= 1
            elif abs(points[at] - top) >= abs(top - before):
                depth = max(depth - 2, 1)
            else:
                break
        change = points[at] - points[stack[depth - 1]]
        stresses[at] = stresses[stack[depth - 1]] + 2 * np.sign(change) * neuber(
            abs(change) / 2, curve
        )
        if change:
            stack[depth] = at
            depth += 1
    return stresses


@cached_njit
def relaxed_peaks(stresses: np.ndarray, holds: np.ndarray, limit: float, time: float) -> np.ndarray:
    """What relaxation adds to the stress at each peak of valleys and peaks in turn.

    In a hold the stress falls towards ±`limit` with the time constant `time`. The change stays
    until the stress would pass the history's extremes, where yielding wipes it out.
    """
    lowest, highest, change = stresses.min(), stresses.max(), 0.0
    changes = np.zeros(len(stresses))
    for _ in range(2):
        for at in range(len(stresses)):
            change = changes[at] = min(max(change, lowest - stresses[at]), highest - stresses[at])
            stress = stresses[at] + change
            change += np.sign(stress) * max(abs(stress) - limit, 0.0) * np.expm1(-holds[at] / time)
    return changes[1::2]


def in_turn(levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The valleys and peaks of the blocks in turn, and the time that each is held in all."""
    return levels[[BEFORE, MAX]].T.ravel(), (levels[[HOLD_AT_MIN, HOLD]] * levels[CYCLES]).T.ravel()
