"""Fits and rates into the user's material data base, with what they came from."""

import string
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._files import read_toml
from fefrac._version import __version__
from fefrac.errors import InputError
from fefrac.lab._fit import Fit
from fefrac.lab._forms import UNITS
from fefrac.lab._rates import Rates
from fefrac.materials import database
from fefrac.materials._entries import Conditions, Entry, check_acceptable, file_tables
from fefrac.materials._library import plain_name


def _intensity(K: float) -> str:
    return f"{K:.8g} MPa√m"


def _rate_sets(rates: Rates, stated: dict[str, Any]) -> list[dict[str, Any]]:
    if "temperature" not in stated and "temperature" not in rates.variables:
        raise InputError("is needed to save rates; give that of the tests", "temperature")
    sets = []
    for name, part in rates.series():
        data, K_max = {"label": name, **stated}, part._cycles.K_max
        if "temperature" in part.variables:
            data["temperature"] = f"{part.variables['temperature'].mean():.6g} degC"
        if np.ptp(part.ratio) <= 0.02:
            data["ratio"] = round(float(part.ratio.mean()), 4)
        elif not np.isnan(part.ratio).any() and np.ptp(K_max) <= 0.02 * K_max.max():
            data["K_max"] = _intensity(K_max.mean())
        points = [
            [float(f"{x:.6g}") for x in row] for row in zip(part.delta_K, part.rate, strict=True)
        ]
        sets.append(data | UNITS | {"points": points})
    return sets


def _laws(fit: Fit, stated: dict[str, Any], origin: str) -> list[dict[str, Any]]:
    assert fit.bound
    cycles, ratio = fit._data._cycles, fit._data.ratio
    delta_K = fit.law.range_of(cycles)
    shared = {"delta_K_range": [_intensity(delta_K.min()), _intensity(delta_K.max())]}
    if not np.isnan(ratio).any():
        shared["ratio_range"] = [round(float(R), 4) for R in (ratio.min(), ratio.max())]  # type: ignore[misc]
    if "temperature" in fit._data.variables and not np.ptp(fit._data.variables["temperature"]):
        stated = stated | {"temperature": f"{fit._data.variables['temperature'][0]:.6g} degC"}
    if "temperature" not in stated:
        raise InputError("is needed to save a law; give that at which it holds", "temperature")
    shared["temperature"] = stated["temperature"]
    bound = f"{origin}, times {fit.bound.factor:.3g} to cover {fit.bound.coverage:.0%} of the rates"
    return [
        {"label": "fit", "source": origin, **shared, "law": file_tables(fit.law)},
        {"label": "bound", "source": bound, **shared, "law": file_tables(fit.bound.law)},
    ]


def _additions(fit: Fit, stated: dict[str, Any]) -> dict[str, Any]:
    """The tables that a fit adds to an entry."""
    origin = f"fitted by fefrac {__version__} to {stated['source']}"
    if isinstance(fit._data, Rates):
        return {"laws": _laws(fit, stated, origin), "rates": _rate_sets(fit._data, stated)}
    if fit.name == "check":
        raise InputError("a check fits nothing, so there is nothing to save")
    if fit.name == "isothermal":
        laws = [file_tables(law) | {"source": origin} for law in fit.law]
        return {"properties": {"isothermal_laws": laws}, "sources": {"isothermal_laws": origin}}
    constants, points = file_tables(fit.law), zip(fit.series[0].x, fit.series[0].y, strict=True)
    fits = [{"label": fit.name, "source": origin, "constants": constants}]
    if fit.name != "thickness":
        tests = [{"ratio": float(R), "delta_K": _intensity(K)} for R, K in points]
        return {"fits": fits, "thresholds": [{"label": "thresholds", **stated, "tests": tests}]}
    properties = {"toughness": constants["toughness"], **fit._data}
    return {
        "fits": fits,
        "properties": properties,
        "sources": dict.fromkeys(properties, origin) | {"yield_strength": "given for the fit"},
        "toughness": [
            stated
            | {
                "label": f"Kc at {1e3 * t:.4g} mm",
                "thickness": f"{t:.8g} m",
                "tests": [{"K": _intensity(K)}],
            }
            for t, K in points
        ],
    }


def _coded(entry: dict[str, Any], added: list[dict[str, Any]]) -> None:
    """Forman's code for each new set of rates: the material's, a letter, and a number."""
    code = entry.get("code", "")
    if len(code) >= 4 and code[-1].isdigit() and not code[1:].isdigit():
        used = {data.get("code", "").removeprefix(code)[:1] for data in entry.get("rates", ())}
        letter = next((each for each in string.ascii_uppercase if each not in used), "Z")
        for number, data in enumerate(added, 1):
            data["code"] = f"{code}{letter}{number}"


def save_material(
    name: str,
    what: Fit | Rates,
    conditions: Conditions | None = None,
    *,
    title: str | None = None,
    code: str | None = None,
    base: str | None = None,
    incomplete: bool = False,
) -> Path:
    """A new material of the user's with a fit and its data, or with rates alone.

    A rate law is stored as "fit", and its conservative bound as "bound". With `base`, the material
    starts as a copy of that one. `incomplete` accepts data that miss the acceptance criteria.
    """
    rates = what if isinstance(what, Rates) else what._data
    stated = dict(rates.conditions if isinstance(rates, Rates) else {}) | {"source": what.source}
    stated |= file_tables(conditions or Conditions())
    entry: dict[str, Any] = {"format": 1, "title": title or name}
    if base:
        database.entry(base)
        entry = read_toml(database.files()[plain_name(base)]) | ({"title": title} if title else {})
    entry |= {"code": code} if code else {}
    if "condition" in stated:
        entry.setdefault("condition", stated["condition"])
    if isinstance(what, Rates):
        added: dict[str, Any] = {"rates": _rate_sets(what, stated)}
    else:
        added = _additions(what, stated)
    _coded(entry, added.get("rates", []))
    strengths = {
        key: stated[key] for key in ("yield_strength", "ultimate_strength") if key in stated
    }
    if strengths and not base:
        added["properties"] = strengths | added.get("properties", {})
        added["sources"] = dict.fromkeys(strengths, stated["source"]) | added.get("sources", {})
    if not incomplete:  # the base's own data sets were judged when it was added
        kept = {
            key: entry[key]
            for key in ("format", "title", "condition", "properties")
            if key in entry
        }
        check_acceptable(Entry(**kept | added))
    for key, tables in added.items():
        if isinstance(tables, dict):
            entry[key] = entry.get(key, {}) | tables
        else:
            entry[key] = _merged(entry.get(key, []), tables)
    entry["assumed"] = [k for k in entry.get("assumed", ()) if k not in added.get("properties", ())]
    return database.add(name, entry, incomplete=True)


def _merged(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A new law replaces the base's of its label and temperature; the base's rates stand once."""

    def identity(table: dict[str, Any]) -> tuple[str, float | None]:
        stated = Conditions(temperature=table.get("temperature"))
        return table["label"], stated.temperature and round(stated.temperature)

    laws = {identity(each) for each in new if "law" in each}
    held = {(identity(each), tuple(p)) for each in old for p in each.get("points", ())}
    return [each for each in old if identity(each) not in laws] + [
        each
        for each in new
        if not each.get("points")
        or any((identity(each), tuple(p)) not in held for p in each["points"])
    ]
