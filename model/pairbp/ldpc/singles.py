"""The layered decoders in single precision: sum-product on likelihood ratios, and min-sum on LLRs."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..jit import inner_kernel, kernel
from . import checks
from .checks import Singles, f32
from .layers import Layers

_HIGHEST_LLR = math.floor(math.log(checks.CEILING))


class SingleFrame:
    """A `Frame` of sum-product, which is `exact`, or of min-sum."""

    def __init__(self, layers: Layers, early_stop: bool, exact: bool, scale: float) -> None:
        self._in_rows, self._layers = (
            layers.in_rows,
            (layers.starts, layers.rows, layers.shifts, layers.lacking),
        )
        self._exact, self._options = exact, (early_stop, exact, f32(scale))
        self._replies = np.empty((len(layers.rows), layers.lifting), f32)
        self.forget()

    def forget(self) -> None:
        self._replies.fill(self._exact)
        self._given: NDArray[Any] | None = None

    def run(self, llr: NDArray[Any], iterations: int) -> tuple[int, bool]:
        limit = checks.SUREST if self._exact else float(checks.CEILING)
        given = total = np.clip(np.asarray(self._in_rows(llr), np.float64), -limit, limit)
        if self._given is not None:
            replies = self.extrinsic()
            total = given + replies
            if self._exact:  # what would pass the ceiling comes off the input, since the replies must add up
                total = total.clip(-_HIGHEST_LLR, _HIGHEST_LLR)
                given = total - replies
        self._given, self._bits = given, np.array(np.exp(total) if self._exact else total, f32, order="C")
        return _decode(self._bits, self._replies, *self._layers, iterations, *self._options)

    def ones(self) -> NDArray[np.bool_]:
        return self._bits < f32(self._exact)

    def extrinsic(self) -> Floats:
        if self._exact:
            return np.asarray(np.log(self._bits, dtype=np.float64) - self._given)
        return np.asarray(self._bits - np.asarray(self._given, f32), np.float64)


@kernel
def _decode(
    bits: Singles,
    replies: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    lacking: int,
    iterations: int,
    early_stop: bool,
    exact: bool,
    scale: np.float32,
) -> tuple[int, bool]:
    """The iterations done, and whether `bits` is then a codeword."""
    neutral, lifting, widest = f32(exact), bits.shape[1], 0
    for layer in range(len(starts) - 1):
        widest = max(widest, starts[layer + 1] - starts[layer])
    heard, state = np.ones((3, widest, lifting), np.float32), np.empty((3, lifting), np.float32)
    for done in range(iterations + 1):
        last = done == iterations
        if (early_stop or last) and _is_codeword(bits, starts, rows, shifts, lacking, neutral, state[0]):
            return done, True
        for layer in range(0 if last else len(starts) - 1):
            if exact:
                _sum_product(bits, starts, rows, shifts, lacking, layer, replies, heard, state)
            else:
                _min_sum(bits, starts, rows, shifts, lacking, layer, replies, heard[0], state, scale)
    return iterations, False


@inner_kernel
def _sum_product(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    lacking: int,
    layer: int,
    replies: Singles,
    kept: Singles,
    state: Singles,
) -> None:
    sign, even, odd, start = state[0], state[1], state[2], starts[layer]
    for v in range(bits.shape[1]):
        sign[v], even[v], odd[v] = 1, 1, 0
    for e in range(start, starts[layer + 1]):
        heard = kept[0, e - start]
        heard[0] = checks.KNOWN_ZERO  # stays only in the edge that lacks this lane
        for part in range(_parts(e, lacking)):
            first, stop, lane = _run(shifts[e], part, bits.shape[1])
            checks.sum_product_hear(bits[rows[e], first:stop], replies[e, lane:], heard[lane:], sign[lane:])
        checks.gather(heard, even, odd, kept[1, e - start], kept[2, e - start])
    for v in range(bits.shape[1]):
        even[v], odd[v] = 1, 0
    for e in range(starts[layer + 1] - 1, start - 1, -1):
        answers = kept[1, e - start]
        checks.sum_product_answer(kept[0, e - start], sign, even, odd, answers, kept[2, e - start])
        for part in range(_parts(e, lacking)):
            first, stop, lane = _run(shifts[e], part, bits.shape[1])
            checks.sum_product_reply(bits[rows[e], first:stop], replies[e, lane:], answers[lane:])


@inner_kernel
def _min_sum(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    lacking: int,
    layer: int,
    replies: Singles,
    heard: Singles,
    state: Singles,
    scale: np.float32,
) -> None:
    for v in range(bits.shape[1]):
        state[0, v], state[1, v], state[2, v] = scale, checks.CEILING, checks.CEILING
    for replying in range(2):
        for e in range(starts[layer], starts[layer + 1]):
            for part in range(_parts(e, lacking)):
                first, stop, lane = _run(shifts[e], part, bits.shape[1])
                run, own = bits[rows[e], first:stop], heard[e - starts[layer], lane:]
                edge = run, replies[e, lane:], own, state[0, lane:], state[1, lane:], state[2, lane:]
                if replying:
                    checks.min_sum_reply(*edge)
                else:
                    checks.min_sum_hear(*edge)


@inner_kernel
def _parts(edge: int, lacking: int) -> int:
    """A rotation is two runs. In the edge that lacks lane 0, that lane would be the second."""
    return 1 if edge == lacking else 2


@inner_kernel
def _run(shift: int, part: int, lifting: int) -> tuple[int, int, int]:
    """Where consecutive bits of a row start and stop, and the lane that the first of them meets."""
    return (lifting - shift, lifting, 0) if part else (0, lifting - shift, shift)


@inner_kernel
def _is_codeword(
    bits: Singles, starts: Ints, rows: Ints, shifts: Ints, lacking: int, neutral: np.float32, sign: Singles
) -> bool:
    """Whether every check holds and every bit is decided, so that erasures do not pass for zeros."""
    faults = 0
    for layer in range(len(starts) - 1):
        for v in range(bits.shape[1]):
            sign[v] = 1
        for e in range(starts[layer], starts[layer + 1]):
            for part in range(_parts(e, lacking)):
                first, stop, lane = _run(shifts[e], part, bits.shape[1])
                checks.flip_signs(bits[rows[e], first:stop], neutral, sign[lane:])
        for v in range(bits.shape[1]):
            faults += sign[v] < 0
        if faults:
            return False
    for row in range(len(bits)):
        for v in range(bits.shape[1]):
            faults += bits[row, v] == neutral
    return faults == 0
