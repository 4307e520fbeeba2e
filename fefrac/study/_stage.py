"""A step of a run: what it needs, and what it gives."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from fefrac._places import suggest
from fefrac.errors import InputError


def _always(study: Any) -> bool:
    return True


@dataclass(frozen=True)
class Stage:
    """`run` gives a mapping with some of the names in `gives`.

    Its arguments name what it needs: `study`, `notes`, or whatever an earlier stage gives, such as
    `fracture`, `driving_force` or `growth`. One with a default may be absent. It runs if `asked`
    holds for the study, and before any solve `check` may raise an InputError.
    """

    gives: tuple[str, ...]
    run: Callable[..., Mapping[str, Any]]
    asked: Callable[[Any], Any] = _always
    check: Callable[..., Any] | None = None

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.run).parameters)


def called(function: Callable[..., Any], known: Mapping[str, Any]) -> Any:
    """With each of its arguments taken by name from what is `known`."""
    wanted = inspect.signature(function).parameters
    for name, parameter in wanted.items():
        if name not in known and parameter.default is parameter.empty:
            advice = suggest(
                name, sorted(set(known) - {"setup", "work", "loads", "life", "solved"})
            )
            raise InputError(f'a stage needs "{name}", which this study does not give; {advice}')
    return function(**{name: known[name] for name in wanted if name in known})


def given_by(stage: Stage, known: Mapping[str, Any]) -> dict[str, Any]:
    found = called(stage.run, known)
    if not isinstance(found, Mapping) or not found.keys() <= set(stage.gives):
        raise InputError(f"a stage must return a mapping with the keys {', '.join(stage.gives)}")
    return dict(found)
