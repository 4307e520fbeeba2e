"""Load-interaction models: how one cycle changes the growth of those that follow."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._notes import Notes
from fefrac._schema import Intensity, Length, Model, Number, PositiveNumber, Stress, unit_of
from fefrac.errors import InputError
from fefrac.loading._sequence import FLIGHT, MAX, MIN
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._closure import (
    USUAL_STRESS_OVER_FLOW,
    Alpha,
    ConstraintLoss,
    StressOverFlow,
    assume_stress_over_flow,
)
from fefrac.materials.laws._rate_law import RateLaw, Ratio
from fefrac.units import convert

Power = Annotated[Number, Field(ge=0, le=20)]
Curve = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=0)], PositiveNumber], ...], Field(min_length=2)
]


class InteractionModel(Model):
    # Whether it moves both ends of a cycle, which only a law that depends on R can feel.
    acts_on_ratio: ClassVar[bool] = False

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        """The model with whatever it takes from the material and the law filled in."""
        return self

    def _shift(self, levels: np.ndarray, stress: float, notes: Notes) -> np.ndarray | float:
        """What the model adds to both ends of each block, in multiples of the load."""
        return 0.0


class ZoneModel(InteractionModel):
    """Retardation inside an earlier plastic zone of size r = (K/σy)²/(`zone_factor` π).

    `zone_factor` is 2 for Irwin's radius in plane stress, and 6 in plane strain.
    """

    zone_factor: PositiveNumber = 2.0
    yield_strength: Annotated[Stress, Field(gt=0)] | None = None

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "zone_factor" not in self.model_fields_set:
            material.notes.assume(
                "The plastic zone of an overload is assumed to be (K/σy)²/2π, as in plane stress; "
                "zone_factor sets it."
            )
        strength = self.yield_strength or material.require("yield_strength", "load interaction")
        return self.model_copy(update={"yield_strength": strength})


class Wheeler(ZoneModel):
    """The rate times [r/(a_OL + r_OL − a)]^`exponent` (Wheeler 1972, second-hand)."""

    type: Literal["wheeler"] = "wheeler"
    exponent: Power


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

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "shutoff" not in self.model_fields_set:
            material.notes.assume(
                "An overload ratio of 2 is assumed to stop growth; shutoff sets it."
            )
        if self.threshold_from_law and not law.threshold_at(np.zeros(1)).any():
            raise InputError("needs a law that has a threshold", "threshold_from_law")
        return super().for_material(material, law)


class Finger(InteractionModel):
    """The rate times (Kmax/K_OL)^`exponent`, K_OL being under the spectrum's peak.

    With a law's `thresholds`, this is the model of ASTM STP 714, pages 185 to 204.
    """

    type: Literal["finger"] = "finger"
    exponent: Power = 2.0

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        if "exponent" not in self.model_fields_set:
            material.notes.assume(
                "Finger's exponent is assumed to be 2, his value for mild steels."
            )
        return self


class Wozumi(InteractionModel):
    """Both ends of a cycle move by |σul − σmin|^β − (σol − σmax)^η, in `stress_unit`.

    σol and σul are the extremes of the flight, or of the pass (ASTM STP 714, pages 128 to 142).
    `eta` lists [σol/σmax, η], and `beta` lists [|σul − σmin|, β].
    """

    type: Literal["wozumi"] = "wozumi"
    eta: Curve
    beta: Curve | None = None
    stress_unit: Annotated[str, unit_of("stress")]
    acts_on_ratio = True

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


class StripYield(InteractionModel):
    """Newman's closure model (NASA TM-109044; equations second-hand from NASA TM-81941).

    `alpha`, `constraint_loss` and `stress_over_flow` are the law's unless given here. A law in ΔK
    is turned into one in ΔKeff at the stress `ratio`. `void_half_height` keeps the faces of the
    first crack apart.
    """

    type: Literal["strip-yield"] = "strip-yield"
    alpha: Alpha | None = None
    constraint_loss: ConstraintLoss | None = None
    flow_stress: Annotated[Stress, Field(gt=0)] | None = None
    ratio: Annotated[Ratio, Field(ge=-2)] | None = None
    stress_over_flow: StressOverFlow | None = None
    void_half_height: Length | None = None
    modulus: Annotated[Stress, Field(gt=0)] | None = None

    def _flow_stress(self, material: MaterialAt) -> float:
        strength = material.require("yield_strength", "the strip-yield model")
        ultimate = material.get("ultimate_strength")
        if ultimate is None:
            material.notes.assume(
                "With no ultimate strength, the flow stress is assumed to be the yield strength."
            )
        return (strength + (ultimate or strength)) / 2

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        own = self.model_dump(exclude_none=True).keys()
        keys = ("ratio", "stress_over_flow", *(() if self.alpha else ("alpha", "constraint_loss")))
        filled = {key: getattr(law, key, None) for key in keys if key not in own}
        if filled.get("alpha", self.alpha) is None:
            raise InputError("is needed, as the law has none; use 1 to 3", "alpha")
        if filled.get("stress_over_flow", 0) is None:
            filled["stress_over_flow"] = USUAL_STRESS_OVER_FLOW
            assume_stress_over_flow(self, material.notes)
        if filled.get("ratio", 0) is None:
            filled["ratio"] = 0.0
            if law.type != "effective-table":
                material.notes.assume(
                    "Rates against ΔKeff are assumed to follow the law's at R = 0; the "
                    "interaction's ratio sets it."
                )
        filled["flow_stress"] = self.flow_stress or self._flow_stress(material)
        if self.void_half_height:
            filled["modulus"] = self.modulus or material.require("modulus", "a crack at a void")
        return self.model_copy(update=filled)


Interaction = Annotated[
    Wheeler | Willenborg | Finger | Wozumi | StripYield, Field(discriminator="type")
]
