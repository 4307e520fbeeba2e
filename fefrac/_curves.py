"""Inputs that are one value, or a table against temperature, time or position."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from fefrac._places import at_key
from fefrac._schema import positive, read_quantity
from fefrac.errors import InputError

Curve = float | tuple[tuple[float, float], ...]


def not_negative(value: float) -> float:
    if value < 0:
        raise InputError("must not be below zero")
    return value


def above_absolute_zero(value: float) -> float:
    if value < -273.15:
        raise InputError("is below absolute zero")
    return value


def _read_curve(value: Any, kind: str, check: Callable[[float], float], against: str) -> Curve:
    if not isinstance(value, list | tuple):
        return check(read_quantity(value, kind))
    pairs: dict[float, float] = {}
    for index, pair in enumerate(value or [None]):
        with at_key(f"[{index}]"):
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError(f"must be a pair, [{against}, value]")
            place = read_quantity(pair[0], against)
            if place in pairs:
                raise InputError(f"repeats a {against}; keep one value for each")
            pairs[place] = check(read_quantity(pair[1], kind))
    return tuple(sorted(pairs.items()))


def curve_of(
    kind: str, check: Callable[[float], float] = positive, against: str = "temperature"
) -> BeforeValidator:
    """Reads one value of `kind`, or a list of [`against`, value] pairs in any order."""
    return BeforeValidator(partial(_read_curve, kind=kind, check=check, against=against))


def columns(curve: Curve) -> np.ndarray:
    """The places and the values of a curve; a constant is one point."""
    return np.array(curve if isinstance(curve, tuple) else [(0.0, curve)]).T


def evaluate(curve: Curve, at: ArrayLike) -> np.ndarray:
    """Linear between the table's points and constant beyond them; the caller reports that."""
    places, values = columns(curve)
    return np.interp(np.asarray(at, float), places, values)
