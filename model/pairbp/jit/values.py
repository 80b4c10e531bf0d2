"""The type of real lanes, with its operators.

A value is an LLVM vector. It keeps the width of its lanes, where numba's own integers would widen to 64
bits. A scalar operand takes the type of the other operand.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 32

Lanes: TypeAlias = Any
"""One number of each vector."""


class LaneType(types.Type):  # type: ignore[misc]
    def __init__(self, number: Any) -> None:
        self.number = number
        super().__init__(f"lanes({number})")


@register_model(LaneType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LaneType) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.number).get_value_type(), LANES))


_MASK = LaneType(types.boolean)


def _convert(context: Any, builder: Any, value: Any, source: Any, target: LaneType) -> Any:
    vector = context.get_value_type(target)
    if source == target:
        return value
    if not isinstance(source, LaneType):
        number = context.cast(builder, value, source, target.number)
        first = builder.insert_element(vector(ir.Undefined), number, ir.IntType(32)(0))
        return shuffle(builder, first, first, [0] * LANES)
    if source == _MASK:
        return builder.zext(value, vector)
    if isinstance(source.number, types.Float):
        return builder.fptosi(value, vector)
    if isinstance(target.number, types.Float):
        return builder.sitofp(value, vector)
    return (builder.sext if source.number.bitwidth < target.number.bitwidth else builder.trunc)(value, vector)


def _call(builder: Any, name: str, value: Any, *flags: Any) -> Any:
    """One of LLVM's own functions, lane by lane."""
    number, arguments = value.type.element, [value, *flags]
    kind = ir.FunctionType(value.type, [argument.type for argument in arguments])
    name = f"llvm.{name}.v{LANES}{number.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def shuffle(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(order))(list(order)))


def _is_float(value: Any) -> bool:
    return not isinstance(value.type.element, ir.IntType)


def _compare(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if _is_float(a) else builder.icmp_signed)(relation, a, b)


def _common(a: Any, b: Any) -> LaneType | None:
    """The type that two operands share. Lanes of different widths have none: a kernel must convert one."""
    kinds = {kind for kind in (a, b) if not isinstance(kind, types.Number | types.Boolean)}
    kind = kinds.pop() if len(kinds) == 1 else None
    return kind if isinstance(kind, LaneType) else None


def _binary(function: Any, emit: Callable[[Any, Any, Any], Any], result: LaneType | None = None) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = _common(*signature.args)
        assert kind
        # Loops over lanes are short and wide: unrolling slows them.
        builder.function.attributes.add("optsize")
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_convert(context, builder, value, source, kind) for value, source in pairs))

    type_callable(function)(lambda _: lambda a, b: _common(a, b) and (result or _common(a, b)))
    for operands in ((LaneType, LaneType), (LaneType, types.Number), (types.Number, LaneType)):
        lower_builtin(function, *operands)(lower)


def _arithmetic(name: str, on_integers: str, on_floats: str = "") -> None:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return getattr(builder, on_floats if _is_float(a) else on_integers)(a, b)

    _binary(getattr(operator, f"__{name}__"), emit)
    _binary(getattr(operator, f"__i{name}__"), emit)


def _unary(function: Any, emit: Callable[[Any, Any], Any]) -> None:
    type_callable(function)(lambda _: lambda a: a if isinstance(a, LaneType) else None)
    lower_builtin(function, LaneType)(lambda context, builder, signature, values: emit(builder, *values))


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


def primitive(typer: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels. `typer` maps its arguments' types to a signature and a code generator."""
    function: Callable[..., Any] = intrinsic(typer)
    return function


@primitive
def lanes(_: Any, value: Any, dtype: Any) -> Any:
    """A scalar in every lane, or lanes converted to another type."""
    kind = LaneType(dtype.instance_type)
    return kind(value, dtype), lambda context, builder, _, a: _convert(context, builder, a[0], value, kind)


@primitive
def reinterpret(_: Any, value: Any, dtype: Any) -> Any:
    """The same bits as another type of their width."""
    kind = LaneType(dtype.instance_type)

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        return builder.bitcast(a[0], context.get_value_type(kind))

    return kind(value, dtype), emit


@primitive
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

    return primitive(typer)


floor, sqrt, leading_zeros = _named("floor"), _named("sqrt"), _named("ctlz", cgutils.false_bit)


@primitive
def shift_down(_: Any, value: Any, bits: Any) -> Any:
    """value >> bits, for a value that is not negative. AVX2 has no 64-bit shift that extends a sign."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        return builder.lshr(a[0], _convert(context, builder, a[1], bits, value))

    return value(value, bits), emit


@primitive
def any_bit(_: Any, value: Any) -> Any:
    """Whether any integer lane is not zero."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        mask = builder.bitcast(builder.icmp_signed("!=", a[0], a[0].type(None)), ir.IntType(LANES))
        return builder.icmp_signed("!=", mask, mask.type(0))

    return types.boolean(value), emit


@primitive
def count_true(_: Any, mask: Any) -> Any:
    """In how many lanes a comparison holds."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        return builder.zext(builder.ctpop(builder.bitcast(a[0], ir.IntType(LANES))), ir.IntType(64))

    return types.int64(mask), emit
