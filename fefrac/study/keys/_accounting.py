"""Every key accounted for: those that were given and not used, and those left to a default."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fefrac._schema import Model
from fefrac.study.inputs._setup import Setup
from fefrac.study.keys._idle import idle_keys

# Names, the source of K (which the answer states), and a way of checking the method.
_NO_ASSUMPTION = {"format", "title", "units", "type", "name", "source", "factors", "every_cycle"}
_NO_ASSUMPTION |= {"spread", "behaviour"}
# Left out, a component of a load or an offset is plainly zero.
_COMPONENTS = {"x", "y", "z", "K_I", "K_II", "K_III", "offset", "hold"}
_IN_SECONDS = {"period", "incubation"}


def _keys(model: Model, table: str = "") -> Iterator[tuple[str, Any, bool]]:
    """Each key with its value, and whether the study gives it. Tables come before their keys."""
    for name in type(model).model_fields:
        key, value = f"{table}.{name}".lstrip("."), getattr(model, name)
        yield key, value, name in model.model_fields_set and value is not None
        if isinstance(value, Model):
            yield from _keys(value, key)
        elif isinstance(value, tuple) and value and isinstance(value[0], Model):
            # The entries of a long list are alike; one of each kind is enough.
            kinds = {
                (type(each), frozenset(each.model_fields_set)): i for i, each in enumerate(value)
            }
            for index in sorted(kinds.values()) if len(value) > 50 else range(len(value)):
                yield from _keys(value[index], f"{key}[{index}]")


def _any_entry(key: str) -> str:
    return re.sub(r"\[\d+\]", "[]", key)


def _text(name: str, value: Any) -> str:
    if isinstance(value, float):
        return f"{value:g}" + " s" * (name in _IN_SECONDS)
    return json.dumps(value, ensure_ascii=False)


def account_for_keys(setup: Setup) -> None:
    """Note each given key that is not used, and each default that the results rest on."""
    idle, notes = idle_keys(setup), setup.notes
    unused: dict[str, dict[str, None]] = {}
    defaults: dict[str, str] = {}
    covered, said = "\0", " ".join(notes.assumptions)
    for key, value, given in _keys(setup.given):
        name = key.rpartition(".")[2]
        if key.startswith((f"{covered}.", f"{covered}[")):
            continue
        if reason := idle.get(key) or idle.get(_any_entry(key)):
            covered = key
            if given and isinstance(value, Model) and "." not in key:
                notes.warn(f"[{key}] is not used: {reason}.")
            elif given:
                unused.setdefault(reason, {})[_any_entry(key)] = None
        elif not (given or value is None or value == () or isinstance(value, Model)):
            explained = re.search(rf"\b{name} (sets it|in the|= )|; {name}\b", said)
            if not (explained or name in _NO_ASSUMPTION | _COMPONENTS):
                defaults[_any_entry(key)] = _text(name, value)
    for reason, keys in unused.items():
        notes.assume(f"{', '.join(keys)} {'are' if len(keys) > 1 else 'is'} not used: {reason}.")
    if defaults:
        listed = ", ".join(f"{key} = {text}" for key, text in defaults.items())
        notes.assume(f"Assumed by default: {listed}.")
