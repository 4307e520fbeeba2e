"""Entries of the material data base, for people."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fefrac.errors import InputError
from fefrac.materials import database as base
from fefrac.materials._library import SHIPPED
from fefrac.materials.laws._rate_law import fitted_ranges
from fefrac.report._display import Display, number
from fefrac.report._parts import Answer, Chapter, Grid, Picture
from fefrac.report._plotting import axes, png, style
from fefrac.report.chapters._inputs import _rows
from fefrac.report.lab._sheet import Sheet, dots, plain_ticks
from fefrac.study import law_of

_K = "stress intensity"


def listing(found: Mapping[str, base.Entry | InputError]) -> Sheet:
    files, rows = base.files(), []
    for name, entry in found.items():
        if isinstance(entry, base.Entry):
            kinds = [kind.replace("_", " ") for kind, _ in entry.data_sets()] + ["laws"] * bool(
                entry.laws
            )
            where = "shipped" if files[name].parent == SHIPPED else "yours"
            rows.append(
                (name, entry.code or "", entry.title, ", ".join(dict.fromkeys(kinds)), where)
            )
    grid = Grid(("name", "code", "title", "holds", ""), rows, numeric=False) if rows else None
    broken = [str(entry) for entry in found.values() if isinstance(entry, InputError)]
    count = f"{len(rows)} material{'' if len(rows) == 1 else 's'}"
    return Sheet("", [Answer(count, "", grid)], warnings=broken)


def _result(data: base.DataSet, display: Display) -> str:
    def span(values: Any) -> str:
        ends = (number(display.value(each, _K), 3) for each in (min(values), max(values)))
        return f"{' to '.join(dict.fromkeys(ends))} {display.unit(_K)}"

    if isinstance(data, base.RateData):
        return f"{len(data.points)} rates, ΔK {span(data.values[:, 0])}"
    if isinstance(data, base.ToughnessData):
        return f"K {span([test.K for test in data.tests])}"
    if isinstance(data, base.ThresholdData):
        return "; ".join(f"ΔKth {span([t.delta_K])} at R {t.ratio:g}" for t in data.tests)
    assert isinstance(data, base.StressCorrosionData)
    return f"K_Iscc {span([data.K_Iscc])}"


def _description(entry: base.Entry, data: base.DataSet, display: Display) -> str:
    stated = base.Conditions(
        **data.model_dump(include=set(base.Conditions.model_fields) - {"source"})
    )
    parts = [f"{key.replace('_', ' ')} {text}" for key, text in _rows(stated, display)]
    unmet = entry.unmet_criteria(data)
    lines = [
        ", ".join(([f"code {data.code}"] if data.code else []) + parts),
        f"source: {data.source}",
    ]
    lines += [f"below the acceptance criteria: no {', '.join(unmet)}"] * bool(unmet)
    return "\n".join(f"  {line}" for line in lines if line)


def _properties(entry: base.Entry, display: Display) -> dict[str, str]:
    rows = ((k, v.replace("result.json", "--json")) for k, v in _rows(entry.properties, display))
    return {
        key: text + " (assumed)" * (key.partition(".")[0] in entry.assumed) for key, text in rows
    }


def _constants(table: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key} ({len(value)})" if isinstance(value, list) and len(value) > 4 else f"{key} {value}"
        for key, value in table.items()
    )


def _law_curves(name: str, entry: base.Entry) -> list[tuple[str, np.ndarray, np.ndarray]]:
    """Each stored law at the lowest R that it was fitted to, or at 0, over the usual rates."""
    curves = []
    for stored in entry.laws:
        law = law_of(f"{name}:{stored['label']}", stored.get("temperature"))
        low, high, ratio, _ = fitted_ranges(law)
        ratio = ratio if np.isfinite(ratio) else getattr(law, "ratio", None) or 0.0
        delta_K = np.geomspace(max(low, 0.3), min(high, 200), 300)
        rate = law.rate(delta_K, ratio)
        shown = (rate >= 1e-11) & (rate <= 1e-4)
        curves.append((f"{stored['label']}, R {ratio:.2g}", delta_K[shown], rate[shown]))
    return curves


# A label, x and y as they are shown, and whether they are measurements.
_Series = tuple[str, Any, Any, bool]


def _rate_series(name: str, entry: base.Entry, display: Display) -> list[_Series]:
    curves: list[tuple[Any, ...]] = [(data.label, *data.values.T, True) for data in entry.rates]
    curves += [(*curve, False) for curve in _law_curves(name, entry)]
    return [
        (label, display.value(x, _K), display.value(y, "growth rate"), measured)
        for label, x, y, measured in curves
    ]


def _toughness_series(name: str, entry: base.Entry, display: Display) -> list[_Series]:
    by_specimen: dict[str, list[tuple[float, float]]] = {}
    for tests in entry.toughness:
        if tests.temperature is not None:
            points = [(tests.temperature, test.K) for test in tests.tests]
            by_specimen.setdefault(tests.specimen or "typical", []).extend(points)
    series = []
    for label, points in by_specimen.items():
        T, K = np.transpose(points)
        series.append((label, display.value(T, "temperature"), display.value(K, _K), True))
    return series


def _threshold_series(name: str, entry: base.Entry, display: Display) -> list[_Series]:
    series = []
    for each in entry.thresholds:
        R, K = np.transpose([(test.ratio, test.delta_K) for test in each.tests])
        series.append((each.label, R, display.value(K, _K), True))
    return series


def _pictures(entries: Mapping[str, base.Entry], display: Display) -> list[Picture]:
    rates = axes(display.heading("ΔK", _K), display.heading("da/dN", "growth rate"))
    rates.set(xscale="log", yscale="log")
    toughness = axes(
        display.heading("temperature", "temperature"), display.heading("K at fracture", _K)
    )
    thresholds = axes("R", display.heading("ΔKth", _K))
    pictures = []
    for plot, series_of, caption in (
        (rates, _rate_series, "Rates."),
        (toughness, _toughness_series, "Toughness tests at a stated temperature."),
        (thresholds, _threshold_series, "Thresholds."),
    ):
        series = [
            (f"{name}: {label}" if len(entries) > 1 else label, x, y, measured)
            for name, entry in entries.items()
            for label, x, y, measured in series_of(name, entry, display)
        ]
        for index, (label, x, y, measured) in enumerate(series):
            plot.plot(x, y, **style(index, len(series), label), **(dots(index) if measured else {}))
        if series and plot is rates:
            plot.figure.set_size_inches(10.8, 6)
            plain_ticks(plot.xaxis)
        pictures += [Picture(png(plot), caption, wide=plot is rates)] if series else []
    return pictures


def _shown(name: str, entry: base.Entry, display: Display) -> list[Answer]:
    code = f"Code {entry.code} ({entry.category}). " if entry.code else ""
    answers = [Answer(name, code + (entry.condition and f"Condition: {entry.condition}."))]
    for key, text in _properties(entry, display).items():
        source = entry.sources.get(key.partition(".")[0])
        answers.append(Answer(f"{key}: {text}", f"  source: {source}" if source else ""))
    for stored in (*entry.laws, *entry.fits):
        constants = _constants(stored.get("law") or stored["constants"])
        at = f" at {stored['temperature']}" if "temperature" in stored else ""
        answers.append(
            Answer(f"{stored['label']}{at}: {constants}", f"  source: {stored['source']}")
        )
    return answers + [
        Answer(f"{data.label}: {_result(data, display)}", _description(entry, data, display))
        for _, data in entry.data_sets()
    ]


def _compared(entries: Mapping[str, base.Entry], display: Display) -> list[Answer]:
    columns = [
        {"code": entry.code or "", "condition": entry.condition} | _properties(entry, display)
        for entry in entries.values()
    ]
    keys = dict.fromkeys(key for column in columns for key in column)
    rows = [(key, *(column.get(key, "–")[:70] for column in columns)) for key in keys]
    results = [
        (name, data.label, _result(data, display))
        for name, entry in entries.items()
        for _, data in entry.data_sets()
    ]
    answers = [Answer("Properties", "", Grid(("", *entries), rows, numeric=False))]
    tests = Answer(
        "Test data", "", Grid(("material", "data set", "result"), results, numeric=False)
    )
    return answers + [tests] * bool(results)


def materials_sheet(names: tuple[str, ...], display: Display) -> Sheet:
    entries = {name: base.entry(name) for name in names}
    return Sheet(
        " and ".join(entry.title for entry in entries.values()),
        _compared(entries, display)
        if len(entries) > 1
        else _shown(names[0], entries[names[0]], display),
        [("material", name) for name in entries],
        lambda: [Chapter("Plots", pictures=_pictures(entries, display))],
    )
