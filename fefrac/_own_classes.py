"""Instances of a user's own classes, in a place where a study file names a built-in `type`."""

from collections.abc import Callable
from typing import Any, get_args

from pydantic import SerializationInfo, WrapSerializer, WrapValidator

from fefrac.errors import InputError


def is_built_in(definition: Any) -> bool:
    """Whether a class or a function is fefrac's."""
    return str(definition.__module__).startswith("fefrac.")


class _OwnType(str):
    """A `type` that knows the user's class, so that a table of keys can become one again."""

    kind: type


def table_of(model: Any) -> dict[str, Any]:
    """The keys that were set in a model, with its `type`, to be changed and validated anew."""
    keys = model.model_fields_set | ({"type"} & type(model).model_fields.keys())
    table = {key: getattr(model, key) for key in keys}
    if "type" in table and not is_built_in(type(model)):
        table["type"] = _OwnType(model.type)
        table["type"].kind = type(model)
    return table


def accepting_own(base: type, built_in: Any, check: Callable[[Any], None]) -> WrapValidator:
    """Beside the `built_in` union, take any instance of `base` that passes the `check`."""
    classes = get_args(get_args(built_in)[0])

    def validate(value: Any, usual: Any) -> Any:
        if isinstance(value, type) and issubclass(value, base):
            raise InputError(f"is a class; give an instance, as in {value.__name__}(...)")
        if isinstance(value, dict) and isinstance(tag := value.get("type"), _OwnType):
            value = tag.kind(**value | {"type": str(tag)})
        if is_built_in(type(value)) or not isinstance(value, base):
            return usual(value)
        own: Any = value
        for each in classes:
            if own.type == each.model_fields["type"].default and not isinstance(own, each):
                raise InputError(f'"{own.type}" is built in; give your class another', "type")
        check(own)
        return own

    return WrapValidator(validate)


def _serialize(value: Any, usual: Any, info: SerializationInfo) -> Any:
    if is_built_in(type(value)):
        return usual(value)
    options = ("mode", "include", "exclude", "exclude_none", "exclude_unset", "exclude_defaults")
    return {"type": value.type} | value.model_dump(**{key: getattr(info, key) for key in options})


WRITING_OWN = WrapSerializer(_serialize)
