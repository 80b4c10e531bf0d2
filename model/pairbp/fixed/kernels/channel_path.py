"""A receiver's own stages for each channel. It shares the rest with the joint detector.

`axis_bits` is the bits of one axis of each stream, and 0 for a stream that is off.
"""

import numpy as np

from ...arrays import Ints
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, leading_zeros, shift_down, variable, where
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise, times
from .plan import STEP_SHIFT, Plan


@inner_kernel
def balanced_gram(out: Rows, shift: Rows, h: Rows, noise_var: Lanes, axis_bits: Rows, plan: Plan) -> Lanes:
    """gram and shift. Returns noise."""
    tx, top_row, weakest = len(out), variable(0), lanes(0, np.int64)
    noise = noise_var << plan.noise_up
    for i in range(tx):
        out[i, i, 0] = dot_i(h, i, h, i, top_row) << plan.peak_up
        zeros = plan.peak_length - 64 + leading_zeros(out[i, i, 0] + noise)
        shift[i] = where(axis_bits[i] > 0, min(shift_down(zeros, 1), plan.max_shift), 0)
        weakest = max(weakest, shift[i])
    shift[tx] = weakest
    noise = max(noise, max(shift_down(lanes(plan.least_noise, np.int64), weakest << 1), 1))
    for i in range(tx):
        out[i, i, 0] = requantise(out[i, i, 0] + noise << (shift[i] << 1), plan.gram)
        for j in range(i + 1, tx):
            up = shift[i] + shift[j] + plan.peak_up
            out[i, j, 0] = requantise(dot_i(h, i, h, j, top_row) << up, plan.gram)
            out[i, j, 1] = requantise(dot_q(h, i, h, j, top_row) << up, plan.gram)
    return requantise(noise << (weakest << 1), plan.gram)


@inline_kernel
def over_sigma(value: Lanes, gain: Lanes, exponent: Lanes, plan: Plan) -> Lanes:
    """From y's unit to σ's."""
    return requantise(times(requantise(value << exponent, plan.shifted), gain), plan.node)


@inner_kernel
def lattice_steps(
    step: Rows, node: Rows, spacing: Rows, shift: Rows, axis_bits: Rows, sigma: Rows, plan: Plan
) -> None:
    """step, and r of each node. `sigma` is the gain and the exponent of 1/σ."""
    for j in range(len(step)):
        bits = max(axis_bits[j], 1)
        balanced = requantise(times(spacing[j], _by_bits(plan.lattice_gains, bits, plan)), plan.lattice)
        step[j] = requantise(balanced << STEP_SHIFT - shift[j] - bits, plan.step)
        node[j, 0] = over_sigma(step[j], sigma[0], sigma[1], plan)


@inline_kernel
def _by_bits(table: Ints, bits: Lanes, plan: Plan) -> Lanes:
    found = lanes(table[1], np.int64)
    for count in range(2, plan.axis_bits + 1):
        found = where(bits == count, table[count], found)
    return found


@inner_kernel
def mmse_filter(
    taps: Rows, projection: Rows, balanced: Rows, h: Rows, shift: Rows, factors: Rows, unit: Rows, plan: Plan
) -> None:
    """balanced, projection and filter. W and the unit columns are zero above the diagonal."""
    rx, tx, _ = h.shape
    for n in range(rx):
        for j in range(tx):
            for part in range(2):
                balanced[n, j, part] = requantise(h[n, j, part] << shift[j], plan.balanced)
        for k in range(tx):
            total_i = total_q = lanes(0, np.int64)
            for j in range(k + 1):
                a, b = balanced[n, j], factors[k, j]
                total_i += product_i(a[0], a[1], b[0], b[1])
                total_q += product_q(a[0], a[1], b[0], b[1])
            projection[k, n, 0] = requantise(total_i, plan.projection)
            projection[k, n, 1] = requantise(total_q, plan.projection)
        for j in range(tx):
            taps[j, n, 0] = requantise(dot_i(projection, n, unit, j, j), plan.filter)
            taps[j, n, 1] = requantise(dot_q(projection, n, unit, j, j), plan.filter)
