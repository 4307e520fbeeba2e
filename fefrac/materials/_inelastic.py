"""The constants of inelastic behaviour, each one value or a table against temperature."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._curves import Curve, columns, curve_of, evaluate, not_negative
from fefrac._schema import Frequency, Model, Number
from fefrac.errors import InputError


def _exponent(value: float) -> float:
    if not 1 <= value <= 30:
        raise InputError("must be from 1 to 30: it is the power of stress, not its reciprocal")
    return value


StressCurve = Annotated[Curve, curve_of("stress")]
SlopeCurve = Annotated[Curve, curve_of("stress", not_negative)]
ExponentCurve = Annotated[Curve, curve_of("fraction", _exponent)]


class Bilinear(Model):
    """Linear kinematic hardening: first yield at `yield_stress`, then `slope` = dσ/dε."""

    type: Literal["bilinear"] = "bilinear"
    yield_stress: StressCurve
    slope: SlopeCurve

    def _backstresses(self, T: np.ndarray, modulus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slope = evaluate(self.slope, T)
        if (slope >= modulus).any():
            raise InputError("must be below the modulus", "material.hardening.slope")
        return (slope * modulus / (modulus - slope))[..., None], np.zeros(1)


class Chaboche(Model):
    """Nonlinear kinematic hardening: backstresses of initial slope `C` that saturate at C/`gamma`.

    (Armstrong and Frederick; Chaboche, Int. J. Plasticity 5, 1989.)
    """

    type: Literal["chaboche"] = "chaboche"
    yield_stress: StressCurve
    C: Annotated[tuple[SlopeCurve, ...], Field(min_length=1, max_length=5)]
    gamma: tuple[Annotated[Number, Field(ge=0)], ...]

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        if len(self.gamma) != len(self.C):
            raise InputError("needs one value for each of C", "gamma")
        return self

    def _backstresses(self, T: np.ndarray, modulus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.stack([evaluate(each, T) for each in self.C], axis=-1), np.array(self.gamma)


class RambergOsgood(Model):
    """Deformation plasticity: ε = σ/E + `alpha` (σ₀/E) (σ/σ₀)ⁿ, with σ₀ the `stress`."""

    stress: StressCurve
    alpha: Annotated[Curve, curve_of("fraction")] = 1.0
    n: ExponentCurve


class Norton(Model):
    """Steady creep: dε/dt = `rate` (σ/`stress`)ⁿ; none below a table's lowest temperature."""

    rate: Frequency
    stress: StressCurve
    n: ExponentCurve


def creep_constants(law: Norton, T: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rate, the stress (interpolated in its logarithm) and n."""
    places, stresses = columns(law.stress)
    creeps = T >= (places[0] if len(places) > 1 else -np.inf)
    return (
        law.rate * creeps,
        np.exp(np.interp(T, places, np.log(stresses))),
        evaluate(law.n, T),
    )
