"""Sixteen float32 values as one value, for use inside kernels.

LLVM lowers each operation to the widest vector instructions of the processor. Left to itself, it
would spend most of a row of 100 nodes on overlap tests and a scalar remainder.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic as _intrinsic
from numba.extending import models, overload, register_model

# numba's own annotations misdescribe how an intrinsic is called.
intrinsic: Callable[[Any], Any] = _intrinsic

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FLAGS = ("reassoc", "contract", "nsz")


def padded(size: int) -> int:
    return -(-size // LANES) * LANES


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _LanesType()


def _as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Lanes as they are; a number in every lane."""
    if kind == _lanes:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kind = signature.args[:2]
    if kind.dtype != types.float32 or kind.layout != "C":
        raise TypeError("lanes need a contiguous float32 array")
    array = context.make_array(kind)(context, builder, arguments[0])
    index = cgutils.unpack_tuple(builder, arguments[1]) if kind.ndim > 1 else [arguments[1]]
    kinds = list(index_kind) if kind.ndim > 1 else [index_kind]
    index = [context.cast(builder, i, k, types.intp) for i, k in zip(index, kinds, strict=True)]
    item = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(item, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The sixteen values from this index on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _lanes(array, index), emit


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = _as_vector(context, builder, signature.args[2], arguments[2])
        builder.store(vector, _address(context, builder, signature, arguments), align=4)

    return types.none(array, index, value), emit


def _unary(result: Any, build: Callable[[Any, Any], Any]) -> Any:
    def operation(_: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return build(builder, _as_vector(context, builder, value, arguments[0]))

        return result(value), emit

    return intrinsic(operation)


def _binary(build: Callable[[Any, Any, Any], Any]) -> Any:
    def operation(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(signature.args, arguments, strict=True)
            return build(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

        return _lanes(left, right), emit

    return intrinsic(operation)


def _call(builder: Any, name: str, result: Any, arguments: list[Any], flags: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, arguments, fastmath=flags)


def _total(builder: Any, value: Any) -> Any:
    return _call(builder, "vector.reduce.fadd", ir.FloatType(), [ir.FloatType()(0), value], _FLAGS)


def _inverse_root(builder: Any, value: Any) -> Any:
    root = _call(builder, "sqrt", _VECTOR, [value], ("fast",))
    return builder.fdiv(_VECTOR([1.0] * LANES), root, flags=("fast",))


splat = _unary(_lanes, lambda _, value: value)
total = _unary(types.float32, _total)
inverse_root = _unary(_lanes, _inverse_root)
lesser = _binary(lambda b, left, right: b.select(b.fcmp_ordered("<", left, right), left, right))
greater = _binary(lambda b, left, right: b.select(b.fcmp_ordered(">", left, right), left, right))
is_below = _binary(lambda b, left, right: b.uitofp(b.fcmp_ordered("<", left, right), _VECTOR))
"""1 where the left is below the right, else 0."""


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    operation = _binary(lambda b, left, right: getattr(b, instruction)(left, right, flags=_FLAGS))

    def choose(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: operation(left, right)) if _lanes in (left, right) else None

    for symbol in symbols:
        overload(symbol)(choose)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
