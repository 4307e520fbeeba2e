"""Operations that exist only in compiled code, each an instruction or two of the processor."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _reinterpreting(source: Any, target: Any) -> Any:
    def typed(typing: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return intrinsic(typed)


bits_of: Callable[[float], int] = _reinterpreting(types.float64, types.int64)
float_of: Callable[[int], float] = _reinterpreting(types.int64, types.float64)


def _seldom(typing: Any, condition: Any) -> Any:
    """The condition, whose branch is laid out of the way and leaves the registers to the rest."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t, cgutils.bool_t])
        expect = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(expect, [arguments[0], cgutils.false_bit])

    return types.boolean(types.boolean), emit


seldom: Any = intrinsic(_seldom)


def _copy_record(typing: Any, source: Any, target: Any) -> Any:
    """Word by word, where numba's assignment goes byte by byte."""
    word = ir.IntType(64)
    words, rest = divmod(source.size, 8)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        origin, copy = (builder.bitcast(each, word.as_pointer()) for each in arguments)
        for at in map(word, range(words)):
            builder.store(builder.load(builder.gep(origin, [at])), builder.gep(copy, [at]))
        return context.get_dummy_value()

    return (types.none(source, target), emit) if source == target and not rest else None


copy_record: Any = intrinsic(_copy_record)


def _extreme(beats: str) -> Any:
    """Python's `min` or `max` of several numbers; numba's own compile a function for each use."""

    def typed(typing: Any, *values: Any) -> Any:
        kind = typing.unify_types(*map(types.unliteral, values))

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            compare = builder.fcmp_ordered if kind in types.real_domain else builder.icmp_signed
            best, *others = cgutils.unpack_tuple(builder, arguments[0])
            for other in others:
                best = builder.select(compare(beats, other, best), other, best)
            return best

        return kind(types.StarArgTuple.from_types([kind] * len(values))), emit

    return intrinsic(typed)


BUILT_INS = {"min": _extreme("<"), "max": _extreme(">")}
