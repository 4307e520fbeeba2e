"""Willenborg's model of retardation, and its generalized form."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._schema import Intensity, Number
from fefrac.errors import InputError
from fefrac.life.growth._rate_surface import along, row_of
from fefrac.life.interaction._zone import ZoneModel, is_retarded
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_law import RateLaw

if TYPE_CHECKING:
    from fefrac.life.growth._crack import Crack


class Willenborg(ZoneModel):
    """K_R = φ [K_OL √(1 − (a − a_OL)/r_OL) − Kmax] comes off Kmax and Kmin (second-hand).

    φ = (1 − Kth/Kmax)/(`shutoff` − 1); the defaults give the original model, φ = 1. Kth is
    `threshold`, or with `threshold_from_law` the law's ΔKth(R)/(1 − R). With `clip_minimum`, K_R
    takes Kmin no further than zero.
    """

    type: Literal["willenborg"] = "willenborg"
    shutoff: Annotated[Number, Field(gt=1)] = 2.0
    threshold: Intensity = 0.0
    threshold_from_law: bool = False
    clip_minimum: bool = True
    acts_on_ratio = True

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.threshold and self.threshold_from_law:
            raise InputError("cannot be combined with threshold_from_law; keep one", "threshold")
        return self

    def step(self: Any, state: Any, cycle: Any) -> tuple[float, float, float]:
        K_max, K_min, threshold = cycle.K_max, cycle.K_min, self.threshold
        if not is_retarded(self, state, cycle):
            return K_max, K_min, 1.0
        if self.threshold_from_law and K_max > K_min:
            span = 1 - K_min / K_max
            row, up = row_of(math.log(span))
            threshold = math.exp(along(self.ln_thresholds, row, up)) / span
        phi = max(1 - threshold / K_max, 0.0) * self.largest_phi
        reduction = phi * (math.sqrt(state.ahead * self.K2_per_zone) - K_max)
        lowest = min(K_min, 0.0) if self.clip_minimum else -math.inf
        return K_max - reduction, max(K_min - reduction, lowest), 1.0

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "shutoff" not in self.model_fields_set:
            material.notes.assume(
                "An overload ratio of 2 is assumed to stop growth; shutoff sets it."
            )
        if self.threshold_from_law and not law.threshold_at(np.zeros(1)).any():
            raise InputError("needs a law that has a threshold", "threshold_from_law")
        return super().for_material(material, law)

    def _constants(self, crack: "Crack", front: np.ndarray) -> dict[str, Any]:
        constants = super()._constants(crack, front)
        return constants | {
            "ln_thresholds": self._surface(crack.law).thresholds,
            "largest_phi": 1 / (self.shutoff - 1),
            "K2_per_zone": 1 / constants["zone_per_K2"],
        }
