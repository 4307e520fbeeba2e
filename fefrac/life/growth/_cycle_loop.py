"""The compiled loop that grows a crack through the cycles of a spectrum."""

import math
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable

from fefrac.life.growth import _records as records
from fefrac.life.growth._crack import HIGHEST, LOWEST, SHARE, STEADY
from fefrac.life.growth._rate_surface import (
    COLUMN_STEP,
    FIRST_COLUMN,
    FIRST_ROW,
    NOTHING,
    ROW_STEP,
    Surface,
)
from fefrac.life.interaction._bars import INCREMENT, Bars, compiled, plastic_zone, unload, update
from fefrac.loading._sequence import BEFORE, CYCLES, HOLD, HOLD_AT_MIN, MAX, MIN, SHIFT

_K_HELD = 1e-4  # of the size: the growth for which K is held
_TEARING = 0.02  # of the size: a cycle that grows the crack more is followed in parts
_ZONE_HELD = 2e-3  # of what is left of an overload's zone: likewise for the retardation
_WAKE_HELD = 5e-4  # of a (1 − R): the most growth that is cut into the wake at once
_LONGEST_HOLD = 300  # cycles for which an opening stress is held under a varying load...
_LEAST_INCREMENT = 0.01  # ...once the crack has grown by this share of the plastic zone
_NEW_EXTREME = 0.03  # of the peak: a load this far beyond those last solved for is solved for

inlined = register_jitable(error_model="numpy", _nrt=False, forceinline=True)


@inlined
def _row(surface: Surface, span: float) -> tuple[int, float]:
    """The row below ΔK/Kmax = `span`, and the share of the way to the next."""
    place = (math.log(span) - FIRST_ROW) * (1 / ROW_STEP)
    row = min(max(int(place), 0), len(surface.tops) - 2)
    return row, place - row


@inlined
def _along(values: np.ndarray, row: int, share: float) -> float:
    return values[row] + share * (values[row + 1] - values[row])


@inlined
def _rate(
    surface: Surface, fixed: Any, K_max: float, delta_K: float, whole: float, scale: float, a: float
) -> float:
    """da/dN with both ends multiplied by `scale`; negative beyond the law's data.

    The `whole` range sets R. Under closure, `delta_K` is only its open part.
    """
    if K_max <= 0 or delta_K <= 0:
        return 0.0
    row, up = _row(surface, whole / K_max)
    at, threshold = math.log(scale * delta_K), _along(surface.thresholds, row, up)
    if fixed.a0 > 0:
        threshold -= math.log1p(fixed.a0 / a) / 2
    if at < threshold - 1e-12:
        return 0.0
    if at > _along(surface.tops, row, up):
        return -1.0
    rates, place = surface.rates, (at - FIRST_COLUMN) * (1 / COLUMN_STEP)
    column = min(max(int(place), 0), rates.shape[1] - 2)
    left = rates[row, column] + up * (rates[row + 1, column] - rates[row, column])
    right = rates[row, column + 1] + up * (rates[row + 1, column + 1] - rates[row, column + 1])
    logarithm = left + (place - column) * (right - left)
    if fixed.p > 0:
        logarithm += fixed.p * math.log(max(1 - math.exp(threshold - at), 1e-300))
    if fixed.q > 0:
        logarithm -= fixed.q * math.log(max(1 - scale * K_max / fixed.Kc, 1e-6))
    return math.exp(min(logarithm, 50.0)) if logarithm > NOTHING else 0.0


@inlined
def _held(fixed: Any, K: float, hold: float) -> float:
    if hold <= fixed.incubation or K <= 0 or K < fixed.hold_threshold:
        return 0.0
    return fixed.hold_C * K**fixed.hold_n * (hold - fixed.incubation)


@compiled
def _increment(strip: Any) -> float:
    R = strip.applied_valley / strip.applied_peak if strip.applied_valley > 0 else 0.0
    return min(INCREMENT * strip.zone, _WAKE_HELD * strip.c * max(1 - R, 0.2))


@compiled
def _is_due(strip: Any, peak: float) -> bool:
    """Whether the wake must be brought up to date before a cycle to `peak`."""
    highest = (1 + _NEW_EXTREME) * max(strip.applied_peak, 0.0)
    overload = strip.peak > highest or peak > max(highest, (1 + _NEW_EXTREME) * strip.peak)
    stale = strip.varied and strip.cycles >= _LONGEST_HOLD
    enough = min(_LEAST_INCREMENT * strip.zone if stale else np.inf, _increment(strip))
    return strip.peak > 0 and (overload or strip.uncut >= enough)


@compiled
def _remember(strip: Any, bars: Bars, fixed: Any, peak: float, rate: float) -> float:
    """Note a peak for the next update; return how many such cycles may pass before it."""
    if peak <= 0:
        return np.inf
    if peak >= strip.peak:
        share = (math.log(max(rate, 1e-300)) - fixed.ln_first_rate) / (
            fixed.ln_last_rate - fixed.ln_first_rate
        )
        strip.alpha = fixed.alpha + (fixed.last_alpha - fixed.alpha) * min(max(share, 0.0), 1.0)
        zone = plastic_zone(bars, fixed, strip.c, peak / (strip.alpha * fixed.flow))
        strip.peak, strip.after, strip.zone = peak, np.inf, abs(zone)
        strip.yielded |= zone < 0
    if strip.peak > (1 + _NEW_EXTREME) * strip.applied_peak:
        return 1.0
    strip.varied |= peak < (1 - _NEW_EXTREME) * strip.applied_peak
    if rate <= 0:
        return np.inf
    least = (_LEAST_INCREMENT * strip.zone - strip.uncut) / rate if strip.varied else np.inf
    return min((_increment(strip) - strip.uncut) / rate, max(least, _LONGEST_HOLD - strip.cycles))


@inlined
def _term(terms: np.ndarray, tips: np.ndarray, column: int) -> float:
    return terms[0, column] + terms[1, column] * tips[0].grown + terms[2, column] * tips[-1].grown


@inlined
def _refresh(terms: np.ndarray, tips: np.ndarray) -> float:
    """Bring each tip's K up to its size; return the net-section share."""
    for t in range(len(tips)):
        tips[t].K = _term(terms, tips, HIGHEST + t)
        tips[t].K_lowest = _term(terms, tips, LOWEST + t)
        tips[t].steady = _term(terms, tips, STEADY + t)
    return _term(terms, tips, SHARE)


@inlined
def _highest(tip: Any, high: float, low: float) -> float:
    """K under either of two multiples of the load, at either extreme of any history."""
    return max(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


@inlined
def _lowest(tip: Any, high: float, low: float) -> float:
    return min(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


@inlined
def _retarded(
    surface: Surface, fixed: Any, tip: Any, K_max: float, K_min: float
) -> tuple[float, float, float]:
    """Kmax, Kmin and a factor on the rate, by Wheeler's or Willenborg's model."""
    zone = fixed.zone * K_max * K_max
    if zone >= tip.ahead:
        tip.ahead = zone
        return K_max, K_min, 1.0
    if fixed.zone_model == records.WHEELER:
        return K_max, K_min, (zone / tip.ahead) ** fixed.exponent
    threshold = fixed.K_threshold
    if fixed.threshold_from_law and K_max > K_min:
        span = 1 - K_min / K_max
        row, up = _row(surface, span)
        threshold = math.exp(_along(surface.thresholds, row, up)) / span
    phi = max(1 - threshold / K_max, 0.0) / (fixed.shutoff - 1)
    reduction = phi * (math.sqrt(tip.ahead / fixed.zone) - K_max)
    lowest = min(K_min, 0.0) if fixed.clip_minimum else -np.inf
    return K_max - reduction, max(K_min - reduction, lowest), 1.0


@njit(cache=True, error_model="numpy", _nrt=False)  # type: ignore[call-overload]
def advance(
    levels: np.ndarray,
    surface: Surface,
    constants: np.ndarray,
    terms: np.ndarray,
    clocks: np.ndarray,
    tips: np.ndarray,
    strips: np.ndarray,
    bars: Bars | None,
    most_cycles: float,
    most_turns: int,
) -> int:
    """Apply cycles until a tip has used its room, the body fails, or either limit is reached.

    `terms` holds those of `Crack.terms` (columns), with their values and their slopes in each
    tip's size (rows). Equal cycles are applied together for as long as nothing that sets their
    rate changes. With no `bars` there is no closure, and the strip-yield model is not even
    compiled.
    """
    fixed, clock, strip = constants[0], clocks[0], strips[0]
    wake_tip = tips[fixed.wake_tip]
    block, phase, spent, status = clock.block, clock.phase, 0.0, records.RUNNING
    share, until_stale = 0.0, 0.0
    for _ in range(most_turns):
        if until_stale <= 0:
            share = _refresh(terms, tips)
            if bars is not None:
                c = wake_tip.size + wake_tip.grown
                strip.root = math.sqrt(math.pi * c / math.cos(math.pi * c / fixed.width))
            until_stale = _K_HELD * min(tips[0].size, tips[-1].size)
        high, low, left = levels[MAX, block], levels[MIN, block], levels[CYCLES, block] - phase
        if share * (high if tips[0].K >= 0 else -low) >= 1:
            status = records.NET_SECTION
            break
        if bars is not None:
            before = levels[BEFORE, block] if wake_tip.K >= 0 else low
            valley = _lowest(wake_tip, high, before) / strip.root
            strip.after = min(strip.after, valley)
            if _is_due(strip, _highest(wake_tip, high, low) / strip.root):
                valley = update(strip, bars, fixed)
            if strip.wake and valley < strip.applied_valley - _NEW_EXTREME * strip.applied_peak:
                unload(strip, bars, valley, fixed)
        together, fastest = left, 0.0
        for t in range(len(tips)):
            tip = tips[t]
            K_max, K_min = _highest(tip, high, low), _lowest(tip, high, low)
            if K_max >= fixed.toughness:
                status = records.FRACTURE
                break
            scale, factor = 1.0, 1.0
            if t and fixed.surface_factor:
                R = K_min / K_max if K_min > 0 else 0.0
                scale = 0.9 + R * R * (0.2 - 0.1 * R * R)
            top, bottom = K_max + tip.K * levels[SHIFT, block], K_min + tip.K * levels[SHIFT, block]
            if bars is not None:
                if wake_tip.K * tip.K > 0 or t == fixed.wake_tip:
                    relative = 1.0 if t == fixed.wake_tip else tip.K / wake_tip.K
                    bottom = max(strip.opening * strip.root * relative, K_min)
            elif fixed.zone_model and K_max > 0:
                top, bottom, factor = _retarded(surface, fixed, tip, K_max, K_min)
            elif fixed.finger > 0 and K_max > 0:
                overload = _highest(tip, fixed.peak, fixed.trough)
                factor = (K_max / overload) ** fixed.finger
            whole = top - bottom if bars is None else K_max - K_min
            rate = _rate(surface, fixed, top, top - bottom, whole, scale, tip.size)
            if rate < 0:
                status = records.OUT_OF_RANGE
                break
            rate *= factor
            if bars is not None and t == fixed.wake_tip:
                together = min(together, _remember(strip, bars, fixed, K_max / strip.root, rate))
            if fixed.hold_C > 0:
                rate += _held(fixed, _highest(tip, high, high), levels[HOLD, block])
                rate += _held(fixed, _highest(tip, low, low), levels[HOLD_AT_MIN, block])
            retarded = fixed.zone_model and tip.ahead > fixed.zone * K_max * K_max
            if retarded and rate * together > _ZONE_HELD * tip.ahead:
                together = _ZONE_HELD * tip.ahead / rate
            tip.rate, fastest = rate, max(fastest, rate)
        if status:
            break

        if fastest * together > _K_HELD * tips[0].size:
            together = _K_HELD * tips[0].size / fastest
        if fixed.whole_cycles and fastest < _TEARING * tips[0].size:
            together = min(left, 1.0 if fixed.every_cycle else max(np.floor(together), 1.0))
        together = min(together, most_cycles - spent)
        for t in range(len(tips)):
            tip = tips[t]
            growth = tip.rate * together
            tip.grown += growth
            if fixed.zone_model:
                K_max = max(_highest(tip, high, low), 0.0)
                tip.ahead = max(
                    tip.ahead - growth, fixed.zone * K_max * K_max - tip.rate * min(together, 1.0)
                )
            if tip.grown >= tip.room:
                status = records.STEP_DONE
        strip.uncut += wake_tip.rate * together
        strip.cycles += together
        until_stale -= fastest * together
        spent += together
        phase += together
        if together >= left:
            block, phase = block + 1 if block + 1 < levels.shape[1] else 0, 0.0
        if status or spent >= most_cycles:
            break
    clock.block, clock.phase = block, phase
    clock.cycles += spent
    return status
