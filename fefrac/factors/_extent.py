"""The part of its whole range that a table is derived over, and the signal that it is too short.

The ends of a part are nodes of the whole table. So a longer part solves only its new sizes, and
the cache serves both.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from fefrac.factors._driving_force import DrivingForce
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._part_through import share_of_room
from fefrac.factors._table import stretched_size

_AT_END = 1e-4  # in a stretched size, or in ln(a/c)
_SPARE = 0.02  # beyond the largest size, in the same measure
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Span:
    """From `first` to `last` of the `marks`: an axis's starting nodes, with their midpoints."""

    marks: tuple[float, ...]
    first: int
    last: int

    @classmethod
    def over(cls, nodes: Sequence[float]) -> Self:
        marks = sorted([*nodes, *((left + right) / 2 for left, right in pairwise(nodes))])
        return cls(tuple(marks), 0, len(marks) - 1)

    @property
    def nodes(self) -> list[float]:
        """Those to refine from. Two alone are never more than one mark apart."""
        step = 1 if self.last - self.first <= 2 else 2
        inner = [at for at in range(self.first + 1, self.last) if at % step == 0]
        return [self.marks[at] for at in (self.first, *inner, self.last)]

    @property
    def is_cut(self) -> bool:
        """At its upper end."""
        return self.last < len(self.marks) - 1

    def around(self, low: float, high: float) -> Self:
        first = min(max(bisect_right(self.marks, low + _ROUNDING) - 1, 0), len(self.marks) - 2)
        last = min(bisect_left(self.marks, high - _ROUNDING), len(self.marks) - 1)
        return replace(self, first=first, last=max(last, first + 1))

    def past(self, place: float) -> Self:
        """One mark longer at an end that `place` has reached, if the axis goes on there."""
        below = self.first > 0 and place <= self.marks[self.first] + _AT_END
        above = self.is_cut and place >= self.marks[self.last] - _AT_END
        return replace(self, first=self.first - int(below), last=self.last + int(above))


@dataclass(frozen=True)
class Extent:
    """A span of the size; for a part-through crack, one of its share of the `room` and one of a/c.

    `limit` is the size that leaves no ligament. A `rough` table holds its starting nodes alone.
    """

    spans: tuple[Span, ...]
    limit: float | None = None
    room: tuple[float, float] | None = None
    rough: bool = False

    def _places(self, a: ArrayLike, c: ArrayLike | None) -> list[np.ndarray]:
        if self.room is None or c is None:
            return [stretched_size(np.minimum(a, (1 - 1e-9) * (self.limit or np.inf)), self.limit)]
        share = np.minimum(share_of_room(a, c, self.room), 1 - 1e-9)
        return [logit(share), np.log(np.divide(a, c))]

    def covering(self, a: ArrayLike, c: ArrayLike | None = None) -> Self:
        """The least that holds these cracks, and the smallest size of the whole table."""
        sizes, *shapes = self._places(a, c)
        bounds = [(-np.inf, sizes.max() + _SPARE), *((each.min(), each.max()) for each in shapes)]
        spans = (span.around(*ends) for span, ends in zip(self.spans, bounds, strict=True))
        return replace(self, spans=tuple(spans))

    def past(self, a: float, c: float | None = None) -> Self:
        """Longer wherever this crack has reached an end that the whole table does not have."""
        places = zip(self.spans, self._places(a, c), strict=True)
        return replace(self, spans=tuple(span.past(float(place)) for span, place in places))


class TableTooShort(Exception):
    """Asks for the tables to be derived again, over a longer `extent`. It never reaches a user."""

    def __init__(self, extent: Extent) -> None:
        super().__init__(extent)
        self.extent = extent


def mark_extent(table: GeometryFactor, extent: Extent | None) -> None:
    table._extent = extent


def check_extent(force: DrivingForce, a: float, c: float | None = None) -> None:
    """Raise TableTooShort if this crack is at an end of a table that could go on."""
    for term in force._terms:
        if (extent := term.factor._extent) and (longer := extent.past(a, c)) != extent:
            raise TableTooShort(longer)
