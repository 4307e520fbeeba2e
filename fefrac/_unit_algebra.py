"""Units as products of powers of named units. Nothing here is evaluated as code."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

Powers = dict[str, float]

_FACTOR = re.compile(r"(/?)\s*(?:\(([^()]*)\)|([A-Za-z]+|\d[\d.]*(?:e-?\d+)?)(?:\^(-?[\d.]+))?)")


def _factors(text: str) -> Iterator[tuple[str, float]]:
    """Each name or number with its power. A slash divides by the next one, or the next bracket."""
    for slash, group, name, power in _FACTOR.findall(text):
        for each, own in _factors(group) if group else [(name, float(power or 1))]:
            yield each, -own if slash else own


def _collected(pairs: Iterator[tuple[str, float]]) -> Powers:
    powers: Powers = defaultdict(float)
    for name, power in pairs:
        powers[name] += power
    return {name: round(power, 9) for name, power in powers.items() if abs(power) > 1e-9}


@dataclass(frozen=True)
class Unit:
    """`scale` times the `dimensions`. `names` are the defined units that it was written in."""

    scale: float
    dimensions: Powers
    names: Powers


def unit_from(text: str, known: Mapping[str, Unit]) -> Unit:
    """Of text such as "kJ/(m^2 h)". The scale is infinite or zero if it is beyond a float."""
    parts = [
        (known[name] if name[0].isalpha() else Unit(float(name), {}, {}), power)
        for name, power in _factors(text)
    ]
    try:
        scale = math.prod(unit.scale**power for unit, power in parts)
    except OverflowError:
        scale = math.inf
    return Unit(
        scale,
        _collected((k, own * power) for unit, power in parts for k, own in unit.dimensions.items()),
        _collected((k, own * power) for unit, power in parts for k, own in unit.names.items()),
    )


def defined_units(definitions: str) -> dict[str, Unit]:
    """From lines of "name = meaning = other names". A base unit means its [dimension]."""
    known: dict[str, Unit] = {}
    for line in definitions.strip().splitlines():
        name, meaning, *others = line.split(" = ")
        is_base = meaning.startswith("[")
        unit = Unit(1.0, {meaning: 1.0}, {}) if is_base else unit_from(meaning, known)
        known |= dict.fromkeys((name, *others), Unit(unit.scale, unit.dimensions, {name: 1.0}))
    return known
