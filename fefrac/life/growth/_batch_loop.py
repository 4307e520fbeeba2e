"""The loop that grows a crack through a long history of single cycles, a batch at a time.

One by one, each cycle waits for the rate of the last. So here the model is told a guess of each
growth: the latest found for that cycle, a pass ago or in a batch that was cut short. The rates of
the batch are then found together. Its cycles count for as long as the sum of the guesses stays
within the model's `_slack` of the truth, and the model is told the difference with the next cycle.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fefrac.life.growth._cycle_rate import (
    is_over_threshold,
    looked_up,
    rate_from,
    short_crack_margin,
    with_ends,
)
from fefrac.life.growth._rate_surface import Surface
from fefrac.life.growth._records import BATCH, BATCH_CYCLES, CYCLE, RUNNING, STEP_DONE
from fefrac.life.growth._tips import K_HELD, TEARING, highest, lowest, refresh, surface_factor
from fefrac.life.growth.native._compiling import compiled
from fefrac.life.growth.native._instructions import copy_record
from fefrac.life.interaction._interaction import Interaction
from fefrac.loading._sequence import MAX, MIN, SHIFT

_FEWEST_TRIED = 16  # cycles
_COST_OF_BATCH = 8  # cycles: shorter batches are slower than single cycles

# Each model's loop is compiled with its own methods and traits under these names.
_step, _slack = Interaction.step, Interaction._slack
_REMEMBERS = False


class Work(NamedTuple):
    """What the loop keeps between batches, and its room to work in."""

    guesses: np.ndarray  # (tip, block): the latest rate found
    batches: np.ndarray  # one for each tip
    trial_cycles: np.ndarray  # one
    trial_states: np.ndarray  # (tip, cycle): the state after each, and last the one being stepped


def _find_rates(surface: Surface, fixed: Any, a: float, batch: Any, count: int) -> None:
    """Beyond the law's data they are not finite."""
    K_max, delta_K, rates, margins = batch.K_max, batch.delta_K, batch.rate, batch.margin
    factors, shortness = batch.factor, short_crack_margin(fixed, a)
    for i in range(count):
        logarithm, margin, is_beyond = looked_up(surface, K_max[i], delta_K[i], delta_K[i])
        margins[i] = margin = margin + shortness
        grows = (K_max[i] > 0) & (delta_K[i] > 0) & is_over_threshold(margin)
        rates[i] = logarithm if grows else -math.inf
        factors[i] = factors[i] * (math.inf if grows & is_beyond else 1.0)
    for i in range(count if fixed.p > 0 or fixed.q > 0 else 0):
        rates[i] = with_ends(fixed, rates[i], margins[i], K_max[i])
    for i in range(count):
        rates[i] = factors[i] * rate_from(rates[i])


def _count_true(batch: Any, guesses: np.ndarray, count: int, fastest: float, room: float) -> int:
    """How many cycles of a tip's batch stand, with no rate over the `fastest`."""
    rates, slacks, growths, drifts = batch.rate, batch.slack, batch.grown, batch.drift
    grown = drift = 0.0
    for i in range(count):
        if abs(drift) > slacks[i] or grown >= room or not rates[i] <= fastest:
            return i
        growths[i], drifts[i] = (grown := grown + rates[i]), drift
        drift += rates[i] - guesses[i]
    return count


def _count_expected(guesses: np.ndarray, count: int, room: float) -> int:
    """How many cycles are expected to use up the `room`, with one to spare."""
    for i in range(count):
        if room <= 0:
            return i + 1
        room -= guesses[i]
    return count


def _keep(rates: np.ndarray, guesses: np.ndarray, count: int, fastest: float) -> None:
    for i in range(count):
        guesses[i] = min(fastest, rates[i])


def _ask_model(
    model: Any,
    tip: Any,
    cycle: Any,
    state: Any,
    later_states: np.ndarray,
    loads: tuple[np.ndarray, np.ndarray, np.ndarray],
    guesses: np.ndarray,
    batch: Any,
    count: int,
    toughness: float,
    is_at_surface: bool,
) -> int:
    """Step through a tip's cycles, keeping the state after each; count those short of fracture."""
    highs, lows, shifts = loads
    tops, ranges, factors, slacks = batch.K_max, batch.delta_K, batch.factor, batch.slack
    for i in range(count):
        K_max, K_min = highest(tip, highs[i], lows[i]), lowest(tip, highs[i], lows[i])
        if K_max >= toughness:
            return i
        cycle.K_max, cycle.K_min, cycle._shift = K_max, K_min, tip.K * shifts[i]
        top, bottom, factors[i] = _step(model, state, cycle)
        scale = surface_factor(K_max, K_min) if is_at_surface else 1.0
        tops[i], ranges[i], slacks[i] = scale * top, scale * (top - bottom), _slack(model, state)
        copy_record(state, later_states[i])
        cycle.growth, cycle.rate, cycle.count = guesses[i], guesses[i], 1.0
    return count


def _settle(tip: Any, cycle: Any, batch: Any, last: int) -> bool:
    """Grow a tip by the cycles of its batch up to the `last`; say whether its room is used."""
    tip.grown += batch.grown[last]
    cycle.rate = tip.rate = rate = batch.rate[last]
    cycle.growth, cycle.count = rate + batch.drift[last], 1.0
    return tip.grown >= tip.room


def advance_in_batches(
    levels: np.ndarray,
    surface: Surface,
    constants: np.ndarray,
    models: np.ndarray,
    terms: np.ndarray,
    clocks: np.ndarray,
    tips: np.ndarray,
    cycles: np.ndarray,
    states: np.ndarray,
    work: Work,
    most_cycles: int,
) -> tuple[int, int]:
    """As `advance`, but it leaves to that a cycle that may end the life, and fast growth.

    Gives the status and the cycles applied.
    """
    guesses, batches, trial_cycles, trial_states = work
    fixed, clock, credit = constants[0], clocks[0], BATCH_CYCLES
    fastest = (TEARING if _REMEMBERS or fixed.every_cycle else K_HELD) * tips[0].size
    block, spent, status, tried = clock.block, 0, RUNNING, BATCH_CYCLES
    share, until_stale, blocks = 0.0, 0.0, len(guesses[0])
    while spent < most_cycles and credit > 0 and not status:
        if until_stale <= 0:
            share, until_stale = refresh(terms, tips, cycles)
        if share * (tips[0].peak if tips[0].K >= 0 else -tips[0].trough) >= 1:
            break
        # 1. As many cycles as K is expected to last, and which of them stand at each tip.
        count = min(tried, blocks - block, most_cycles - spent)
        for t in range(len(tips)):
            tip, batch, guess = tips[t], batches[t], guesses[t, block:]
            own, room = min(t, len(levels) - 1), min(tip.room - tip.grown, until_stale)
            count = _count_expected(guess, count, room)
            loads = levels[own, MAX, block:], levels[own, MIN, block:], levels[own, SHIFT, block:]
            copy_record(cycles[t], trial_cycles[0])
            copy_record(states[t], trial_states[t, -1])
            found = _ask_model(
                models[0], tip, trial_cycles[0], trial_states[t, -1], trial_states[t], loads,
                guess, batch, count, fixed.toughness, (t > 0) & fixed.surface_factor,
            )  # fmt: skip
            _find_rates(surface, fixed, tip.size, batch, found)
            count = _count_true(batch, guess, found, fastest, room)
            _keep(batch.rate, guess, found, fastest)
        if not count:
            break
        # 2. Their growth.
        for t in range(len(tips)):
            copy_record(trial_states[t, count - 1], states[t])
            if _settle(tips[t], cycles[t], batches[t], count - 1):
                status = STEP_DONE
        until_stale -= max(batches[0].grown[count - 1], batches[-1].grown[count - 1])
        spent, tried = spent + count, min(tried // 2 + 2 * count + _FEWEST_TRIED, BATCH_CYCLES)
        credit += count - _COST_OF_BATCH
        block = block + count if block + count < blocks else 0
    clock.block, clock.cycles = block, clock.cycles + spent
    return status, spent


@cache
def _loop(kind: type[Interaction]) -> Callable[..., tuple[int, int]]:
    """`advance_in_batches`, compiled with the model's methods."""
    return compiled(
        advance_in_batches,
        outermost=True,
        _step=kind.step,
        _slack=kind._slack,
        _REMEMBERS=kind.memory != "none",
    )


class Batches:
    """A model's loop with its `Work`, for tips with these `states`."""

    def __init__(self, model: Interaction, states: np.ndarray, blocks: int) -> None:
        tips = len(states)
        self._loop = _loop(type(model))  # type: ignore[arg-type]
        self._work = Work(
            guesses=np.zeros((tips, blocks)),
            batches=np.zeros(tips, BATCH),
            trial_cycles=np.zeros(1, CYCLE),
            trial_states=np.zeros((tips, BATCH_CYCLES + 1), states.dtype),
        )

    def advance(self, given: tuple[Any, ...], most_cycles: int) -> tuple[int, int]:
        """`given` are the arguments of `advance_in_batches` as far as the states."""
        return self._loop(*given, self._work, most_cycles)
