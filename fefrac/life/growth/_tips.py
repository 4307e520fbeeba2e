"""K at the tips of a growing crack, in compiled code."""

from typing import Any

import numpy as np

from fefrac.life.growth._crack import HIGHEST, LOWEST, SHARE, STEADY

K_HELD = 1e-4  # of the size: the growth for which K is held
TEARING = 0.02  # of the size: a cycle that grows the crack more is followed in parts


def _term(terms: np.ndarray, tips: np.ndarray, column: int) -> float:
    return terms[0, column] + terms[1, column] * tips[0].grown + terms[2, column] * tips[-1].grown


def highest(tip: Any, high: float, low: float) -> float:
    """K under either of two multiples of the load, at either extreme of any history."""
    return max(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


def lowest(tip: Any, high: float, low: float) -> float:
    return min(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


def refresh(terms: np.ndarray, tips: np.ndarray, cycles: np.ndarray) -> tuple[float, float]:
    """Bring each tip's K up to its size. Gives the net-section share, and the growth they last."""
    for t in range(len(tips)):
        tip, cycle = tips[t], cycles[t]
        tip.K = _term(terms, tips, HIGHEST + t)
        tip.K_lowest = _term(terms, tips, LOWEST + t)
        tip.steady = _term(terms, tips, STEADY + t)
        cycle.K_peak = highest(tip, tip.peak, tip.trough)
        cycle._K, cycle._size = tip.K * tip.gain, tip.size + tip.grown
    return _term(terms, tips, SHARE), K_HELD * min(tips[0].size, tips[-1].size)


def surface_factor(K_max: float, K_min: float) -> float:
    """Newman and Raju's β_R = 0.9 + 0.2 R² − 0.1 R⁴, on K at the free surface."""
    R = K_min / K_max if K_min > 0 else 0.0
    return 0.9 + R * R * (0.2 - 0.1 * R * R)
