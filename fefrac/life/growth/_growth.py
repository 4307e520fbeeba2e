"""The growth stage: what is asked of it, and what it gives."""

from dataclasses import asdict, dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fefrac._quantities import in_mm
from fefrac._schema import Length, Model, PositiveNumber, Stress
from fefrac.errors import InputError
from fefrac.life.interaction._catalogue import AnyInteraction
from fefrac.materials import Measured, Sustained, ThicknessEffect
from fefrac.materials.laws._catalogue import AnyLaw

Stop = Literal["fracture", "net-section", "final-size", "arrest", "out-of-range", "limit"]


class Growth(Model):
    """Grow a crack from `initial` by `law`, to failure, `final` or `max_cycles`.

    `stresses` asks for the life at each of these reference stresses too, and `measured_cycles` for
    the flaw that would give that life.
    """

    initial: Length
    final: Length | None = None
    max_cycles: PositiveNumber | None = None
    law: AnyLaw = Measured()
    interaction: AnyInteraction | None = None
    sustained: Sustained | None = None
    thickness_effect: ThicknessEffect | None = None
    surface_factor: bool = True
    every_cycle: bool = False
    stresses: (
        Annotated[tuple[Annotated[Stress, Field(gt=0)], ...], Field(min_length=1, max_length=200)]
        | None
    ) = None
    measured_cycles: PositiveNumber | None = None

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.final is not None and self.final <= self.initial:
            raise InputError(f"must be larger than initial ({in_mm(self.initial)})", "final")
        return self


@dataclass(frozen=True)
class History:
    """The size `a` (m) and the spectrum's `K_max` (MPa√m) after each number of `cycles`.

    A part-through crack has its surface length `c` too. Once it is through, `a` is the through
    crack's size and `c` is None.
    """

    cycles: tuple[float, ...]
    a: tuple[float, ...]
    K_max: tuple[float, ...]
    c: tuple[float | None, ...] | None = None

    def _json(self) -> dict[str, Any]:
        return {name: values for name, values in asdict(self).items() if values is not None}


@dataclass(frozen=True)
class Openings:
    """The strip-yield model's opening `stress`, as a reference stress in MPa, over the life."""

    cycles: tuple[float, ...]
    a: tuple[float, ...]
    stress: tuple[float, ...]


@dataclass(frozen=True)
class Breakthrough:
    """When a part-through crack became a through crack, and its sizes then."""

    cycles: float
    a: float
    c: float


@dataclass(frozen=True)
class StressLife:
    """The life under one reference `stress`; `cycles` is None on arrest."""

    stress: float
    cycles: float | None
    stop: Stop


@dataclass(frozen=True, kw_only=True)
class GrowthResult:
    """A life. `cycles`, `passes` and `flights` are None on arrest, when the life has no end.

    `critical_size` is where the spectrum's peak would first break the body, if the crack got
    there. `error` is the larger relative change of life when K moves by its own error either way.
    """

    cycles: float | None
    passes: float | None
    final_size: float
    stop: Stop
    critical_size: float | None = None
    error: float | None = None
    history: History = field(repr=False)
    flights: float | None = None
    breakthrough: Breakthrough | None = None
    opening: Openings | None = field(default=None, repr=False)
    stress_life: tuple[StressLife, ...] | None = None
    equivalent_flaw: float | None = None
