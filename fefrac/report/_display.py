"""Values in the units that people read."""

import math
import re
from dataclasses import dataclass
from typing import Any

from fefrac.units import convert, quantity

# kind: (SI, US)
_UNITS = {
    "length": ("mm", "in"),
    "stress": ("MPa", "ksi"),
    "force": ("kN", "kip"),
    "moment": ("kN m", "kip in"),
    "strain": ("microstrain", "microstrain"),
    "load factor": ("g", "g"),
    "stress intensity": ("MPa√m", "ksi√in"),
    "energy release rate": ("kJ/m²", "lbf/in"),
    "power release rate": ("kJ/(m² h)", "lbf/(in h)"),
    "compliance": ("mm/kN", "in/kip"),
    "growth rate": ("mm/cycle", "in/cycle"),
    "temperature": ("°C", "°F"),
    "angle": ("deg", "deg"),
    "time": ("s", "s"),
    "frequency": ("Hz", "Hz"),
    "speed": ("mm/s", "in/s"),
    "angular speed": ("rpm", "rpm"),
    "strain intensity": ("√m", "√in"),
    "expansion": ("1/K", "1/°F"),
    "density": ("kg/m³", "lbm/in³"),
    "specific heat": ("J/(kg K)", "Btu/(lbm °F)"),
    "conductivity": ("W/(m K)", "Btu/(h ft °F)"),
    "heat flux": ("kW/m²", "Btu/(h ft²)"),
    "film coefficient": ("W/(m² K)", "Btu/(h ft² °F)"),
}
_IN_NOTES = {"mm": "length", "MPa√m": "stress intensity", "MPa": "stress", "°C": "temperature"}
_QUANTITY = re.compile(rf"(?<![\w.])-?\d[\d.]*(?:e[+-]?\d+)? ({'|'.join(_IN_NOTES)})(?![\w/])")


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return "–"
    if value and 10**digits <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def percent(value: float | None) -> str:
    """An error, rounded up so that it never reads smaller than it is."""
    if not value:
        return "–" if value is None else "0%"
    step = 10 ** (math.floor(math.log10(100 * value)) - 1)
    return f"{math.ceil(100 * value / step - 1e-9) * step:.3g}%"


@dataclass(frozen=True)
class Display:
    """`kind` is a kind of quantity, or None for a plain number."""

    system: str

    def unit(self, kind: str | None) -> str:
        return _UNITS[kind][self.system == "US"] if kind in _UNITS else ""

    def value(self, value: Any, kind: str | None) -> Any:
        if value is None or kind is None or kind not in _UNITS:
            return value
        return convert(value, kind, self.unit(kind))

    def text(self, value: float, kind: str | None, digits: int = 4) -> str:
        return f"{number(self.value(value, kind), digits)} {self.unit(kind)}".strip()

    def heading(self, name: str, kind: str | None) -> str:
        return f"{name} [{self.unit(kind)}]" if self.unit(kind) else name

    def note(self, text: str) -> str:
        """A warning or assumption, whose quantities are in SI, for this reader."""

        def converted(match: re.Match[str]) -> str:
            return self.text(quantity(match[0], _IN_NOTES[match[1]]), _IN_NOTES[match[1]])

        return _QUANTITY.sub(converted, text) if self.system == "US" else text
