"""One pass of a load spectrum, as blocks of cycles in order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fefrac.errors import InputError

# The rows of `levels`, which has a column for each block. BEFORE is the valley that comes before
# the peak, where MIN is the one counted with it. SHIFT is added to both for the rate alone.
MAX, MIN, CYCLES, HOLD, HOLD_AT_MIN, BEFORE, FLIGHT, SHIFT = range(8)
MOST_POINTS = 20_000_000

_COLUMNS = ("max", "min", "cycles", "hold", "hold_at_min", "_flight", "_ground")


def check_size(points: float) -> None:
    if points > MOST_POINTS:
        raise InputError(f"would have {points:.3g} turning points; the limit is {MOST_POINTS:,}")


@dataclass(frozen=True, eq=False)
class LoadSequence:
    """Blocks that repeat. Each of a block's `cycles` rises from `min` to `max`, with holds in s.

    With `rainflow`, the blocks are one history to be counted; without, each is a cycle as it
    stands. `flights` is the number in one pass, if known. `unit` is that of the values, if any.
    """

    max: np.ndarray
    min: np.ndarray
    cycles: np.ndarray
    hold: np.ndarray
    hold_at_min: np.ndarray
    _flight: np.ndarray
    _ground: np.ndarray  # the block's valley is on the ground
    rainflow: bool = False
    flights: float | None = None
    unit: str = ""
    repeats: float = 1.0  # passes of the unedited spectrum in this one
    _counted_by_default: bool = False  # the study does not say how

    @classmethod
    def _of_blocks(
        cls, high: ArrayLike, low: ArrayLike, cycles: ArrayLike = 1.0, *holds: ArrayLike
    ) -> Self:
        given = np.broadcast_arrays(np.atleast_1d(high), low, cycles, *(holds or (0.0, 0.0)))
        high, low, cycles, hold, hold_at_min = (np.array(each, float) for each in given)
        flight, ground = np.zeros(len(high), np.int32), np.zeros(len(high), bool)
        return cls(high, low, cycles, hold, hold_at_min, flight, ground)

    @classmethod
    def _of_points(cls, points: np.ndarray) -> "LoadSequence":
        """From a repeating history, which need not be reduced to its turning points."""
        points = points[points != np.roll(points, 1)]
        if len(points) < 2:
            raise InputError("holds no cycle; give at least two different values")
        rising = points > np.roll(points, 1)
        turns = rising != np.roll(rising, -1)
        points = np.roll(points[turns], int(rising[turns][0]))
        check_size(len(points))
        return replace(cls._of_blocks(points[1::2], points[::2]), rainflow=True)

    def __len__(self) -> int:
        return len(self.max)

    @property
    def length(self) -> float:
        """The cycles in one pass."""
        return float(self.cycles.sum())

    def points(self) -> np.ndarray:
        """The history as valleys and peaks in turn. Holds are lost."""
        if (self.cycles % 1).any():
            raise InputError("a fractional count of cycles has no turning points; use blocks")
        check_size(2 * self.length)
        return np.repeat(np.column_stack([self.min, self.max]), self.cycles.astype(int), 0).ravel()

    def _take(self, index: np.ndarray) -> Self:
        return replace(self, **{name: getattr(self, name)[index] for name in _COLUMNS})

    def _with_flights(self, starts: np.ndarray, ground: np.ndarray) -> Self:
        """`starts` marks the first block of each flight."""
        flight = starts.cumsum(dtype=np.int32)
        return replace(self, _flight=flight, _ground=ground, flights=self.cycles[starts].sum())

    def _split(self, where: np.ndarray | bool = True) -> Self:
        """The first cycle of a longer block becomes a block of its own."""
        longer = (self.cycles > 1) & where
        if not longer.any():
            return self
        split = self._take(np.repeat(np.arange(len(self)), 1 + longer))
        first = (np.arange(len(self)) + longer.cumsum() - 1)[longer]
        split.cycles[first], split.cycles[first + 1] = 1, split.cycles[first] - 1
        return split

    def _without(self, dropped: np.ndarray, keep_valleys: bool) -> Self:
        """Less some blocks. With `keep_valleys`, the lowest of a run passes to the next cycle."""
        dropped = dropped & (self.hold == 0) & (self.hold_at_min == 0)
        if dropped.all():
            raise InputError("leaves no cycle; make the edit milder")
        if not (keep_valleys and dropped.any()):
            return self._take(~dropped)
        follows = ~dropped & np.roll(dropped, 1)
        split = self._split(follows)
        kept = np.flatnonzero(np.repeat(~dropped, 1 + (follows & (self.cycles > 1))))
        turn = len(split) - 1 - kept[-1]  # a run at the end joins the first cycle
        runs = np.append(0, kept[:-1] + turn + 1)
        return replace(
            split._take(kept),
            min=np.minimum.reduceat(np.roll(split.min, turn), runs),
            _ground=np.logical_or.reduceat(np.roll(split._ground, turn), runs),
        )

    def _tidied(self) -> Self:
        """A history less the points that an edit has left between reversals."""
        if not self.rainflow:
            return self
        rising = self._without((self.cycles == 1) & (np.roll(self.min, -1) >= self.max), True)
        flat = (rising.max == rising.min) & (np.roll(rising.max, 1) >= rising.max)
        return rising._without(flat, True)

    @cached_property
    def _counted(self) -> tuple["LoadSequence", np.ndarray]:
        """The sequence, split as counting needs, and the valley counted with each peak."""
        if not self.rainflow:
            return self, self.min
        from fefrac.loading._counting_loops import rainflow_valleys

        # A block's first cycle is part of the history; the rest close on themselves.
        split, longer = self._split(), self.cycles > 1
        firsts = (np.arange(len(self)) + longer.cumsum() - longer)[self.cycles >= 1]
        valleys = split.min.copy()
        if len(firsts):
            valleys[firsts] = rainflow_valleys(split.max[firsts], split.min[firsts])
        return split, valleys


def levels_of(sequence: LoadSequence) -> np.ndarray:
    """The counted cycles, each at the place of its peak."""
    it, valleys = sequence._counted
    rows = it.max, valleys, it.cycles, it.hold, it.hold_at_min, it.min, it._flight
    return np.array([*rows, np.zeros(len(it))])


def on_ground(sequence: LoadSequence) -> np.ndarray:
    """Whether each block's valley is on the ground."""
    return sequence._ground


def is_counted_by_default(sequence: LoadSequence) -> bool:
    """Whether the study leaves the way of counting open."""
    return sequence._counted_by_default


def equivalent_cycles(history: np.ndarray) -> float:
    """How many of its largest swing do the damage of a repeating history, under a cubic law."""
    if not np.ptp(history):
        return 0.0
    stack: list[float] = []
    start, damage = int(history.argmax()), 0.0
    for value in np.append(np.roll(history, -start), history[start]).tolist():
        while len(stack) > 1 and (stack[-1] - stack[-2]) * (value - stack[-1]) >= 0:
            stack.pop()
        stack.append(value)
        while len(stack) > 2 and abs(stack[-1] - stack[-2]) >= (
            swing := abs(stack[-2] - stack[-3])
        ):
            damage += swing**3
            del stack[-3:-1]
    return damage / float(np.ptp(history)) ** 3
