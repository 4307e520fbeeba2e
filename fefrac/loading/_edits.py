"""Edits to a spectrum, each a table with a `type`. The sources are the papers of ASTM STP 714."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._schema import Model, Number, PositiveNumber, given_keys
from fefrac.errors import InputError
from fefrac.loading._sequence import LoadSequence, check_size

Life = Literal["initiation", "growth"]


@dataclass(frozen=True)
class Context:
    """What a spectrum takes from its study: the reference loads, and each block's damage."""

    references: Mapping[str, float] | None = None
    damage: Callable[[Life, LoadSequence], np.ndarray] | None = None
    seed: int = 0
    notes: Notes = field(default_factory=Notes)


class _Edit(Model):
    @abstractmethod
    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence: ...


def _mapped(sequence: LoadSequence, high: np.ndarray, low: np.ndarray) -> LoadSequence:
    return replace(sequence, max=np.maximum(high, low), min=np.minimum(high, low))


class Scale(_Edit):
    """Each value becomes `factor` × value + `offset`."""

    type: Literal["scale"] = "scale"
    factor: Number = 1.0
    offset: Number = 0.0

    @model_validator(mode="after")
    def _leaves_a_load(self) -> Self:
        if self.factor == 0:
            raise InputError("must not be zero", "factor")
        return self

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        high, low = (self.factor * each + self.offset for each in (sequence.max, sequence.min))
        if self.factor > 0:
            return replace(sequence, max=high, min=low)
        turned = replace(sequence, hold=sequence.hold_at_min, hold_at_min=sequence.hold)
        if sequence.rainflow and (sequence.cycles == 1).all():  # keep the order of the points
            turned, high = replace(turned, hold_at_min=np.roll(sequence.hold, 1)), np.roll(high, 1)
        return replace(_mapped(turned, high, low), _ground=np.zeros(len(high), bool))


class Clip(_Edit):
    """Values above `max` or below `min` are set to it."""

    type: Literal["clip"] = "clip"
    max: Number | None = None
    min: Number | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not given_keys(self, "max", "min"):
            raise InputError("needs max, min or both")
        if self.max is not None and self.min is not None and self.min >= self.max:
            raise InputError(f"must be below max ({self.max:g})", "min")
        return self

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        ends = (np.clip(each, self.min, self.max) for each in (sequence.max, sequence.min))
        return _mapped(sequence, *ends)._tidied()


class Truncate(_Edit):
    """Counted cycles of less than `range` are removed; the rest keep their order."""

    type: Literal["truncate"] = "truncate"
    range: PositiveNumber

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        split, valleys = sequence._counted
        return split._without(split.max - valleys < self.range * (1 - 1e-12), split.rainflow)


class Omit(_Edit):
    """The least damaging cycles are removed while the share `keep` of the damage stays (Socie).

    Damage is that of the study's `life`, or the range to the power `exponent`.
    """

    type: Literal["omit"] = "omit"
    keep: Annotated[Number, Field(gt=0, le=1)]
    life: Life | None = None
    exponent: Annotated[PositiveNumber, Field(le=50)] | None = None

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if len(given_keys(self, "life", "exponent")) != 1:
            raise InputError('needs either life ("initiation" or "growth") or an exponent')
        return self

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        split, valleys = sequence._counted
        if self.life is None:
            damage = ((split.max - valleys) / (np.ptp([split.max, valleys]) or 1)) ** self.exponent
        elif context.damage is None:
            raise InputError("needs a study that computes this life; or give an exponent", "life")
        else:
            damage = context.damage(self.life, sequence)
        sizes, which = np.unique(damage, return_inverse=True)  # equal cycles go or stay together
        lost = (sizes * np.bincount(which, split.cycles)).cumsum()
        if lost[-1] == 0:
            raise InputError("finds no damage in any cycle, so it has nothing to keep; remove it")
        return split._without((lost <= (1 - self.keep) * lost[-1])[which], split.rainflow)


class CollapseCompression(_Edit):
    """A run of wholly compressive cycles becomes its one lowest load (Hsu and McGee)."""

    type: Literal["collapse-compression"] = "collapse-compression"

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        return sequence._without(sequence.max <= 0, keep_valleys=True)


class Alleviate(_Edit):
    """Loads in flight keep the share `factor` of their distance from `mean` (de Jonge)."""

    type: Literal["alleviate"] = "alleviate"
    factor: PositiveNumber
    mean: Number = 1.0

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        def eased(values: np.ndarray, on_ground: np.ndarray) -> np.ndarray:
            return np.where(on_ground, values, self.mean + self.factor * (values - self.mean))

        high, low = eased(sequence.max, _taxiing(sequence)), eased(sequence.min, sequence._ground)
        return _mapped(sequence, high, low)._tidied()


def _taxiing(sequence: LoadSequence) -> np.ndarray:
    """The blocks on the ground that start no flight."""
    return sequence._ground & (np.diff(sequence._flight, prepend=0) == 0)


class DropGround(_Edit):
    """The load no longer returns to the ground between flights (de Jonge)."""

    type: Literal["drop-ground"] = "drop-ground"

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        if not sequence._ground.any():
            raise InputError("finds no ground load; give its level as the spectrum's ground")
        if not sequence.rainflow:
            return sequence._without(sequence._ground, keep_valleys=False)
        flying = sequence._without(_taxiing(sequence), keep_valleys=False)
        joined = np.minimum(flying.max, np.roll(flying.max, 1))
        low = np.where(flying._ground, joined, flying.min)
        return replace(flying, min=low, _ground=np.zeros(len(low), bool))._tidied()


class Overload(_Edit):
    """A peak at `level` after `every` cycles (by default, after each pass), then an `underload`."""

    type: Literal["overload"] = "overload"
    level: Number
    every: Annotated[Number, Field(ge=1)] | None = None
    underload: Number | None = None

    def _lengthened(self, sequence: LoadSequence, times: float) -> LoadSequence:
        if len(sequence) == 1:
            longer = replace(sequence, cycles=sequence.cycles * times)
        else:
            if abs(times - round(times)) > 1e-9 * times:
                problem = f"must be at most one pass ({sequence.length:g} cycles) or a multiple"
                raise InputError(problem, "every")
            check_size(2 * times * len(sequence))
            longer = sequence._take(np.tile(np.arange(len(sequence)), round(times)))
        flights = sequence.flights and sequence.flights * times
        return replace(longer, flights=flights, repeats=sequence.repeats * times)

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        every = self.every or sequence.length
        if every > sequence.length:
            sequence = self._lengthened(sequence, every / sequence.length)
        ends = sequence.cycles.cumsum()
        check_size(2 * (len(sequence) + 3 * ends[-1] / every))
        marks = np.minimum(every * np.arange(1, int(ends[-1] / every + 1e-9) + 1), ends[-1])
        cuts = np.union1d(ends, marks)
        cut = replace(sequence._take(ends.searchsorted(cuts)), cycles=np.diff(cuts, prepend=0))
        marked = np.isin(cuts, marks)
        edited = cut._take(np.repeat(np.arange(len(cut)), 1 + marked))
        spikes = np.zeros(len(edited), bool)
        spikes[(np.arange(len(cut)) + marked.cumsum())[marked]] = True
        if (edited.max[spikes] > self.level).all():
            raise InputError("is below the peaks that it follows; raise it", "level")
        edited.max[spikes], edited.cycles[spikes] = self.level, 1
        edited.min[spikes] = edited.min[spikes].clip(max=self.level)
        edited.hold[spikes] = edited.hold_at_min[spikes] = edited._ground[spikes] = 0
        if self.underload is None:
            return edited
        after = np.roll(spikes, 1)
        spikes = np.repeat(spikes, 1 + (after & (edited.cycles > 1)))
        edited = edited._split(after)
        low = np.where(np.roll(spikes, 1), np.minimum(edited.min, self.underload), edited.min)
        return replace(edited, min=low)


class Reorder(_Edit):
    """The counted cycles of each flight, or of the whole pass, in an `order` of their peaks.

    The order "flights" shuffles whole flights instead.
    """

    type: Literal["reorder"] = "reorder"
    order: Literal["low-high", "high-low", "low-high-low", "random", "flights"]
    within: Literal["flight", "pass"] = "flight"

    def _apply(self, sequence: LoadSequence, context: Context) -> LoadSequence:
        random = np.random.default_rng([context.seed, 1])
        if self.order == "flights":
            if not np.ptp(sequence._flight):
                raise InputError("finds no flights; give their ground level in the spectrum")
            places = random.permutation(sequence._flight.max() + 1)
            return sequence._take(np.argsort(places[sequence._flight], kind="stable"))
        split, valleys = sequence._counted
        ground = np.isin(valleys, split.min[split._ground])
        flight = split._flight * (self.within == "flight")
        cycles = replace(split, min=valleys, rainflow=False, _ground=ground, _flight=flight)
        key = {"high-low": -cycles.max, "random": random.random(len(cycles))}.get(self.order)
        if self.order == "low-high-low":
            rank = np.lexsort((cycles.max, flight)).argsort()
            key = (len(rank) - rank) * np.where(rank % 2, 1, -1)
        return cycles._take(np.lexsort((cycles.max if key is None else key, flight)))


Edit = Annotated[
    Scale
    | Clip
    | Truncate
    | Omit
    | CollapseCompression
    | Alleviate
    | DropGround
    | Overload
    | Reorder,
    Field(discriminator="type"),
]


def apply_edits(sequence: LoadSequence, edits: Sequence[Edit], context: Context) -> LoadSequence:
    for index, edit in enumerate(edits):
        with at_key(f"edits[{index}]"):
            sequence = edit._apply(sequence, context)
    return sequence
