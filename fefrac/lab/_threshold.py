"""The fatigue threshold by ASTM E647: its operational definition, and the limit on shedding."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fefrac.lab._checks import Check, verdict, within

THRESHOLD_RATE = 1e-10  # m/cycle

_SHEDDING = "K-gradient ≥ −0.08 per mm while Kmax falls"
_STEEPEST = -0.08 * 1.001  # per mm
# Changes of ln Kmax. K rises within each step of a stepped shedding, but by less than a reversal.
_REVERSAL = 0.1
_LEVEL = 0.005
_BEND = 0.15  # from a straight line, which is more than one step of shedding


@dataclass(frozen=True)
class Threshold:
    """`delta_K` (MPa√m) at 1e-10 m/cycle."""

    delta_K: float
    valid: bool | None
    checks: tuple[Check, ...]


def threshold(delta_K: ArrayLike, rate: ArrayLike) -> Threshold | None:
    """A line of log ΔK on log da/dN through the rates from 1e-10 to 1e-9 m/cycle.

    None if fewer than three different rates lie there.
    """
    rates, ranges = np.asarray(rate, float), np.asarray(delta_K, float)
    near = (rates >= THRESHOLD_RATE * (1 - 1e-9)) & (rates <= 10 * THRESHOLD_RATE * (1 + 1e-9))
    if len(np.unique(rates[near])) < 3:
        return None
    decades = np.log10(rates[near] / THRESHOLD_RATE)
    slope, intercept = np.polyfit(decades, np.log10(ranges[near]), 1)
    lowest = rates[rates > 0].min() / THRESHOLD_RATE
    checks = (
        within("at least 5 rates from 1e-10 to 1e-9 m/cycle", int(near.sum()), 5, np.inf),
        within("lowest rate / 1e-10 m/cycle ≤ 2, so little is extrapolated", lowest, 0, 2),
        within("ΔK falls with the rate: d log ΔK / d log rate ≥ 0", slope, 0, np.inf),
    )
    return Threshold(float(10**intercept), verdict(checks), checks)


def _falls(level: np.ndarray) -> Iterator[tuple[int, int]]:
    """The top and the bottom of each fall by more than a reversal."""
    top = bottom = 0
    for index, value in enumerate(level):
        is_falling = level[top] - level[bottom] > _REVERSAL
        if is_falling and value - level[bottom] > _REVERSAL:
            yield top, bottom
            top = bottom = index
        elif not is_falling and value > level[top]:
            top = bottom = index
        elif value < level[bottom]:
            bottom = index
    if level[top] - level[bottom] > _REVERSAL:
        yield top, bottom


def _straight_parts(a: np.ndarray, level: np.ndarray, first: int, last: int) -> Iterator[slice]:
    """A leg cut where its gradient changes, as a gentle stretch would hide a steep one."""
    ends = [last]
    while ends:
        part = slice(first, ends[-1] + 1)
        chord = np.interp(a[part], a[[first, ends[-1]]], level[[first, ends[-1]]])
        gaps = np.abs(level[part] - chord)[1:-1]
        if gaps.max(initial=0) > _BEND:
            ends.append(first + 1 + int(gaps.argmax()))
            continue
        if level[first] - level[ends[-1]] > _REVERSAL - 2 * _LEVEL:
            yield part
        first = ends.pop()


def _falling_legs(a: np.ndarray, K_max: np.ndarray) -> Iterator[slice]:
    """Each without any stretch at constant K before or after it, which would hide its slope."""
    level = np.log(K_max)
    for top, bottom in _falls(level):
        fall = level[top : bottom + 1]
        last = np.flatnonzero(fall <= fall[-1] + _LEVEL)[0]
        first = np.flatnonzero(fall[:last] >= fall[0] - _LEVEL)[-1]
        yield from _straight_parts(a, level, top + first, top + last)


def shedding_checks(a: np.ndarray, delta_K: np.ndarray, K_max: np.ndarray) -> list[Check]:
    """C = d(ln ΔK)/da of each leg in which Kmax falls by a tenth, or else of the whole test."""
    checks = []
    for leg in list(_falling_legs(a, K_max)) or [slice(None)]:
        mm = a[leg] * 1e3
        gradient = float(np.polyfit(mm - mm[0], np.log(delta_K[leg]), 1)[0]) if np.ptp(mm) else 0.0
        if gradient < 0:
            check = within(_SHEDDING, gradient, _STEEPEST, np.inf)
            is_part = np.ptp(a[leg]) < 0.9 * np.ptp(a)
            where = f" from a = {mm[0]:.4g} to {mm[-1]:.4g} mm" * bool(is_part)
            checks.append(replace(check, found=check.found + where))
    return checks
