"""Fitting a rate law to measured rates, and checking a given one against them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key, suggest
from fefrac.errors import InputError
from fefrac.lab import _forms, _sinh_forms
from fefrac.lab._fit import Bound, Fit, Series
from fefrac.lab._rates import Rates, rows_by_name
from fefrac.lab._regression import FitOptions, regress
from fefrac.materials.laws._rate_law import RateLaw, review_fit
from fefrac.materials.laws._rate_tables import table_logs

RATE_LAWS = (*_forms.EQUATIONS, "sinh", "interpolative-sinh", *_forms.TABLES)

_WITHOUT_RATIO = ("paris", "sinh", "interpolative-sinh", "table")
_LARGEST_BIAS = 1.5
_MOST_DECADES = 20


def _series(rates: Rates, predicted: np.ndarray, law: RateLaw | None) -> tuple[Series, ...]:
    """Each test with the law's curve: smooth if there is a `law`, or else through `predicted`."""
    series = []
    for name, rows in rows_by_name(rates.test).items():
        x, ratio = rates.delta_K[rows], np.nan_to_num(rates.ratio[rows])
        order = np.argsort(x)
        curve = np.array([x[order], predicted[rows][order]])
        if law is not None:
            along = np.geomspace(x.min(), x.max(), 100)
            curve = np.array([along, law.rate(along, np.interp(along, x[order], ratio[order]))])
        series.append(Series(name, x, rates.rate[rows], predicted[rows], curve))
    return tuple(series)


def _review_data(name: str, rates: Rates, notes: Notes) -> None:
    if np.isnan(rates.ratio).any():
        if name not in _WITHOUT_RATIO:
            raise InputError(f"the {name} law needs R; add a column R, or give --ratio or --K-max")
        notes.assume("R is not given; the law is assumed to be used only at the R of the tests.")
    if (rates.ratio < 0).any():
        notes.assume("Where R is below zero, ΔK in the data is assumed to be the whole range.")


def _review_series(series: tuple[Series, ...], notes: Notes) -> None:
    biases = {each.name: each.bias for each in series if each.bias}
    worst = max(biases, key=lambda name: biases[name], default=None)
    if worst and biases[worst] > _LARGEST_BIAS:
        notes.warn(f'"{worst}" grows {biases[worst]:.2g} times as fast as the law, on average.')
    if missed := sum(int(np.isnan(each.residuals).sum()) for each in series):
        notes.warn(f"At {missed} points the law gives no growth, or fracture; they are left out.")


def _form(
    name: str, rates: Rates, options: FitOptions, against: Mapping[str, Any], knots: int
) -> _forms.Form:
    if against and name != "sinh":
        raise InputError('is for the law "sinh"', "against")
    if not 2 <= knots <= 40:
        raise InputError("must be from 2 to 40", "knots")
    if name in _forms.TABLES:
        return _forms.TABLES[name](rates, options, knots)
    if name == "interpolative-sinh":
        return _sinh_forms.interpolative_sinh(rates, options)
    if name == "sinh":
        return _sinh_forms.sinh(rates, options, against)
    return _forms.equation(name, rates, options)


def _review_variables(law: str, rates: Rates, against: Mapping[str, Any], notes: Notes) -> None:
    for name, values in rates.variables.items():
        modelled = name in against or (law == "interpolative-sinh" and name[0] in "oc")
        if np.ptp(values) > 0.05 * np.abs(values).max() and not modelled:
            notes.warn(f"The data are at more than one {name}, which this fit ignores.")


def _check_reached(misfit: np.ndarray) -> None:
    if np.abs(misfit).max() > _MOST_DECADES:
        raise InputError(
            "with these constants the law gives no growth, or fracture, within the data; free "
            "them, or narrow the data with --min-delta-K and --max-delta-K"
        )


def _review_fitted(law: str, fitted: RateLaw, rates: Rates, smooth: bool, notes: Notes) -> None:
    if smooth and (stopped := int((fitted.rate_of(rates._cycles) == 0).sum())):
        notes.warn(f"{stopped} points grew below the law's threshold; lower the threshold.")
    if law in ("table", "effective-table") and (np.diff(table_logs(fitted)[:, 1]) <= 0).any():  # type: ignore[arg-type]
        notes.warn("The fitted table does not rise everywhere; use fewer --knots.")


def _review_bound(series: tuple[Series, ...], factor: float, coverage: float, notes: Notes) -> None:
    beyond = [one.name for one in series if np.median(one.y / one.predicted) > factor]
    if len(beyond) > 2 * (1 - coverage) * len(series):  # more tests than chance allows
        notes.warn(f"Most rates of {'; '.join(beyond[:5])} lie above the conservative bound.")


def _fit_each(rates: Rates, law: str, options: FitOptions, knots: int) -> dict[str, Fit]:
    alone = {}
    for name, part in rates.series():
        with at_key(f'test "{name[:40]}"'):
            alone[name] = fit_rates(replace(part, warnings=()), law, options, knots=knots)
    return alone


def fit_rates(
    rates: Rates,
    law: str = "paris",
    options: FitOptions | None = None,
    *,
    each: bool = False,
    against: Mapping[str, Any] | None = None,
    knots: int = 8,
) -> Fit:
    """Fit a law to all the rates at once, by least squares on log da/dN.

    With `each`, every test is also fitted alone. A table has up to `knots` points. For "sinh",
    `against` makes the coefficients linear in test variables, and gives the law at these values.
    """
    if law not in RATE_LAWS:
        raise InputError(f'unknown law "{law[:40]}"; {suggest(law, RATE_LAWS)}', "law")
    options, notes = options or FitOptions(), Notes(list(rates.warnings))
    _review_data(law, rates, notes)
    _review_variables(law, rates, against or {}, notes)
    form, logs = _form(law, rates, options, against or {}, knots), np.log10(rates.rate)
    tests = np.unique(rates.test.astype(str), return_inverse=True)[1]
    found = regress(
        lambda values: logs - form.predict(values), form.constants, options, notes, tests
    )
    _check_reached(logs - form.predict(found.values))
    predicted, fitted = 10 ** form.predict(found.values), form.law(found.values, 1.0)
    smooth = not against and law != "interpolative-sinh"
    series = _series(rates, predicted, fitted if smooth else None)
    _review_series(series, notes)
    _review_fitted(law, fitted, rates, smooth, notes)
    factor, envelope = 10 ** min(found.margin, 20), float((rates.rate / predicted).max())
    _review_bound(series, factor, options.coverage, notes)
    return Fit(
        name=law,
        law=fitted,
        constants=found.estimates,
        confidence=options.confidence,
        scatter=found.scatter,
        bound=Bound(factor, options.coverage, envelope, form.law(found.values, factor)),
        series=series,
        source=rates.source,
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
        each=_fit_each(rates, law, options, knots) if each else {},
        _data=rates,
    )


def check_law(rates: Rates, law: RateLaw) -> Fit:
    """How a given law predicts other data. `scatter` is the root mean square of the residuals."""
    notes = Notes(list(rates.warnings))
    _review_data(law.type, rates, notes)
    predicted = law.rate(rates.delta_K, np.nan_to_num(rates.ratio))
    series = _series(rates, np.where(rates._cycles.K_max < law.ends.Kc, predicted, np.nan), law)
    _review_series(series, notes)
    review_fit(law, rates._cycles, notes)
    residuals = np.concatenate([each.residuals for each in series])
    if np.isnan(residuals).all():
        raise InputError("the law gives no growth, or fracture, at every one of these points")
    return Fit(
        name="check",
        law=law,
        constants=(),
        confidence=FitOptions().confidence,
        scatter=float(np.sqrt(np.nanmean(residuals**2))),
        bound=None,
        series=series,
        source=rates.source,
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
    )
