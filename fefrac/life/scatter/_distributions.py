"""Distributions of one quantity, each drawn as a function of a standard normal variable."""

from typing import Annotated, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator
from scipy.special import log_ndtr, ndtr, ndtri

from fefrac._schema import Displacement, Intensity, Model, Number, PositiveNumber, given_keys
from fefrac.errors import InputError

Value = TypeVar("Value")

_KEYS = {
    "normal": [["mean", "sd"]],
    "lognormal": [["mean", "sd"], ["median", "log_sd"]],
    "weibull": [["shape", "scale"], ["shape", "scale", "low"]],
    "uniform": [["low", "high"]],
    "values": [["values"]],
}


class Distribution(Model, Generic[Value]):
    """`log_sd` is the standard deviation of the natural logarithm; a Weibull starts at `low`."""

    type: Literal["normal", "lognormal", "weibull", "uniform", "values"]
    mean: Value | None = None
    sd: Value | None = None
    median: Value | None = None
    log_sd: Annotated[PositiveNumber, Field(le=10)] | None = None
    shape: Annotated[PositiveNumber, Field(ge=0.1)] | None = None
    scale: Value | None = None
    low: Value | None = None
    high: Value | None = None
    values: Annotated[tuple[Value, ...], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        given = given_keys(self, *list(type(self).model_fields)[1:])
        if given not in _KEYS[self.type]:
            choices = "; or ".join(" and ".join(keys) for keys in _KEYS[self.type])
            raise InputError(f"a {self.type} distribution takes {choices}")
        for key in given_keys(
            self, "sd", "median", "scale", *["mean"] * (self.type == "lognormal")
        ):
            if getattr(self, key) <= 0:
                raise InputError("must be greater than zero", key)
        if self.type == "uniform" and self._number("high") <= self._number("low"):
            raise InputError("must be greater than low", "high")
        return self

    def _number(self, key: str) -> float:
        return getattr(self, key) or 0.0

    @property
    def _share_below_zero(self) -> float:
        return (
            float(ndtr(-self._number("mean") / self._number("sd")))
            if self.type == "normal"
            else 0.0
        )

    def _at(self, z: np.ndarray, positive: bool) -> np.ndarray:
        """The values at standard normal `z`. If `positive`, a normal one is cut off at zero."""
        mean, sd, low = map(self._number, ("mean", "sd", "low"))
        if self.type == "normal":
            kept = 1 - self._share_below_zero * positive
            return mean - sd * ndtri(kept * ndtr(-z))
        if self.type == "lognormal":
            log_sd = self.log_sd or np.sqrt(np.log1p((sd / mean) ** 2))
            return (self._number("median") or mean * np.exp(-(log_sd**2) / 2)) * np.exp(log_sd * z)
        if self.type == "weibull":
            return low + self._number("scale") * (-log_ndtr(-z)) ** (1 / self._number("shape"))
        if self.type == "uniform":
            return low + (self._number("high") - low) * ndtr(z)
        values = np.sort(np.array(self.values, float))
        return values[(ndtr(z) * len(values)).astype(int).clip(max=len(values) - 1)]


# Each kind has a name of its own, since pickle cannot find a class such as Distribution[Number].
class NumberDistribution(Distribution[Number]):
    pass


class LengthDistribution(Distribution[Displacement]):
    pass


class IntensityDistribution(Distribution[Intensity]):
    pass
