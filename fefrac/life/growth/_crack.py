"""A growing crack as the life integrators see it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from fefrac.factors import GeometryFactor, ShapeFactor
from fefrac.life.growth._growth import Stop
from fefrac.materials.laws._rate_law import Cycles, RateLaw

FAILURES: tuple[Stop, ...] = ("fracture", "net-section", "out-of-range")
# The columns of `Crack.terms`. Each but the net-section share is a pair, one for each tip.
HIGHEST, STEADY, SHARE, LOWEST, TERMS = 0, 2, 4, 5, 7


def cycles_under(terms: np.ndarray, levels: np.ndarray, a: np.ndarray) -> Cycles:
    """(size, tip, block). A cycle spans both of its loads at both extremes of any history."""
    K, low, steady = (terms[:, at : at + 2, None] for at in (HIGHEST, LOWEST, STEADY))
    ends = [each * level for each in (K, low) for level in levels[:2]]
    return Cycles(reduce(np.maximum, ends) + steady, reduce(np.minimum, ends) + steady, a)


@dataclass(frozen=True)
class Crack:
    """A crack under the reference `stress`.

    `yield_share` gives the net-section stress over the yield strength under the reference load.
    `steady` gives a K that the spectrum does not scale. `through` turns a part-through crack of
    given (a, c) into the through crack and its size, or None. `width` is a centre crack's plate's.
    K is moved by `doubt` times its error, and the steady K likewise by its `steady_error`.
    `levels` in the methods are the rows max, min and cycles; results are (size, block).
    """

    factor: GeometryFactor
    stress: float
    law: RateLaw
    toughness: float = math.inf
    yield_share: Callable[..., np.ndarray] = lambda a, *c: np.zeros_like(a)
    steady: Callable[[np.ndarray], np.ndarray] = np.zeros_like
    through: "Callable[[Crack, float, float], tuple[Crack, float] | None] | None" = None
    width: float | None = None
    depth: float = 0.0  # the wall that a part-through crack's depth cannot pass, if there is one
    load_factor: float = 1.0  # on the load of `yield_share`
    doubt: float = 0.0
    steady_error: float = 0.0

    def front(self, a: float) -> np.ndarray:
        """The sizes of each tip of the starting crack."""
        return np.array(
            [a, a / self.factor.aspect] if isinstance(self.factor, ShapeFactor) else [a]
        )

    def _loads(self, *sizes: np.ndarray) -> list[np.ndarray]:
        """The highest, the lowest and the steady K, each as (tip, size)."""
        a, scale = sizes[0], self.stress * np.sqrt(np.pi * sizes[0])

        def K(factor: Any) -> np.ndarray:
            return scale * (factor._betas(*sizes) if len(sizes) > 1 else factor.beta(a)[None])

        high = K(self.factor)
        low = K(self.factor.lowest) if self.factor.lowest else high
        steady = self.steady(a)[None]
        if self.doubt:
            gain = (1 + self.factor._errors(*sizes)) ** self.doubt
            high, low = gain * high, gain * low
            steady = steady + self.doubt * self.steady_error * np.abs(steady)
        return [high, low, steady]

    def terms(self, fronts: np.ndarray) -> np.ndarray:
        """A row for each of `fronts`: K under the load, the steady K and the net-section share."""
        high, low, steady = (np.broadcast_to(K, (2, len(fronts))) for K in self._loads(*fronts.T))
        share = self.load_factor * self.yield_share(*fronts.T)
        return np.column_stack([*high, *steady, share, *low])

    def cycles(self, a: np.ndarray, levels: np.ndarray) -> Cycles:
        high, low, steady = (K[0][:, None] for K in self._loads(a))
        extremes = (high, low) if self.factor.lowest else (high,)
        ends = [K * level for K in extremes for level in levels[:2]]
        K_max, K_min = (reduce(pick, ends) + steady for pick in (np.maximum, np.minimum))
        return Cycles(K_max, K_min, a[:, None])

    def rates(self, a: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return self.law.rate_of(self.cycles(a, levels))

    def utilisation(self, a: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """For each of FAILURES, a number that reaches 1 when the block brings it about."""
        cycles = self.cycles(a, levels)
        opening = (np.sign(self.factor.K(a, self.stress))[:, None] * levels[:2, None]).max(axis=0)
        return np.array(
            [
                cycles.K_max / self.toughness,
                self.load_factor * self.yield_share(a)[:, None] * opening,
                self.law.data_share(cycles),
            ]
        )
