"""Lives under variations of a spectrum, against those under the baseline."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fefrac._schema import Model
from fefrac.errors import InputError
from fefrac.life.growth._growth import Stop
from fefrac.loading import Spectrum
from fefrac.loading._edits import Edit

Significance = Literal["not significant", "significant", "very significant"]


def check_distinct(names: Iterable[str], key: str) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f'has the name "{name[:60]}" twice; give each its own', key)


class Variation(Model):
    """The study's spectrum, or another `spectrum`, with these `edits` after its own."""

    name: str
    edits: tuple[Edit, ...] | None = None
    spectrum: Spectrum | None = None

    @model_validator(mode="after")
    def _varies(self) -> Self:
        if not (self.edits or self.spectrum):
            raise InputError("needs edits or a spectrum")
        return self


class Sensitivity(Model):
    """The growth and initiation lives of the study under each of the `variations`."""

    variations: Annotated[tuple[Variation, ...], Field(min_length=1, max_length=500)]

    @model_validator(mode="after")
    def _named_apart(self) -> Self:
        check_distinct((each.name for each in self.variations), "variations")
        return self


@dataclass(frozen=True)
class LifeRatio:
    """A `life` and its `ratio` to the baseline's; None where a life has no end."""

    life: float | None
    ratio: float | None
    significance: Significance

    @classmethod
    def of(cls, life: float, baseline: float) -> Self:
        """By Abelkis' classes (ASTM STP 714, pages 143 to 169): a change of 20% and of 100%.

        A life cannot fall by more than 100%, so a fall to less than half counts as that.
        """
        ratio = 1.0 if life == baseline else life / baseline if baseline else math.inf
        significance: Significance = "very significant"
        if 0.5 <= ratio <= 2:
            significance = "not significant" if 0.8 < ratio < 1.2 else "significant"
        known = math.isfinite(life + baseline + ratio)
        return cls(life if life < math.inf else None, ratio if known else None, significance)


@dataclass(frozen=True, kw_only=True)
class VariationResult:
    """`cycles` is the length of one pass of this spectrum, and `stop` ends its growth."""

    name: str
    cycles: float
    growth: LifeRatio | None = None
    initiation: LifeRatio | None = None
    total: LifeRatio | None = None
    stop: Stop | None = None


@dataclass(frozen=True)
class SensitivityResult:
    """Lives are in the `measure`, flights or passes."""

    measure: str
    baseline: VariationResult
    variations: tuple[VariationResult, ...]


def compared(cases: Sequence[tuple[Any, ...]], in_flights: bool) -> SensitivityResult:
    """Each case's lives over the first's.

    A case is its name; a pass's cycles, flights and repeats; its lives in passes; and their stop.
    """
    found = []
    first: dict[str, float] = {}
    for name, length, flights, repeats, passes, stop in cases:
        lives = {key: n * ((in_flights and flights) or repeats) for key, n in passes.items()}
        first = first or lives
        ratios = {key: LifeRatio.of(life, first[key]) for key, life in lives.items()}
        found.append(VariationResult(name=name, cycles=length, stop=stop, **ratios))
    return SensitivityResult("flights" if in_flights else "passes", found[0], tuple(found[1:]))
