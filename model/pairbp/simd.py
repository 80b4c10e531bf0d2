"""A numba type for one number of each of `LANES` vectors, so that a kernel reads as if it ran one vector.

A value is an LLVM vector. Every operation on it is SIMD on any target, and keeps the width of its lanes,
where numba's own integers would widen to 64 bits. A scalar operand takes the type of the other operand.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from .arrays import Complexes, Floats, inline_kernel, inner_kernel

LANES = 16

Lanes: TypeAlias = Any
"""One number of each vector."""
Rows: TypeAlias = Any
"""An array whose elements are `Lanes`."""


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
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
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


floor, rint, sqrt, leading_zeros = _named("floor"), _named("rint"), _named("sqrt"), _named("ctlz", cgutils.false_bit)


@_primitive
def look_up(_: Any, table: Any, index: Any) -> Any:
    """table[index] in each lane, from a flat, contiguous array."""
    kind = _Lanes(table.dtype)

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        data = context.make_array(table)(context, builder, a[0]).data
        result = context.get_value_type(kind)(ir.Undefined)
        for lane in map(ir.IntType(32), range(LANES)):
            entry = builder.load(builder.gep(data, [builder.extract_element(a[1], lane)]))
            result = builder.insert_element(result, entry, lane)
        return result

    return kind(table, index), emit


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
def load_columns(
    columns: Floats, noise: Floats, y: Complexes, H: Complexes, noise_var: Floats, first: int
) -> None:
    """Transpose a block of vectors to [H | y], (rx, tx + 1, 2, LANES), and σ². The last vector fills it up."""
    vectors, rx, tx = H.shape
    for lane in range(LANES):
        v = min(first + lane, vectors - 1)
        noise[lane] = noise_var[v]
        for n in range(rx):
            for j in range(tx):
                columns[n, j, 0, lane], columns[n, j, 1, lane] = H[v, n, j].real, H[v, n, j].imag
            columns[n, tx, 0, lane], columns[n, tx, 1, lane] = y[v, n].real, y[v, n].imag
