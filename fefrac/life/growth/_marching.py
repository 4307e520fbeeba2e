"""Growth through the compiled loop: with load interaction, holds, two tips or a long spectrum.

The path is cut into steps, over each of which K is linear in the sizes. Where a step would take
many passes and the model forgets all but the last, one pass is run and the rest are skipped.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fefrac.factors import ShapeFactor
from fefrac.life.growth import _records as records
from fefrac.life.growth._crack import FAILURES, TERMS, Crack
from fefrac.life.growth._cycle_loop import advance
from fefrac.life.growth._growth import Growth, Stop
from fefrac.life.growth._path import Path
from fefrac.life.growth._rate_surface import surface_of
from fefrac.life.interaction._bars import SIZES, new_bars
from fefrac.life.interaction._models import Finger, StripYield, Wheeler, Willenborg, ZoneModel
from fefrac.loading._sequence import BEFORE, CYCLES, FLIGHT

MOST_CYCLES = 2e9  # where no pass can be skipped, unless max_cycles says otherwise

_STEP = 0.02  # of the size
_THINNEST_STEP = 1e-9
_LARGEST_JUMP = 0.08  # of the growth per pass, across a skipped step
_FEWEST_SKIPPED = 8  # passes
_TURNS = 2**19  # of the loop between chances for progress and Ctrl-C
_OPENINGS = 2000  # kept, at most


def _constants(crack: Crack, levels: np.ndarray, growth: Growth) -> np.ndarray:
    model, hold = growth.interaction, growth.sustained
    values = crack.law.ends._asdict() | {
        "toughness": crack.toughness,
        "peak": levels[0].max(),
        "trough": levels[1].min(),
        "surface_factor": growth.surface_factor,
        "every_cycle": growth.every_cycle,
        "whole_cycles": growth.every_cycle or isinstance(model, ZoneModel | StripYield),
    }
    if hold:
        values |= {"hold_C": hold.coefficient, "hold_n": hold.n}
        values |= {"hold_threshold": hold.threshold, "incubation": hold.incubation}
    if isinstance(model, ZoneModel):
        assert model.yield_strength
        values["zone"] = 1 / (model.zone_factor * math.pi * model.yield_strength**2)
    if isinstance(model, Wheeler):
        values |= {"zone_model": records.WHEELER, "exponent": model.exponent}
    elif isinstance(model, Willenborg):
        values |= {"zone_model": records.WILLENBORG, "K_threshold": model.threshold}
        values |= model.model_dump(include={"shutoff", "threshold_from_law", "clip_minimum"})
    elif isinstance(model, Finger):
        values["finger"] = model.exponent
    elif isinstance(model, StripYield):
        loss = model.constraint_loss
        values |= {
            "flow": model.flow_stress,
            "alpha": model.alpha,
            "last_alpha": (loss or model).alpha,
            "ln_first_rate": math.log(loss.start) if loss else 0.0,
            "ln_last_rate": math.log(loss.end) if loss else 1.0,
            "width": crack.width or 1e9,
            "void": (model.void_half_height or 0.0) * (model.modulus or 0.0),
        }
    constants = np.zeros(1, records.CONSTANTS)
    for name, value in values.items():
        constants[name] = value
    return constants


def _merged(levels: np.ndarray) -> np.ndarray:
    """Each distinct block once, for a model to which their order is nothing."""
    keys = np.delete(levels, [CYCLES, BEFORE, FLIGHT], axis=0)
    order = np.lexsort(keys[keys.any(axis=1)]) if keys.any() else np.arange(keys.shape[1])
    firsts = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    merged = np.ascontiguousarray(levels[:, order[firsts]])
    merged[CYCLES] = np.add.reduceat(levels[CYCLES, order], firsts)
    return merged


class March:
    """A crack's state: its place in the spectrum, and what it remembers of the loads."""

    def __init__(self, crack: Crack, levels: np.ndarray, growth: Growth) -> None:
        self.growth, self.length = growth, float(levels[CYCLES].sum())
        self.closure = growth.interaction if isinstance(growth.interaction, StripYield) else None
        self.skips = not (self.closure or growth.every_cycle)
        self.most = growth.max_cycles or (math.inf if self.skips else MOST_CYCLES)
        self.levels = self.one_pass = np.ascontiguousarray(levels)
        self.is_merged = isinstance(growth.interaction, ZoneModel)
        if levels.shape[1] == 1 and self.closure and not growth.every_cycle:
            self.levels = levels.copy()  # a long block, whose cycles are applied together
            self.levels[CYCLES], self.most = 1e6, growth.max_cycles or 1e15
        front = crack.front(growth.initial)
        self.clock, self.tips = np.zeros(1, records.CLOCK), np.zeros(len(front), records.TIP)
        self.strips, self.bars = np.zeros(1, records.STRIP), new_bars() if self.closure else None
        self.wake_tip = int(len(front) > 1 and crack.depth > 0)
        self.tips["size"], self.strips["c"] = front, front[self.wake_tip]
        self.strips["opening"] = self.strips["peak"] = -np.inf
        self.openings: list[tuple[float, float, float]] = []
        self.opening_turns = 16
        self._take(crack)

    def _take(self, crack: Crack) -> None:
        self.crack, self.surface = crack, surface_of(crack.law, self.closure)
        self.constants = _constants(crack, self.levels, self.growth)
        self.constants["wake_tip"] = self.wake_tip
        if self.bars and crack.width is None and not self.wake_tip:
            low, high = crack.factor.size_range
            sizes = np.geomspace(max(low, min(self.tips["size"][0], high) / 100), high, SIZES)
            falling = np.minimum.accumulate(np.abs(crack.factor.beta(sizes)).clip(min=1e-3))
            self.bars.gradient[:] = falling / falling[0]
            self.constants["ln_shortest"] = math.log(sizes[0])
            self.constants["size_step"] = math.log(sizes[1] / sizes[0])

    def break_through(self, crack: Crack) -> None:
        self.tips, self.wake_tip = self.tips[self.wake_tip :][:1], 0
        self._take(crack)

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
        terms, values = (
            np.zeros((3, TERMS)),
            self.crack.terms(np.vstack([front, front + np.diag(room)])),
        )
        terms[0], terms[1 : len(values)] = values[0], (values[1:] - values[0]) / room[:, None]
        return terms

    def _per_pass(self, terms: np.ndarray, grown: np.ndarray) -> np.ndarray | None:
        """Each tip's growth in one settled pass at a fixed size; None if the body fails in it."""
        if not self.is_merged:
            self.one_pass, self.is_merged = _merged(self.levels), True
        fixed, tips = np.zeros((3, TERMS)), np.zeros_like(self.tips)
        fixed[0] = terms[0] + grown @ terms[1 : len(grown) + 1]
        tips["size"] = self.tips["size"] + grown
        tips["room"] = tips["size"]
        for _ in range(2 if isinstance(self.growth.interaction, ZoneModel) else 1):
            tips["grown"], clock = 0, np.zeros(1, records.CLOCK)
            state = clock, tips, self.strips, self.bars
            if advance(
                self.one_pass, self.surface, self.constants, fixed, *state, self.length, 2**62
            ):
                return None
        return tips["grown"]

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
                return True
            passes /= 4
        return False

    def _note_opening(self) -> None:
        """Keep the opening stress at even spacings of work, thinning the record as it fills."""
        tip = self.tips[self.wake_tip]
        if tip["K"] and self.strips["wake"][0]:
            opening = self.strips["opening"][0] * self.strips["root"][0] - tip["steady"]
            size = self.tips["size"][0] + self.tips["grown"][0]
            self.openings.append((self.cycles, size, opening / tip["K"] * self.crack.stress))
        if len(self.openings) >= _OPENINGS:
            self.openings, self.opening_turns = (
                self.openings[::2],
                min(2 * self.opening_turns, 2**40),
            )

    def _cycle(self, terms: np.ndarray, room: np.ndarray, report: Callable[[], None]) -> int | None:
        """Apply cycles over `room`, or until skipping would pay. None means arrest."""
        self.tips["room"], start = room, self.cycles
        last = min(self.most, start + _FEWEST_SKIPPED * self.length if self.skips else math.inf)
        status, moved, idle_since = records.RUNNING, 0.0, start
        while not status and self.cycles < last * (1 - 1e-15):
            state = self.clock, self.tips, self.strips, self.bars
            turns = min(self.opening_turns, _TURNS) if self.closure else _TURNS
            status = advance(
                self.levels, self.surface, self.constants, terms, *state, last - self.cycles, turns
            )
            if self.closure:
                self._note_opening()
            if (grown := self.tips["grown"].sum()) > moved:
                moved, idle_since = grown, self.cycles
            elif not status and self.cycles - idle_since > 3 * self.length + 3:
                status = -1
            report()
        self.tips["size"] += self.tips["grown"]
        self.tips["grown"] = 0
        return None if status < 0 else status

    def follow(self, end: float, stop: Stop, progress: Callable[[float], None]) -> Path:
        """Grow until the first tip reaches `end`, which gives `stop`, or something else ends it."""
        factor, front = self.crack.factor, self.tips["size"]
        fronts, cycles, slow = [front.copy()], [self.cycles], False
        while front[0] < end * (1 - 1e-12):
            if isinstance(factor, ShapeFactor) and factor.margin(*front) < -1e-9:
                stop = "out-of-range"
                break
            if self.cycles >= self.most * (1 - 1e-15):
                stop = "limit"
                break
            room, before = self._room(front, end), self.cycles
            terms = self._linear(front, room)
            skipped = slow and self._skip(terms, room)
            status = None if skipped is None else records.RUNNING
            if skipped is False:
                status = self._cycle(terms, room, lambda: progress(front[0]))
            slow = self.skips and self.cycles - before >= (_FEWEST_SKIPPED / 2) * self.length
            front[0] = min(front[0], end)
            fronts.append(front.copy())
            cycles.append(self.cycles)
            if status is None or status >= records.FRACTURE:
                stop = "arrest" if status is None else FAILURES[status - records.FRACTURE]
                break
        if stop == "arrest":
            cycles[-1] = cycles[-2] if (fronts[-1] == fronts[-2]).all() else before
        path = Path.of(self.crack, np.array(fronts), np.array(cycles), stop, None)
        kept = [row for row in self.openings if row[0] <= cycles[-1]]
        openings = np.reshape(kept, (-1, 3)) if self.closure else None
        return replace(path, openings=openings, yielded=bool(self.strips["yielded"].any()))
