"""The hyperbolic sine law, with its coefficients linear in the variables of the tests.

Larsen and Annis, ASTM STP 714, equations 1 to 4. They fit each test and then its coefficients; here
one regression does both, so the intervals hold the whole scatter.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fefrac._places import at_key, suggest
from fefrac.errors import InputError
from fefrac.lab._forms import UNITS, Form, other_keys
from fefrac.lab._rates import Rates
from fefrac.lab._regression import Constant, FitOptions, Values
from fefrac.materials import InterpolativeSinh, Sinh
from fefrac.materials._library import unit_sizes
from fefrac.materials.laws._rate_law import RateLaw
from fefrac.units import quantity

# name: (kind of quantity, the form in which a coefficient is linear in it)
_VARIABLES: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "ratio": ("fraction", lambda R: np.log10(1 - R)),
    "frequency": ("frequency", np.log10),
    "temperature": ("temperature", lambda T: T),
    "overload_ratio": ("fraction", lambda ratio: ratio),
    "cycles_between": ("fraction", lambda cycles: np.log10(cycles + 1)),
}
_COEFFICIENTS = ("C2", "C3", "C4")


def _column(rates: Rates, name: str) -> np.ndarray:
    if name not in _VARIABLES:
        raise InputError(f"is not a test variable; {suggest(name, _VARIABLES)}", name)
    values = rates.ratio if name == "ratio" else rates.variables.get(name, np.nan)
    with np.errstate(all="ignore"):
        if not np.isfinite(_VARIABLES[name][1](values)).all():
            raise InputError("needs a column of this name, with a usable value in each row", name)
    return np.asarray(values)


def _form(
    rates: Rates,
    options: FitOptions,
    kind: type[RateLaw],
    terms: Mapping[str, np.ndarray],
    keys: Callable[[np.ndarray], dict[str, Any]],
) -> Form:
    """Each coefficient is a constant plus `terms`; `keys` turns the multipliers into keys."""
    units = UNITS | {key: options.fixed[key] for key in UNITS if key in options.fixed}
    K_size, rate_size = unit_sizes(units["K_unit"], units["rate_unit"])
    counted = options.fixed.get("compression") == "counted"
    x = np.log10(
        (rates.delta_K if counted else np.minimum(rates.delta_K, rates._cycles.K_max)) / K_size
    )
    y, middle = np.log10(rates.rate / rate_size), (x.min() + x.max()) / 2
    slope = np.arcsinh(np.ptp(y)) / max(np.ptp(x) / 2, 0.01)
    starts = {"C2": max(float(slope), 0.1), "C3": -middle, "C4": (y.min() + y.max()) / 2}
    names = [[name, *(f"{name}[{term}]" for term in terms)] for name in _COEFFICIENTS]
    constants = [Constant("C1", 0.5, 0.01, 10, held=True)]
    constants += [Constant(name, float(starts.get(name, 0.0))) for row in names for name in row]
    others = other_keys(kind, constants, options)
    basis = np.array([np.ones(len(x)), *terms.values()])

    def matrix(values: Values) -> np.ndarray:
        return np.array([[values[name] for name in row] for row in names])

    def predict(values: Values) -> np.ndarray:
        C2, C3, C4 = matrix(values) @ basis
        return values["C1"] * np.sinh((C2 * (x + C3)).clip(-20, 20)) + C4 + np.log10(rate_size)

    def law(values: Values, factor: float) -> RateLaw:
        multipliers = matrix(values)
        multipliers[2, 0] += np.log10(factor)
        return kind(C1=values["C1"], **units | keys(multipliers) | others)

    return Form(constants, predict, law)


def sinh(rates: Rates, options: FitOptions, against: Mapping[str, Any]) -> Form:
    """`against` gives, for each variable, the value at which the law is wanted."""
    terms, at = {}, [1.0]
    for name, given in against.items():
        values = _column(rates, name)
        kind, form = _VARIABLES[name]
        with at_key(name):
            value = quantity(given, kind)
            if not values.min() - 1e-9 <= value <= values.max() + 1e-9:
                raise InputError(f"must lie within the tests, {values.min():g} to {values.max():g}")
        terms[name] = form(values)
        at.append(form(value))

    def keys(multipliers: np.ndarray) -> dict[str, Any]:
        ratio = {"ratio": against["ratio"]} if "ratio" in against else {}
        return dict(zip(_COEFFICIENTS, (multipliers @ at).tolist(), strict=True)) | ratio

    return _form(rates, options, Sinh, terms, keys)


def interpolative_sinh(rates: Rates, options: FitOptions) -> Form:
    """With tests at an overload ratio of 1, the spacing has no effect there (γ = −δ)."""
    overload, between = _column(rates, "overload_ratio"), _column(rates, "cycles_between")
    spacing = np.log10(between + 1)
    # The values of each term, and what it adds to (α, β, γ, δ).
    terms = {"overload_ratio": (overload, [0, 1, 0, 0])} if np.ptp(overload) else {}
    if overload.min() == 1 and np.ptp(spacing[overload > 1] if np.ptp(overload) else 0):
        terms["both"] = ((overload - 1) * spacing, [0, 0, -1, 1])
    elif overload.min() > 1 and np.ptp(spacing):
        terms["cycles_between"] = (spacing, [0, 0, 1, 0])
        if np.ptp(overload):
            terms["both"] = (overload * spacing, [0, 0, 0, 1])
    spread = np.array([[1, 0, 0, 0], *(row for _, row in terms.values())])

    def keys(multipliers: np.ndarray) -> dict[str, Any]:
        first = {"overload_ratio": float(overload[0]), "cycles_between": max(float(between[0]), 1)}
        return dict(zip(_COEFFICIENTS, (multipliers @ spread).tolist(), strict=True)) | first

    return _form(rates, options, InterpolativeSinh, {k: v for k, (v, _) in terms.items()}, keys)
