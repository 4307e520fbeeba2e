"""An entry of the material data base, after Forman, Lawrence and Nguy, Data Base for Crack Growth
Properties of Materials (NASA Johnson Space Center).
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fefrac._quantities import KINDS
from fefrac._schema import (
    Celsius,
    Force,
    Intensity,
    IntensityUnit,
    Length,
    Model,
    Number,
    PositiveNumber,
    RateUnit,
    Stress,
    kind_of,
)
from fefrac.errors import InputError
from fefrac.materials._properties import Properties
from fefrac.units import quantity

# The first letter of a code: Forman's Table I.
CATEGORIES = {
    "A": "iron, alloy or cast",
    "B": "low alloy or carbon steel",
    "C": "ultra high strength steel",
    "D": "stainless steel",
    "E": "age hardening steel",
    "F": "Ni Cr steel",
    "G": "tool steel",
    "H": "miscellaneous ferrous alloy",
    "M": "2000-7000 series aluminium",
    "N": "foreign aluminium alloy",
    "O": "miscellaneous or cast aluminium",
    "P": "titanium alloy",
    "Q": "nickel base alloy",
    "R": "Ni Co alloy",
    "S": "cobalt base alloy",
    "T": "miscellaneous non-ferrous alloy",
}
_CODE = re.compile(rf"[{''.join(CATEGORIES)}](\d+([A-Z]\d*)?)?")


def _code(code: str) -> str:
    if not _CODE.fullmatch(code):
        raise InputError(
            "must be a category's letter (A to H, M to T), then perhaps the type's number and the "
            'condition\'s letter and number, as in "M11L2"'
        )
    return code


def unit_sizes(K_unit: str, rate_unit: str) -> tuple[float, float]:
    """One `K_unit` in MPa√m, and one `rate_unit` in m/cycle."""
    return quantity(f"1 {K_unit}", "stress intensity"), quantity(f"1 {rate_unit}", "growth rate")


def file_tables(value: Any, kind: str | None = None) -> Any:
    """A law or a set of conditions as the tables of a file, where each quantity has its unit."""
    if isinstance(value, Model):
        return {
            key: file_tables(getattr(value, key), kind_of(field.annotation, *field.metadata))
            for key, field in type(value).model_fields.items()
            if getattr(value, key) is not None and key in {"type", *value.model_fields_set}
        }
    if isinstance(value, tuple):
        return [file_tables(each, kind) for each in value]
    if isinstance(value, float):
        return (
            float(f"{value:.10g}")
            if kind in (None, "fraction")
            else f"{value:.10g} {KINDS[kind or ''][0]}"
        )
    return value


class Conditions(Model):
    """What was tested and how. None means that the source does not say."""

    source: str | None = None
    condition: str | None = None
    orientation: str | None = None
    environment: str | None = None
    temperature: Celsius | None = None
    specimen: str | None = None
    thickness: Length | None = None
    width: Length | None = None
    yield_strength: Stress | None = None
    ultimate_strength: Stress | None = None


class DataSet(Conditions):
    """Tests under one set of conditions. `condition` defaults to the entry's."""

    label: str
    source: str
    code: str | None = None


class RateData(DataSet):
    """(ΔK, da/dN) `points` of one test, at a constant `ratio` or a constant `K_max`.

    ΔK is the whole range, even where the ratio is below zero.
    """

    temperature: Celsius
    ratio: Annotated[Number, Field(lt=1)] | None = None
    K_max: Intensity | None = None
    K_unit: IntensityUnit
    rate_unit: RateUnit
    points: Annotated[tuple[tuple[PositiveNumber, PositiveNumber], ...], Field(min_length=1)]

    @property
    def values(self) -> np.ndarray:
        """The points in MPa√m and m/cycle."""
        return np.array(self.points) * unit_sizes(self.K_unit, self.rate_unit)


class ToughnessTest(Model):
    K: Intensity
    force: Force | None = None
    stress: Stress | None = None
    a: Length | None = None
    c: Length | None = None
    a_over_width: Number | None = None


class ToughnessData(DataSet):
    tests: Annotated[tuple[ToughnessTest, ...], Field(min_length=1)]


class ThresholdTest(Model):
    ratio: Annotated[Number, Field(lt=1)]
    delta_K: Intensity


class ThresholdData(DataSet):
    tests: Annotated[tuple[ThresholdTest, ...], Field(min_length=1)]


class StressCorrosionData(DataSet):
    """The threshold of cracking under sustained load, beside the same material's toughness."""

    K_Iscc: Intensity
    toughness: Intensity | None = None


class Entry(Model):
    """One material. `assumed` lists the properties that its sources do not give."""

    format: Literal[1]
    title: str
    code: Annotated[str, AfterValidator(_code)] | None = None
    condition: str = ""
    assumed: tuple[str, ...] = ()
    properties: Properties = Properties()
    sources: dict[str, str] = {}  # noqa: RUF012 - pydantic copies it
    rates: tuple[RateData, ...] = ()
    toughness: tuple[ToughnessData, ...] = ()
    thresholds: tuple[ThresholdData, ...] = ()
    stress_corrosion: tuple[StressCorrosionData, ...] = ()
    # Each has a `label`, a `source`, perhaps a `temperature`, and a study's `law` table.
    laws: tuple[dict[str, Any], ...] = ()
    # Fitted constants that are no rate law, for the record: `label`, `source` and `constants`.
    fits: tuple[dict[str, Any], ...] = ()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for kind, table in (("laws", "law"), ("fits", "constants")):
            for index, each in enumerate(getattr(self, kind)):
                for key, wanted in (("label", str), ("source", str), (table, dict)):
                    if not isinstance(each.get(key), wanted):
                        raise InputError("this key is required; add it", f"{kind}[{index}].{key}")
        for key in self.assumed:
            if key not in self.sources:
                raise InputError("is assumed; say why here", f"sources.{key}")
        return self

    @property
    def category(self) -> str:
        return CATEGORIES[self.code[0]] if self.code else ""

    def data_sets(self) -> Iterator[tuple[str, DataSet]]:
        """Each data set with its kind: rates, toughness, thresholds or stress_corrosion."""
        for kind in ("rates", "toughness", "thresholds", "stress_corrosion"):
            yield from ((kind, data) for data in getattr(self, kind))

    def unmet_criteria(self, data: DataSet) -> list[str]:
        """The keys that a data set lacks, of Forman's four criteria for acceptance."""
        strengths = (data.yield_strength, data.ultimate_strength, self.properties.yield_strength)
        stated = {
            "specimen": data.specimen,
            "orientation": data.orientation,
            "thickness": data.thickness,
            "condition": data.condition or self.condition or any(strengths),
        }
        return [key for key, value in stated.items() if not value or not str(value).strip()]


def check_acceptable(entry: Entry) -> None:
    counts: Counter[str] = Counter()
    for kind, data in entry.data_sets():
        unstated = [key for key in ("environment", "temperature") if getattr(data, key) is None]
        if missing := entry.unmet_criteria(data) + unstated:
            raise InputError(
                f"does not state its {', '.join(missing)}; add what is missing, "
                "or accept the data as incomplete (--incomplete)",
                f"{kind}[{counts[kind]}]",
            )
        counts[kind] += 1
