"""A sweep's geometry factors as one table, and expressions fitted to it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fefrac.factors._expression import Expression, fit_expression
from fefrac.study.sweep._table import SweepCase

_NO_EFFECT = 1e-6  # relative


@dataclass(frozen=True)
class FactorFit:
    """β as an `expression` in the swept numbers and a, for the cases with the other values `where`.

    `variables` gives each one's study key and range, in internal units. The `untested` ones have
    as many powers as swept values, so the errors say nothing of what lies between those.
    """

    where: dict[str, Any]
    variables: dict[str, tuple[str, float, float]]
    expression: Expression
    untested: tuple[str, ...]

    def _json(self) -> dict[str, Any]:
        fit, names = self.expression, ("key", "low", "high")
        return {
            "where": self.where,
            "beta": fit.text(),
            "variables": {k: dict(zip(names, v, strict=True)) for k, v in self.variables.items()},
            "terms": {"of": fit.variables, "powers": fit.powers, "coefficients": fit.coefficients},
            "untested": self.untested,
            "error": fit.error,
            "left_out_error": fit.left_out_error,
        }


def factor_rows(case: SweepCase) -> list[dict[str, float]]:
    """a, β and perhaps a/c, from the case's factor table or else from its crack sizes."""
    table = case.results.get("factor", {})
    if "a" not in table:
        points = case.results.get("fracture", ())
        return [{"a": p["a"], "beta": p["beta"]} for p in points if p.get("beta") is not None]
    rows = [{"a": a, "beta": beta} for a, beta in zip(table["a"], table["beta"], strict=True)]
    if "c" in table:
        rows = [
            row | {"aspect": round(row["a"] / c, 9)}
            for row, c in zip(rows, table["c"], strict=True)
        ]
    return rows


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _matters(key: str, rows: list[dict[str, Any]]) -> bool:
    """False if rows that differ in this key alone exist, and always agree on β."""
    groups: dict[str, list[float]] = {}
    for row in rows:
        others = [value for name, value in row.items() if name not in (key, "beta")]
        groups.setdefault(json.dumps(others), []).append(row["beta"])
    if len({json.dumps(row[key]) for row in rows}) == 1:
        return False
    alike = all(np.ptp(betas) <= _NO_EFFECT * np.abs(betas).max() for betas in groups.values())
    return not alike or min(map(len, groups.values())) == 1


def _fit(where: dict[str, Any], keys: list[str], rows: list[dict[str, Any]]) -> FactorFit:
    """In the variables as they are or in their logarithms, whichever is simpler or closer."""
    points = np.unique([[row[key] for key in (*keys, "beta")] for row in rows], axis=0)
    points = points[np.unique(points[:, :-1], axis=0, return_index=True)[1]]
    short = [key.rpartition(".")[2] for key in keys]
    names = [name if short.count(name) == 1 else key for name, key in zip(short, keys, strict=True)]
    plain = dict(zip(names, points.T, strict=False))
    logarithmic = dict((f"ln({k})", np.log(x)) if x.min() > 0 else (k, x) for k, x in plain.items())
    fits = [fit_expression(each, points[:, -1]) for each in (plain, logarithmic)]
    best = min(fits, key=lambda fit: (max(fit.error, 0.005), len(fit.powers)))
    counts = [len(np.unique(x)) for x in plain.values()]
    highest = zip(names, np.max(best.powers, axis=0), counts, strict=True)
    untested = tuple(name for name, power, count in highest if power >= count - 1)
    spans = zip(names, keys, points.T, strict=False)
    return FactorFit(
        where, {n: (key, float(x.min()), float(x.max())) for n, key, x in spans}, best, untested
    )


def factor_fits(cases: Sequence[SweepCase]) -> tuple[FactorFit, ...]:
    """One fit for each choice of the swept values that change β but are not numbers."""
    rows = [
        {key: value for key, value in case.values.items() if not key.startswith("fracture.sizes")}
        | row
        for case in cases
        for row in factor_rows(case)
    ]
    if not rows or len({tuple(row) for row in rows}) > 1:
        return ()
    keys = [key for key in rows[0] if key != "beta" and _matters(key, rows)]
    numeric = [key for key in keys if all(is_number(row[key]) for row in rows)]
    named = [key for key in rows[0] if key not in numeric and key in (*keys, "a", "aspect")]
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(json.dumps({k: row[k] for k in named}), []).append(row)
    return tuple(
        _fit(json.loads(where), numeric, group)
        for where, group in groups.items()
        if numeric and len({tuple(row[key] for key in numeric) for row in group}) > 2
    )
