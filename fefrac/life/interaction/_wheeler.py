"""Wheeler's model of retardation."""

from typing import Any, Literal

from fefrac.life.interaction._interaction import Power
from fefrac.life.interaction._zone import ZoneModel, is_retarded


class Wheeler(ZoneModel):
    """The rate times [r/(a_OL + r_OL − a)]^`exponent` (Wheeler 1972, second-hand)."""

    type: Literal["wheeler"] = "wheeler"
    exponent: Power

    def step(self, state: Any, cycle: Any) -> tuple[float, float, float]:
        retarded = is_retarded(self, state, cycle)
        factor = (state.zone / state.ahead) ** self.exponent if retarded else 1.0
        return cycle.K_max, cycle.K_min, factor
