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
from fefrac.life.growth._cycle_rate import rate_of
from fefrac.life.growth._rate_surface import Surface
from fefrac.life.growth._records import (
    BAD_STEP,
    CYCLE,
    FRACTURE,
    NET_SECTION,
    OUT_OF_RANGE,
    RUNNING,
    STEP_DONE,
)
from fefrac.life.growth._tips import K_HELD, TEARING, highest, lowest, refresh, surface_factor
from fefrac.life.growth.native._compiling import compiled, returned_by
from fefrac.life.growth.native._instructions import seldom
from fefrac.life.interaction._interaction import Interaction
from fefrac.loading._sequence import BEFORE, CYCLES, HOLD, HOLD_AT_MIN, MAX, MIN, SHIFT

# Each model's loop is compiled with its own methods and traits under these names.
_step, _repeats = Interaction.step, Interaction.repeats
_REMEMBERS = _BY_CLOSURE = _IS_CHECKED = _HOLDS = False

_RATE_HELD = 1e-3  # the change in a retarded rate over cycles that are applied together


def _held(fixed: Any, K: float, hold: float) -> float:
    if hold <= fixed.incubation or K <= 0 or K < fixed.hold_threshold:
        return 0.0
    return fixed.hold_C * K**fixed.hold_n * (hold - fixed.incubation)


def _while_steady(rate: float, earlier: float, applied: float) -> float:
    """For how many cycles a rate holds, if it was the `earlier` one `applied` equal cycles ago.

    Near shut-off or a threshold, the least growth changes a retarded rate many times over.
    """
    if applied <= 0:
        return 1.0
    return _RATE_HELD * applied * rate / abs(rate - earlier) if rate != earlier else math.inf


def _together(fixed: Any, allowed: float, left: float, rate: float, size: float) -> float:
    """Of the cycles `left` in a block, how many to apply at once if the model has `allowed` so."""
    if rate * allowed > K_HELD * size:
        allowed = K_HELD * size / rate
    if (_REMEMBERS or fixed.every_cycle) and rate < TEARING * size:
        return min(left, 1.0 if fixed.every_cycle else max(np.floor(allowed), 1.0))
    return allowed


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
    share, until_stale, blocks = 0.0, 0.0, len(levels[0, CYCLES])
    for _ in range(most_turns):
        # 1. K, where the crack has outgrown it.
        if seldom(until_stale <= 0):
            share, until_stale = refresh(terms, tips, cycles)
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
            K_max, K_min = highest(tip, high, low), lowest(tip, high, low)
            cycle.K_max, cycle.K_min = K_max, K_min
            if _BY_CLOSURE:
                before = levels[own, BEFORE, block] if tip.K >= 0 else low
                cycle._K_before = lowest(tip, high, before)
            cycle._shift = tip.K * levels[own, SHIFT, block]

            # 3. What the model makes of it, and the law's rate for that.
            top, bottom, factor = _step(model, state, cycle)
            applied, earlier = cycle.count if phase > 0 else 0.0, tip.rate
            cycle.growth = cycle.count = 0.0
            if K_max >= fixed.toughness:
                status = FRACTURE
                break
            if _IS_CHECKED and not (factor >= 0 and math.isfinite(top - bottom + factor)):
                status = BAD_STEP
                break
            whole = K_max - K_min if _BY_CLOSURE else top - bottom
            scale = surface_factor(K_max, K_min) if t and fixed.surface_factor else 1.0
            delta_K = scale * (top - bottom)
            rate = rate_of(surface, fixed, scale * top, delta_K, scale * whole, tip.size)
            if rate < 0:
                status = OUT_OF_RANGE
                continue  # the other tip may yet fracture
            cycle._rate_without_holds = rate = rate * factor
            if _HOLDS:
                rate += _held(fixed, highest(tip, high, high), levels[own, HOLD, block])
                rate += _held(fixed, highest(tip, low, low), levels[own, HOLD_AT_MIN, block])
            cycle.rate = tip.rate = rate
            fastest = max(fastest, rate)
            if _REMEMBERS:
                allowed = _repeats(model, state, cycle)
                if not _BY_CLOSURE and seldom(left > 1) and allowed < math.inf:
                    allowed = min(allowed, _while_steady(rate, earlier, applied))
                together = min(together, allowed if allowed > 0 else 1.0)
        if status:
            break

        # 4. As many equal cycles together as change neither K nor the model's answer.
        if seldom(left > 1) or seldom(fastest > K_HELD * tips[0].size):
            together = _together(fixed, together, left, fastest, tips[0].size)
            if _REMEMBERS and not _BY_CLOSURE and together > 1:
                until_stale = 0.0  # retardation magnifies the rise of K since the overload
        else:
            together = left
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
            block, phase = block + 1 if block + 1 < blocks else 0, 0.0
        if status or spent >= most_cycles:
            break
    clock.block, clock.phase = block, phase
    clock.cycles += spent
    return status


def _loop(kind: type[Interaction], holds: bool) -> Callable[..., int]:
    return compiled(
        advance,
        outermost=True,
        _step=kind.step,
        _repeats=kind.repeats,
        _REMEMBERS=kind.memory != "none",
        _BY_CLOSURE=kind._by_closure,
        _IS_CHECKED=not is_built_in(kind),
        _HOLDS=holds,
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
        given = returned_by(getattr(kind, method), arguments)
    except Exception as error:  # numba raises many kinds
        raise InputError(
            f"numba cannot compile {name}(self, state, cycle): {_reason(error)}; keep to numbers, "
            "math, numpy and plain functions, the model's numeric fields and its state's names",
            "growth.interaction",
        ) from error
    parts = getattr(given, "types", ()) if method == "step" else [given]
    wanted = ["K_max", "K_min", "a factor"] if method == "step" else ["a count of cycles"]
    if len(parts) != len(wanted) or not all(
        isinstance(p, types.Float | types.Integer) for p in parts
    ):
        problem = f"{name} must return {', '.join(wanted)} on every path, as plain numbers"
        raise InputError(problem, "growth.interaction")


def loop_of(
    model: Interaction, constants: np.dtype, state: np.dtype, holds: bool
) -> Callable[..., int]:
    """`advance`, compiled with the model's methods, for its records of these kinds.

    Growth during `holds` is compiled only where there is some.
    """
    kind = type(model)
    if is_built_in(kind):
        return _built_in_loop(kind, holds)  # type: ignore[arg-type]
    for method in ("step", "repeats"):
        _check_compiles(kind, method, constants, state, CYCLE)
    return _loop(kind, holds)
