"""Fatigue properties of smooth specimens: an S-N curve, and strain-life constants."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._schema import Length, Model, Number, PositiveNumber, Stress
from fefrac.errors import InputError

Strength = Annotated[Stress, Field(gt=0)]
LifeExponent = Annotated[Number, Field(ge=-2, le=-0.005)]

STRAIN_LIFE_KEYS = (
    "strength_coefficient",
    "strength_exponent",
    "ductility_coefficient",
    "ductility_exponent",
)


class SNPoint(Model):
    """The life in `cycles` at a stress `amplitude`."""

    amplitude: Strength
    cycles: PositiveNumber


class Fatigue(Model):
    """`sn` points are joined on log axes. `below` the last, the line is "extended", continues with
    "haibach"'s exponent 2k − 1, or gives way to an "endurance-limit".

    The strain-life curve is εa = (σf′/E)(2N)^b + εf′(2N)^c, and the cyclic stress-strain curve
    εa = σa/E + (σa/K′)^(1/n′). `peterson_length` is the a in Kf = 1 + (Kt − 1)/(1 + a/r).
    """

    sn: Annotated[tuple[SNPoint, ...], Field(min_length=2)] | None = None
    below: Literal["extended", "haibach", "endurance-limit"] | None = None
    strength_coefficient: Strength | None = None
    strength_exponent: LifeExponent | None = None
    ductility_coefficient: PositiveNumber | None = None
    ductility_exponent: LifeExponent | None = None
    cyclic_coefficient: Strength | None = None
    cyclic_exponent: Annotated[Number, Field(ge=0.01, lt=1)] | None = None
    peterson_length: Length | None = None

    @model_validator(mode="after")
    def _falls(self) -> Self:
        if self.sn and (np.diff(sn_logs(self)) * [[1], [-1]] <= 0).any():
            raise InputError("must have fewer cycles at each higher amplitude", "sn")
        return self

    def stress_damage(self, amplitude: np.ndarray) -> np.ndarray:
        """1/N."""
        (x, y), at = sn_logs(self), np.log(np.maximum(amplitude, 1e-100))
        first, last = (-np.diff(y) / np.diff(x))[[0, -1]]
        lower = 2 * first - 1 if self.below == "haibach" else first
        life = (
            np.interp(at, x, y)
            + lower * np.maximum(x[0] - at, 0)
            - last * np.maximum(at - x[-1], 0)
        )
        harmless = (amplitude <= 0) | ((self.below == "endurance-limit") & (at < x[0] - 1e-12))
        return np.where(harmless, 0.0, np.exp(-np.maximum(life, np.log(0.5))))

    def strain_damage(self, amplitude: np.ndarray, mean: np.ndarray, modulus: float) -> np.ndarray:
        """1/N by Morrow's equation, in which the mean stress comes off σf′."""
        strength, b, ductility, c = (getattr(self, key) for key in STRAIN_LIFE_KEYS)
        strain = np.maximum(amplitude, 1e-30)
        elastic = np.log(np.maximum(strength - mean, 1e-9 * strength) / modulus / strain)
        plastic = np.log(ductility / strain)
        reversals = np.maximum(-elastic / b, -plastic / c)  # ln 2N; Newton rises from here
        for _ in range(8):
            parts = np.exp(elastic + b * reversals), np.exp(plastic + c * reversals)
            reversals -= np.log(sum(parts)) * sum(parts) / (b * parts[0] + c * parts[1])
        return np.where(amplitude > 0, 2 * np.exp(-np.maximum(reversals, 0)), 0.0)


def sn_logs(fatigue: Fatigue) -> np.ndarray:
    """The rows ln amplitude, rising, and ln cycles."""
    return np.log(sorted((point.amplitude, point.cycles) for point in fatigue.sn or ())).T
