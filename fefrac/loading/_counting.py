"""Cycle counting to ASTM E1049: rainflow, range-pair and level crossings. Nothing is binned."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fefrac._files import StrPath
from fefrac._notes import Notes
from fefrac._places import suggest
from fefrac.errors import InputError
from fefrac.loading._spectrum_files import stream_history

Method = Literal["rainflow", "range-pair"]


@dataclass(frozen=True)
class Counted:
    """Cycles from `start` to `end` in the order that they close; `half` marks the half cycles.

    `kind` is the kind of quantity of the values, or "fraction" for plain numbers. `notes`
    say what was read of a file, and what was left out.
    """

    start: np.ndarray
    end: np.ndarray
    half: np.ndarray
    kind: str = "fraction"
    notes: tuple[str, ...] = ()

    @property
    def range(self) -> np.ndarray:
        return np.abs(self.end - self.start)

    @property
    def mean(self) -> np.ndarray:
        return (self.start + self.end) / 2

    @property
    def count(self) -> np.ndarray:
        return np.where(self.half, 0.5, 1.0)

    def totals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The range, mean and count of each distinct cycle, by rising range."""
        distinct, which = np.unique(self.range + 1j * self.mean, return_inverse=True)
        return distinct.real, distinct.imag, np.bincount(which, self.count, len(distinct))

    def crossings(self, levels: ArrayLike, reference: float = 0.0) -> np.ndarray:
        """How often each level is reached: rising if at or above `reference`, else falling."""
        levels = np.asarray(levels, float)

        def reached(sign: int) -> np.ndarray:
            start, end = sign * self.start, sign * self.end
            passes = ~self.half | (end > start)
            low, high = (np.sort(pick(start, end)[passes]) for pick in (np.minimum, np.maximum))
            return low.searchsorted(sign * levels) - high.searchsorted(sign * levels)

        return np.where(levels >= reference, reached(1), reached(-1))


def _joined(parts: list[Counted]) -> Counted:
    """One Counted. The first part grows in place, so the count of an array is not copied."""
    arrays = [parts[0].start, parts[0].end, parts[0].half]
    for array, name in zip(arrays, ("start", "end", "half"), strict=True):
        filled = len(array)
        array.resize(filled + sum(len(part.half) for part in parts[1:]), refcheck=False)
        for part in parts[1:]:
            array[filled : filled + len(part.half)] = getattr(part, name)
            filled += len(part.half)
    return Counted(arrays[0], arrays[1], arrays[2])


def _closed(chunks: Iterable[np.ndarray], halves: bool) -> tuple[Counted, np.ndarray]:
    """The cycles that close, and the reversals left over."""
    from fefrac.loading._counting_loops import count_cycles

    state, residue = np.array([np.nan, 0.0]), np.empty(0)
    parts: list[Counted] = []

    def add(values: np.ndarray) -> None:
        nonlocal residue
        room, depth = len(values) + len(residue), len(residue)
        stack = residue.base
        if stack is None or len(stack) <= room:
            stack = np.empty(room + depth + 1)
            stack[:depth] = residue
        found = np.empty(room), np.empty(room), np.zeros(room, bool)
        written, depth = count_cycles(values, state, stack, depth, halves, *found)
        for array in found:
            array.resize(written, refcheck=False)
        parts.append(Counted(*found))
        residue = stack[:depth]

    for chunk in chunks:
        add(np.require(chunk, float, ("C", "W")))
    add(np.array([-state[1] * np.inf] if state[1] else []))  # turn back, to take the last point
    return _joined(parts), residue


def _count(chunks: Iterable[np.ndarray], method: Method, repeating: bool) -> Counted:
    if method not in get_args(Method):
        raise InputError(f"unknown method; {suggest(method, get_args(Method))}", "method")
    # On a repeating history the two methods agree.
    counted, residue = _closed(chunks, halves=repeating or method == "rainflow")
    if repeating:
        residue = np.concatenate([counted.start[counted.half], residue])
        whole = ~counted.half
        counted = Counted(counted.start[whole], counted.end[whole], counted.half[whole])
        peak = residue.argmax() if len(residue) else 0
        rest, _ = _closed([residue[peak:], residue[: peak + 1]], halves=False)
        return _joined([counted, rest])
    parts = [counted]
    if method == "range-pair":
        backwards, residue = _closed([residue[::-1]], halves=False)
        parts.append(backwards)
        residue = residue[::-1]
    return _joined([*parts, Counted(residue[:-1], residue[1:], np.ones(len(residue[1:]), bool))])


def count(history: ArrayLike, method: Method = "rainflow", repeating: bool = False) -> Counted:
    """Count a load history, which need not be reduced to its turning points.

    What does not close counts as half cycles, unless the history is `repeating`.
    """
    try:
        values: np.ndarray = np.ma.filled(np.ma.asarray(history, float), np.nan)
    except (TypeError, ValueError):
        raise InputError("a history must be a list of numbers") from None
    if values.ndim != 1:
        raise InputError("a history must be one flat list of numbers")
    if len(values) and not np.isfinite([values.min(), values.max()]).all():
        at = np.isfinite(values).argmin()
        raise InputError(f"the history holds {values[at]} at index {at}; count each side of a gap")
    return _count([values], method, repeating)


def count_file(
    path: StrPath, method: Method = "rainflow", repeating: bool = False, column: str | None = None
) -> Counted:
    """`count` for a file, read in blocks. Values with a unit come back in internal units."""
    kinds, notes = ["fraction"], Notes()

    def chunks() -> Iterable[np.ndarray]:
        for values, kinds[0] in stream_history(path, column, notes):
            yield values

    counted = _count(chunks(), method, repeating)
    return replace(counted, kind=kinds[0], notes=(*notes.warnings, *notes.assumptions))
