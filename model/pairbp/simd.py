"""A numba type for one number of each of `LANES` vectors, so that a kernel reads as if it ran one vector.

A value is an LLVM vector. Every operation on it is SIMD on any target, and keeps the width of its lanes,
where numba's own integers would widen to 64 bits. A scalar operand takes the type of the other operand.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from .arrays import Complexes, Floats, inline_kernel, inner_kernel

LANES = 32
_PER_LINE = 4  # complex numbers in a cache line
_LANE_NUMBERS = np.arange(LANES)

Lanes: TypeAlias = Any
"""One number of each vector."""
Rows: TypeAlias = Any
"""An array whose elements are `Lanes`."""
Values: TypeAlias = tuple[Complexes, Complexes, Floats]
"""y, H and σ² of a checked, flat batch."""


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(f"lanes({number})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.number).get_value_type(), LANES))


_MASK = _Lanes(types.boolean)


def _convert(context: Any, builder: Any, value: Any, source: Any, target: _Lanes) -> Any:
    vector = context.get_value_type(target)
    if source == target:
        return value
    if not isinstance(source, _Lanes):
        number = context.cast(builder, value, source, target.number)
        first = builder.insert_element(vector(ir.Undefined), number, ir.IntType(32)(0))
        return _shuffle(builder, first, first, [0] * LANES)
    if source == _MASK:
        return builder.zext(value, vector)
    if isinstance(source.number, types.Float):
        return builder.fptosi(value, vector)
    return (builder.sext if source.number.bitwidth < target.number.bitwidth else builder.trunc)(value, vector)


def _call(builder: Any, name: str, value: Any, *flags: Any) -> Any:
    """One of LLVM's own functions, lane by lane."""
    number, arguments = value.type.element, [value, *flags]
    kind = ir.FunctionType(value.type, [argument.type for argument in arguments])
    name = f"llvm.{name}.v{LANES}{number.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _shuffle(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(order))(list(order)))


def _is_float(value: Any) -> bool:
    return not isinstance(value.type.element, ir.IntType)


def _compare(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(a) else builder.icmp_signed)(relation, a, b)


def _common(a: Any, b: Any) -> _Lanes | None:
    """The type that two operands share. Lanes of different widths have none: a kernel must convert one."""
    kinds = {kind for kind in (a, b) if not isinstance(kind, types.Number | types.Boolean)}
    kind = kinds.pop() if len(kinds) == 1 else None
    return kind if isinstance(kind, _Lanes) else None


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any], result: _Lanes | None = None) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        assert kind
        builder.function.attributes.add("optsize")  # loops over lanes are short and wide: unrolling slows them
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_convert(context, builder, value, source, kind) for value, source in pairs))

    type_callable(function)(lambda _: lambda a, b: _common(a, b) and (result or _common(a, b)))
    for operands in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *operands)(lower)


def _arithmetic(name: str, on_integers: str, on_floats: str = "") -> None:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, on_floats if _is_float(a) else on_integers)(a, b)

    _binary(getattr(operator, f"__{name}__"), emit)
    _binary(getattr(operator, f"__i{name}__"), emit)


def _unary(function: Any, emit: Callable[[Any, Any], Any]) -> None:
    type_callable(function)(lambda _: lambda a: a if isinstance(a, _Lanes) else None)
    lower_builtin(function, _Lanes)(lambda context, builder, signature, values: emit(builder, *values))


_arithmetic("add", "add", "fadd")
_arithmetic("sub", "sub", "fsub")
_arithmetic("mul", "mul", "fmul")
_arithmetic("truediv", "", "fdiv")
_arithmetic("lshift", "shl")
_arithmetic("rshift", "ashr")
_arithmetic("and", "and_")
_arithmetic("or", "or_")
_binary(operator.lt, lambda builder, a, b: _compare(builder, "<", a, b), _MASK)
_binary(operator.gt, lambda builder, a, b: _compare(builder, ">", a, b), _MASK)
_binary(operator.ge, lambda builder, a, b: _compare(builder, ">=", a, b), _MASK)
_binary(operator.eq, lambda builder, a, b: _compare(builder, "==", a, b), _MASK)
# As in Python, the first operand stands unless the second beats it.
_binary(min, lambda builder, a, b: builder.select(_compare(builder, "<", b, a), b, a))
_binary(max, lambda builder, a, b: builder.select(_compare(builder, ">", b, a), b, a))
_unary(operator.neg, lambda builder, a: builder.fneg(a) if _is_float(a) else builder.sub(a.type(None), a))
_unary(abs, lambda builder, a: _call(builder, "fabs", a))


def _primitive(typer: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels. `typer` maps its arguments' types to a signature and a code generator."""
    function: Callable[..., Any] = intrinsic(typer)
    return function


@_primitive
def lanes(_: Any, value: Any, dtype: Any) -> Any:
    """A scalar in every lane, or lanes converted to an integer type."""
    kind = _Lanes(dtype.instance_type)
    return kind(value, dtype), lambda context, builder, _, a: _convert(context, builder, a[0], value, kind)


@_primitive
def reinterpret(_: Any, value: Any, dtype: Any) -> Any:
    """The same bits as another type of their width."""
    kind = _Lanes(dtype.instance_type)
    return kind(value, dtype), lambda context, builder, _, a: builder.bitcast(
        a[0], context.get_value_type(kind)
    )


@_primitive
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """np.where."""
    kind = _common(chosen, other)
    assert kind

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        sides = _convert(context, builder, a[1], chosen, kind), _convert(context, builder, a[2], other, kind)
        return builder.select(a[0], *sides)

    return kind(mask, chosen, other), emit


def _named(name: str, *flags: Any) -> Callable[..., Any]:
    def typer(_: Any, value: Any) -> Any:
        return value(value), lambda context, builder, _, a: _call(builder, name, a[0], *flags)

    return _primitive(typer)


floor, sqrt, leading_zeros = _named("floor"), _named("sqrt"), _named("ctlz", cgutils.false_bit)


@_primitive
def shift_down(_: Any, value: Any, bits: Any) -> Any:
    """value >> bits, for a value that is not negative. AVX2 has no 64-bit shift that extends a sign."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        return builder.lshr(a[0], _convert(context, builder, a[1], bits, value))

    return value(value, bits), emit


@_primitive
def any_bit(_: Any, value: Any) -> Any:
    """Whether any integer lane is not zero."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        mask = builder.bitcast(builder.icmp_signed("!=", a[0], a[0].type(None)), ir.IntType(LANES))
        return builder.icmp_signed("!=", mask, mask.type(0))

    return types.boolean(value), emit


@_primitive
def look_up(_: Any, table: Any, start: Any, index: Any) -> Any:
    """table.flat[start + index] in each lane, from a contiguous array. A complex one gives I and Q."""
    number = getattr(table.dtype, "underlying_float", table.dtype)
    kind, parts = _Lanes(number), table.dtype.bitwidth // number.bitwidth
    result = kind if parts == 1 else types.UniTuple(kind, parts)

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        data = builder.gep(context.make_array(table)(context, builder, a[0]).data, [a[1]])
        entry, index_type = ir.VectorType(context.get_value_type(number), parts), ir.IntType(32)
        places = [builder.gep(data, [builder.extract_element(a[2], index_type(k))]) for k in range(LANES)]
        runs = [builder.load(builder.bitcast(place, entry.as_pointer()), align=1) for place in places]
        while len(runs) > 2:
            pairs = zip(runs[::2], runs[1::2], strict=True)
            runs = [_shuffle(builder, x, y, range(2 * x.type.count)) for x, y in pairs]
        found = [_shuffle(builder, *runs, range(part, parts * LANES, parts)) for part in range(parts)]
        return found[0] if parts == 1 else context.make_tuple(builder, result, found)

    return result(table, types.intp, index), emit


@_primitive
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring array.flat[index] into the cache. An index past the end does no harm."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        place = builder.gep(context.make_array(array)(context, builder, a[0]).data, [a[1]])
        arguments = [builder.bitcast(place, cgutils.voidptr_t), *map(ir.IntType(32), (0, 2, 1))]  # read, L2, data
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)

    return types.none(array, types.intp), emit


@_primitive
def rows(_: Any, array: Any) -> Any:
    """A view of a contiguous array, or of each in a named tuple, with its last axis of `LANES` as lanes.

    The view holds no reference, so it must not outlive the array.
    """

    def kind_of(source: Any) -> Any:
        if isinstance(source, types.BaseNamedTuple):
            return types.NamedTuple([kind_of(part) for part in source], source.instance_class)
        assert source.layout == "C"
        return types.Array(_Lanes(source.dtype), source.ndim - 1, "C", aligned=False)

    def view(context: Any, builder: Any, value: Any, source: Any) -> Any:
        kind = kind_of(source)
        if isinstance(source, types.BaseNamedTuple):
            parts = zip(cgutils.unpack_tuple(builder, value), source, strict=True)
            return context.make_tuple(builder, kind, [view(context, builder, *part) for part in parts])
        whole = context.make_array(source)(context, builder, value)
        result = context.make_array(kind)(context, builder)
        shape, strides = (cgutils.unpack_tuple(builder, part)[:-1] for part in (whole.shape, whole.strides))
        data = builder.bitcast(whole.data, result.data.type)
        populate_array(result, data, shape, strides, LANES * source.dtype.bitwidth // 8, None)
        return result._getvalue()

    return kind_of(array)(array), lambda context, builder, _, a: view(context, builder, a[0], array)


@inline_kernel
def pick(choices: Rows, index: Lanes) -> Lanes:
    """choices[index] in each lane. For a few choices, blending them all is quicker than gathering."""
    chosen = choices[0]
    for k in range(1, len(choices)):
        chosen = where(index == k, choices[k], chosen)
    return chosen


@inner_kernel
def load_columns(columns: Rows, values: Values, first: int) -> Lanes:
    """[H | y], (rx, tx + 1, 2), for the vectors from `first`. Returns σ². The last vector fills spare lanes."""
    y, H, noise_var = values
    vectors, rx, tx = H.shape
    v = min(rows(_LANE_NUMBERS)[()] + first, vectors - 1)
    for n in range(rx):
      for j in range(tx):
        entry = n * tx + j
        columns[n, j, 0], columns[n, j, 1] = look_up(H, entry, v * (rx * tx))
        # These strides defeat the processor's own prefetching, so fetch a share of the next block.
        for k in range(0, LANES, _PER_LINE):
            prefetch(H, (first + LANES) * rx * tx + entry * LANES + k)
    for n in range(rx):
        columns[n, tx, 0], columns[n, tx, 1] = look_up(y, n, v * rx)
        for k in range(0, LANES, _PER_LINE):
            prefetch(y, (first + LANES) * rx + n * LANES + k)
    return look_up(noise_var, 0, v)
