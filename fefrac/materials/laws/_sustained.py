"""Growth with time under a steady load."""

from typing import Annotated

import numpy as np
from pydantic import Field

from fefrac._schema import Duration, Intensity, IntensityUnit, Model, PositiveNumber, unit_of
from fefrac.units import quantity


class Sustained(Model):
    """da/dt = C Kⁿ in `rate_unit` (such as "mm/h") above `threshold`, added to cyclic growth.

    In each hold it starts only after the `incubation` (ASTM STP 714, Macha, pages 108 to 127).
    """

    C: PositiveNumber
    n: Annotated[PositiveNumber, Field(le=50)]
    rate_unit: Annotated[str, unit_of("speed")]
    K_unit: IntensityUnit
    threshold: Intensity = 0.0
    incubation: Duration = 0.0

    @property
    def coefficient(self) -> float:
        """C for m/s and MPa√m."""
        K_size = quantity(f"1 {self.K_unit}", "stress intensity")
        return self.C * quantity(f"1 {self.rate_unit}", "speed") / K_size**self.n

    def _growth(self, K: np.ndarray, hold: np.ndarray) -> np.ndarray:
        """The growth in m during one hold."""
        speed = self.coefficient * np.where(K >= self.threshold, K, 0.0) ** self.n
        return speed * np.maximum(hold - self.incubation, 0)
