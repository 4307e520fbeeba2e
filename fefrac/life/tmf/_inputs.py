"""The thermal-mechanical stage: what is asked of it, and what it gives."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fefrac._schema import Celsius, InputPath, Length, Model
from fefrac.errors import InputError
from fefrac.loading._strain_cycle import StrainRange
from fefrac.materials.laws._isothermal import Parameter


class IsothermalTest(Model):
    """A `file` of crack size against cycles, at one `temperature` and `strain_range`."""

    file: InputPath
    temperature: Celsius
    strain_range: StrainRange


class LoadCurve(Model):
    """A `file` of force against displacement, measured with a crack of size `a`."""

    file: InputPath
    a: Length


class Tmf(Model):
    """Rates at `sizes`, and a life from `initial` to `final`, by superposition on `parameter`.

    Constants switch in a "step" between test temperatures, or are "smooth". The rise begins at the
    `reversal` of strain or of stress. `spread` ranks every parameter on the isothermal laws, or on
    the user's `tests`, which then supply those laws. `load_curves` give J by Begley and Landes.
    `width` is the uncracked ligament, for Tomkins's third model where there is no body.
    """

    parameter: Parameter = "strain-intensity"
    interpolation: Literal["step", "smooth"] = "step"
    reversal: Literal["strain", "stress"] = "strain"
    sizes: Annotated[tuple[Length, ...], Field(min_length=1, max_length=500)] | None = None
    initial: Length | None = None
    final: Length | None = None
    width: Length | None = None
    spread: Annotated[bool, Field(strict=True)] = False
    tests: Annotated[tuple[IsothermalTest, ...], Field(min_length=1, max_length=200)] | None = None
    load_curves: Annotated[tuple[LoadCurve, ...], Field(min_length=2, max_length=200)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.initial is None) != (self.final is None):
            raise InputError(
                "a life needs both initial and final", "final" if self.initial else "initial"
            )
        if self.initial and self.final and self.final <= self.initial:
            raise InputError("must be larger than initial", "final")
        if not (tmf_sizes(self) or self.spread or self.tests or self.load_curves):
            raise InputError("asks for nothing; give sizes, or initial and final")
        return self

    @property
    def needs_stress(self) -> bool:
        return self.parameter != "strain-intensity" or self.reversal == "stress"


@dataclass(frozen=True)
class TmfRate:
    """The parameter's `range`, and the `rate` in m/cycle, beside that at the peak temperature."""

    a: float
    range: float
    rate: float
    rate_at_peak_temperature: float
    strain_intensity: float


@dataclass(frozen=True)
class TmfLoop:
    """A cycle at the smallest size, and the share of its `growth` at each point of its rise."""

    time: tuple[float, ...]
    strain: tuple[float, ...]
    temperature: tuple[float, ...]
    stress: tuple[float, ...] | None
    rise_strain: tuple[float, ...]
    rise_temperature: tuple[float, ...]
    growth: tuple[float, ...]


@dataclass(frozen=True)
class UsedLaw:
    """da/dN = C Xⁿ in internal units; `derived` if converted from another parameter's."""

    temperature: float
    strain_range: float | None
    C: float
    n: float
    derived: bool


@dataclass(frozen=True)
class Correlation:
    """How far a parameter leaves the rates apart: 1 is ideal. X runs from `low` to `high`."""

    parameter: str
    spread: float
    low: float
    high: float
    laws: tuple[UsedLaw, ...]


@dataclass(frozen=True)
class MeasuredJ:
    """J (MPa·m) against `displacement` (m), for a crack midway between two that were measured."""

    a: float
    displacement: tuple[float, ...]
    J: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class TmfResult:
    """`cycles` is None without a life, or if the crack does not grow; `missions` counts them whole.

    `tested` is the range of ΔKε behind the laws, where the material gives one.
    """

    parameter: str
    rates: tuple[TmfRate, ...] = ()
    cycles: float | None = None
    missions: float | None = None
    cycles_at_peak_temperature: float | None = None
    error: float | None = None
    tested: tuple[float, float] | None = None
    laws: tuple[UsedLaw, ...] = field(default=(), repr=False)
    loops: tuple[TmfLoop, ...] = field(default=(), repr=False)
    history: dict[str, np.ndarray] | None = field(default=None, repr=False, compare=False)
    ranking: tuple[Correlation, ...] = field(default=(), repr=False)
    measured_J: tuple[MeasuredJ, ...] = field(default=(), repr=False)


def tmf_sizes(stage: Tmf) -> tuple[float, ...]:
    return (*(stage.sizes or ()), *filter(None, (stage.initial, stage.final)))
