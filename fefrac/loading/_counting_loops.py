"""The compiled loops of cycle counting."""

import numpy as np

from fefrac._compiled import cached_njit

_BUFFER = 2048  # points whose reversals are found before they are counted; it stays in cache


@cached_njit
def count_cycles(
    values: np.ndarray,
    state: np.ndarray,
    stack: np.ndarray,
    depth: int,
    halves: bool,
    start: np.ndarray,
    end: np.ndarray,
    half: np.ndarray,
) -> tuple[int, int]:
    """ASTM E1049's three-point rule. Returns the cycles written and the stack's new depth.

    `state` carries the last value and the sign of the slope from one call to the next. With
    `halves`, a range that holds the starting point is half a cycle (rainflow); otherwise, one.
    """
    reversals = np.empty(_BUFFER + 1)
    last, slope, written = state[0], int(state[1]), 0
    for first in range(0, len(values), _BUFFER):
        found = 0
        for value in values[first : first + _BUFFER]:  # no branch here: reversals are unpredictable
            sign = int(value > last) - int(value < last)
            reversals[found] = last
            found += (sign != 0) & (sign != slope)
            slope = sign if sign else slope
            last = value
        for value in reversals[:found]:
            while depth >= 2:
                before, top = stack[depth - 2], stack[depth - 1]
                if abs(value - top) < abs(top - before):
                    break
                start[written], end[written] = before, top
                if halves and depth == 2:
                    half[written], stack[0], depth = True, top, 1
                else:
                    depth -= 2
                written += 1
            stack[depth] = value
            depth += 1
    state[0], state[1] = last, slope
    return written, depth


@cached_njit
def rainflow_valleys(peaks: np.ndarray, valleys: np.ndarray) -> np.ndarray:
    """The valley that closes a loop with each peak of the repeating history v₀, p₀, v₁, p₁, ...

    A peak that is no reversal keeps its own value. In a tie a peak takes the valley before it.
    """
    count, lowest = len(peaks), np.argmin(valleys)
    paired, stack = peaks.copy(), np.empty(2 * count + 2)
    owners = np.empty(2 * count + 2, np.int64)
    stack[0], depth = valleys[lowest], 1
    for step in range(1, 2 * count + 1):
        block = (lowest + step // 2) % count
        value = peaks[block] if step % 2 else valleys[block]
        on_peak = depth % 2 == 0
        if value >= stack[depth - 1] if on_peak else value <= stack[depth - 1]:
            depth -= 1  # the load carries on in its direction
        rising = depth % 2 == 1
        while depth >= 2 and (value > stack[depth - 2] if rising else value <= stack[depth - 2]):
            peak, valley = (depth - 2, depth - 1) if rising else (depth - 1, depth - 2)
            paired[owners[peak]] = stack[valley]
            depth -= 2
        stack[depth], owners[depth] = value, block
        depth += 1
    return paired
