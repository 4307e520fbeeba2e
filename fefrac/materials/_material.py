"""A study's material, and its values at the study's temperature."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from fefrac._curves import Curve, evaluate
from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac.errors import InputError
from fefrac.materials._library import Entry, library_entry
from fefrac.materials._properties import Properties

ROOM_TEMPERATURE = 24.0  # °C
ROUNDING = 1.5  # °C: sources round their conversions from °F differently


class Material(Properties):
    """A library material by `name`, with any property given here in place of its own.

    Each property is one value or a list of [temperature, value] pairs.
    """

    name: str | None = None

    @model_validator(mode="after")
    def _in_the_library(self) -> Self:
        with at_key("name"):
            self.entry  # noqa: B018 - an unknown name is reported with the rest of the input
        return self

    @property
    def entry(self) -> Entry | None:
        """The library's entry of this name."""
        return self._entry

    @cached_property  # so that it travels with the material to a worker
    def _entry(self) -> Entry | None:
        return None if self.name is None else library_entry(self.name)

    def curve(self, key: str) -> Curve | None:
        own = getattr(self, key)
        return getattr(self.entry.properties, key) if own is None and self.entry else own

    def resolved(self) -> "Material":
        """With the library's properties written out."""
        return self.model_copy(update={key: self.curve(key) for key in Properties.model_fields})


@dataclass(frozen=True)
class MaterialAt:
    """A material at one temperature (None when the study gives none). Reading it leaves notes."""

    material: Material
    given_temperature: float | None
    notes: Notes

    @property
    def temperature(self) -> float:
        self.notes.read.add("temperature.uniform")
        if self.given_temperature is not None:
            return self.given_temperature
        self.notes.assume(f"The temperature is assumed to be {ROOM_TEMPERATURE:g} °C.")
        return ROOM_TEMPERATURE

    def curve(self, key: str) -> Any:
        """A property as the study or the library gives it, not at one temperature."""
        self.notes.read.add(f"material.{key}")
        return self.material.curve(key)

    def get(self, key: str) -> float | None:
        curve, entry = self.curve(key), self.material.entry
        from_library = entry is not None and getattr(self.material, key) is None
        if entry and from_library and key in entry.assumed:
            self.notes.assume(f"{entry.title}: {key} is assumed ({entry.sources[key]}).")
        if not isinstance(curve, tuple):
            return curve
        T, listed = self.temperature, [pair[0] for pair in curve]
        if min(abs(T - each) for each in listed) > ROUNDING:
            if not listed[0] < T < listed[-1]:
                nearest = listed[0] if listed[0] > T else listed[-1]
                self.notes.warn(
                    f"material.{key} has no data at {T:.4g} °C; its value at {nearest:.4g} °C, "
                    "the nearest, is used."
                )
            elif key == "toughness" and from_library:
                self.notes.warn(
                    f"material.toughness was not measured at {T:.4g} °C. It is interpolated "
                    "linearly, which a ductile-to-brittle transition can make unsafe."
                )
        return float(evaluate(curve, T))

    def require(self, key: str, purpose: str) -> float:
        value = self.get(key)
        if value is None:
            raise InputError(f"is needed for {purpose}; add it", f"material.{key}")
        return value
