"""The scatter stage: what is asked of it, and what it gives."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from fefrac._schema import (
    NOT_IN_JSON,
    Displacement,
    InputPath,
    Length,
    Model,
    Number,
    PositiveNumber,
    given_keys,
)
from fefrac.errors import InputError
from fefrac.life.scatter._distributions import (
    IntensityDistribution,
    LengthDistribution,
    NumberDistribution,
)

MOST_SAMPLES, MOST_FOLLOWED, _MOST_INSPECTIONS = 5_000_000, 100_000, 1000

Probability = Annotated[Number, Field(ge=0, le=1)]
CycleCounts = Annotated[
    tuple[PositiveNumber, ...], Field(min_length=1, max_length=_MOST_INSPECTIONS)
]


class Detection(Model):
    """The probability of finding a crack: lognormal through `a50` and `a90`, or a table.

    Below a table's first size nothing is found. `ceiling` is the most that any size reaches.
    """

    a50: Length | None = None
    a90: Length | None = None
    sizes: Annotated[tuple[Displacement, ...], Field(min_length=1)] | None = None
    probabilities: tuple[Probability, ...] | None = None
    ceiling: Probability = 1.0

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if given_keys(self, "a50", "a90", "sizes", "probabilities") not in (
            ["a50", "a90"],
            ["sizes", "probabilities"],
        ):
            raise InputError("needs either a50 and a90, or sizes and probabilities")
        if self.a50 and self.a90 and self.a90 <= self.a50:
            raise InputError("must be larger than a50", "a90")
        if self.sizes and (
            len(self.sizes) != len(self.probabilities or ()) or (np.diff(self.sizes) <= 0).any()
        ):
            raise InputError("must rise, and have one of the probabilities each", "sizes")
        return self

    def probability(self, a: np.ndarray) -> np.ndarray:
        if self.a50 and self.a90:
            return self.ceiling * ndtr(
                ndtri(0.9) * np.log(a / self.a50) / np.log(self.a90 / self.a50)
            )
        return np.interp(a, self.sizes or (), self.probabilities or (), left=0).clip(
            max=self.ceiling
        )


class Inspections(Model):
    """Inspections `at` these cycles, or every `interval` from `first`. A crack found is removed."""

    detection: Detection
    interval: PositiveNumber | None = None
    first: Annotated[Number, Field(ge=0)] | None = None
    at: CycleCounts | None = None

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if given_keys(self, "interval", "first", "at") not in (
            ["at"],
            ["interval"],
            ["interval", "first"],
        ):
            raise InputError("needs either interval (and perhaps first), or at")
        return self

    def _times(self, last: float) -> np.ndarray:
        if self.interval is None:
            return np.unique(self.at or ())
        if last / self.interval > _MOST_INSPECTIONS:
            raise InputError(
                f"gives more than the limit of {_MOST_INSPECTIONS} inspections",
                "inspections.interval",
            )
        return np.arange(self.interval if self.first is None else self.first, last, self.interval)


class Scatter(Model):
    """Lives for `samples` draws of the `initial` flaw, `toughness`, `load` and rate law.

    `load` and `rate` are factors on the study's. `constants` are keys of the law in its own units,
    with a `correlation` if there are two; or whole rows are drawn from `constants_file`. The
    probability of failure is given at each of `cycles`.
    """

    samples: Annotated[int, Field(ge=10, le=MOST_SAMPLES)] | None = None
    seed: Annotated[int, Field(ge=0, strict=True)] = 0
    initial: LengthDistribution | None = None
    toughness: IntensityDistribution | None = None
    load: NumberDistribution | None = None
    rate: NumberDistribution | None = None
    threshold: IntensityDistribution | None = None
    constants: dict[str, NumberDistribution] | None = None
    correlation: Annotated[Number, Field(ge=-1, le=1)] | None = None
    constants_file: InputPath | None = None
    cycles: CycleCounts | None = None
    inspections: Inspections | None = None
    confidence: Annotated[Number, Field(ge=0.5, le=0.9999)] = 0.95
    method: Literal["quadrature", "follow"] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        drawn = ("initial", "toughness", "load", "rate", "threshold", "constants", "constants_file")
        if not any(getattr(self, key) for key in drawn):
            raise InputError(f"scatters nothing; give one of {', '.join(drawn)}")
        if self.constants and self.constants_file:
            raise InputError("cannot be combined with constants; keep one", "constants_file")
        if self.correlation is not None and len(self.constants or ()) != 2:
            raise InputError("is between two constants; give exactly two", "correlation")
        if self.inspections and not self.cycles:
            raise InputError("is needed with inspections; give the service life", "cycles")
        self._inspection_times  # noqa: B018 - too many are reported with the rest of the input
        return self

    @property
    def _inspection_times(self) -> np.ndarray:
        return self.inspections._times(max(self.cycles or ())) if self.inspections else np.empty(0)


@dataclass(frozen=True)
class Bounded:
    """An estimate and its two-sided confidence bounds; None is without end, or not known."""

    value: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Quantile:
    """The life by which this `probability` of the parts has failed, with no inspection."""

    probability: float
    cycles: Bounded


@dataclass(frozen=True)
class Risk:
    """The probability of failure by these `cycles`, without inspections and with them."""

    cycles: float
    probability: Bounded
    inspected: Bounded | None


@dataclass(frozen=True, kw_only=True)
class ScatterResult:
    """`mean` and `sd` of the life are None if some cracks never fail. `stops` counts the endings.

    `error` is the worst relative difference of a few sampled lives from the growth stage's own.
    """

    samples: int
    seed: int
    method: str
    confidence: float
    mean: float | None
    mean_bounds: tuple[float, float] | None
    sd: float | None
    quantiles: tuple[Quantile, ...]
    failure: tuple[Risk, ...]
    stops: dict[str, int]
    error: float | None
    curve: tuple[Risk, ...] = field(repr=False, metadata=NOT_IN_JSON)
    _lives: np.ndarray = field(repr=False)
    draws: dict[str, np.ndarray] = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def lives(self) -> np.ndarray:
        """Each sample's life in cycles; infinite if it does not fail."""
        return self._lives


def method_and_count(scatter: Scatter, simple: bool) -> tuple[str, int]:
    """Quadrature needs a `simple` life: one size, and a rate that follows from it alone."""
    method = scatter.method or ("quadrature" if simple else "follow")
    if method == "quadrature" and not simple:
        raise InputError(
            "cannot hold interaction, holds, a temperature history, separate spectra or a "
            "part-through crack; use follow",
            "scatter.method",
        )
    count = scatter.samples or {"quadrature": 10_000, "follow": 200}[method]
    if method == "follow" and count > MOST_FOLLOWED:
        raise InputError(
            f"must be at most {MOST_FOLLOWED:,} when each life is followed", "scatter.samples"
        )
    return method, count
