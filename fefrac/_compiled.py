"""Functions compiled by numba, and kept on disk wherever there is a folder to keep them in."""

from collections.abc import Callable
from typing import Any

from numba import njit


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit` with its cache; with no writable folder, each process compiles for itself."""
    try:
        return njit(cache=True, **options)(function)
    except (RuntimeError, OSError):
        return njit(**options)(function)
