"""What a caller wants of a table, and how a heading names it and its unit."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fefrac._quantities import KINDS, scale_and_zero
from fefrac.errors import InputError

_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\})")
_BEFORE_UNIT = re.compile(r"\s+in\s+(?=\S)|\s*[,/]\s*|[\s_]+")
NO_UNIT = ("", "-", "–", "1", "#", "none", "unitless", "dimensionless")


def plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub("[Δ∆]", "delta", name).lower())


@dataclass(frozen=True)
class Column:
    """A wanted column: its accepted headings, its kind of quantity, and any unit given apart.

    `kind` is a kind of `units`, several of them, or "text". "fraction" needs no unit.
    An `optional` column may be absent. With `blanks` an empty cell is NaN, not an error.
    A `repeated` column may stand many times (N1, N2, ...), and is read as a matrix.
    A `whole` column holds counts, so "1,200" beside decimal points is 1200.
    """

    names: tuple[str, ...]
    kind: str | tuple[str, ...]
    unit: str | None = None
    optional: bool = False
    blanks: bool = False
    repeated: bool = False
    whole: bool = False

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def kinds(self) -> tuple[str, ...]:
        return (self.kind,) if isinstance(self.kind, str) else self.kind

    @property
    def example(self) -> str:
        kind = self.kinds[0]
        return self.name + ("" if kind in ("fraction", "text") else f" [{KINDS[kind][1]}]")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        number = r"(?:[a-z]{0,8}\d+[a-z]?)?" if self.repeated else ""
        return re.compile(f"(?:{'|'.join(map(plain, self.names))}){number}")

    def _is_named(self, text: str) -> bool:
        return bool(self._pattern.fullmatch(plain(text)))

    def conversion(self, unit: str) -> tuple[str, float, float]:
        """(kind, s, z) such that the internal value is s (value − z)."""
        unit = unit.replace("ΜM", "µm")  # as upper case makes it
        for kind in self.kinds[1:]:
            try:
                return kind, *scale_and_zero(unit, kind)
            except InputError:
                continue
        return self.kinds[0], *scale_and_zero(unit, self.kinds[0])

    def takes(self, unit: str) -> bool:
        if self.kind == "text" or not unit:
            return False
        try:
            self.conversion(unit)
        except InputError:
            return False
        return True

    def unit_in(self, heading: str) -> str | None:
        """The unit in a heading that names this column, "" if it has none; otherwise None."""
        heading = heading[:100]
        if self._is_named(heading) and not heading.endswith(("]", ")", "%")):
            return ""
        bracketed = _BRACKETED.fullmatch(heading)
        if bracketed and self._is_named(bracketed[1]):
            return next(unit for unit in bracketed.groups()[1:] if unit is not None).strip()
        for gap in _BEFORE_UNIT.finditer(heading):
            name, unit = heading[: gap.start()], heading[gap.end() :]
            if self._is_named(name) and ("," in gap[0] or self.takes(unit)):
                return unit
        return "" if self._is_named(heading) else None

    def unit_at_end(self, heading: str) -> str:
        """The unit that ends a heading of any name, or "". One in brackets need not be valid."""
        if self.takes(heading):
            return heading
        if bracketed := _BRACKETED.fullmatch(heading[:100]):
            unit = next(unit for unit in bracketed.groups()[1:] if unit is not None)
            return unit.strip()
        ends = (heading[gap.end() :] for gap in _BEFORE_UNIT.finditer(heading[:100]))
        return next(filter(self.takes, ends), "")

    def resolved(self, *units: str) -> tuple[str, float, float]:
        """The conversion for the `units` found in the file and the one given apart."""
        stated = [unit for unit in (*units, self.unit) if unit and unit.lower() not in NO_UNIT]
        if not stated:
            if "fraction" in self.kinds:
                return "fraction", 1.0, 0.0
            raise InputError(
                f'has no unit; head the column "{self.example}" or similar, or give its unit apart'
            )
        first = self.conversion(stated[0])
        for other in stated[1:]:
            kind, *numbers = self.conversion(other)
            if kind != first[0] or not np.allclose(numbers, first[1:], rtol=1e-9, atol=0):
                raise InputError(f'is in "{stated[0]}" but also in "{other}"; remove one of them')
        return first
