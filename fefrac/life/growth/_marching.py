"""Growth through the compiled loop: with load interaction, holds, two tips or a long spectrum.

The path is cut into steps, over each of which K is linear in the sizes. Where a step would take
many passes and the model forgets all but the last, one pass is run and the rest are skipped.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.factors import ShapeFactor
from fefrac.life.growth import _records as records
from fefrac.life.growth._batch_loop import Batches
from fefrac.life.growth._crack import FAILURES, TERMS, Crack
from fefrac.life.growth._cycle_loop import loop_of
from fefrac.life.growth._growth import Growth, Stop
from fefrac.life.growth._path import Path
from fefrac.life.interaction._interaction import Interaction, NoInteraction, takes_batches
from fefrac.loading._sequence import BEFORE, CYCLES, FLIGHT, MAX, MIN, SHIFT

# From the sizes of the front's tips to the levels there.
Recount = Callable[[np.ndarray], np.ndarray]

MOST_CYCLES = 2e9  # where no pass can be skipped, unless max_cycles says otherwise

_STEP = 0.02  # of the size
_CORNERS = np.eye(3, 2, -1)  # of a step: its start, then each tip at its end
_FLAT = np.eye(3, 1)  # keeps the terms' values and drops their slopes
_THINNEST_STEP = 1e-9
_LARGEST_JUMP = 0.08  # of the growth per pass, across a skipped step
_FEWEST_SKIPPED = 8  # passes
_MISPLACED = 1e-4  # of the size: the error in where a trial pass lies
_MOST_PLACINGS = 3
_LONGEST_LEAD = 0.1  # of the size
_TURNS = 2**19  # of the loop between chances for progress and Ctrl-C
_OPENINGS = 2000  # kept, at most
_LONG_BLOCK = 1e6  # cycles
_NO_LIMIT = 2**62  # turns
_FEWEST_BATCHED = 500  # cycles in a pass; a shorter history does not repay compiling for batches


def _constants(crack: Crack, growth: Growth, leading: int) -> np.ndarray:
    values = crack.law.ends._asdict() | {
        "toughness": crack.toughness,
        "leading": leading,
        "surface_factor": growth.surface_factor,
        "every_cycle": growth.every_cycle,
    }
    if hold := growth.sustained:
        values |= {"hold_C": hold.coefficient, "hold_n": hold.n}
        values |= {"hold_threshold": hold.threshold, "incubation": hold.incubation}
    constants = np.zeros(1, records.CONSTANTS)
    for name, value in values.items():
        constants[name] = value
    return constants


def _copy(array: np.ndarray) -> np.ndarray:
    """Records copied as bytes, which is several times quicker than field by field."""
    return np.frombuffer(bytearray(array.tobytes()), array.dtype)


def _moved(terms: np.ndarray, grown: np.ndarray) -> np.ndarray:
    """The same linear terms, about the sizes that are `grown` further on."""
    return np.vstack([terms[0] + grown @ terms[1 : len(grown) + 1], terms[1:]])


def _merged(levels: np.ndarray) -> np.ndarray:
    """Each distinct block once, for a model to which their order is nothing."""
    keys = np.delete(levels, [CYCLES, BEFORE, FLIGHT], axis=1).reshape(-1, levels.shape[2])
    order = np.lexsort(keys[keys.any(axis=1)]) if keys.any() else np.arange(keys.shape[1])
    firsts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    merged = np.ascontiguousarray(levels[:, :, order[firsts]])
    merged[:, CYCLES] = np.add.reduceat(levels[0, CYCLES, order], firsts)
    return merged


class March:
    """A crack's state: its place in the spectrum, and what it remembers of the loads.

    `levels` is (tip, row, block), with one entry for all tips or one for each, in multiples of the
    crack's K. The first entry's CYCLES serve all, and its loads judge the net section. The row
    SHIFT is filled in here, except in levels of (row, block), as from `LifeProblem.levels`.

    `recount` gives each step its levels, from the sizes expected at the step's middle. They must
    keep the number of blocks and the cycles of each.
    """

    def __init__(
        self, crack: Crack, levels: np.ndarray, growth: Growth, recount: Recount | None = None
    ) -> None:
        model: Interaction = growth.interaction or NoInteraction()
        self.growth, self.model, self.recount = growth, model, recount
        self.counts = np.array(levels[..., CYCLES, :], ndmin=2)[0]
        self.length = float(self.counts.sum())
        self.skips = model.memory != "life" and not growth.every_cycle
        # Where a single block's cycles may be applied together, it is made a long one.
        lumps = type(model).repeats is not Interaction.repeats and not growth.every_cycle
        self.is_one_long_block = len(self.counts) == 1 and lumps and not self.skips
        unlimited = math.inf if self.skips else 1e15 if self.is_one_long_block else MOST_CYCLES
        self.most = growth.max_cycles or unlimited

        front = crack.front(growth.initial)
        self.leading = int(len(front) > 1 and crack.depth > 0)
        self.clock, self.tips = np.zeros(1, records.CLOCK), np.zeros(len(front), records.TIP)
        self.tips["size"] = front
        self.latest = np.zeros(len(front), records.CYCLE)
        self.latest["_leads"][self.leading] = True
        sizes = front[[self.leading]] if model._by_closure else front
        first = [model._first_state(size) for size in sizes]
        self.states = np.concatenate(first, dtype=first[0].dtype)
        self.openings: list[tuple[float, float, float]] = []
        self.opening_turns, self.has_skipped = 16, False
        self._take(crack)
        self._load(levels[None] if levels.ndim == 2 else self._shifted(levels))

    def _take(self, crack: Crack) -> None:
        self.crack, self.surface = crack, self.model._surface(crack.law)
        self.constants = _constants(crack, self.growth, self.leading)
        self.of_model = records.record_of(self.model._constants(crack, self.tips["size"]))
        holds = bool(self.constants["hold_C"][0] > 0)
        self.loop = loop_of(self.model, self.of_model.dtype, self.states.dtype, holds)
        is_history = self.length >= _FEWEST_BATCHED and (self.counts == 1).all()
        batched = is_history and takes_batches(self.model) and not holds
        self.batches = Batches(self.model, self.states, len(self.counts)) if batched else None

    def _shifted(self, levels: np.ndarray) -> np.ndarray:
        levels = np.array(levels, float, ndmin=3)
        for each in levels:
            each[SHIFT] = self.model._shift(each, self.crack.stress, Notes())
        return levels

    def _load(self, levels: np.ndarray) -> None:
        """Take up these levels, and all that follows from them."""
        fits = len(levels) in (1, len(self.tips)) and levels.shape[1:] == (
            SHIFT + 1,
            len(self.counts),
        )
        if not (fits and (levels[0, CYCLES] == self.counts).all()):
            raise ValueError(
                "levels must be (1 or tips, row, block), with the same cycles throughout"
            )
        self.given = self.levels = np.ascontiguousarray(levels)
        if self.is_one_long_block:
            self.levels = self.levels.copy()
            self.levels[:, CYCLES] = _LONG_BLOCK
        self.one_pass = None if self.model.memory == "none" else self.levels
        tips = self.tips
        tips["peak"], tips["trough"] = levels[:, MAX].max(axis=1), levels[:, MIN].min(axis=1)
        size = np.maximum(np.abs(tips["peak"]), np.abs(tips["trough"]))
        tips["gain"] = size / size[self.leading] if size[self.leading] else 1.0

    def break_through(self, crack: Crack, recount: Recount | None = None) -> None:
        """Carry on with the leading tip alone, its levels, and `recount` if there is a new one."""
        self.tips, self.latest, self.states, levels = (
            each[min(self.leading, len(each) - 1) :][:1]
            for each in (self.tips, self.latest, self.states, self.given)
        )
        self.leading, self.recount = 0, recount or self.recount
        self._take(crack)
        self._load(levels)

    def _advance(
        self,
        levels: np.ndarray,
        terms: np.ndarray,
        moving: tuple[np.ndarray, ...],
        cycles: float,
        turns: int,
    ) -> int:
        """Run the loop on the clock, the tips, their latest cycles and their states."""
        given = levels, self.surface, self.constants, self.of_model, terms, *moving
        if self.batches and levels.shape[2] == len(self.counts) and not moving[0]["phase"][0]:
            status, spent = self.batches.advance(given, int(min(cycles, turns)))
            cycles, turns = cycles - spent, turns - spent
            if status or min(cycles, turns) <= 0:
                return status
        status = self.loop(*given, float(cycles), turns)
        if status == records.BAD_STEP:
            cycle = moving[2][self.leading]
            raise InputError(
                f"{type(self.model).__name__}.step gave NaN, infinity or a negative factor, near "
                f"Kmax = {cycle['K_max']:.4g} MPa√m and Kmin = {cycle['K_min']:.4g} MPa√m; guard "
                "its divisions, roots and powers",
                "growth.interaction",
            )
        return status

    @property
    def cycles(self) -> float:
        return float(self.clock["cycles"][0])

    def _room(self, front: np.ndarray, end: float) -> np.ndarray:
        """How far each tip may grow in the next step."""
        factor, room = self.crack.factor, _STEP * front
        if isinstance(factor, ShapeFactor):
            room *= np.clip(factor.margin(*front) / (2 * _STEP), 0.02, 1)
        else:
            knots = factor.knots
            end = min(end, knots[knots > front[0] * (1 + 1e-9)].min(initial=math.inf))
        room[0] = min(room[0], end - front[0])
        return room

    def _linear(self, front: np.ndarray, room: np.ndarray) -> np.ndarray:
        terms = np.zeros((3, TERMS))
        values = self.crack.terms(front + room * _CORNERS[: len(front) + 1, : len(front)])
        terms[0], terms[1 : len(values)] = values[0], (values[1:] - values[0]) / room[:, None]
        return terms

    def _blank_memory(self) -> tuple[np.ndarray, ...]:
        """The latest cycles and the states of a model that has seen no load."""
        return tuple(np.zeros(len(each), each.dtype) for each in (self.latest, self.states))

    def _trial(self, terms: np.ndarray, grown: np.ndarray, passes: int) -> np.ndarray | None:
        """(pass, tip): the growth in passes that start afresh at the peak load; None on failure."""
        if self.one_pass is None:
            self.one_pass = _merged(self.levels)
        tips, found = _copy(self.tips), np.zeros((passes, len(grown)))
        tips["size"] += grown
        tips["room"] = tips["size"]
        latest, states = self._blank_memory()
        peak = self.one_pass[0, MAX].argmax()
        for growth in found:
            tips["grown"], clock = 0, np.zeros(1, records.CLOCK)
            clock["block"] = peak
            moving = clock, tips, latest, states
            if self._advance(self.one_pass, terms, moving, self.length, _NO_LIMIT):
                return None
            growth[:] = tips["grown"]
            terms = _moved(terms, growth)
        return found

    def _per_pass(self, terms: np.ndarray, grown: np.ndarray) -> np.ndarray | None:
        """Each tip's growth in a settled pass whose middle is `grown` into the step.

        None if the body fails in it. For a model with memory, K rises through the pass as the
        crack grows: that shortens a delay many times more than it speeds an unretarded crack.
        """
        if self.model.memory == "none":
            found = self._trial(_moved(terms, grown) * _FLAT, grown, 1)
            return None if found is None else found[0]
        size, lead = self.tips["size"], self.tips["lead"]
        for _ in range(_MOST_PLACINGS):
            if (found := self._trial(_moved(terms, grown - lead), grown, 2)) is None:
                return None
            tried, middle = lead.copy(), found[0] + found[1] / 2
            lead[:] = np.minimum(middle, _LONGEST_LEAD * size)
            if (np.abs(middle - tried) <= _MISPLACED * size).all():
                return found[1]
        return None

    def _skip(self, terms: np.ndarray, room: np.ndarray) -> bool | None:
        """Skip whole passes over as much of `room` as is smooth. None means arrest."""
        front, first = self.tips["size"], self._per_pass(terms, 0 * room)
        if first is None:
            return False
        if first.max() < 1e-250:
            return None
        passes = min(1 / (first / room).max(), (self.most - self.cycles) / self.length)
        while passes >= _FEWEST_SKIPPED / 2:
            last = self._per_pass(terms, passes * first)
            smooth = last is not None and (abs(last - first) <= _LARGEST_JUMP * first.max()).all()
            if smooth or (passes * first / front).max() < _THINNEST_STEP:
                # Heun's step, shortened to whole passes that stay inside the part just tried.
                rise = last - first if smooth and last is not None else 0 * first
                gain = 1 + rise[first.argmax()] / first.max() / 2
                whole = np.floor(passes / max(gain, 1))
                mean = first + rise / 2 * gain * whole / passes
                self.tips["size"] += np.minimum(whole * mean, room)
                self.clock["cycles"] += whole * self.length
                self.has_skipped = True
                return True
            passes /= 4
        return False

    def _recall(self, terms: np.ndarray) -> None:
        """Give the model the state that the skipped passes would have left at this point."""
        latest, states = self._blank_memory()
        tips = _copy(self.tips)
        tips["room"] = math.inf
        moving = _copy(self.clock), tips, latest, states
        self._advance(self.levels, terms * _FLAT, moving, 2 * self.length, _NO_LIMIT)
        self.latest, self.states, self.tips["rate"] = latest, states, tips["rate"]
        self.has_skipped = False

    def _note_opening(self) -> None:
        """Keep the opening stress at even spacings of work, thinning the record as it fills."""
        tip, K_open = self.tips[self.leading], self.model._opening(self.states[0])
        if tip["K"] and K_open is not None:
            opening = K_open - tip["steady"]
            size = self.tips["size"][0] + self.tips["grown"][0]
            self.openings.append((self.cycles, size, opening / tip["K"] * self.crack.stress))
        if len(self.openings) >= _OPENINGS:
            self.openings, self.opening_turns = (
                self.openings[::2],
                min(2 * self.opening_turns, 2**40),
            )

    def _is_at_rest(self, terms: np.ndarray) -> bool:
        """Whether a crack that has not grown for some passes never will, or is only delayed."""
        if self.model.memory != "life":
            return True
        moving = tuple(_copy(each) for each in (self.clock, self.tips, self.latest, self.states))
        self._advance(self.levels, terms, moving, self.length, _NO_LIMIT)
        return self.model._is_at_rest(self.states, moving[-1]) and (
            self.model._by_closure or (moving[1]["grown"] == self.tips["grown"]).all()
        )

    def _cycle(self, terms: np.ndarray, room: np.ndarray, report: Callable[[], None]) -> int | None:
        """Apply cycles over `room`, or until skipping would pay. None means arrest."""
        if self.has_skipped and self.model.memory != "none":
            self._recall(terms)
        self.tips["room"], start = room, self.cycles
        last = min(self.most, start + _FEWEST_SKIPPED * self.length if self.skips else math.inf)
        status, moved, idle_since = records.RUNNING, 0.0, start
        moving = self.clock, self.tips, self.latest, self.states
        while not status and self.cycles < last * (1 - 1e-15):
            turns = min(self.opening_turns, _TURNS) if self.model._by_closure else _TURNS
            status = self._advance(self.levels, terms, moving, last - self.cycles, turns)
            if self.model._by_closure:
                self._note_opening()
            if (grown := self.tips["grown"].sum()) > moved:
                moved, idle_since = grown, self.cycles
            elif not status and self.cycles - idle_since > 3 * self.length + 3:
                status, idle_since = -1 if self._is_at_rest(terms) else status, self.cycles
            report()
        self.tips["size"] += self.tips["grown"]
        self.tips["grown"] = 0
        return None if status < 0 else status

    def follow(self, end: float, stop: Stop, progress: Callable[[float], None]) -> Path:
        """Grow until the first tip reaches `end`, which gives `stop`, or something else ends it."""
        factor, front = self.crack.factor, self.tips["size"]
        fronts, cycles, slow = [front.copy()], [self.cycles], False
        pace = np.ones(len(front))  # the share of its room that each tip is expected to use
        while front[0] < end * (1 - 1e-12):
            if isinstance(factor, ShapeFactor) and factor.margin(*front) < -1e-9:
                stop = "out-of-range"
                break
            if self.cycles >= self.most * (1 - 1e-15):
                stop = "limit"
                break
            room, before = self._room(front, end), self.cycles
            if self.recount:
                self._load(self._shifted(self.recount(front + pace * room / 2)))
            terms = self._linear(front, room)
            skipped = slow and self._skip(terms, room)
            status = None if skipped is None else records.RUNNING
            if skipped is False:
                status = self._cycle(terms, room, lambda: progress(front[0]))
            slow = self.skips and self.cycles - before >= (_FEWEST_SKIPPED / 2) * self.length
            front[0] = min(front[0], end)
            if self.recount and (used := (front - fronts[-1]) / room).max() > 0:
                pace = used / used.max()
            fronts.append(front.copy())
            cycles.append(self.cycles)
            if status is None or status >= records.FRACTURE:
                stop = "arrest" if status is None else FAILURES[status - records.FRACTURE]
                break
        if stop == "arrest":
            cycles[-1] = cycles[-2] if (fronts[-1] == fronts[-2]).all() else before
        path = Path.of(self.crack, np.array(fronts), np.array(cycles), stop, None)
        kept = [row for row in self.openings if row[0] <= cycles[-1]]
        openings = np.reshape(kept, (-1, 3)) if self.model._by_closure else None
        return replace(path, openings=openings, yielded=self.model._has_yielded(self.states[0]))
