"""The base of every input class: one class validates both the study file and Python calls."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from fefrac._places import suggest, under_key
from fefrac._quantities import finite_number, missing_unit, scale_and_zero
from fefrac.errors import InputError
from fefrac.units import quantity

# The folder of the file being read, or None for a call from Python.
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


# Marks a field of a result that is for Python alone.
NOT_IN_JSON = {"json": False}


@contextmanager
def reading_file_in(folder: Path) -> Iterator[None]:
    """Inside, dimensional values need their units, and paths are relative to `folder`."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def beside_study(path: str | Path) -> Path:
    return (_folder.get() or Path()) / str(path).replace("\\", "/")


def read_quantity(value: Any, kind: str) -> float:
    if type(value) in (int, float) and kind != "fraction" and _folder.get() is not None:
        finite_number(value)
        raise missing_unit(value, kind)
    return quantity(value, kind)


def positive(value: float) -> float:
    if not value >= 1e-100:
        raise InputError("must be greater than zero")
    return value


def _measured(kind: str) -> BeforeValidator:
    return BeforeValidator(partial(read_quantity, kind=kind))


def kind_of(*annotations: Any, of: str = "kind") -> str | None:
    """The kind of quantity that a field's validators read, or that its table runs "against"."""
    for each in annotations:
        keywords = getattr(getattr(each, "func", None), "keywords", {})
        if kind := keywords.get(of) or kind_of(*get_args(each), of=of):
            return kind
    return None


def _without_unit(value: Any) -> Any:
    if isinstance(value, str):
        raise InputError("is a plain number, in the unit that its shape states; drop the quotes")
    return value


def unit_of(kind: str) -> AfterValidator:
    return AfterValidator(lambda unit: scale_and_zero(unit, kind) and unit)


def _factor_source(source: str) -> str:
    if source in ("fe", "handbook"):
        return source
    if "." not in source.rstrip("."):
        advice = suggest(source, ["fe", "handbook"])
        raise InputError(f'must be "fe", "handbook" or the name of a CSV file; {advice}')
    return str(beside_study(source))


FactorSource = Annotated[str, AfterValidator(_factor_source)]
Number = Annotated[float, _measured("fraction")]
PositiveNumber = Annotated[Number, AfterValidator(positive)]
Displacement = Annotated[float, _measured("length")]
Length = Annotated[Displacement, Field(gt=0), Field(ge=1e-12, le=1e6)]
Stress = Annotated[float, _measured("stress")]
Force = Annotated[float, _measured("force")]
Intensity = Annotated[float, _measured("stress intensity"), Field(ge=0)]
Celsius = Annotated[float, _measured("temperature"), Field(ge=-273.15)]
StrainIntensity = Annotated[float, _measured("strain intensity"), Field(gt=0)]
Duration = Annotated[float, _measured("time"), Field(ge=0)]
Frequency = Annotated[float, _measured("frequency"), Field(gt=0)]
Angle = Annotated[float, _measured("angle")]
AngularSpeed = Annotated[float, _measured("angular speed")]
SignedIntensity = Annotated[float, _measured("stress intensity")]
StressUnit = Annotated[str, unit_of("stress")]
RateUnit = Annotated[str, unit_of("growth rate")]
IntensityUnit = Annotated[str, unit_of("stress intensity")]
LengthUnit = Annotated[str, unit_of("length")]
TemperatureUnit = Annotated[str, unit_of("temperature")]
Coordinate = Annotated[Number, BeforeValidator(_without_unit)]
Distance = Annotated[Coordinate, AfterValidator(positive)]
Coordinates = tuple[Coordinate, Coordinate]
Edge = Annotated[tuple[Coordinates, ...], Field(min_length=1, max_length=3)]
InputPath = Annotated[Path, AfterValidator(beside_study)]

_PROBLEMS = {
    "missing": "this key is required; add it",
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length} entries",
    "tuple_type": "must be a list in square brackets",
    "string_type": "must be text in quotes",
    "path_type": "must be a file name in quotes",
    "model_type": "must be a table of keys",
    "model_attributes_type": "must be a table of keys",
}


def _key(location: tuple[int | str, ...], data: Any) -> str:
    """pydantic's location as a study key, less the tag that it inserts for a typed table."""
    key, tag_seen = "", False
    for part in location:
        if isinstance(data, Mapping) and part == data.get("type") and not tag_seen:
            tag_seen = True
            continue
        key += f"[{part}]" if isinstance(part, int) else f".{part}"
        tag_seen = False
        try:
            data = data[part]
        except (LookupError, TypeError):
            data = None
    return key.lstrip(".")


def _as_input_error(invalid: ValidationError, data: Any) -> InputError:
    first = invalid.errors()[0]
    context = first.get("ctx", {})
    tags = str(context.get("expected_tags", "")).replace("'", "").split(", ")
    if isinstance(context.get("error"), InputError):
        error = context["error"]
    elif first["type"] == "union_tag_invalid":
        tag = context["tag"][:60]
        error = InputError(f'unknown type "{tag}"; {suggest(tag, tags)}', "type")
    elif first["type"] == "union_tag_not_found":
        error = InputError(_PROBLEMS["missing"], "type")
    elif first["type"] in _PROBLEMS:
        error = InputError(_PROBLEMS[first["type"]].format(**context))
    else:
        error = InputError(first["msg"].replace("Input should", "must"))
    return under_key(error, _key(first["loc"], data))


_Built = TypeVar("_Built")


class _RaisesInputError(type(BaseModel)):  # type: ignore[misc]
    # An __init__ would not do: pydantic calls it for nested tables, and their place would be lost.
    def __call__(cls: type[_Built], /, **data: Any) -> _Built:
        try:
            return type.__call__(cls, **data)
        except ValidationError as invalid:
            raise _as_input_error(invalid, data) from None


class Model(BaseModel, metaclass=_RaisesInputError):
    """An immutable input whose keyword arguments are the keys of its table in a study file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, Mapping) else ():
            if key not in cls.model_fields:
                raise InputError(f"unknown key; {suggest(key, cls.model_fields)}", str(key)[:60])
        return data


def given_keys(model: Model, *keys: str) -> list[str]:
    return [key for key in keys if getattr(model, key) is not None]
