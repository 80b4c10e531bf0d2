"""The layered decoder. A layer is 360 checks that differ only by a rotation, so they share SIMD lanes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, inner_kernel, kernel
from ...errors import choose, real_number, true_or_false, whole_number
from . import checks
from .checks import Singles, f32

LANES = 360
ALGORITHMS = ("sum-product", "min-sum")
_SUM_PRODUCT_INPUT = 25.0  # a larger LLR, if wrong, could outvote two checks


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
        limit = _SUM_PRODUCT_INPUT if exact else float(checks.CEILING)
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
    heard, state = np.empty((widest, LANES), np.float32), np.empty((3, LANES), np.float32)
    for done in range(iterations):
        if early_stop and _is_codeword(bits, starts, rows, shifts, neutral, state[0]):
            return done
        _iterate(bits, starts, rows, shifts, exact, scale, replies, heard, state)
    return iterations


@inner_kernel
def _iterate(
    bits: Singles,
    starts: Ints,
    rows: Ints,
    shifts: Ints,
    exact: bool,
    scale: np.float32,
    replies: Singles,
    heard: Singles,
    state: Singles,
) -> None:
    for layer in range(len(starts) - 1):
        for v in range(LANES):
            state[0, v] = checks.ALMOST_ONE if exact else scale
            state[1, v] = state[2, v] = checks.CEILING
        for replying in range(2):
            for e in range(starts[layer], starts[layer + 1]):
                for part in range(_parts(starts, e)):
                    first, stop, lane = _run(shifts[e], part)
                    run, own = bits[rows[e], first:stop], heard[e - starts[layer], lane:]
                    edge = run, replies[e, lane:], own, state[0, lane:]
                    if exact and replying:
                        checks.sum_product_reply(*edge)
                    elif exact:
                        checks.sum_product_hear(*edge)
                    elif replying:
                        checks.min_sum_reply(*edge, state[1, lane:], state[2, lane:])
                    else:
                        checks.min_sum_hear(*edge, state[1, lane:], state[2, lane:])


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
