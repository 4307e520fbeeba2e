"""Changing a study's values by their keys, such as `spectrum.blocks[0].max`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any

from fefrac._own_classes import table_of
from fefrac._schema import Model, kind_of, reading_file_in
from fefrac.errors import InputError
from fefrac.study._study import Study

_KEY = re.compile(r"[^.\[\]]+(?:\.[^.\[\]]+|\[\d{1,9}\])*")


class _Internal(float):
    """A number already in internal units; a plain float from a file would need its unit."""


def _steps(key: str) -> list[str | int]:
    if not _KEY.fullmatch(key):
        raise InputError("is not a key; write one such as load.tension or fracture.sizes[0]", key)
    return [
        int(index) if index else name for name, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", key)
    ]


def _marked(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_marked(each) for each in value]
    return _Internal(value) if type(value) is float else value


def _opened(value: Any) -> Any:
    """A table or list that may be changed. A model gives the keys that were set in it."""
    if isinstance(value, Model):
        return {key: _marked(each) for key, each in table_of(value).items()}
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, list | tuple) else {} if value is None else value


def set_value(tables: dict[str, Any], key: str, value: Any) -> None:
    holder: Any = tables
    steps: list[Any] = _steps(key)
    for depth, step in enumerate(steps, 1):
        if type(holder) is not (list if isinstance(step, int) else dict):
            parent, kind = steps[depth - 2], "list" if isinstance(step, int) else "table"
            raise InputError(f"cannot be set, as {parent} is not a {kind}; set {parent} whole", key)
        if isinstance(step, int) and step >= len(holder):
            raise InputError(f"cannot be set, as the list has {len(holder)} entries", key)
        if depth == len(steps):
            holder[step] = value
        else:
            holder[step] = _opened(holder.get(step) if isinstance(holder, dict) else holder[step])
            holder = holder[step]


def changed(study: Study, changes: Mapping[str, Any]) -> Study:
    """Validated anew. The new values are read as the study's own were: from a file, with units."""
    tables = _opened(study)
    for key, value in changes.items():
        set_value(tables, key, value)
    with reading_file_in(study._file.absolute().parent) if study._file else nullcontext():
        return Study(**tables)


def kind_at(study: Study, key: str) -> str | None:
    """The kind of quantity of a key that the study holds."""
    value: Any = study
    kind = None
    for step in _steps(key):
        if isinstance(value, Model):
            field = type(value).model_fields[str(step)]
            kind, value = kind_of(field.annotation, *field.metadata), getattr(value, str(step))
        else:
            value = value[step]
    return kind


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value that is neither a number nor a table or list, with its key."""
    if isinstance(value, Model):
        for name in type(value).model_fields:
            yield from leaves(getattr(value, name), f"{key}.{name}".lstrip("."))
    elif isinstance(value, Mapping):
        for name, each in value.items():
            yield from leaves(each, f"{key}.{name}")
    elif isinstance(value, tuple | list):
        for index, each in enumerate(value):
            yield from leaves(each, f"{key}[{index}]")
    elif value is not None and not isinstance(value, int | float):
        yield key, value
