"""Functions compiled by numba, and kept on disk wherever there is a folder to keep them in."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_ONCE = "compiling once; later runs start sooner"
_EVERY_TIME = "compiling; to do so only once, set NUMBA_CACHE_DIR to a folder that you can write"

_messages: dict[Any, str] = {}  # by compiled function
_waiting: list[Callable[[str], None]] = []  # to be told of the next compilation


@contextmanager
def telling_of_compiling(tell: Callable[[str], None]) -> Iterator[None]:
    """Inside, `tell` gets one message, as the first function that is not on disk is compiled."""
    _waiting.append(tell)
    try:
        yield
    finally:
        if tell in _waiting:
            _waiting.remove(tell)


@cache
def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            message = _messages.get(started.data["dispatcher"])
            while message and _waiting:
                _waiting.pop()(message)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit` with its cache; with no writable folder, each process compiles for itself."""
    from numba import njit

    _listen()
    try:
        compiled, message = njit(cache=True, **options)(function), _ONCE
    except (RuntimeError, OSError):
        compiled, message = njit(**options)(function), _EVERY_TIME
    _messages[compiled] = message
    return compiled
