"""The layered decoder on LLRs in 16-bit integers. A check is sum-product over its three least sure bits.

Nothing overflows: a bit has at most 13 checks, and neither its input nor a reply is beyond `_SUREST`.
"""

from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from ..arrays import Floats
from ..jit import Lanes, Rows, aligned, any_bit, inline_kernel, inner_kernel, lanes, outer_kernel, rows, where
from ..jit.values import primitive
from .layers import LANES, Layers
from .wiring import BLOCK, BLOCKS, WIDTH, Places, Wiring, wiring_of

Shorts = NDArray[np.int16]

_UNIT = 44
"""The integer for an LLR of 1. It puts the end of the parabola in `_combine` at 2.9."""
_SUREST, _REACH_BITS = 30 * _UNIT, 7
_REACH = 1 << _REACH_BITS
_DOUBT = 3
"""What each bit beyond the three takes off the third, up to a quarter of it.

Without this the replies are too sure while the input is poor, as it is early in a turbo loop.
"""


class IntegerFrame:
    """A `Frame` of the algorithm ``int16``."""

    def __init__(self, layers: Layers, early_stop: bool) -> None:
        self._wiring, self._early_stop = wiring_of(layers), early_stop
        count, extras = len(self._wiring.rest), int(np.diff(self._wiring.extra_starts).max())
        self._given, self._totals = np.empty((2, count, LANES), np.int16)
        self._replies = aligned((len(layers.rows) * BLOCKS, BLOCK), np.int16)
        shapes = (count + 1, WIDTH), (extras, WIDTH), (6 * BLOCKS, BLOCK)
        self._scratch = tuple(aligned(shape, np.int16) for shape in shapes)
        self.forget()

    def forget(self) -> None:
        for state in (self._given, self._totals, self._replies):
            state.fill(0)

    def run(self, llr: NDArray[Any], iterations: int) -> tuple[int, bool]:
        _take(
            self._totals, self._given, np.require(llr, np.float64, ["C", "W"]), len(self._wiring.starts) - 1
        )
        return _decode(self._totals, self._replies, self._scratch, self._wiring, iterations, self._early_stop)

    def ones(self) -> NDArray[np.bool_]:
        return self._totals < 0

    def extrinsic(self) -> Floats:
        return np.asarray((self._totals - self._given) * (1 / _UNIT))


@outer_kernel
def _take(totals: Shorts, given: Shorts, llr: Floats, layers: int) -> None:
    """Quantise `llr` into `given`, as `Layers.in_rows` lays it out, and make the same change to `totals`."""
    first_parity = len(given) - layers
    for row in range(first_parity):
        _take_row(totals[row], given[row], llr[row * LANES :])
    for layer in range(layers):
        row = first_parity + layer
        _take_row(totals[row], given[row], llr[first_parity * LANES + layer :: layers])


@inner_kernel
def _take_row(totals: Shorts, given: Shorts, llr: Floats) -> None:
    for v in range(LANES):
        word = np.int32(np.rint(min(max(llr[v] * _UNIT, -_SUREST), _SUREST)))
        totals[v] += word - given[v]
        given[v] = word


@outer_kernel
def _decode(
    totals: Shorts,
    replies: Shorts,
    scratch: tuple[Shorts, ...],
    wiring: Wiring,
    iterations: int,
    early_stop: bool,
) -> tuple[int, bool]:
    """The iterations done, and whether `totals` is then a codeword."""
    bits, changes, checks = scratch
    for row, turn in enumerate(wiring.rest):
        _rotate(bits[row], totals[row], turn)
        _wrap(bits, row * WIDTH)
    done = 0
    while done < iterations and not (early_stop and _is_codeword(bits, wiring, changes)):
        for layer in range(len(wiring.starts) - 1):
            _layer(bits, replies, changes, checks, wiring, layer)
        done += 1
    for row, turn in enumerate(wiring.rest):
        _rotate(totals[row], bits[row], LANES - turn)
    return done, done < iterations or _is_codeword(bits, wiring, changes)


@inner_kernel
def _rotate(out: Shorts, row: Shorts, turn: int) -> None:
    for to, source in ((out[turn:LANES], row), (out[:turn], row[LANES - turn :])):
        for v in range(len(to)):
            to[v] = source[v]


@inner_kernel
def _layer(
    bits: Shorts, replies: Shorts, changes: Shorts, checks: Shorts, wiring: Wiring, layer: int
) -> None:
    """Its replies lie block by block, and within a block edge by edge. An extra edge adds their change."""
    start, degree = wiring.starts[layer], wiring.starts[layer + 1] - wiring.starts[layer]
    own = rows(replies[start * BLOCKS :])
    extras = wiring.extras[wiring.extra_starts[layer] : wiring.extra_starts[layer + 1]]
    if layer == 0:  # the edge that lacks lane 0 hears a sure 0 there
        replies[degree - 1, 0] = bits.flat[wiring.reads[0, degree - 1]] - _SUREST
    for j in range(len(extras)):
        for b in range(BLOCKS):
            _store(changes, j * WIDTH + b * BLOCK, own[b * degree + extras[j, 0] - start])
    for b in range(BLOCKS):
        _hear(bits, wiring.reads[b, start : start + degree], own[b * degree :], rows(checks[6 * b :]))
    for b in range(BLOCKS):
        _reply(
            bits, wiring.writes[start : start + degree], b * BLOCK, own[b * degree :], rows(checks[6 * b :])
        )
    for row in wiring.writes[start : start + degree]:
        _wrap(bits, row)
    for j in range(len(extras)):
        for b in range(BLOCKS):
            place = j * WIDTH + b * BLOCK
            _store(changes, place, own[b * degree + extras[j, 0] - start] - _load(changes, place))
        if layer == 0 and extras[j, 0] == degree - 1:
            changes[j, 0] = 0
        _add(bits, extras[j, 1], changes[j : j + 1], extras[j, 2])


@inline_kernel
def _hear(bits: Shorts, reads: Places, edges: Rows, check: Rows) -> None:
    """Turn each edge's last reply into what the check now hears from it, and prepare the check's replies."""
    sign = lanes(0, np.int16)
    first = second = third = lanes(_SUREST, np.int16)
    for k in range(len(reads)):
        heard = edges[k] = _load(bits, reads[k]) - edges[k]
        size, sign = max(heard, -heard), _xor(sign, heard)
        first, second, third = min(first, size), min(second, max(first, size)), min(third, max(second, size))
    third -= min(third >> 2, lanes(_DOUBT * (len(reads) - 3), np.int16))
    check[0], check[1], check[2] = sign, first, second
    check[3], check[4] = _combine(second, third), _combine(first, third)
    check[5] = _combine(first, check[3])


@inline_kernel
def _reply(bits: Shorts, writes: Places, lane: int, edges: Rows, check: Rows) -> None:
    sign, first, second, to_first, to_second, to_rest = (
        check[0],
        check[1],
        check[2],
        check[3],
        check[4],
        check[5],
    )
    for k in range(len(writes)):
        heard = edges[k]
        size = max(heard, -heard)
        size = where(size == first, to_first, where(size == second, to_second, to_rest))
        reply = edges[k] = where(_xor(sign, heard) < 0, -size, size)
        _store(bits, writes[k] + lane, heard + reply)


@inline_kernel
def _add(bits: Shorts, row: int, change: Shorts, first: int) -> None:
    _wrap(change, 0)
    for v in range(0, LANES, BLOCK):
        _store(bits, row + v, _load(bits, row + v) + _load(change, (first + v) % LANES))
    _wrap(bits, row)


@inline_kernel
def _combine(a: Lanes, b: Lanes) -> Lanes:
    """The size of the LLR of two bits' sum: min(a, b) − f(|a − b|) + f(a + b).

    f(x) = ln(1 + e^−x) is taken as a parabola that has the same slope at 0, and ends at `_REACH`.
    """
    less, room = min(a, b), _REACH - max(a, b)
    near, far = max(room + less, 0), max(room - less, 0)
    rounded = near * near - far * far + 2 * _REACH
    return less - (rounded >> (_REACH_BITS + 2))


@inner_kernel
def _is_codeword(bits: Shorts, wiring: Wiring, signs: Shorts) -> bool:
    """Whether every check holds and every bit is decided, so that erasures do not pass for zeros."""
    for layer in range(len(wiring.starts) - 1):
        for b in range(BLOCKS):
            sign = lanes(0, np.int16)
            for place in wiring.reads_at_rest[b, wiring.starts[layer] : wiring.starts[layer + 1]]:
                sign = _xor(sign, _load(bits, place))
            _store(signs, b * BLOCK, sign)
        if layer == 0:
            signs[0, 0] ^= bits.flat[wiring.reads_at_rest[0, wiring.starts[1] - 1]]
        _wrap(signs, 0)
        for b in range(BLOCKS):
            if any_bit(_load(signs, b * BLOCK) >> 15):
                return False
    for row in range(len(wiring.rest)):
        for b in range(BLOCKS):
            if any_bit(lanes(_load(bits, row * WIDTH + b * BLOCK) == 0, np.int16)):
                return False
    return True


@inline_kernel
def _xor(a: Lanes, b: Lanes) -> Lanes:
    return (a | b) - (a & b)


@primitive
def _block_at(_: Any, array: Any, place: Any) -> Any:
    """array.flat[place:], with no look at its bounds. That would take longer than the work on the lanes."""

    def emit(context: Any, builder: Any, _: Any, a: Any) -> Any:
        view = context.make_array(array)(context, builder, a[0])
        view.data = builder.gep(view.data, [a[1]])
        return view._getvalue()

    return array(array, types.intp), emit


@inline_kernel
def _load(array: Shorts, place: int) -> Lanes:
    return rows(_block_at(array, place))[0]


@inline_kernel
def _store(array: Shorts, place: int, value: Lanes) -> None:
    rows(_block_at(array, place))[0] = value


@inline_kernel
def _wrap(array: Shorts, row: int) -> None:
    _store(array, row + LANES, _load(array, row))
