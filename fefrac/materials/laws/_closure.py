"""Crack closure at constant amplitude, and rates against the effective range."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._schema import Length, Model, Number
from fefrac.errors import InputError
from fefrac.materials.laws._rate_law import Cycles, complement
from fefrac.materials.laws._rate_tables import Tabulated, interpolated_rates, warn_below_data

Alpha = Annotated[Number, Field(ge=1, le=3)]
StressOverFlow = Annotated[Number, Field(ge=0, lt=1)]
USUAL_STRESS_OVER_FLOW = 0.3

_BISECTIONS = 22


def opening_ratio(ratio: ArrayLike, alpha: ArrayLike, stress_over_flow: float) -> np.ndarray:
    """Newman's opening stress over the peak stress, for the constraint `alpha` and Smax/σ₀.

    Int. J. Fract. 24 (1984) R131, second-hand. Below R = −2 it keeps its value there.
    """
    R, alpha, s = np.asarray(ratio, float), np.asarray(alpha, float), stress_over_flow
    A0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * np.cos(np.pi * s / 2) ** (1 / alpha)
    A1 = (0.415 - 0.071 * alpha) * s
    A3 = 2 * A0 + A1 - 1
    A2 = 1 - A0 - A1 - A3
    tensile = np.maximum(R, 0)
    return np.maximum(R, A0 + A1 * np.maximum(R, -2) + (A2 + A3 * tensile) * tensile**2)


def open_share(ratio: np.ndarray, alpha: ArrayLike, stress_over_flow: float) -> np.ndarray:
    """Elber's U = ΔKeff/ΔK."""
    return complement(opening_ratio(ratio, alpha, stress_over_flow)) / complement(ratio)


class ConstraintLoss(Model):
    """α changes to `alpha` as the rate rises from `start` to `end`, linearly in its logarithm.

    NASA TM-109044, equation 2. The rates are lengths per cycle.
    """

    alpha: Alpha
    start: Length
    end: Length

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end <= self.start:
            raise InputError("must be a higher rate than start", "end")
        return self


def constraint(rate: np.ndarray, alpha: float, loss: ConstraintLoss | None) -> np.ndarray:
    """α at each rate."""
    if loss is None:
        return np.full_like(rate, alpha)
    at = np.log(np.maximum(rate, 1e-300))
    return np.interp(at, np.log([loss.start, loss.end]), [alpha, loss.alpha])


class EffectiveTable(Tabulated):
    """(ΔKeff, da/dN) `points` or a `file`, with ΔKeff from Newman's opening-stress equation.

    `threshold` is a ΔKeff too.
    """

    type: Literal["effective-table"] = "effective-table"
    alpha: Alpha
    constraint_loss: ConstraintLoss | None = None
    stress_over_flow: StressOverFlow = USUAL_STRESS_OVER_FLOW

    @model_validator(mode="after")
    def _loses_constraint(self) -> Self:
        if self.constraint_loss and self.constraint_loss.alpha > self.alpha:
            raise InputError("must not be above the law's alpha", "constraint_loss.alpha")
        return self

    def _share_at(self, effective: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        rate = interpolated_rates(self, np.maximum(effective, 1e-300))
        alpha = constraint(rate, self.alpha, self.constraint_loss)
        return open_share(ratio, alpha, self.stress_over_flow)

    def effective_range(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        """ΔKeff. With a loss of constraint it depends on its own rate, and is bisected for."""
        high = delta_K * open_share(ratio, self.alpha, self.stress_over_flow)
        if self.constraint_loss is None:
            return high
        low = delta_K * open_share(ratio, self.constraint_loss.alpha, self.stress_over_flow)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            above = middle > delta_K * self._share_at(middle, ratio)
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return high

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return interpolated_rates(self, self.effective_range(delta_K, ratio))

    def threshold_at(self, ratio: np.ndarray) -> np.ndarray:
        effective = super().threshold_at(ratio)
        return effective / self._share_at(effective, ratio)

    def largest_range(self, ratio: np.ndarray) -> np.ndarray:
        effective = np.exp(self._logs[-1, 0])
        return effective / self._share_at(effective, ratio)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        assume_stress_over_flow(self, notes)
        growing = self.rate_of(cycles) > 0
        effective = self.effective_range(self.range_of(cycles)[growing], cycles.ratio[growing])
        warn_below_data(effective.min(initial=np.inf), np.exp(self._logs[0, 0]), notes, "ΔKeff")


def assume_stress_over_flow(table: Model, notes: Notes) -> None:
    if "stress_over_flow" not in table.model_fields_set:
        notes.assume(
            f"Smax/σ₀ in Newman's opening-stress equation is assumed to be "
            f"{USUAL_STRESS_OVER_FLOW}; stress_over_flow sets it."
        )
