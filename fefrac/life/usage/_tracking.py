"""Individual aircraft tracking, after Larson, White and Gray (ASTM STP 714, pages 218 to 227)."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._places import suggest
from fefrac._schema import Length, Model, PositiveNumber, Stress
from fefrac.errors import InputError
from fefrac.factors import ConstantFactor, TabulatedFactor
from fefrac.life.usage._sensitivity import check_distinct
from fefrac.loading import Spectrum
from fefrac.loading._edits import Edit


class Location(Model):
    """A tracked place. What is not given is the study's.

    Its load is the `column` of each usage file, with `edits`, times the reference `stress`.
    """

    name: str
    stress: Annotated[Stress, Field(gt=0)] | None = None
    column: str | None = None
    edits: tuple[Edit, ...] | None = None
    initial: Length | None = None
    geometry: Annotated[ConstantFactor | TabulatedFactor, Field(discriminator="type")] | None = None


class Aircraft(Model):
    """The `usage` recorded in `hours` of flight."""

    name: str
    hours: PositiveNumber
    usage: Spectrum


class Tracking(Model):
    """One pass of the study's spectrum is the baseline usage of `hours`.

    `reference` names the location of the recorder; by default, the first.
    """

    hours: PositiveNumber
    locations: Annotated[tuple[Location, ...], Field(min_length=1, max_length=100)]
    aircraft: Annotated[tuple[Aircraft, ...], Field(min_length=1, max_length=2000)]
    reference: str | None = None

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        names = [each.name for each in self.locations]
        check_distinct(names, "locations")
        check_distinct((each.name for each in self.aircraft), "aircraft")
        if self.reference not in (None, *names):
            raise InputError(f"is not a location; {suggest(self.reference, names)}", "reference")
        return self


@dataclass(frozen=True, kw_only=True)
class TrackedDamage:
    """One aircraft at one location. Values that an arrest leaves with no meaning are None.

    `life` is in hours of this usage, and `life_ratio` over the baseline's. `damage_index` is the
    share of it flown, and `equivalent_hours` the baseline hours that would use the same share.
    """

    aircraft: str
    location: str
    life: float | None
    life_ratio: float | None
    damage_index: float | None
    equivalent_hours: float | None


@dataclass(frozen=True, kw_only=True)
class TrackedLocation:
    """How well the reference's life ratios stand for this location's, over the aircraft.

    The deviations are relative to the reference's. `unconservative` counts the aircraft on which
    this location ages faster than the reference says, by more than 1%.
    """

    name: str
    baseline_life: float | None
    mean_deviation: float | None
    largest_deviation: float | None
    correlation: float | None
    unconservative: int


@dataclass(frozen=True)
class TrackingResult:
    reference: str
    locations: tuple[TrackedLocation, ...]
    damage: tuple[TrackedDamage, ...]


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _compared(name: str, life: float, ratios: np.ndarray, reference: np.ndarray) -> TrackedLocation:
    both = np.isfinite(ratios + reference) & (reference > 0)
    own, theirs = ratios[both], reference[both]
    deviations = np.abs(own / theirs - 1)
    spread = len(own) >= 3 and min(np.ptp(own), np.ptp(theirs)) > 1e-9
    return TrackedLocation(
        name=name,
        baseline_life=_known(life),
        mean_deviation=float(deviations.mean()) if both.any() else None,
        largest_deviation=float(deviations.max()) if both.any() else None,
        correlation=float(np.corrcoef(own, theirs)[0, 1]) if spread else None,
        unconservative=int((ratios < 0.99 * reference).sum()),
    )


def track(table: Tracking, passes: np.ndarray) -> TrackingResult:
    """From the lives in passes at each (location, usage), with the baseline as the first usage."""
    names = [location.name for location in table.locations]
    reference = table.reference or names[0]
    lives = passes * [table.hours, *(aircraft.hours for aircraft in table.aircraft)]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios, index = lives[:, 1:] / lives[:, :1], 1 / passes[:, 1:]
        equivalent = index * lives[:, :1]
    damage = tuple(
        TrackedDamage(
            aircraft=aircraft.name,
            location=name,
            life=_known(lives[row, column + 1]),
            life_ratio=_known(ratios[row, column]) if lives[row, 0] < math.inf else None,
            damage_index=_known(index[row, column]),
            equivalent_hours=_known(equivalent[row, column]),
        )
        for column, aircraft in enumerate(table.aircraft)
        for row, name in enumerate(names)
    )
    ratios[np.isinf(lives[:, 0])] = np.nan
    at_reference = ratios[names.index(reference)]
    locations = (
        _compared(n, lives[row, 0], ratios[row], at_reference) for row, n in enumerate(names)
    )
    return TrackingResult(reference, tuple(locations), damage)
