"""The loop that grows a crack through the cycles of a spectrum, compiled for each model."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, types

from fefrac._own_classes import is_built_in
from fefrac.errors import InputError
from fefrac.life.growth._compiling import compiled
from fefrac.life.growth._crack import HIGHEST, LOWEST, SHARE, STEADY
from fefrac.life.growth._rate_surface import (
    COLUMN_STEP,
    FIRST_COLUMN,
    NOTHING,
    Surface,
    along,
    row_of,
)
from fefrac.life.growth._records import (
    BAD_STEP,
    CYCLE,
    FRACTURE,
    NET_SECTION,
    OUT_OF_RANGE,
    RUNNING,
    STEP_DONE,
)
from fefrac.life.interaction._interaction import Interaction
from fefrac.loading._sequence import BEFORE, CYCLES, HOLD, HOLD_AT_MIN, MAX, MIN, SHIFT

_K_HELD = 1e-4  # of the size: the growth for which K is held
_TEARING = 0.02  # of the size: a cycle that grows the crack more is followed in parts

# Each model's loop is compiled with its own methods and traits under these names.
_step, _repeats = Interaction.step, Interaction.repeats
_REMEMBERS = _BY_CLOSURE = _IS_CHECKED = False


def _rate(
    surface: Surface, fixed: Any, K_max: float, delta_K: float, whole: float, scale: float, a: float
) -> float:
    """da/dN with both ends multiplied by `scale`; negative beyond the law's data.

    The `whole` range sets R. Under closure, `delta_K` is only its open part.
    """
    if K_max <= 0 or delta_K <= 0:
        return 0.0
    row, up = row_of(whole / K_max)
    at, threshold = math.log(scale * delta_K), along(surface.thresholds, row, up)
    if fixed.a0 > 0:
        threshold -= math.log1p(fixed.a0 / a) / 2
    if at < threshold - 1e-12:
        return 0.0
    if at > along(surface.tops, row, up):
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


def _held(fixed: Any, K: float, hold: float) -> float:
    if hold <= fixed.incubation or K <= 0 or K < fixed.hold_threshold:
        return 0.0
    return fixed.hold_C * K**fixed.hold_n * (hold - fixed.incubation)


def _term(terms: np.ndarray, tips: np.ndarray, column: int) -> float:
    return terms[0, column] + terms[1, column] * tips[0].grown + terms[2, column] * tips[-1].grown


def _highest(tip: Any, high: float, low: float) -> float:
    """K under either of two multiples of the load, at either extreme of any history."""
    return max(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


def _lowest(tip: Any, high: float, low: float) -> float:
    return min(tip.K * high, tip.K * low, tip.K_lowest * high, tip.K_lowest * low) + tip.steady


def _refresh(terms: np.ndarray, tips: np.ndarray, t: int, cycle: Any) -> None:
    """Bring a tip's K up to its size."""
    tip = tips[t]
    tip.K = _term(terms, tips, HIGHEST + t)
    tip.K_lowest = _term(terms, tips, LOWEST + t)
    tip.steady = _term(terms, tips, STEADY + t)
    cycle.K_peak = _highest(tip, tip.peak, tip.trough)
    cycle._K, cycle._size = tip.K * tip.gain, tip.size + tip.grown


def _surface_factor(K_max: float, K_min: float) -> float:
    """Newman and Raju's β_R = 0.9 + 0.2 R² − 0.1 R⁴, on K at the free surface."""
    R = K_min / K_max if K_min > 0 else 0.0
    return 0.9 + R * R * (0.2 - 0.1 * R * R)


def advance(
    levels: np.ndarray,
    surface: Surface,
    constants: np.ndarray,
    models: np.ndarray,
    terms: np.ndarray,
    clocks: np.ndarray,
    tips: np.ndarray,
    cycles: np.ndarray,
    states: np.ndarray,
    most_cycles: float,
    most_turns: int,
) -> int:
    """Apply cycles until a tip has used its room, the body fails, or either limit is reached.

    `levels` is (tip, row, block). It and `states` have one entry for each tip, or one for all.
    `terms` holds those of `Crack.terms` (columns), with their values and their slopes in each
    tip's size (rows).
    """
    fixed, model, clock = constants[0], models[0], clocks[0]
    block, phase, spent, status = clock.block, clock.phase, 0.0, RUNNING
    share, until_stale = 0.0, 0.0
    for _ in range(most_turns):
        # 1. K, where the crack has outgrown it.
        if until_stale <= 0:
            for t in range(len(tips)):
                _refresh(terms, tips, t, cycles[t])
            share = _term(terms, tips, SHARE)
            until_stale = _K_HELD * min(tips[0].size, tips[-1].size)
        if share * (levels[0, MAX, block] if tips[0].K >= 0 else -levels[0, MIN, block]) >= 1:
            status = NET_SECTION
            break
        together = left = levels[0, CYCLES, block] - phase
        fastest = 0.0
        for turn in range(len(tips)):
            # 2. The cycle at each tip, the leading one first.
            t = turn ^ fixed.leading
            tip, cycle, state = tips[t], cycles[t], states[min(t, len(states) - 1)]
            own = min(t, len(levels) - 1)
            high, low = levels[own, MAX, block], levels[own, MIN, block]
            K_max, K_min = _highest(tip, high, low), _lowest(tip, high, low)
            cycle.K_max, cycle.K_min = K_max, K_min
            if _BY_CLOSURE:
                before = levels[own, BEFORE, block] if tip.K >= 0 else low
                cycle._K_before = _lowest(tip, high, before)
            cycle._shift = tip.K * levels[own, SHIFT, block]

            # 3. What the model makes of it, and the law's rate for that.
            top, bottom, factor = _step(model, state, cycle)
            cycle.growth = cycle.count = 0.0
            if K_max >= fixed.toughness:
                status = FRACTURE
                break
            if _IS_CHECKED and not (factor >= 0 and math.isfinite(top - bottom + factor)):
                status = BAD_STEP
                break
            whole = K_max - K_min if _BY_CLOSURE else top - bottom
            scale = _surface_factor(K_max, K_min) if t and fixed.surface_factor else 1.0
            rate = _rate(surface, fixed, top, top - bottom, whole, scale, tip.size)
            if rate < 0:
                status = OUT_OF_RANGE
                continue  # the other tip may yet fracture
            cycle._rate_without_holds = rate = rate * factor
            if fixed.hold_C > 0:
                rate += _held(fixed, _highest(tip, high, high), levels[own, HOLD, block])
                rate += _held(fixed, _highest(tip, low, low), levels[own, HOLD_AT_MIN, block])
            cycle.rate = tip.rate = rate
            fastest = max(fastest, rate)
            if _REMEMBERS:
                allowed = _repeats(model, state, cycle)
                together = min(together, allowed if allowed > 0 else 1.0)
        if status:
            break

        # 4. As many equal cycles together as change neither K nor the model's answer.
        if fastest * together > _K_HELD * tips[0].size:
            together = _K_HELD * tips[0].size / fastest
        if (_REMEMBERS or fixed.every_cycle) and fastest < _TEARING * tips[0].size:
            together = min(left, 1.0 if fixed.every_cycle else max(np.floor(together), 1.0))
        together = min(together, most_cycles - spent)

        # 5. Their growth.
        for t in range(len(tips)):
            tip, growth = tips[t], tips[t].rate * together
            tip.grown += growth
            cycles[t].growth, cycles[t].count = growth, together
            if tip.grown >= tip.room:
                status = STEP_DONE
        until_stale -= fastest * together
        spent += together
        phase += together
        if together >= left:
            block, phase = block + 1 if block + 1 < levels.shape[2] else 0, 0.0
        if status or spent >= most_cycles:
            break
    clock.block, clock.phase = block, phase
    clock.cycles += spent
    return status


def _loop(kind: type[Interaction]) -> Callable[..., int]:
    return compiled(
        advance,
        outermost=True,
        _step=kind.step,
        _repeats=kind.repeats,
        _REMEMBERS=kind.memory != "none",
        _BY_CLOSURE=kind._by_closure,
        _IS_CHECKED=not is_built_in(kind),
    )


_built_in_loop = cache(_loop)


def _reason(error: Exception) -> str:
    """The line of numba's long message that says what is wrong, and the line that it is in."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line for line in text.splitlines() if line.strip() and "mode pipeline" not in line]
    what = re.sub(r" of type Record.*|Record\(.*", "", lines[0] if lines else repr(error))
    where = re.search(r'File ".*", line (\d+)', text)
    return what.strip()[:200].rstrip(".:") + (f", in line {where[1]}" if where else "")


def _check_compiles(kind: type[Interaction], method: str, *records: np.dtype) -> None:
    name, arguments = f"{kind.__name__}.{method}", tuple(map(from_dtype, records))
    try:
        function = compiled(getattr(kind, method))
        function.compile(arguments)
    except Exception as error:  # numba raises many kinds
        raise InputError(
            f"numba cannot compile {name}(self, state, cycle): {_reason(error)}; keep to numbers, "
            "math, numpy and plain functions, the model's numeric fields and its state's names",
            "growth.interaction",
        ) from error
    given: Any = function.overloads[arguments].signature.return_type
    parts = getattr(given, "types", ()) if method == "step" else [given]
    wanted = ["K_max", "K_min", "a factor"] if method == "step" else ["a count of cycles"]
    if len(parts) != len(wanted) or not all(
        isinstance(p, types.Float | types.Integer) for p in parts
    ):
        problem = f"{name} must return {', '.join(wanted)} on every path, as plain numbers"
        raise InputError(problem, "growth.interaction")


def loop_of(model: Interaction, constants: np.dtype, state: np.dtype) -> Callable[..., int]:
    """`advance`, compiled with the model's methods, for its records of these kinds."""
    kind = type(model)
    if is_built_in(kind):
        return _built_in_loop(kind)  # type: ignore[arg-type]
    for method in ("step", "repeats"):
        _check_compiles(kind, method, constants, state, CYCLE)
    return _loop(kind)
