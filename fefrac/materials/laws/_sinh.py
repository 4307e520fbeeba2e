"""The hyperbolic sine laws of Larsen and Annis (ASTM STP 714, pages 91 to 107)."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._schema import IntensityUnit, Number, PositiveNumber, RateUnit
from fefrac.errors import InputError
from fefrac.materials._library import unit_sizes
from fefrac.materials.laws._rate_law import Cycles, RangeLaw, Ratio
from fefrac.materials.laws._rate_tables import warn_above_ratio

Terms = tuple[Number, Number, Number, Number]


class SinhLaw(RangeLaw):
    C1: PositiveNumber = 0.5
    rate_unit: RateUnit
    K_unit: IntensityUnit
    ratio: Ratio | None = None

    @property
    @abstractmethod
    def _coefficients(self) -> tuple[float, ...]:
        """C₂, C₃ and C₄."""

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        K_size, rate_size = unit_sizes(self.K_unit, self.rate_unit)
        C2, C3, C4 = self._coefficients
        argument = np.clip(C2 * (np.log10(delta_K / K_size) + C3), -50, 50)
        return rate_size * 10 ** np.clip(self.C1 * np.sinh(argument) + C4, -300, 30)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        warn_above_ratio(cycles.ratio.max(), self.ratio, notes)


class Sinh(SinhLaw):
    """log da/dN = C₁ sinh[C₂ (log ΔK + C₃)] + C₄, in base 10, for tests at one `ratio`."""

    type: Literal["sinh"] = "sinh"
    C2: PositiveNumber
    C3: Number
    C4: Number

    @property
    def _coefficients(self) -> tuple[float, ...]:
        return self.C2, self.C3, self.C4


class InterpolativeSinh(SinhLaw):
    """The mean rate under a periodic overload, against the ΔK of the cycles between.

    Each of C₂, C₃ and C₄ is α + β OLR + γ log(ΔN + 1) + δ OLR log(ΔN + 1), given as [α, β, γ, δ],
    with OLR the `overload_ratio` and ΔN the `cycles_between` (equation 4).
    """

    type: Literal["interpolative-sinh"] = "interpolative-sinh"
    C2: Terms
    C3: Terms
    C4: Terms
    overload_ratio: Annotated[Number, Field(ge=1)]
    cycles_between: PositiveNumber

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self._coefficients[0] <= 0:
            raise InputError("is not above zero at this overload_ratio and cycles_between", "C2")
        return self

    @property
    def _coefficients(self) -> tuple[float, ...]:
        overload, spacing = self.overload_ratio, math.log10(self.cycles_between + 1)
        terms = [1, overload, spacing, overload * spacing]
        return tuple(np.dot([self.C2, self.C3, self.C4], terms))

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        if self.overload_ratio > 1.5 or not 5 <= self.cycles_between <= 40:
            notes.warn(
                "The interpolative SINH law is extrapolated: Larsen and Annis established it for "
                "overload ratios up to 1.5 and 5 to 40 cycles between overloads."
            )
