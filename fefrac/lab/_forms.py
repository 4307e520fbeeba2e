"""Each rate law as something to fit: its constants, and its rates as a function of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fefrac._places import suggest
from fefrac._schema import Model
from fefrac.errors import InputError
from fefrac.lab._rates import Rates, rows_by_name
from fefrac.lab._regression import Constant, FitOptions, Values
from fefrac.materials import (
    EffectiveTable,
    Forman,
    ModifiedForman,
    Nasgro,
    Paris,
    RateTable,
    RatioTable,
    Walker,
)
from fefrac.materials.laws._closure import ConstraintLoss, constraint, open_share
from fefrac.materials.laws._rate_law import Cycles, RateLaw

UNITS = {"rate_unit": "m", "K_unit": "MPa√m"}
EQUATIONS: dict[str, type[RateLaw]] = {
    "paris": Paris,
    "walker": Walker,
    "forman": Forman,
    "modified-forman": ModifiedForman,
    "nasgro": Nasgro,
}

_INTENSITY = "stress intensity"
_NEAR_AN_END = 1e-4
_POINTS_PER_KNOT = 4


@dataclass(frozen=True)
class Form:
    """`predict` gives log₁₀ of the rate at each point. `law(values, factor)` scales its rates."""

    constants: list[Constant]
    predict: Callable[[Values], np.ndarray]
    law: Callable[[Values, float], RateLaw]


def other_keys(law: type[Model], constants: list[Constant], options: FitOptions) -> dict[str, Any]:
    """The fixed keys of a law that are not among the fitted constants."""
    names = [constant.name for constant in constants]
    others = {key: value for key, value in options.fixed.items() if key not in names}
    for key in others.keys() - (law.model_fields.keys() - {"type", "file", "points", "curves"}):
        known = suggest(key, [*names, *law.model_fields])
        raise InputError(f"is not a key of this law; {known}", key)
    return others


def _log_to_the_end(share: np.ndarray) -> np.ndarray:
    """log₁₀, continued as a line through zero, so that a trial beyond the data is pushed back."""
    inside = np.maximum(share, _NEAR_AN_END)
    return np.log10(inside) + (share - inside) / (_NEAR_AN_END * np.log(10))


def _log_rate(law: RateLaw, cycles: Cycles) -> np.ndarray:
    delta_K, ratio, ends = law.range_of(cycles), cycles.ratio, law.ends
    return (
        np.log10(law.curve(delta_K, ratio).clip(1e-300, 1e300))
        + ends.p * _log_to_the_end(1 - law.threshold_at(ratio) / delta_K)
        - ends.q * _log_to_the_end(1 - cycles.K_max / ends.Kc)
    )


def _constants(name: str, rates: Rates, fixed: Mapping[str, Any]) -> list[Constant]:
    ratio, lowest = np.nan_to_num(rates.ratio), float(rates.delta_K.min())
    one_ratio, peak = bool(np.ptp(ratio) < 0.05), float(rates._cycles.K_max.max())
    power = [Constant("C", 1e-11, 0, scale="log"), Constant("n", 3.0, 0.01, 50)]
    toughness = Constant("Kc", 1.3 * peak, 1.0001 * peak, 1e3 * peak, "inverse", _INTENSITY)
    ends = [Constant(key, 0.5, 0, 10, held=True) for key in "pq"]
    if name == "walker":
        return [*power, Constant("m", 0.5, 0, 2)]
    if name == "forman":
        return [*power, toughness]
    if name == "modified-forman":
        own = [Constant("m", 0.0, -15, 15, held=one_ratio)] * ("closure" not in fixed)
        threshold = Constant("threshold", 0.7 * lowest, 0, 0.9999 * lowest, kind=_INTENSITY)
        own += [threshold] * ("thresholds" not in fixed)
    elif name == "nasgro":
        threshold = Constant("delta_K0", 0.4 * lowest, 0, kind=_INTENSITY)
        own = [threshold] * ("delta_K1" not in fixed)
        no_threshold = fixed.get("delta_K0", fixed.get("delta_K1")) == 0 or fixed.get("p") == 0
        own += [Constant("Cth", 0.0, -10, 10, held=no_threshold or np.ptp(ratio.clip(0)) < 0.05)]
        own += [Constant("alpha", 2.0, 1, 3, held=True)]
        own += [Constant("stress_over_flow", 0.3, 0, 0.99, held=True)]
        own += [Constant("Cth_negative", 0.1, -10, 10, held=True)] * bool(ratio.min() < 0)
    else:
        return power
    unused = {"threshold": "p", "delta_K0": "p", "Kc": "q"}  # with a zero exponent
    kept = [
        c for c in (*own, toughness) if fixed.get(unused.get(c.name, "")) != 0 or c.name in fixed
    ]
    return [*power, *kept, *ends]


def equation(name: str, rates: Rates, options: FitOptions) -> Form:
    constants = _constants(name, rates, options.fixed)
    others = UNITS | other_keys(EQUATIONS[name], constants, options)
    if name == "nasgro" and not {"delta_K0", "delta_K1"} & {*others, *(c.name for c in constants)}:
        others["delta_K0"] = 0.0

    def law(values: Values, factor: float = 1.0) -> RateLaw:
        return EQUATIONS[name](**others, **values | {"C": values["C"] * factor})

    starts = {each.name: each.start for each in constants}
    given = {key: options.fixed[key] for key in starts.keys() & options.fixed.keys() - {"C"}}
    first, cycles = law(starts | given), rates._cycles
    if cycles.K_max.max() >= first.ends.Kc:
        raise InputError(f"must be above the data's Kmax, {cycles.K_max.max():.4g} MPa√m", "Kc")
    if "threshold" in given and first.ends.p and not first.rate_of(cycles).all():
        raise InputError(
            f"must be below the data's ΔK, {rates.delta_K.min():.4g} MPa√m", "threshold"
        )
    # The start of C puts the curve through the middle of the data, whatever the units.
    shift = np.median(np.log10(rates.rate) - _log_rate(first, cycles)).clip(-60, 20)
    constants[0] = Constant("C", constants[0].start * 10**shift, 0, scale="log")
    return Form(constants, lambda values: _log_rate(first.model_copy(update=values), cycles), law)


class _Polyline:
    """Straight lines on log axes, between knots that are spread evenly over the ranks of ΔK."""

    def __init__(self, label: str, delta_K: np.ndarray, rate: np.ndarray, knots: int) -> None:
        distinct = len(np.unique(delta_K))
        if distinct < 2:
            raise InputError(f"{label or 'the table'} needs rates at two or more values of ΔK")
        count = max(2, min(knots, distinct // _POINTS_PER_KNOT + 1))
        self.names = [f"rate[{label}{label and ', '}{knot}]" for knot in range(count)]
        starts = np.quantile(rate, np.linspace(0, 1, count)).tolist()
        self.constants = [
            Constant(name, start, 0, scale="log", kind="growth rate")
            for name, start in zip(self.names, starts, strict=True)
        ]

    def points(self, values: Values, delta_K: np.ndarray, factor: float = 1.0) -> np.ndarray:
        # Halfway between even steps and even counts: the sparse, steep ends get knots too.
        shares, logs = np.linspace(0, 1, len(self.names)), np.log(delta_K)
        knots = (np.quantile(logs, shares) + logs.min() + shares * np.ptp(logs)) / 2
        return np.column_stack([np.exp(knots), [factor * values[name] for name in self.names]])

    def predict(self, values: Values, delta_K: np.ndarray) -> np.ndarray:
        return np.interp(np.log10(delta_K), *np.log10(self.points(values, delta_K)).T)


def _counted_range(rates: Rates, others: Mapping[str, Any]) -> np.ndarray:
    if UNITS.keys() & others.keys():
        raise InputError("a table is fitted in m and MPa√m; do not fix its units")
    if others.get("compression") == "counted":
        return rates.delta_K
    return np.minimum(rates.delta_K, rates._cycles.K_max)


def table(rates: Rates, options: FitOptions, knots: int) -> Form:
    line = _Polyline("", rates.delta_K, rates.rate, knots)
    others = other_keys(RateTable, line.constants, options)
    delta_K = _counted_range(rates, others)

    def law(values: Values, factor: float) -> RateLaw:
        return RateTable(points=line.points(values, delta_K, factor).tolist(), **UNITS | others)

    return Form(line.constants, lambda values: line.predict(values, delta_K), law)


def ratio_table(rates: Rates, options: FitOptions, knots: int) -> Form:
    rows = rows_by_name(np.array([f"{ratio + 0:g}" for ratio in rates.ratio.round(2)]))
    if not 2 <= len(rows) <= 20:
        raise InputError("a ratio-table needs tests at 2 to 20 constant ratios")
    lines = {
        R: _Polyline(f"R {R}", rates.delta_K[at], rates.rate[at], knots) for R, at in rows.items()
    }
    constants = [constant for line in lines.values() for constant in line.constants]
    others = other_keys(RatioTable, constants, options)
    delta_K = _counted_range(rates, others)

    def predict(values: Values) -> np.ndarray:
        logs = np.empty(len(delta_K))
        for R, at in rows.items():
            logs[at] = lines[R].predict(values, delta_K[at])
        return logs

    def law(values: Values, factor: float) -> RateLaw:
        curves = [
            {"ratio": float(R), "points": lines[R].points(values, delta_K[at], factor).tolist()}
            for R, at in rows.items()
        ]
        return RatioTable(curves=curves, **UNITS | others)

    return Form(constants, predict, law)


def effective_table(rates: Rates, options: FitOptions, knots: int) -> Form:
    """The constraint factor α that brings the rates at every R onto one curve in ΔKeff."""
    line = _Polyline("", rates.delta_K, rates.rate, knots)
    closure = [Constant("alpha", 1.8, 1, 3), Constant("stress_over_flow", 0.3, 0, 0.99, held=True)]
    constants = closure + line.constants
    others = other_keys(EffectiveTable, constants, options)
    _counted_range(rates, others)
    if np.ptp(rates.ratio) < 0.05 and "alpha" not in options.fixed:
        raise InputError("needs rates at two or more ratios; or hold it with --fix", "alpha")
    loss = others.get("constraint_loss")
    loss = ConstraintLoss(**loss) if isinstance(loss, Mapping) else loss

    def effective(values: Values) -> np.ndarray:
        alpha = constraint(rates.rate, values["alpha"], loss)
        return rates.delta_K * open_share(rates.ratio, alpha, values["stress_over_flow"])

    def law(values: Values, factor: float) -> RateLaw:
        points = line.points(values, effective(values), factor).tolist()
        own = {constant.name: values[constant.name] for constant in closure}
        return EffectiveTable(points=points, **own, **UNITS | others)

    return Form(constants, lambda values: line.predict(values, effective(values)), law)


TABLES = {"table": table, "ratio-table": ratio_table, "effective-table": effective_table}
