"""The [sweep] table, and what each of its cases gives."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from fefrac._places import at_key
from fefrac._quantities import NUMBER
from fefrac._schema import Model
from fefrac.errors import InputError

MOST_CASES = 10_000


class _Range(Model):
    first: float | str
    last: float | str
    count: Annotated[int, Field(ge=2, le=MOST_CASES, strict=True)]
    spacing: Literal["linear", "log"] = "linear"

    def values(self) -> list[float | str]:
        texts = [str(end).strip() for end in (self.first, self.last)]
        numbers = [match for text in texts if (match := NUMBER.match(text))]
        units = {match.string[match.end() :].strip() for match in numbers}
        if len(numbers) < 2 or len(units) > 1:
            raise InputError('needs first and last in one unit, as in "1 mm" and "6 mm"')
        first, last, unit = float(numbers[0][0]), float(numbers[1][0]), units.pop()
        if not math.isfinite(last - first) or (self.spacing == "log" and min(first, last) <= 0):
            raise InputError("needs finite ends, and for a log spacing both above zero")
        spaced = (np.geomspace if self.spacing == "log" else np.linspace)(first, last, self.count)
        return [f"{x:.10g} {unit}" if unit else float(f"{x:.10g}") for x in spaced]


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads geometry.width without quotes as a table within a table."""
    for key, value in table.items():
        if isinstance(value, Mapping) and not {"first", "last"} <= value.keys():
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + str(key), value


def keys_in(entry: str) -> list[str]:
    """An entry may name several keys that change together, with commas between them."""
    return [key.strip() for key in entry.split(",")]


def _values(entry: str, given: Any) -> tuple[Any, ...]:
    values = _Range(**given).values() if isinstance(given, Mapping) else given
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, list | tuple | range) or not values:
        raise InputError("must be a list of values, or { first = ..., last = ..., count = ... }")
    if len(values) > MOST_CASES:
        raise InputError(f"has more than the limit of {MOST_CASES:,} cases")
    count = len(keys_in(entry))
    if count > 1 and any(not isinstance(v, list | tuple) or len(v) != count for v in values):
        raise InputError(f"names {count} keys, so each of its values must be a list of {count}")
    try:
        json.dumps(list(values), allow_nan=False, default=str)
    except ValueError:
        raise InputError("must hold only finite numbers") from None
    return tuple(values)


def _read(table: Any) -> dict[str, tuple[Any, ...]]:
    if not isinstance(table, Mapping) or not table:
        raise InputError('must give keys and their values, as in "load.tension" = ["1 MPa", ...]')
    read = {}
    for entry, given in _flattened(table):
        with at_key(entry[:80]):
            read[entry] = _values(entry, given)
    keys = [key for entry in read for key in keys_in(entry)]
    for key in keys:
        if keys.count(key) > 1 or key.partition(".")[0] in ("sweep", "units", "format"):
            raise InputError("cannot be swept, or is swept twice; remove it", key[:80])
    if (count := math.prod(map(len, read.values()))) > MOST_CASES:
        raise InputError(f"has {count:,} cases; the limit is {MOST_CASES:,}, so split it")
    return read


SweepTable = Annotated[dict[str, tuple[Any, ...]], BeforeValidator(_read)]


def combinations(table: Mapping[str, tuple[Any, ...]]) -> Iterator[dict[str, Any]]:
    """The keys' product, with the last key changing fastest."""
    for values in product(*table.values()):
        changes: dict[str, Any] = {}
        for keys, value in zip(map(keys_in, table), values, strict=True):
            changes.update(zip(keys, value if len(keys) > 1 else [value], strict=True))
        yield changes


@dataclass(frozen=True)
class SweepCase:
    """The swept `values` in internal units, and `results` as in result.json or an `error`."""

    values: dict[str, Any]
    results: dict[str, Any] = field(default_factory=dict, repr=False)
    error: str | None = None
    # The kind of quantity of each swept key.
    _kinds: Mapping[str, str | None] = field(default_factory=dict, repr=False)

    def _json(self) -> dict[str, Any]:
        return {"values": self.values} | ({"error": self.error} if self.error else self.results)


def kinds_of(case: SweepCase) -> Mapping[str, str | None]:
    """The kind of quantity of each swept key."""
    return case._kinds
