"""Further loads that act with the study's own: other cases, and stresses along the crack's line."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from fefrac._curves import Curve, curve_of
from fefrac._schema import (
    Coordinate,
    FactorSource,
    InputPath,
    LengthUnit,
    Model,
    StressUnit,
    given_keys,
)
from fefrac.errors import InputError
from fefrac.loading._load import Load
from fefrac.loading._spectrum import Spectrum
from fefrac.loading._temperature import Temperature

Position = Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)]


class SampledLine(Model):
    """A line through an uncracked FE result in `file`, from the crack's origin `start` to `end`.

    The stress is that of the tensor `array` across the plane with this `normal`, or a scalar array.
    """

    file: InputPath
    array: str = "stress"
    unit: LengthUnit
    stress_unit: StressUnit
    start: Position
    end: Position
    normal: Position | None = None


class LoadCase(Model):
    """A `load` and `temperature` on the body, or the stress across the crack's line.

    That is a `profile` of [distance from the crack's origin, stress], a `file` of it, or a `line`.
    A `steady` case, such as a residual stress, is not scaled by the spectrum; one with its own
    `spectrum` is scaled by that, in step with the study's. `factors` is the source of its K, where
    that is not the geometry's.
    """

    name: str
    steady: Annotated[bool, Field(strict=True)] = False
    load: Load | None = None
    temperature: Temperature | None = None
    profile: Annotated[Curve, curve_of("stress", float, "length")] | None = None
    file: InputPath | None = None
    line: SampledLine | None = None
    factors: FactorSource | None = None
    spectrum: Spectrum | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(given_keys(self, "profile", "file", "line")) + self.is_solved != 1:
            raise InputError("needs one of profile, file and line; or load, temperature or both")
        if self.steady and self.spectrum:
            raise InputError("has no place in a steady case; remove one of them", "spectrum")
        if self.factors and (self.temperature or not self.load):
            raise InputError("is for a case with a load alone; remove it", "factors")
        return self

    @property
    def is_solved(self) -> bool:
        """Whether it is a load or a temperature, and not a stress along the crack."""
        return bool(given_keys(self, "load", "temperature"))
