"""The joint detector's front end: its own stages, and their order among those that it shares."""

from typing import Annotated

import numpy as np

from ...design.design import Design
from ...design.widths import gram_frac, peak_bits
from ...jit import Lanes, Rows, inner_kernel, lanes, leading_zeros, variable, where
from . import coefficients, inverse
from .arithmetic import dot_i, dot_q, requantise, scale
from .layout import i64
from .plan import PairwisePlan
from .tables import Tables


class FrontEndSignals(coefficients.CoefficientSignals):
    columns: Annotated[Rows, i64("rx tx+1 2")]
    """[H | y]"""
    noise_var: Annotated[Rows, i64()]
    shift: Annotated[Rows, i64()]
    gram: Annotated[Rows, i64("tx tx+1 2")]
    factor: Annotated[Rows, i64("tx tx+1 2")]


class FrontEndPlan(PairwisePlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, peak = design.formats, peak_bits(design)
        self.noise = self.step_into("gram", f.noise_var.frac + peak)
        self.gram = self.step_into("gram", 2 * f.h.frac + peak)
        self.matched = self.step_into("gram", f.h.frac + f.y.frac + design.headroom + peak)
        self.diagonal = self.step_into("gram", f.gram.frac)
        self.node = self.step_into("node", f.correlation.frac + f.root.frac - design.headroom)
        self.peak_length = gram_frac(design) + peak  # the most bits of HᴴH + σ²
        self.least_noise = 1 << (f.gram.frac - design.noise_floor)


@inner_kernel
def front_end(s: FrontEndSignals, plan: FrontEndPlan, tables: Tables) -> None:
    """The stages in turn."""
    s.shift[()], s.noise[()] = gram(s.gram, s.columns, s.noise_var[()], plan)
    inverse.factor(s.factor, s.gram, plan, tables.roots)
    inverse.variances(s.variance, s.factor, s.noise[()], plan)
    inverse.gains(s.gain, s.gain_exponent, s.variance, plan, tables.roots)
    inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
    coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
    node_coefficients(s.node, s.spacing, s.estimate, s.gain[-1], s.gain_exponent[-1], plan)
    coefficients.residual(s.residual, s.score, s.correlation, plan)
    coefficients.ring_order(s.order, s.successor, s.score, plan)
    coefficients.anchors(s.anchor, s.placed, s.node, s.order, variable(0), variable(3), plan)
    coefficients.edge_coefficients(s, tables.links, plan, tables.roots)
    coefficients.edge_centres(s.edge, s.coupling, s.placed, tables.graph.edges, plan)


@inner_kernel
def gram(out: Rows, columns: Rows, noise_var: Lanes, plan: FrontEndPlan) -> tuple[Lanes, Lanes]:
    """gram, from the columns of [H | y]. Returns shift and noise."""
    tx, top_row, peak = len(out), variable(0), lanes(0, np.int64)
    for i in range(tx):
        out[i, i, 0] = dot_i(columns, i, columns, i, top_row)
        peak = max(peak, out[i, i, 0])
    top = (peak << plan.peak_up) + (noise_var << plan.noise_up)
    shift = where(top == 0, plan.max_shift, min(plan.peak_length - 64 + leading_zeros(top), plan.max_shift))
    noise = max(requantise(noise_var << shift, plan.noise), plan.least_noise)
    for i in range(tx):
        out[i, i, 0] = requantise(requantise(out[i, i, 0] << shift, plan.gram) + noise, plan.diagonal)
        for j in range(i + 1, tx + 1):
            step = plan.gram if j < tx else plan.matched
            out[i, j, 0] = requantise(dot_i(columns, i, columns, j, top_row) << shift, step)
            out[i, j, 1] = requantise(dot_q(columns, i, columns, j, top_row) << shift, step)
    return shift, noise


@inner_kernel
def node_coefficients(
    node: Rows, spacing: Rows, estimate: Rows, gain: Lanes, exponent: Lanes, plan: FrontEndPlan
) -> None:
    """node."""
    for j in range(len(node)):
        for term in range(3):
            node[j, term] = scale(estimate[j, term - 1] if term else spacing[j], gain, exponent, plan.node)
