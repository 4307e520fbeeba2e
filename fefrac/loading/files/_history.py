"""What every reader of a load history gives, and how the load is known among its columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fefrac.errors import InputError
from fefrac.tabular import Column

# A unit is tried against the first kind last.
LOADS = ("fraction", "stress", "force", "moment", "strain", "load factor")
CHOOSE = "name the column to use, by its heading or its number (--column, or column in a study)"
VALUE = Column(
    ("value", "load", "stress", "force", "strain", "signal", "Nz", "load factor"),
    LOADS,
    optional=True,
    any_unit=True,
    other_fix=CHOOSE,
)
TIME = Column(
    ("time", "t", "elapsed time", "seconds"),
    ("fraction", "time"),
    optional=True,
    any_unit=True,
    stamps=True,
)
_COUNTER = re.compile(
    r"(?i)\W*(?:date|time|t|record|index|sample|scan|row|point|step|line|no|id|n|i"
    r"|(?:total |elapsed )?cycles?)(?:[ _]?(?:no|number|count))?\W*(?:[\[(].*)?"
)
_FORCE = re.compile(r"(?i).*(?:force|load)")
_GAP = 2.5  # times the usual step of a time column


@dataclass(frozen=True)
class Piece:
    """Some points of a history, or five rows of blocks, in internal units of their `kind`.

    `foreign` is a unit that is no load's, in which the values are left.
    """

    values: np.ndarray
    kind: str
    heading: str = ""
    foreign: str = ""


def kind_named(kind: str, heading: str, unit: str) -> str:
    """The kind, or "percent strain" where a percentage is of a length and not of the load."""
    is_strain = kind == "fraction" and unit == "%" and re.search(r"(?i)strain|ε", heading)
    return "percent strain" if is_strain else kind


def sole_load(headings: list[str]) -> str | None:
    """The only heading that is no counter; or else the only force, if nothing else is a load."""
    rest = [heading for heading in headings if not _COUNTER.fullmatch(heading[:200])]
    if len(rest) > 1 and not any(re.search(r"(?i)strain|stress|moment", each) for each in rest):
        rest = [heading for heading in rest if _FORCE.match(heading[:200])]
    return rest[0] if len(rest) == 1 else None


class Gaps:
    """Refuses a jump in the times of a record, which come block by block."""

    def __init__(self, place: str) -> None:
        self._place, self._step, self._last = place, 0.0, np.empty(0)

    def check(self, time: np.ndarray, numbers: np.ndarray) -> None:
        steps, self._last = np.diff(np.append(self._last, time)), time[-1:]
        # Turning points come at uneven times; only an evenly sampled record shows its gaps.
        if not self._step and len(steps):
            usual = float(np.median(steps))
            even = np.mean(np.abs(steps - usual) <= 0.2 * usual) > 0.8
            self._step = usual if even else np.inf
        for at in np.flatnonzero((steps < 0) | (steps > _GAP * (self._step or np.inf)))[:1]:
            raise InputError(
                f"the time jumps by {steps[at]:g}, so the record has a gap; count each side",
                f"{self._place} {numbers[at - len(steps)]}",
            )


def spans(length: int) -> Iterator[slice]:
    return (slice(first, first + 2**20) for first in range(0, length, 2**20))


def block_rows(rows: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """The rows of max, min, cycles and two holds, checked, less the blocks of no cycles."""
    for at in np.flatnonzero(rows[1] > rows[0])[:1]:
        raise InputError(
            f"min is above max; the columns are max, min, cycles. For a history, {CHOOSE}",
            f"line {lines[at]}",
        )
    for at in np.flatnonzero((rows[2:] < 0).any(axis=0))[:1]:
        raise InputError("a count or a hold is below zero; correct it", f"line {lines[at]}")
    return rows[:, rows[2] > 0]
