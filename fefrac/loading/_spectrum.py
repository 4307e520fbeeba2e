"""Load spectra, in multiples of the reference load."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._places import at_key
from fefrac._schema import Duration, InputPath, Model, Number, PositiveNumber, given_keys
from fefrac.errors import InputError
from fefrac.loading._edits import Context, Edit, apply_edits
from fefrac.loading._missions import Mission, generate
from fefrac.loading._sequence import LoadSequence
from fefrac.loading._spectrum_files import read_sequence
from fefrac.loading._standard import STANDARDS, Standard

MOST_BLOCKS = 100_000
_FORMS = ("ratio", "blocks", "points", "file", "standard", "missions")


class Block(Model):
    """`cycles` cycles from the multiple `min` of the load up to `max`, with a time held at each."""

    max: Number
    min: Number
    cycles: PositiveNumber = 1.0
    hold: Duration | None = None
    hold_at_min: Duration | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise InputError(f"is above max ({self.max:g}); swap them", "min")
        return self


class Spectrum(Model):
    """A repeating load in one of six forms, with `edits` applied in order.

    The forms: constant amplitude from `ratio` × load to the load; `blocks`; turning `points`; a
    `file` of either; a `standard` spectrum; or `missions`. `seed` fixes whatever is random.
    Histories are counted by rainflow and blocks taken in order, unless `counting` says otherwise.
    A valley at or below `ground` is on the ground, and the next rise above it starts a flight.
    """

    ratio: Annotated[Number, Field(lt=1)] | None = None
    blocks: Annotated[tuple[Block, ...], Field(min_length=1, max_length=MOST_BLOCKS)] | None = None
    points: (
        Annotated[tuple[Number, ...], Field(min_length=2, max_length=2 * MOST_BLOCKS)] | None
    ) = None
    file: InputPath | None = None
    column: str | None = None
    standard: Standard | None = None
    missions: Annotated[tuple[Mission, ...], Field(min_length=1)] | None = None
    seed: Annotated[int, Field(ge=0, strict=True)] | None = None
    counting: Literal["rainflow", "in-order"] | None = None
    ground: Number | None = None
    edits: tuple[Edit, ...] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if len(given_keys(self, *_FORMS)) != 1:
            raise InputError(f"needs just one of {', '.join(_FORMS)}, as in ratio = 0.1")
        if self.column and not self.file:
            raise InputError("is a column of a file; add file, or remove it", "column")
        return self

    def sequence(self) -> LoadSequence:
        """One pass, edited."""
        return sequence_in(self, Context())

    def _source(self, context: Context) -> LoadSequence:
        random = np.random.default_rng(context.seed)
        if self.blocks:
            rows = [(b.max, b.min, b.cycles, b.hold or 0, b.hold_at_min or 0) for b in self.blocks]
            return LoadSequence._of_blocks(*np.transpose(rows))
        if self.points:
            return LoadSequence._of_points(np.array(self.points))
        if self.file:
            return read_sequence(self.file, self.column, context.references, context.notes)
        if self.standard:
            return STANDARDS[self.standard](random)
        if self.missions:
            return generate(self.missions, random)
        return LoadSequence._of_blocks(1.0, self.ratio or 0.0)

    def _unedited(self, context: Context) -> LoadSequence:
        with at_key(given_keys(self, *_FORMS)[0]):
            sequence = self._source(context)
        if self.counting:
            sequence = replace(sequence, rainflow=self.counting == "rainflow")
        else:
            sequence = replace(sequence, _counted_by_default=not sequence.rainflow)
        if self.ground is None:
            return sequence
        ground = sequence.min <= self.ground
        starts = ground & (sequence.max > self.ground)
        if not starts.any():
            raise InputError(
                "is never left for a flight; use a level that the load crosses", "ground"
            )
        return sequence._with_flights(starts, ground)


def sequence_in(spectrum: Spectrum, context: Context) -> LoadSequence:
    context = replace(context, seed=spectrum.seed or 0)
    return apply_edits(spectrum._unedited(context), spectrum.edits or (), context)
