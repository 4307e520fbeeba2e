"""Where an input error lies, and what the user may have meant."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from fefrac.errors import InputError


def under_key(error: InputError, parent: str) -> InputError:
    """The same error, seen from the table `parent` that holds its key."""
    if error.file:
        return InputError(str(error), parent)
    dot = "." if parent and error.key and not error.key.startswith("[") else ""
    return InputError(error.problem, parent + dot + error.key)


@contextmanager
def at_key(parent: str) -> Iterator[None]:
    """Place any InputError raised inside under the key `parent`."""
    try:
        yield
    except InputError as error:
        raise under_key(error, parent) from None


@contextmanager
def at_key_if_unplaced(key: str) -> Iterator[None]:
    """Name `key` in any InputError raised inside that names none yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key or key, error.file) from None


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Name `file` in any InputError raised inside that names none yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key, error.file or str(file or "")) from None


def suggest(word: object, known: Iterable[str]) -> str:
    """The nearest known word as a question, or all of them when none is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(str(word)[:60].lower(), by_lower, n=1)
    if near:
        return f'did you mean "{by_lower[near[0]]}"?'
    return "use one of " + ", ".join(by_lower.values())
