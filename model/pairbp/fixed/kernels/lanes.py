"""Requantisation and products over a row of lanes."""

import numpy as np

from ...arrays import Ints, inner_kernel, kernel
from ..formats import ROUNDINGS, Format

# The cells of a format's descriptor. The last is a counter that the kernels add to.
FRAC, LOW, HIGH, ROUNDING, MASK, CAREFUL, OVERFLOWS = range(7)


def describe(form: Format, counting: bool) -> Ints:
    """A format as the kernels take it. The common case, not careful, only rounds by adding and clips."""
    mask = (1 << form.width) - 1 if form.overflow == "wrap" else -1
    careful = counting or form.overflow == "wrap" or form.rounding == "half_even"
    return np.array(
        [form.frac, form.min, form.max, ROUNDINGS.index(form.rounding), mask, careful, 0], np.int64
    )


@kernel
def to_lanes(rows: Ints) -> Ints:
    """The transpose, contiguous."""
    lanes = np.empty((rows.shape[1], rows.shape[0]), np.int64)
    for k in range(rows.shape[1]):
        for v in range(rows.shape[0]):
            lanes[k, v] = rows[v, k]
    return lanes


@inner_kernel
def rounding_terms(frac: int, form: Ints) -> tuple[int, int, int, int]:
    """Left shift, right shift, addend and tie mask that take a value with `frac` bits to the format's."""
    right = max(frac - form[FRAC], 0)
    even = 1 if right and form[ROUNDING] == 2 else 0
    half = (1 << right >> 1) - even if form[ROUNDING] else 0
    return max(form[FRAC] - frac, 0), right, half, even


@inner_kernel
def requantise(out: Ints, values: Ints, frac: int, form: Ints) -> None:
    """out = `values`, which have `frac` fractional bits, in the format. The two must not overlap."""
    left, right, half, even = rounding_terms(frac, form)
    low, high, mask = form[LOW], form[HIGH], form[MASK]
    if form[CAREFUL] or left:
        overflows = 0
        for v in range(out.size):
            word = ((values[v] << left) + half + (values[v] >> right & even)) >> right
            overflows += (word < low) | (word > high)
            out[v] = min(max((word - low & mask) + low, low), high)
        form[OVERFLOWS] += overflows
    else:
        for v in range(out.size):
            out[v] = min(max(values[v] + half >> right, low), high)


@inner_kernel
def times(a: int, b: int) -> int:
    """The product of two words of at most 32 bits. Saying so lets it compile to one SIMD multiply."""
    return np.int64(np.int32(a)) * np.int64(np.int32(b))  # type: ignore[return-value]


@inner_kernel
def add_product(total: Ints, a: Ints, b: Ints) -> None:
    """total += conj(a)·b. Each is a row of I over a row of Q."""
    for v in range(total.shape[1]):
        total[0, v] += times(a[0, v], b[0, v]) + times(a[1, v], b[1, v])
    for v in range(total.shape[1]):
        total[1, v] += times(a[0, v], b[1, v]) - times(a[1, v], b[0, v])


@inner_kernel
def subtract_from(out: Ints, base: Ints, base_frac: int, values: Ints, frac: int, form: Ints) -> None:
    """out = base − values, in the format. `values` is used up."""
    common = max(base_frac, frac)
    for v in range(out.size):
        values[v] = (base[v] << common - base_frac) - (values[v] << common - frac)
    requantise(out, values, common, form)


@inner_kernel
def scale(out: Ints, values: Ints, gain: Ints, exponent: Ints, frac: int, form: Ints, spare: Ints) -> None:
    """out = values·gain·2**exponent, in the format. `frac` is that of values·gain."""
    for v in range(out.size):
        spare[v] = times(values[v], gain[v]) << exponent[v]
    requantise(out, spare, frac, form)


@inner_kernel
def copy(out: Ints, values: Ints) -> None:
    """out[:] = values, without the overlap check that makes numba's own slow to compile and to run."""
    for v in range(out.size):
        out[v] = values[v]
