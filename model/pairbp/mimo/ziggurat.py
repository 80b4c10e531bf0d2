"""numpy's normal sampler on PCG64, as one kernel.

numpy's own calls its generator through a pointer and mispredicts every other sign, which takes
longer than detecting the vector. This one gives the same samples and leaves the generator in the same state.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba.np.random._constants import fi_double, ki_double, wi_double, ziggurat_nor_inv_r, ziggurat_nor_r
from numpy.typing import NDArray

from ..arrays import Floats
from ..jit import inline_kernel, inner_kernel, outer_kernel
from ..jit.values import primitive

_Words = NDArray[np.uint64]
_u64: Any = np.uint64
_PCG_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
# The ziggurat's 256 layers. A draw's ninth bit is its sign, so each table is laid out twice.
_WIDTHS, _SURE = np.r_[wi_double, -wi_double], np.tile(ki_double.astype(np.int64), 2)


def pcg_normals(rngs: Sequence[np.random.Generator], out: Floats, scale: float) -> None:
    """Fill each row of `out` with its own generator's standard normals, times `scale`."""
    saved: list[Any] = [rng.bit_generator.state for rng in rngs]
    numbers = [[divmod(each["state"][name], 1 << 64) for name in ("state", "inc")] for each in saved]
    words = np.array(numbers, np.uint64)
    _fill_rows(out, scale, words)
    for rng, each, (high, low) in zip(rngs, saved, words[:, 0].tolist(), strict=True):
        each["state"]["state"] = (high << 64) | low
        rng.bit_generator.state = each


@primitive
def _step(_: Any, state: Any, increment: Any) -> Any:
    """PCG64's next state. Each number has 128 bits, as (high, low)."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)

        def joined(pair: Any) -> Any:
            high, low = (builder.zext(builder.extract_value(pair, k), wide) for k in range(2))
            return builder.or_(builder.shl(high, wide(64)), low)

        value = builder.add(builder.mul(joined(a[0]), wide(_PCG_MULTIPLIER)), joined(a[1]))
        halves = [builder.trunc(half, word) for half in (builder.lshr(value, wide(64)), value)]
        return context.make_tuple(builder, state, halves)

    return state(state, increment), emit


@inline_kernel
def _output(state: tuple[Any, Any]) -> Any:
    """PCG64's 64 bits for a state."""
    folded, turn = state[0] ^ state[1], state[0] >> _u64(58)
    return (folded >> turn) | (folded << ((_u64(64) - turn) & _u64(63)))


@inline_kernel
def _uniform(state: tuple[Any, Any]) -> float:
    return float(np.int64(_output(state) >> _u64(11))) * 2.0**-53


@outer_kernel
def _fill_rows(out: Floats, scale: float, words: _Words) -> None:
    for row in range(len(out)):
        _fill_normals(out[row], scale, words[row])


@inner_kernel
def _fill_normals(out: Floats, scale: float, words: _Words) -> None:
    state, increment, done = (words[0, 0], words[0, 1]), (words[1, 0], words[1, 1]), _u64(0)
    while done < _u64(out.size):
        state = _step(state, increment)
        bits = _output(state)
        entry, size = bits & _u64(511), np.int64((bits >> _u64(9)) & _u64((1 << 52) - 1))
        sample, layer = size * _WIDTHS[entry], entry & _u64(255)
        if size >= _SURE[entry]:  # once in 70 draws
            if layer:
                state = _step(state, increment)
                height = (fi_double[layer - _u64(1)] - fi_double[layer]) * _uniform(state) + fi_double[layer]
                if not height < math.exp(-0.5 * sample * sample):
                    continue
            else:
                state, sample = _tail(state, increment)
                sample = -sample if (size >> 8) & 1 else sample
        out[done] = sample * scale
        done += _u64(1)
    words[0, 0], words[0, 1] = state


@inner_kernel
def _tail(state: tuple[Any, Any], increment: tuple[Any, Any]) -> tuple[tuple[Any, Any], float]:
    """A sample beyond the ziggurat's base, by Marsaglia's rejection."""
    while True:
        first = _step(state, increment)
        state = _step(first, increment)
        beyond = -ziggurat_nor_inv_r * math.log1p(-_uniform(first))
        if -2 * math.log1p(-_uniform(state)) > beyond * beyond:
            return state, ziggurat_nor_r + beyond
