"""The layered decoder on LLRs in 16-bit integers. A check is sum-product over its three least sure bits.

Nothing overflows: neither a bit's input nor a reply is beyond `surest`, which leaves room for their sum on
the bit with the most checks. It is an LLR of 30 with up to 23 checks, and of 24 with the 30 that NR can have.
"""

from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from ..arrays import Floats
from ..jit import Lanes, Rows, aligned, any_bit, inline_kernel, inner_kernel, lanes, outer_kernel, rows, where
from ..jit.values import primitive
from .layers import Layers
from .wiring import BLOCK, Places, Wiring, wiring_of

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
        self._wiring = wiring = wiring_of(layers)
        self._woven, self._early_stop = layers.woven, early_stop
        self._surest = min(_SUREST, np.iinfo(np.int16).max // (int(np.bincount(layers.rows).max()) + 1))
        count, blocks, extras = len(wiring.rest), len(wiring.live), int(np.diff(wiring.extra_starts).max())
        self._given, self._totals = np.empty((2, count, layers.lifting), np.int16)
        self._replies = aligned((len(layers.rows) * blocks, BLOCK), np.int16)
        shapes = (count + 1, wiring.width), (max(extras, 1), wiring.width), (6 * blocks, BLOCK)
        self._scratch = tuple(aligned(shape, np.int16) for shape in shapes)
        self.forget()

    def forget(self) -> None:
        for state in (self._given, self._totals, self._replies):
            state.fill(0)

    def run(self, llr: NDArray[Any], iterations: int) -> tuple[int, bool]:
        totals, surest = self._totals, self._surest
        _take(totals, self._given, np.require(llr, np.float64, ["C", "W"]), self._woven, surest)
        return _decode(
            totals, self._replies, self._scratch, self._wiring, surest, iterations, self._early_stop
        )

    def ones(self) -> NDArray[np.bool_]:
        return self._totals < 0

    def extrinsic(self) -> Floats:
        return np.asarray((self._totals - self._given) * (1 / _UNIT))


@outer_kernel
def _take(totals: Shorts, given: Shorts, llr: Floats, woven: int, surest: int) -> None:
    """Quantise `llr` into `given`, as `Layers.in_rows` lays it out, and make the same change to `totals`."""
    plain, lifting = len(given) - woven, given.shape[1]
    for row in range(plain):
        _take_row(totals[row], given[row], llr[row * lifting :], surest)
    for turn in range(woven):
        _take_row(totals[plain + turn], given[plain + turn], llr[plain * lifting + turn :: woven], surest)


@inner_kernel
def _take_row(totals: Shorts, given: Shorts, llr: Floats, surest: int) -> None:
    for v in range(len(given)):
        word = np.int32(np.rint(min(max(llr[v] * _UNIT, -surest), surest)))
        totals[v] += word - given[v]
        given[v] = word


@outer_kernel
def _decode(
    totals: Shorts,
    replies: Shorts,
    scratch: tuple[Shorts, ...],
    wiring: Wiring,
    surest: int,
    iterations: int,
    early_stop: bool,
) -> tuple[int, bool]:
    """The iterations done, and whether `totals` is then a codeword."""
    bits, changes, checks = scratch
    for row, turn in enumerate(wiring.rest):
        _rotate(bits[row], totals[row], turn, wiring.lifting)
        _wrap(bits, row * wiring.width, wiring.lifting)
    done = 0
    while done < iterations and not (early_stop and _is_codeword(bits, wiring, changes)):
        for layer in range(len(wiring.starts) - 1):
            _layer(bits, replies, changes, checks, wiring, surest, layer)
        done += 1
    for row, turn in enumerate(wiring.rest):
        _rotate(totals[row], bits[row], wiring.lifting - turn, wiring.lifting)
    return done, done < iterations or _is_codeword(bits, wiring, changes)


@inner_kernel
def _rotate(out: Shorts, row: Shorts, turn: int, lifting: int) -> None:
    for to, source in ((out[turn:lifting], row), (out[:turn], row[lifting - turn :])):
        for v in range(len(to)):
            to[v] = source[v]


@inner_kernel
def _layer(
    bits: Shorts, replies: Shorts, changes: Shorts, checks: Shorts, wiring: Wiring, surest: int, layer: int
) -> None:
    """Its replies lie block by block, and within a block edge by edge. An extra edge adds their change."""
    start, degree = wiring.starts[layer], wiring.starts[layer + 1] - wiring.starts[layer]
    blocks, width, lifting, lacking = len(wiring.live), wiring.width, wiring.lifting, wiring.lacking
    own = rows(replies[start * blocks :])
    extras = wiring.extras[wiring.extra_starts[layer] : wiring.extra_starts[layer + 1]]
    if layer == 0 and lacking >= 0:  # the edge that lacks lane 0 hears a sure 0 there
        replies[lacking, 0] = bits.flat[wiring.reads[0, lacking]] - surest
    for j in range(len(extras)):
        for b in range(blocks):
            _store(changes, j * width + b * BLOCK, own[b * degree + extras[j, 0] - start])
    for b in range(blocks):
        _hear(bits, wiring.reads[b, start : start + degree], own[b * degree :], rows(checks[6 * b :]), surest)
    for b in range(blocks):
        _reply(
            bits, wiring.writes[start : start + degree], b * BLOCK, own[b * degree :], rows(checks[6 * b :])
        )
    for row in wiring.writes[start : start + degree]:
        _wrap(bits, row, lifting)
    for j in range(len(extras)):
        for b in range(blocks):
            place = j * width + b * BLOCK
            _store(changes, place, own[b * degree + extras[j, 0] - start] - _load(changes, place))
        if extras[j, 0] == lacking:
            changes[j, 0] = 0
        _add(bits, extras[j, 1], changes[j : j + 1], extras[j, 2], lifting)


@inline_kernel
def _hear(bits: Shorts, reads: Places, edges: Rows, check: Rows, surest: int) -> None:
    """Turn each edge's last reply into what the check now hears from it, and prepare the check's replies."""
    sign = lanes(0, np.int16)
    first = second = third = lanes(surest, np.int16)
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
def _add(bits: Shorts, row: int, change: Shorts, first: int, lifting: int) -> None:
    _wrap(change, 0, lifting)
    for v in range(0, lifting, BLOCK):
        lane = first + v if first + v < lifting else first + v - lifting
        _store(bits, row + v, _load(bits, row + v) + _load(change, lane))
    _wrap(bits, row, lifting)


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
    live = rows(wiring.live)
    for layer in range(len(wiring.starts) - 1):
        for b in range(len(live)):
            sign = lanes(0, np.int16)
            for place in wiring.reads_at_rest[b, wiring.starts[layer] : wiring.starts[layer + 1]]:
                sign = _xor(sign, _load(bits, place))
            _store(signs, b * BLOCK, sign)
        if layer == 0 and wiring.lacking >= 0:
            signs[0, 0] ^= bits.flat[wiring.reads_at_rest[0, wiring.lacking]]
        for b in range(len(live)):
            if any_bit((_load(signs, b * BLOCK) >> 15) & live[b]):
                return False
    for row in range(len(wiring.rest)):
        for b in range(len(live)):
            if any_bit(lanes(_load(bits, row * wiring.width + b * BLOCK) == 0, np.int16) & live[b]):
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
def _wrap(array: Shorts, row: int, lifting: int) -> None:
    _store(array, row + lifting, _load(array, row))
