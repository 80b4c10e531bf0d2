"""The layered decoder. A layer is 360 checks that differ only by a rotation, so they share SIMD lanes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..errors import choose, real_number, true_or_false, whole_number
from ..jit import inner_kernel, kernel
from . import checks
from .checks import Singles, f32

LANES = 360
ALGORITHMS = ("sum-product", "min-sum")


class Layers(NamedTuple):
    """The parity-check matrix, over bits held in rows of 360.

    Through edge e, lane v of its layer checks bit (v − shifts[e]) mod 360 of row rows[e].
    """

    starts: Ints
    """Layer k has the edges from starts[k] to starts[k + 1]."""
    rows: Ints
    shifts: Ints


@dataclass(frozen=True)
class Decoder:
    """How to decode."""

    algorithm: str = "sum-product"
    iterations: int = 50
    scale: float = 0.875
    early_stop: bool = True

    def __post_init__(self) -> None:
        checked = {
            "algorithm": choose("decoder", str(self.algorithm).replace("_", "-"), ALGORITHMS),
            "iterations": whole_number("the decoder's iterations", self.iterations, 1, 1000),
            "scale": real_number(
                "the min-sum scale", self.scale, "above 0 and at most 1", lambda x: 0 < x <= 1
            ),
            "early_stop": true_or_false("early_stop", self.early_stop),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def run(self, layers: Layers, llr: np.ndarray) -> tuple[Floats, int]:
        """One frame's posterior LLRs, in the rows that `llr` has, and the iterations that it took."""
        exact = self.algorithm == "sum-product"
        limit = checks.SUREST if exact else float(checks.CEILING)
        clipped = np.clip(np.asarray(llr, np.float64), -limit, limit)
        bits = np.array(np.exp(clipped) if exact else clipped, np.float32, order="C")
        done = _decode(bits, *layers, self.iterations, self.early_stop, exact, f32(self.scale))
        return np.log(bits, dtype=np.float64) if exact else bits.astype(np.float64), done


@kernel
def _decode(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    iterations: int,
    early_stop: bool,
    exact: bool,
    scale: np.float32,
) -> int:
    neutral, widest = f32(exact), 0
    for layer in range(len(starts) - 1):
        widest = max(widest, starts[layer + 1] - starts[layer])
    replies = np.full((len(rows), LANES), neutral, np.float32)
    heard, state = np.ones((3, widest, LANES), np.float32), np.empty((3, LANES), np.float32)
    for done in range(iterations):
        if early_stop and _is_codeword(bits, starts, rows, shifts, neutral, state[0]):
            return done
        for layer in range(len(starts) - 1):
            if exact:
                _sum_product(bits, starts, rows, shifts, layer, replies, heard, state)
            else:
                _min_sum(bits, starts, rows, shifts, layer, replies, heard[0], state, scale)
    return iterations


@inner_kernel
def _sum_product(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    layer: int,
    replies: Singles,
    kept: Singles,
    state: Singles,
) -> None:
    sign, even, odd, start = state[0], state[1], state[2], starts[layer]
    for v in range(LANES):
        sign[v], even[v], odd[v] = 1, 1, 0
    for e in range(start, starts[layer + 1]):
        heard = kept[0, e - start]
        heard[0] = checks.KNOWN_ZERO  # stays only in the edge that lacks this lane
        for part in range(_parts(starts, e)):
            first, stop, lane = _run(shifts[e], part)
            checks.sum_product_hear(bits[rows[e], first:stop], replies[e, lane:], heard[lane:], sign[lane:])
        checks.gather(heard, even, odd, kept[1, e - start], kept[2, e - start])
    for v in range(LANES):
        even[v], odd[v] = 1, 0
    for e in range(starts[layer + 1] - 1, start - 1, -1):
        answers = kept[1, e - start]
        checks.sum_product_answer(kept[0, e - start], sign, even, odd, answers, kept[2, e - start])
        for part in range(_parts(starts, e)):
            first, stop, lane = _run(shifts[e], part)
            checks.sum_product_reply(bits[rows[e], first:stop], replies[e, lane:], answers[lane:])


@inner_kernel
def _min_sum(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    layer: int,
    replies: Singles,
    heard: Singles,
    state: Singles,
    scale: np.float32,
) -> None:
    for v in range(LANES):
        state[0, v], state[1, v], state[2, v] = scale, checks.CEILING, checks.CEILING
    for replying in range(2):
        for e in range(starts[layer], starts[layer + 1]):
            for part in range(_parts(starts, e)):
                first, stop, lane = _run(shifts[e], part)
                run, own = bits[rows[e], first:stop], heard[e - starts[layer], lane:]
                edge = run, replies[e, lane:], own, state[0, lane:], state[1, lane:], state[2, lane:]
                if replying:
                    checks.min_sum_reply(*edge)
                else:
                    checks.min_sum_hear(*edge)


@inner_kernel
def _parts(starts: Ints, edge: int) -> int:
    """A rotation is two runs. The first check has no earlier parity bit, so that edge lacks its second."""
    return 1 if edge == starts[1] - 1 else 2


@inner_kernel
def _run(shift: int, part: int) -> tuple[int, int, int]:
    """Where consecutive bits of a row start and stop, and the lane that the first of them meets."""
    return (LANES - shift, LANES, 0) if part else (0, LANES - shift, shift)


@inner_kernel
def _is_codeword(
    bits: Singles, starts: Ints, rows: Ints, shifts: Ints, neutral: np.float32, sign: Singles
) -> bool:
    """Whether every check holds and every bit is decided, so that erasures do not pass for zeros."""
    faults = 0
    for layer in range(len(starts) - 1):
        for v in range(LANES):
            sign[v] = 1
        for e in range(starts[layer], starts[layer + 1]):
            for part in range(_parts(starts, e)):
                first, stop, lane = _run(shifts[e], part)
                checks.flip_signs(bits[rows[e], first:stop], neutral, sign[lane:])
        for v in range(LANES):
            faults += sign[v] < 0
        if faults:
            return False
    for row in range(len(bits)):
        for v in range(LANES):
            faults += bits[row, v] == neutral
    return faults == 0
