"""What Wheeler's and Willenborg's models share: the plastic zone that reaches furthest."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field

from fefrac._schema import PositiveNumber, Stress
from fefrac.life.interaction._interaction import Interaction
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_law import RateLaw

if TYPE_CHECKING:
    from fefrac.life.growth._crack import Crack

_ZONE_HELD = 2e-3  # of what is left of an overload's zone: the growth for which a rate is held
_ZONE_SLACK = 4e-6  # of the same: the error in the growth that is overlooked within a batch


def is_retarded(model: Any, state: Any, cycle: Any) -> bool:
    """Bring the state up to this cycle, and say whether its zone lies inside an earlier one."""
    left_by_last = state.zone - cycle.rate * min(cycle.count, 1.0)
    K_max = max(cycle.K_max, 0.0)
    state.zone = model.zone_per_K2 * K_max * K_max
    state.ahead = max(state.ahead - cycle.growth, left_by_last, state.zone)
    return 0 < state.zone < state.ahead


class ZoneModel(Interaction):
    """Retardation inside an earlier plastic zone of size r = (K/σy)²/(`zone_factor` π).

    `zone_factor` is 2 for Irwin's radius in plane stress, and 6 in plane strain.
    """

    zone_factor: PositiveNumber = 2.0
    yield_strength: Annotated[Stress, Field(gt=0)] | None = None

    # The latest cycle's zone, and the distance from the tip to the edge of the leading one.
    state = ("zone", "ahead")
    memory = "pass"

    def repeats(self, state: Any, cycle: Any) -> float:
        retarded = state.ahead > state.zone and cycle.rate > 0
        return _ZONE_HELD * state.ahead / cycle.rate if retarded else math.inf

    def _slack(self, state: Any) -> float:
        return _ZONE_SLACK * state.ahead

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "zone_factor" not in self.model_fields_set:
            material.notes.assume(
                "The plastic zone of an overload is assumed to be (K/σy)²/2π, as in plane stress; "
                "zone_factor sets it."
            )
        strength = self.yield_strength or material.require("yield_strength", "load interaction")
        return self.model_copy(update={"yield_strength": strength})

    def _constants(self, crack: "Crack", front: np.ndarray) -> dict[str, Any]:
        assert self.yield_strength
        zone_per_K2 = 1 / (self.zone_factor * math.pi * self.yield_strength**2)
        return super()._constants(crack, front) | {"zone_per_K2": zone_per_K2}
