"""What a load-interaction model is: its state, and one compiled step for a cycle."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from fefrac._notes import Notes
from fefrac._own_classes import is_built_in
from fefrac._schema import Model, Number
from fefrac.errors import InputError
from fefrac.life.growth._rate_surface import Surface, surface_of
from fefrac.life.growth._records import record_of
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_law import Cycles, RateLaw

if TYPE_CHECKING:
    from fefrac.life.growth._crack import Crack

Power = Annotated[Number, Field(ge=0, le=20)]


class Interaction(Model):
    """How earlier cycles change the growth of later ones. Subclass it for a model of your own.

    A subclass gives `type`, its constants as fields, and `step`. It may set:

    - `state`: the names of the numbers that each tip of the crack remembers. All start at 0.
    - `memory`: how far back a cycle's growth can depend. With "life", every pass is followed. With
      "pass", one pass of the spectrum leaves the same state whatever came before, so passes may be
      skipped. With "none" there is no state, so cycles may also be sorted and applied together.
    - `acts_on_ratio`: whether it retards by moving both ends of a cycle, which only a law that
      depends on R can feel.

    `step` and `repeats` are compiled by numba, with the plain functions that they call. In them,
    `self` holds only the fields that are numbers or tuples of numbers, and `cycle` holds:

    - `K_max`, `K_min`: the ends of this cycle at this tip (MPa√m).
    - `K_peak`: K at this tip under the spectrum's peak (MPa√m).
    - `growth`, `count`: the tip's growth (m) and the cycles applied since its last `step`.
    - `rate`: the tip's latest da/dN (m/cycle), which in `repeats` is this cycle's.
    """

    type: str

    state: ClassVar[tuple[str, ...]] = ()
    memory: ClassVar[Literal["life", "pass", "none"]] = "life"
    acts_on_ratio: ClassVar[bool] = False

    # A model of closure gives the open part of each cycle, whose own ends still set R. It has one
    # state for the whole front, and an opening stress to report.
    _by_closure: ClassVar[bool] = False

    @abstractmethod
    def step(self, state: Any, cycle: Any) -> tuple[float, float, float]:
        """Update `state`; give the Kmax and Kmin for the law (MPa√m), and a factor on its rate."""

    def repeats(self, state: Any, cycle: Any) -> float:
        """How many equal cycles, from this one on, may be applied at `cycle.rate` in one step."""
        return 1.0

    def for_material(self, material: MaterialAt, law: RateLaw) -> Self:
        """The model with whatever it takes from the material and the law filled in."""
        return self

    def __init_subclass__(cls, **keys: Any) -> None:
        """A new step does not inherit the shortcuts that were valid for another."""
        super().__init_subclass__(**keys)
        if "step" in vars(cls) and not is_built_in(cls):
            for name in {"memory", "repeats"} - vars(cls).keys():
                setattr(cls, name, getattr(Interaction, name))

    def _check_own(self) -> None:
        name, state = type(self).__name__, self.state
        for key in sorted({"state", "memory"} & type(self).model_fields.keys()):
            raise InputError(f"{name}.{key} must not be a field; drop its annotation")
        listed = isinstance(state, tuple | list) and all(isinstance(each, str) for each in state)
        if not listed or len(set(state)) < len(state):
            raise InputError(f'{name}.state must be a tuple of different names, as in ("ahead",)')
        if self.memory not in ("life", "pass", "none"):
            raise InputError(f'{name}.memory must be "life", "pass" or "none"')
        if self.memory == "none" and state:
            raise InputError(f'{name} has a state, so its memory must be "life" or "pass"')

    def _constants(self, crack: "Crack", front: np.ndarray) -> dict[str, Any]:
        """What `self` holds in the compiled methods."""
        return {name: value for name, value in self if _is_numeric(value)}

    def _first_state(self, size: float) -> np.ndarray:
        """One record, for a tip of this size."""
        return record_of(dict.fromkeys(self.state, 0.0))

    def _surface(self, law: RateLaw) -> Surface:
        """The rates that go with the ends that `step` gives."""
        return surface_of(law)

    def _shift(self, levels: np.ndarray, stress: float, notes: Notes) -> np.ndarray | float:
        """Each block's `cycle._shift` in multiples of the load, for a model that looks ahead."""
        return 0.0

    def _slack(self, state: Any) -> float:
        """The error in the growth so far that `step` may overlook in a batch (m). Compiled."""
        return math.inf

    def _is_at_rest(self, before: np.ndarray, after: np.ndarray) -> bool:
        """Whether a pass with no growth, between these states, shows that none will come."""
        return before.tobytes() == after.tobytes()

    def _opening(self, state: Any) -> float | None:
        """The K at which the leading tip opens, if that is known."""
        return None

    def _has_yielded(self, state: Any) -> bool:
        """Whether the model has met its limit of stress."""
        return False

    def _asked_of(self, law: RateLaw, cycles: Cycles) -> Cycles:
        """The cycles for which the law must be valid."""
        return cycles

    def _review(self, yielded: bool, notes: Notes) -> None:
        """Note whatever is doubtful in a life."""


def _is_numeric(value: Any) -> bool:
    try:
        return np.asarray(value).dtype.kind in "bif" and np.size(value) > 0
    except ValueError:  # ragged
        return False


class NoInteraction(Interaction):
    """Each cycle grows the crack as it would alone."""

    type: Literal["none"] = "none"
    memory = "none"

    def step(self, state: Any, cycle: Any) -> tuple[float, float, float]:
        return cycle.K_max, cycle.K_min, 1.0


def takes_batches(model: Interaction) -> bool:
    """Whether it is known how far it may be misled about the growth."""
    kind = type(model)
    return is_built_in(kind) and (model.memory == "none" or kind._slack is not Interaction._slack)


def works_in_stresses(model: Interaction | None) -> bool:
    """Whether it reads the spectrum's own stresses, and not K."""
    return model is not None and type(model)._shift is not Interaction._shift
