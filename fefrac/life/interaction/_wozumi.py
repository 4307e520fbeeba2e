"""Wozumi's model: each flight's extremes shift its cycles."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fefrac._notes import Notes
from fefrac._schema import Number, PositiveNumber, unit_of
from fefrac.errors import InputError
from fefrac.life.interaction._interaction import Interaction
from fefrac.loading._sequence import FLIGHT, MAX, MIN
from fefrac.units import convert

if TYPE_CHECKING:
    from fefrac.life.growth._crack import Crack

Curve = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=0)], PositiveNumber], ...], Field(min_length=2)
]


class Wozumi(Interaction):
    """Both ends of a cycle move by |σul − σmin|^β − (σol − σmax)^η, in `stress_unit`.

    σol and σul are the extremes of the flight, or of the pass (ASTM STP 714, pages 128 to 142).
    `eta` lists [σol/σmax, η], and `beta` lists [|σul − σmin|, β].
    """

    type: Literal["wozumi"] = "wozumi"
    eta: Curve
    beta: Curve | None = None
    stress_unit: Annotated[str, unit_of("stress")]
    acts_on_ratio = True
    memory = "none"

    def step(self, state: Any, cycle: Any) -> tuple[float, float, float]:
        return cycle.K_max + cycle._shift, cycle.K_min + cycle._shift, 1.0

    def _constants(self, crack: "Crack", front: np.ndarray) -> dict[str, Any]:
        return {}  # so that curves of any length share one compiled loop

    def _shift(self, levels: np.ndarray, stress: float, notes: Notes) -> np.ndarray:
        if stress < 0:
            raise InputError(
                "needs a tensile [load]; turn its sign and the spectrum's", "growth.interaction"
            )
        scale = convert(stress, "stress", self.stress_unit)
        high, low = scale * levels[MAX], scale * levels[MIN]
        flight = levels[FLIGHT].astype(int)
        overload, underload = np.full(flight.max() + 1, -np.inf), np.full(flight.max() + 1, np.inf)
        np.maximum.at(overload, flight, high)
        np.minimum.at(underload, flight, low)
        opens = high > 0

        def term(key: str, difference: np.ndarray, at: np.ndarray) -> np.ndarray:
            x, exponents = np.transpose(sorted(getattr(self, key)))
            used = at[opens & (difference > 0)]
            if len(used) and not x[0] - 1e-9 <= used.min() <= used.max() <= x[-1] + 1e-9:
                notes.warn(
                    f"Wozumi's {key} is needed from {used.min():.3g} to {used.max():.3g} but given "
                    f"from {x[0]:.3g} to {x[-1]:.3g}; its end values are used beyond."
                )
            return difference ** np.interp(at, x, exponents)

        shift = -term("eta", overload[flight] - high, overload[flight] / np.where(opens, high, 1))
        if self.beta:
            shift += term("beta", low - underload[flight], low - underload[flight])
        return np.where(opens, shift / scale, 0.0)
