"""Finger's model of retardation by the spectrum's peak."""

from typing import Any, Literal, Self

from fefrac.life.interaction._interaction import Interaction, Power
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_law import RateLaw


class Finger(Interaction):
    """The rate times (Kmax/K_OL)^`exponent`, K_OL being under the spectrum's peak.

    With a law's `thresholds`, this is the model of ASTM STP 714, pages 185 to 204.
    """

    type: Literal["finger"] = "finger"
    exponent: Power = 2.0
    memory = "none"

    def step(self, state: Any, cycle: Any) -> tuple[float, float, float]:
        factor = (cycle.K_max / cycle.K_peak) ** self.exponent if cycle.K_max > 0 else 1.0
        return cycle.K_max, cycle.K_min, factor

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "exponent" not in self.model_fields_set:
            material.notes.assume(
                "Finger's exponent is assumed to be 2, his value for mild steels."
            )
        return self
