"""The stages for each channel of a receiver that passes messages. It shares most with the joint detector."""

from typing import Annotated

import numpy as np

from ...design.design import Design
from ...design.widths import column_bits, octaves
from ...jit import Lanes, Rows, inner_kernel, lanes, shift_down, variable
from . import coefficients, inverse
from .arithmetic import dot_i, dot_q, product_i, product_q, requantise
from .lattice import LatticePlan, LatticeSignals, column_shift, lattice_steps
from .layout import i64
from .plan import PairwisePlan
from .tables import Tables


class ChannelSignals(coefficients.CoefficientSignals, LatticeSignals):
    gram: Annotated[Rows, i64("tx tx 2")]
    factor: Annotated[Rows, i64("tx tx 2")]
    projection: Annotated[Rows, i64("tx rx 2")]


class ChannelPlan(PairwisePlan, LatticePlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f = design.formats
        self.least_noise = 1 << (self.peak_length - design.noise_floor)
        self.gram = self.step_into("gram", self.peak_length)
        self.balanced = self.step_into("filter", f.h.frac + column_bits(design))
        self.projection = self.step_into("filter", f.filter.frac + f.factor.frac - octaves(design))
        self.filter = self.step_into("filter", 2 * f.filter.frac)


@inner_kernel
def channel_path(s: ChannelSignals, plan: ChannelPlan, tables: Tables) -> None:
    """The stages in turn."""
    s.noise[()] = balanced_gram(s.gram, s.shift, s.h, s.noise_var[()], s.axis_bits, plan)
    inverse.factor(s.factor, s.gram, plan, tables.roots)
    inverse.variances(s.variance, s.factor, s.noise[()], plan)
    inverse.gains(s.gain, s.gain_exponent, s.variance, plan, tables.roots)
    inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
    coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
    coefficients.residual(s.residual, s.score, s.correlation, plan)
    coefficients.ring_order(s.order, s.successor, s.score, plan)
    s.sigma[0], s.sigma[1] = s.gain[-1], s.gain_exponent[-1] + s.shift[-1]
    lattice_steps(s.step, s.node, s.spacing, s.shift, s.axis_bits, s.sigma, plan)
    mmse_filter(s.filter, s.projection, s.balanced, s.h, s.shift, s.factor, s.unit, plan)


@inner_kernel
def balanced_gram(
    out: Rows, shift: Rows, h: Rows, noise_var: Lanes, axis_bits: Rows, plan: ChannelPlan
) -> Lanes:
    """gram and shift. Returns noise."""
    tx, top_row, weakest = len(out), variable(0), lanes(0, np.int64)
    noise = noise_var << plan.noise_up
    for i in range(tx):
        out[i, i, 0] = dot_i(h, i, h, i, top_row) << plan.peak_up
        shift[i] = column_shift(out[i, i, 0] + noise, axis_bits[i], plan)
        weakest = max(weakest, shift[i])
    shift[tx] = weakest
    noise = max(noise, max(shift_down(lanes(plan.least_noise, np.int64), weakest << 1), 1))
    for i in range(tx):
        out[i, i, 0] = requantise((out[i, i, 0] + noise) << (shift[i] << 1), plan.gram)
        for j in range(i + 1, tx):
            up = shift[i] + shift[j] + plan.peak_up
            out[i, j, 0] = requantise(dot_i(h, i, h, j, top_row) << up, plan.gram)
            out[i, j, 1] = requantise(dot_q(h, i, h, j, top_row) << up, plan.gram)
    return requantise(noise << (weakest << 1), plan.gram)


@inner_kernel
def mmse_filter(
    taps: Rows,
    projection: Rows,
    balanced: Rows,
    h: Rows,
    shift: Rows,
    factors: Rows,
    unit: Rows,
    plan: ChannelPlan,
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
