"""A growing crack as the life integrators see it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from fefrac.factors import GeometryFactor, ShapeFactor
from fefrac.factors._driving_force import DrivingForce, K_error, extremes
from fefrac.factors._sums import factor_of
from fefrac.life.growth._growth import Stop
from fefrac.materials.laws._rate_law import Cycles, RateLaw

FAILURES: tuple[Stop, ...] = ("fracture", "net-section", "out-of-range")
# The columns of `Crack.terms`. Each but the net-section share is a pair, one for each tip.
HIGHEST, STEADY, SHARE, LOWEST, TERMS = 0, 2, 4, 5, 7
_NO_FORCE = DrivingForce()


def cycles_under(terms: np.ndarray, levels: np.ndarray, a: np.ndarray) -> Cycles:
    """(size, tip, block). A cycle spans both of its loads at both extremes of any history."""
    K, low, steady = (terms[:, at : at + 2, None] for at in (HIGHEST, LOWEST, STEADY))
    ends = [each * level for each in (K, low) for level in levels[:2]]
    return Cycles(reduce(np.maximum, ends) + steady, reduce(np.minimum, ends) + steady, a)


@dataclass(frozen=True)
class Crack:
    """A crack under the `force` of the reference `stress`, which the spectrum scales.

    `steady` is the force that it does not scale. `net_section` gives the net-section stress over
    the yield strength under the first, and `steady_net_section` under the second. `through` turns
    a part-through crack of given (a, c) into the through crack and its size, or None. `width` is
    a centre crack's plate's. Each K is moved by `doubt` times its error.
    `levels` in the methods are the rows max, min and cycles; results are (size, block).
    """

    force: DrivingForce
    stress: float
    law: RateLaw
    toughness: float = math.inf
    net_section: Callable[..., np.ndarray] | None = None
    steady: DrivingForce = _NO_FORCE
    steady_net_section: Callable[..., np.ndarray] | None = None
    through: "Callable[[Crack, float, float], tuple[Crack, float] | None] | None" = None
    width: float | None = None
    depth: float = 0.0  # the wall that a part-through crack's depth cannot pass, if there is one
    load_factor: float = 1.0  # on the load of `net_section`
    doubt: float = 0.0
    by_largest_K: bool = False  # K stands for its largest size in a pass, either way

    @cached_property
    def factor(self) -> GeometryFactor:
        """That of the force, over the sizes that the steady one covers too."""
        return factor_of(self.force + 0 * self.steady, self.stress)

    def scaled(self, by: float) -> "Crack":
        """Under `by` times the load. Steady loads stay as they are."""
        return replace(
            self, force=self.force * by, stress=self.stress * by, load_factor=self.load_factor * by
        )

    def steady_K(self, a: np.ndarray) -> np.ndarray:
        """Of a through crack."""
        return extremes(self.steady, a.ravel())[0, 0].reshape(a.shape)

    def net_share(self, *sizes: np.ndarray) -> np.ndarray:
        """The load's share of what the net section can bear beside the steady loads."""
        if not (self.net_section or self.steady_net_section):
            return np.zeros_like(sizes[0])
        own, steady = (
            each(*sizes) if each else np.zeros_like(sizes[0])
            for each in (self.net_section, self.steady_net_section)
        )
        return np.where(steady < 1, self.load_factor * own / (1 - steady).clip(min=1e-9), 1e9)

    def front(self, a: float) -> np.ndarray:
        """The sizes of each tip of the starting crack."""
        return np.array(
            [a, a / self.factor.aspect] if isinstance(self.factor, ShapeFactor) else [a]
        )

    def _loads(self, *sizes: np.ndarray) -> list[np.ndarray]:
        """The highest, the lowest and the steady K, each as (tip, size)."""
        (high, low), steady = extremes(self.force, *sizes), extremes(self.steady, *sizes)[0]
        if self.doubt:
            gain = (1 + self.factor.error_at(*sizes)) ** self.doubt
            high, low = gain * high, gain * low
            steady = steady + self.doubt * K_error(self.steady, *sizes)
        return [high, low, steady]

    def terms(self, fronts: np.ndarray) -> np.ndarray:
        """A row for each of `fronts`: K under the load, the steady K and the net-section share."""
        high, low, steady = self._loads(*fronts.T)
        share = self.net_share(*fronts.T)
        if self.by_largest_K:  # the net section is still met by the block with the highest K
            largest = np.maximum(high, -low)
            share = share * np.where(
                high[0] > 0, largest[0] / high[0].clip(min=1e-3 * largest[0] + 1e-300), 0
            )
            high = low = largest
        rows = np.empty((TERMS, len(fronts)))
        for at, K in ((HIGHEST, high), (STEADY, steady), (LOWEST, low)):
            rows[at : at + 2] = K
        rows[SHARE] = share
        return rows.T

    def cycles(self, a: np.ndarray, levels: np.ndarray) -> Cycles:
        high, low, steady = (K[0][:, None] for K in self._loads(a))
        both = (high, low) if self.factor.lowest else (high,)
        ends = [K * level for K in both for level in levels[:2]]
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
                self.net_share(a)[:, None] * opening,
                self.law.data_share(cycles),
            ]
        )
