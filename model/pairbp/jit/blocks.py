"""Lanes in memory. A block is `LANES` vectors; an array of blocks is (blocks, ..., LANES)."""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import DTypeLike, NDArray

from ..arrays import Complexes, Floats
from .complexes import COMPLEX
from .decorators import aligned, inline_kernel, inner_kernel
from .lowering import array_value
from .values import LANES, Lanes, LaneType, primitive, shuffle, where
from .workspace import WorkspaceType

Rows: TypeAlias = Any
"""An array whose elements are `Lanes`."""
Values: TypeAlias = tuple[Complexes, Complexes, Floats]
"""y, H and σ² of a checked, flat batch."""

_LANE_NUMBERS = np.arange(LANES)
_PER_LINE = 4  # complex numbers in a cache line
_INT32 = ir.IntType(32)


def block_array(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An empty array of `shape` in lanes."""
    return aligned((*shape, LANES), dtype)


def by_lane(array: NDArray[Any]) -> NDArray[Any]:
    """Blocks, from an array with the vectors first. Spare lanes repeat vectors."""
    count, shape = -(-len(array) // LANES), array.shape[1:]
    return np.moveaxis(np.resize(array, (count, LANES, *shape)), 1, -1).copy()


def by_vector(blocks: NDArray[Any], vectors: int) -> NDArray[Any]:
    """The inverse of `by_lane`."""
    return np.moveaxis(blocks, -1, 1).copy().reshape(-1, *blocks.shape[1:-1])[:vectors]


def _view(context: Any, builder: Any, value: Any, source: Any, kind: Any) -> Any:
    if isinstance(source, types.BaseNamedTuple):
        parts = zip(cgutils.unpack_tuple(builder, value), source, kind, strict=True)
        return context.make_tuple(builder, kind, [_view(context, builder, *part) for part in parts])
    assert source.layout == "C"
    whole = context.make_array(source)(context, builder, value)
    shape, strides = (
        cgutils.unpack_tuple(builder, part)[: kind.ndim] for part in (whole.shape, whole.strides)
    )
    return array_value(context, builder, kind, whole.data, shape, strides)


@primitive
def rows(_: Any, array: Any) -> Any:
    """A view of a contiguous array, or of each in a named tuple or `Workspace`, with its last axis as lanes.

    The view holds no reference, so it must not outlive the array.
    """
    if isinstance(array, WorkspaceType):
        return WorkspaceType(array.arrays, in_lanes=True)(array), lambda context, builder, _, a: a[0]

    def kind_of(source: Any) -> Any:
        if isinstance(source, types.BaseNamedTuple):
            return types.NamedTuple([kind_of(part) for part in source], source.instance_class)
        return types.Array(LaneType(source.dtype), source.ndim - 1, "C", aligned=False)

    kind = kind_of(array)
    return kind(array), lambda context, builder, _, a: _view(context, builder, a[0], array, kind)


@primitive
def complex_rows(_: Any, array: Any) -> Any:
    """`rows` for doubles whose last axes are (2, LANES): I and Q."""
    kind = types.Array(COMPLEX, array.ndim - 2, "C", aligned=False)
    return kind(array), lambda context, builder, _, a: _view(context, builder, a[0], array, kind)


@primitive
def look_up(_: Any, table: Any, start: Any, index: Any) -> Any:
    """table.flat[start + index] in each lane, from a contiguous array. A complex one gives I and Q."""
    number = getattr(table.dtype, "underlying_float", table.dtype)
    kind, parts = LaneType(number), table.dtype.bitwidth // number.bitwidth
    result = kind if parts == 1 else types.UniTuple(kind, parts)

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        data = builder.gep(context.make_array(table)(context, builder, a[0]).data, [a[1]])
        entry = ir.VectorType(context.get_value_type(number), parts)
        places = [builder.gep(data, [builder.extract_element(a[2], _INT32(k))]) for k in range(LANES)]
        runs = [builder.load(builder.bitcast(place, entry.as_pointer()), align=1) for place in places]
        while len(runs) > 2:
            pairs = zip(runs[::2], runs[1::2], strict=True)
            runs = [shuffle(builder, x, y, range(2 * x.type.count)) for x, y in pairs]
        found = [shuffle(builder, runs[0], runs[1], range(k, parts * LANES, parts)) for k in range(parts)]
        return found[0] if parts == 1 else context.make_tuple(builder, result, found)

    return result(table, types.intp, index), emit


@primitive
def scatter(_: Any, table: Any, start: Any, index: Any, first: Any, second: Any) -> Any:
    """Set the two entries from table.flat[start + index] in each lane, of a contiguous array."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        data = builder.gep(context.make_array(table)(context, builder, a[0]).data, [a[1]])
        for k in range(LANES):
            place = builder.gep(data, [builder.extract_element(a[2], _INT32(k))])
            pair = shuffle(builder, a[3], a[4], (k, k + LANES))
            builder.store(pair, builder.bitcast(place, pair.type.as_pointer()), align=1)

    return types.none(table, types.intp, index, first, second), emit


@primitive
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to read array.flat[index] into the second-level cache. An index past the end does no harm."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        place = builder.gep(context.make_array(array)(context, builder, a[0]).data, [a[1]])
        arguments = [builder.bitcast(place, cgutils.voidptr_t), _INT32(0), _INT32(2), _INT32(1)]
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)

    return types.none(array, types.intp), emit


@inline_kernel
def pick(choices: Rows, index: Lanes) -> Lanes:
    """choices[index] in each lane. For a few choices, blending them all is quicker than gathering."""
    chosen = choices[0]
    for k in range(1, len(choices)):
        chosen = where(index == k, choices[k], chosen)
    return chosen


@inner_kernel
def load_columns(columns: Rows, values: Values, first: int) -> Lanes:
    """[H | y], (rx, tx + 1, 2), of the vectors from `first`. Returns σ². The last one fills spare lanes."""
    y, H, noise_var = values
    vectors, rx, tx = H.shape
    v = min(rows(_LANE_NUMBERS)[()] + first, vectors - 1)
    for n in range(rx):
        for j in range(tx):
            columns[n, j, 0], columns[n, j, 1] = look_up(H, n * tx + j, v * (rx * tx))
            # These strides defeat the processor's own prefetching, so fetch a share of the next block.
            for k in range(0, LANES, _PER_LINE):
                prefetch(H, (first + LANES) * rx * tx + (n * tx + j) * LANES + k)
    for n in range(rx):
        columns[n, tx, 0], columns[n, tx, 1] = look_up(y, n, v * rx)
        for k in range(0, LANES, _PER_LINE):
            prefetch(y, (first + LANES) * rx + n * LANES + k)
    return look_up(noise_var, 0, v)
