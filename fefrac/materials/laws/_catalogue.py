"""Every rate law by its type; a user's function; and the laws stored with a material."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PrivateAttr, field_serializer, field_validator

from fefrac._own_classes import WRITING_OWN, accepting_own
from fefrac._places import suggest
from fefrac._schema import Model, reading_file_in
from fefrac.errors import InputError
from fefrac.materials._material import ROUNDING, MaterialAt
from fefrac.materials.laws._closure import EffectiveTable
from fefrac.materials.laws._forman import Forman, ModifiedForman, Nasgro
from fefrac.materials.laws._rate_law import (
    Paris,
    RateLaw,
    ThresholdLaw,
    Walker,
    checked_rates,
    complement,
)
from fefrac.materials.laws._rate_tables import Measured, RateTable
from fefrac.materials.laws._ratio_table import RatioTable
from fefrac.materials.laws._sinh import InterpolativeSinh, Sinh
from fefrac.units import quantity


class RateFunction(ThresholdLaw):
    """`function(delta_K, ratio)` gives m/cycle for arrays of the whole range (MPa√m) and of R."""

    type: Literal["function"] = "function"
    function: Callable[[np.ndarray, np.ndarray], Any]

    _toughness: float = PrivateAttr(np.inf)  # the function is never asked beyond it

    @field_validator("function", mode="before")
    @classmethod
    def _from_python(cls, function: Any) -> Any:
        if not callable(function):
            raise InputError("must be a Python function; a study file cannot hold one")
        return function

    @field_serializer("function", when_used="json")
    def _named(self, function: Any) -> str:
        return getattr(function, "__name__", "a function")

    def for_material(self, material: MaterialAt) -> RateLaw:
        bound = self.model_copy()
        bound._toughness = material.get("toughness") or np.inf
        return bound

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        unbroken = np.minimum(delta_K, (1 - 1e-6) * self._toughness * complement(ratio))
        delta_K, ratio = np.broadcast_arrays(unbroken, ratio)
        with np.errstate(all="ignore"):
            try:
                rates = self.function(delta_K, ratio)
            except (TypeError, ValueError):  # written for one cycle at a time
                rates = np.vectorize(self.function, otypes=[float])(delta_K, ratio)
        return checked_rates(rates, delta_K, ratio, "growth.law.function")


class Stored(RateLaw):
    """The law that the library material holds under `name`, with `changes` to its keys.

    The name may be left out where one law fits the study's temperature, or one is named "fit".
    """

    type: Literal["stored"] = "stored"
    name: str | None = None
    changes: dict[str, Any] | None = None

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        raise InputError("a stored law needs its material; run it in a study")

    def _chosen(self, material: MaterialAt) -> dict[str, Any]:
        entry = material.material.entry
        if entry is None or not entry.laws:
            raise InputError("needs a library material that has laws; or give a law's constants")
        labels = dict.fromkeys(law["label"] for law in entry.laws)
        name = self.name or ("fit" if "fit" in labels else None)
        laws = [law for law in entry.laws if name in (None, law["label"])]
        if not laws:
            problem = f'{entry.title} has no law "{str(self.name)[:60]}"'
            raise InputError(f"{problem}; {suggest(self.name, labels)}", "name")

        def temperature(law: dict[str, Any]) -> float:
            return quantity(law.get("temperature", material.temperature), "temperature")

        fitting = [law for law in laws if abs(temperature(law) - material.temperature) <= ROUNDING]
        if not fitting:
            listed = ", ".join(dict.fromkeys(f"{temperature(law):.4g} °C" for law in laws))
            raise InputError(f"{entry.title} has this law at {listed}; set temperature.uniform")
        if len(fitting) > 1:
            listed = ", ".join(law["label"] for law in fitting)
            raise InputError(f"is needed to choose among {listed}", "name")
        return fitting[0]

    def for_material(self, material: MaterialAt) -> RateLaw:
        chosen = self._chosen(material)
        material.notes.assume(
            f'Rates are assumed to follow the stored law "{chosen["label"]}" ({chosen["source"]}).'
        )
        law = chosen["law"] | (self.changes or {})
        if law.get("type") == "stored":
            raise InputError("must hold a law's constants, not another name")
        try:
            with reading_file_in(Path()):
                resolved = _Holder(changes=law).changes.for_material(material)
        except InputError as error:
            key = error.key if self.changes else error.key.removeprefix("changes").lstrip(".")
            raise InputError(error.problem, key, error.file) from None
        ranges = [quantity(K, "stress intensity") for K in chosen.get("delta_K_range", ())]
        unbounded = resolved._fitted
        resolved._fitted = (*(ranges or unbounded[:2]), *chosen.get("ratio_range", unbounded[2:]))
        return resolved


Law = Annotated[
    Paris
    | Walker
    | Forman
    | ModifiedForman
    | Nasgro
    | Sinh
    | InterpolativeSinh
    | RateTable
    | RatioTable
    | EffectiveTable
    | Measured
    | Stored
    | RateFunction,
    Field(discriminator="type"),
]
AnyLaw = Annotated[Law, accepting_own(RateLaw, Law, RateLaw._check_own), WRITING_OWN]


class _Holder(Model):
    changes: Law
