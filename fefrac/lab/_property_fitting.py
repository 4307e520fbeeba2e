"""Fits of toughness against thickness, threshold against R, and isothermal growth constants."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fefrac._files import StrPath
from fefrac._notes import Notes
from fefrac._places import at_key, in_file, suggest
from fefrac._quantities import KINDS
from fefrac._schema import Intensity, Model, Number
from fefrac.errors import InputError
from fefrac.lab._fit import Bound, Fit, Series
from fefrac.lab._forms import UNITS
from fefrac.lab._rates import TEST_VARIABLES, rows_by_name
from fefrac.lab._records import RATIO
from fefrac.lab._regression import Constant, Estimate, FitOptions, Regression, Values, regress
from fefrac.lab._specimen import Value, measured
from fefrac.lab._toughness import REPORTED
from fefrac.materials import Nasgro, ThicknessEffect
from fefrac.materials.laws._isothermal import PARAMETER_KINDS, IsothermalLaw
from fefrac.materials.laws._rate_law import Threshold
from fefrac.materials.laws._rate_tables import RANGE_NAMES, RATE_NAMES
from fefrac.tabular import Column, read_table, with_headings

PROPERTY_FITS = ("thickness", "threshold", "nasgro-threshold", "isothermal")

_INTENSITY = "stress intensity"


class ToughnessCurve(Model):
    toughness: Intensity
    thickness_effect: ThicknessEffect


class ThresholdCurve(Model):
    thresholds: tuple[Threshold, ...]


class NasgroThreshold(Model):
    delta_K0: Intensity
    Cth: Number
    Cth_negative: Number
    alpha: Number
    stress_over_flow: Number


def _arrays(*columns: ArrayLike) -> list[np.ndarray]:
    arrays = [np.asarray(column, float) for column in columns]
    if len({each.shape for each in arrays}) > 1 or arrays[0].ndim != 1 or not arrays[0].size:
        raise InputError("the columns must be lists of one length")
    if not np.isfinite(arrays).all() or arrays[1].min() <= 0:
        raise InputError("every value must be finite, and every measured one above zero")
    return arrays


def _only(constants: list[Constant], options: FitOptions) -> None:
    names = [constant.name for constant in constants]
    for name in options.fixed.keys() - set(names):
        raise InputError(f"is not a constant of this fit; {suggest(name, names)}", name)


def _lower_bounded(
    name: str,
    points: list[np.ndarray],
    axes: tuple[tuple[str, str], ...],
    constants: list[Constant],
    curve: Callable[[Values, np.ndarray], np.ndarray],
    law: Callable[[Values, float], Model],
    options: FitOptions,
) -> Fit:
    """A fit of a resistance, whose conservative bound lies below it."""
    (x, y), notes = points, Notes()
    _only(constants, options)
    found = regress(lambda values: np.log10(y / curve(values, x)), constants, options, notes)
    along, factor = np.linspace(x.min(), x.max(), 100), 10 ** -min(found.margin, 20)
    series = Series(
        "tests", x, y, curve(found.values, x), np.array([along, curve(found.values, along)])
    )
    envelope = float((y / series.predicted).min())
    return Fit(
        name=name,
        law=law(found.values, 1.0),
        constants=found.estimates,
        confidence=options.confidence,
        scatter=found.scatter,
        bound=Bound(factor, options.coverage, envelope, law(found.values, factor)),
        series=(series,),
        source="the user's data",
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
        _axes=axes,
    )


def fit_thickness(
    thickness: ArrayLike, K: ArrayLike, yield_strength: Value, options: FitOptions | None = None
) -> Fit:
    """Kc = KIc [1 + Bk exp(−(Ak t/t₀)²)] with t₀ = 2.5 (KIc/σy)², for t in m and K in MPa√m."""
    t, Kc = points = _arrays(thickness, K)
    strength = measured("yield_strength", yield_strength, "stress")
    assert strength
    if t.min() <= 0:
        raise InputError("every thickness must be above zero")
    lowest = float(Kc.min())
    constants = [
        Constant("toughness", lowest, 0.01 * lowest, scale="log", kind=_INTENSITY),
        Constant("Ak", 2.5 * (lowest / strength) ** 2 / float(np.median(t)), 1e-3, 1e3, "log"),
        Constant("Bk", float(Kc.max()) / lowest - 0.99, 0, 10),
    ]

    def curve(values: Values, t: np.ndarray) -> np.ndarray:
        effect = ThicknessEffect.model_construct(Ak=values["Ak"], Bk=values["Bk"])
        return np.array([effect.toughness(values["toughness"], strength, each) for each in t])

    def law(values: Values, factor: float) -> Model:
        # t₀ goes with KIc², so Ak follows it to scale the whole curve by the factor.
        effect = {"Ak": values["Ak"] * factor**2, "Bk": values["Bk"]}
        return ToughnessCurve(toughness=values["toughness"] * factor, thickness_effect=effect)

    axes = (("thickness", "length"), ("Kc", _INTENSITY))
    fit = _lower_bounded("thickness", points, axes, constants, curve, law, options or FitOptions())
    return replace(fit, _data={"yield_strength": f"{strength:.12g} MPa"})


def fit_threshold(
    ratio: ArrayLike,
    delta_K: ArrayLike,
    form: Literal["power", "nasgro"] = "power",
    options: FitOptions | None = None,
) -> Fit:
    """ΔKth = ΔK₀ (1 − R)^γ (Klesnil and Lukáš), or the threshold equation of NASGRO."""
    R, threshold = points = _arrays(ratio, delta_K)
    if R.max() >= 1 or not np.ptp(R):
        raise InputError("needs thresholds at two or more ratios, each below 1")
    constants = [Constant("delta_K0", float(np.median(threshold)), 0, scale="log", kind=_INTENSITY)]
    if form == "nasgro":
        constants += [
            Constant("Cth", 0.0, -10, 10, held=R.max() < 0.1),
            Constant("Cth_negative", 0.1, -10, 10, held=R.min() > -0.1),
            Constant("alpha", 2.0, 1, 3, held=True),
            Constant("stress_over_flow", 0.3, 0, 0.99, held=True),
        ]
    else:
        constants += [Constant("gamma", 0.5)]
    nasgro = Nasgro(C=1.0, n=1.0, p=0.0, q=0.0, delta_K0=1.0, alpha=2.0, **UNITS)

    def curve(values: Values, R: np.ndarray) -> np.ndarray:
        if form == "nasgro":
            return nasgro.model_copy(update=values).threshold_at(R)
        return values["delta_K0"] * (1 - R) ** values["gamma"]

    def law(values: Values, factor: float) -> Model:
        values = values | {"delta_K0": values["delta_K0"] * factor}
        if form == "nasgro":
            return NasgroThreshold(**values)
        ratios = np.linspace(R.min(), R.max(), 11).round(6)
        pairs = zip(ratios.tolist(), curve(values, ratios).tolist(), strict=True)
        return ThresholdCurve(thresholds=[{"ratio": r, "delta_K": K} for r, K in pairs])

    name = "nasgro-threshold" if form == "nasgro" else "threshold"
    axes = (("R", "fraction"), ("ΔKth", _INTENSITY))
    return _lower_bounded(name, points, axes, constants, curve, law, options or FitOptions())


def _kind_of_parameter(parameter: str | None) -> str:
    if parameter not in PARAMETER_KINDS:
        raise InputError(
            f"names what the rates go with; {suggest(parameter, PARAMETER_KINDS)}", "parameter"
        )
    return PARAMETER_KINDS[parameter]


def _power_fit(
    name: str, x: np.ndarray, y: np.ndarray, options: FitOptions, notes: Notes
) -> Regression:
    """y = C xⁿ, for the tests at the conditions `name`."""
    constants = [
        Constant("C", float(np.median(y / x)), 0, scale="log"),
        Constant("n", 1.0, 0.01, 20),
    ]
    _only(constants, options)
    with at_key(f"the tests at {name}"):
        return regress(
            lambda v: np.log10(y / v["C"]) - v["n"] * np.log10(x), constants, options, notes
        )


def fit_isothermal(
    parameter: str,
    ranges: ArrayLike,
    rate: ArrayLike,
    temperature: ArrayLike,
    strain_range: ArrayLike | None = None,
    options: FitOptions | None = None,
) -> Fit:
    """da/dN = C Pⁿ at each temperature (°C) and strain range, for the `ranges` P of a parameter."""
    kind, options, notes = _kind_of_parameter(parameter), options or FitOptions(), Notes()
    strains = np.zeros(np.shape(rate)) if strain_range is None else strain_range
    P, rates, T, strains = _arrays(ranges, rate, temperature, strains)
    if P.min() <= 0:
        raise InputError("every range must be above zero")
    names = [
        f"{t:.4g} °C" + (f", {100 * e:.3g}%" if e else "") for t, e in zip(T, strains, strict=True)
    ]
    laws, series, squares = [], [], 0.0
    estimates: list[Estimate] = []
    for name, rows in rows_by_name(np.array(names)).items():
        x, y = P[rows], rates[rows]
        found = _power_fit(name, x, y, options, notes)
        keys: dict[str, Any] = {"temperature": float(T[rows].mean()), **found.values}
        keys |= {"strain_range": float(strains[rows[0]])} if strains[rows[0]] else {}
        laws.append(
            IsothermalLaw(parameter=parameter, rate_unit="m", parameter_unit=KINDS[kind][0], **keys)
        )
        estimates += [replace(each, name=f"{each.name}[{name}]") for each in found.estimates]
        predicted = found.values["C"] * x ** found.values["n"]
        series.append(Series(name, x, y, predicted, np.array([x, predicted])[:, np.argsort(x)]))
        squares += len(x) * found.scatter**2
    return Fit(
        name="isothermal",
        law=tuple(laws),
        constants=tuple(estimates),
        confidence=options.confidence,
        scatter=(squares / len(P)) ** 0.5,
        bound=None,
        series=tuple(series),
        source="the user's data",
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
        _axes=((parameter, kind), ("da/dN", "growth rate")),
    )


def fit_property(
    path: StrPath,
    name: str,
    options: FitOptions | None = None,
    *,
    yield_strength: Value | None = None,
    parameter: str | None = None,
    K_unit: str | None = None,
    rate_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Fit:
    """Fit "thickness", "threshold", "nasgro-threshold" or "isothermal" to a table."""
    file = Path(path)
    names: tuple[str, ...]
    if name not in PROPERTY_FITS:
        raise InputError(f'unknown fit "{name[:40]}"; {suggest(name, PROPERTY_FITS)}', "law")
    with in_file(file):
        if name == "thickness":
            if yield_strength is None:
                raise InputError(
                    "is needed for the plane-strain thickness; give it", "yield_strength"
                )
            wanted = [
                Column(("thickness", "t", "B"), "length"),
                Column(REPORTED.names, _INTENSITY, K_unit),
            ]
            t, K = read_table(file, with_headings(wanted, columns)).columns
            fit = fit_thickness(t, K, yield_strength, options)
        elif name == "isothermal":
            names = (
                "range",
                "parameter",
                str(parameter),
                "delta_K_eps",
                "delta_J",
                "COD",
                *RANGE_NAMES,
            )
            wanted = [
                Column(names, _kind_of_parameter(parameter), K_unit),
                Column(RATE_NAMES, "growth rate", rate_unit),
                replace(TEST_VARIABLES[0], optional=False),
                Column(("strain_range",), "fraction", optional=True),
            ]
            table = read_table(file, with_headings(wanted, columns))
            P, rate, T = table.columns[:3]
            fit = fit_isothermal(str(parameter), P, rate, T, table.get("strain_range"), options)
        else:
            names = ("threshold", "delta_K_th", "dKth", *RANGE_NAMES)
            wanted = [replace(RATIO, optional=False), Column(names, _INTENSITY, K_unit)]
            R, K = read_table(file, with_headings(wanted, columns)).columns
            fit = fit_threshold(R, K, "power" if name == "threshold" else "nasgro", options)
    return replace(fit, source=file.name)
