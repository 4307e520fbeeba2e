"""Plain Python functions compiled by numba, with the plain functions that they call.

numba freezes the globals that a function reads, and renews its cache on disk only when the
outermost function's file changes. So here each compiled function is named after a digest of all
the code and the constants that it reaches, and none can be stale.
"""

import dis
import hashlib
from collections.abc import Callable
from functools import cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit, version_info

from fefrac._compiled import cached_njit
from fefrac._own_classes import is_built_in
from fefrac.life.growth.native._instructions import BUILT_INS

_LIBRARIES = ("numpy", "numba", "scipy", "random")  # numba has its own versions of their functions
# Linking uses numba's compiler classes, which may change. A later numba compiles the plain way.
_LINKS = version_info.short <= (0, 68)

_compiled: dict[tuple[str, bool], Any] = {}


def _is_plain(value: Any) -> bool:
    return isinstance(value, FunctionType) and str(value.__module__).split(".")[0] not in _LIBRARIES


def _nested(code: CodeType) -> list[CodeType]:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [code, *(deeper for each in inner for deeper in _nested(each))]


@cache
def _globals_of(code: CodeType) -> list[str]:
    steps = (step for each in _nested(code) for step in dis.get_instructions(each))
    return [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]


def _reads(function: Any) -> dict[str, Any]:
    """The globals and the enclosing variables that a function reads."""
    code, known = function.__code__, function.__globals__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    found = {name: known[name] for name in _globals_of(code) if name in known}
    return found | {name: cell.cell_contents for name, cell in cells}


def _described(value: Any, names: list[str]) -> Any:
    """All of a value that compiled code depends on. `names` may be attributes of a module."""
    if _is_plain(value):
        names = [name for code in _nested(value.__code__) for name in code.co_names]
        reads = {name: _described(each, names) for name, each in _reads(value).items()}
        return value.__qualname__, _described(value.__code__, names), value.__defaults__, reads
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _described(value.co_consts, names)
    if isinstance(value, tuple):
        return [_described(each, names) for each in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, ModuleType):
        members = [vars(value).get(name) for name in names]
        data = tuple(each for each in members if isinstance(each, int | float | tuple | np.ndarray))
        return value.__name__, _described(data, names)
    return repr(value)


def _copy(function: Any, calls: dict[str, Any], digest: str) -> Any:
    """The function, with `calls` in place of what it knows by those names."""
    code, known = function.__code__, _reads(function) | calls
    cells = tuple(CellType(known[name]) for name in code.co_freevars)
    copy = FunctionType(code, function.__globals__ | calls, None, function.__defaults__, cells)
    copy.__qualname__ = f"{function.__qualname__}_{digest}"
    return copy


def compiled(function: Callable[..., Any], outermost: bool = False, **stand_ins: Any) -> Any:
    """`function` for compiled code to call, or if `outermost`, for Python.

    `stand_ins` replace the functions and constants that its module knows by those names. fefrac's
    own functions never allocate, never write through overlapping arguments, and are cached on disk.
    A user's have their indices checked, and are not cached.
    """
    description = repr(_described((function, *stand_ins.values()), []))
    digest = hashlib.sha256(description.encode()).hexdigest()[:12]
    if (digest, outermost) not in _compiled:
        known = _reads(function) | stand_ins
        called = {name: each for name, each in known.items() if _is_plain(each)}
        calls = stand_ins | {
            name: compiled(each, **stand_ins if each.__globals__ is function.__globals__ else {})
            for name, each in called.items()
        }
        own = not is_built_in(function)
        options: dict[str, Any] = {"error_model": "numpy", "_nrt": own, "boundscheck": own}
        jit: Any = njit
        if outermost:
            jit = cached_njit if all(map(is_built_in, (function, *called.values()))) else njit
        else:
            options |= {"no_cpython_wrapper": True, "forceinline": not _loops(function)}
        if _LINKS:
            from fefrac.life.growth.native._linking import Unaliased, linked

            options |= {"pipeline_class": Unaliased} if outermost else {}
            jit = jit if own or outermost else linked
        if not own:
            calls = BUILT_INS | calls
            # A loop's own sums are not fused, as it tests whether they have come to zero.
            options |= {"fastmath": not outermost and {"contract"}, "no_rewrites": True}
        copy = _copy(function, calls, digest)
        _compiled[digest, outermost] = jit(copy, no_cfunc_wrapper=True, **options)
    return _compiled[digest, outermost]


def returned_by(function: Callable[..., Any], kinds: tuple[Any, ...]) -> Any:
    """numba's type of its result, for arguments of these types. Raises what compiling raises."""
    inner = compiled(function)
    if _LINKS and is_built_in(function):
        return inner.lowered(kinds).signature.return_type
    inner.compile(kinds)
    return inner.overloads[kinds].signature.return_type


def _loops(function: Callable[..., Any]) -> bool:
    """Whether it runs over a range, and so is too long to gain by being inlined."""
    return "range" in function.__code__.co_names
