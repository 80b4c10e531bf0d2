"""The joint detector's core: priors, message updates and LLRs.

The widest formats bound the lanes. An error, from 24-bit coefficients and levels of up to 7, fits 32 bits.
A sum of three 12-bit costs fits 16.
"""

from typing import Annotated

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC, level_biases
from ...jit import LANES, Lanes, Rows, inline_kernel, inner_kernel, lanes, variable
from ...mimo.constellations import constellation
from ...mimo.graph import Graph
from .arithmetic import round_and_limit
from .front_end import FrontEndPlan, FrontEndSignals
from .layout import i16, i32, i64
from .plan import MOST_LEVELS, MOST_NARROW, Step

_MOST_SYMBOLS = 64


class CoreSignals(FrontEndSignals):
    prior: Annotated[Rows, i16("tx symbols")]
    incoming: Annotated[Rows, i16("steps updates symbols")]
    message: Annotated[Rows, i16("steps updates symbols")]
    stored: Annotated[Rows, i16("edges symbols")]
    """Each edge's latest message."""
    squares: Annotated[Rows, i16("levels symbols")]
    centres: Annotated[Rows, i32("2 symbols")]
    belief: Annotated[Rows, i32("tx symbols")]
    node_llr: Annotated[Rows, i64("tx bits")]


class CorePlan(FrontEndPlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, lattice, biases = design.formats, constellation(design.modulation).lattice, level_biases(design)
        self.square = self.step_into("cost", 2 * f.error.frac)
        self.cost = self.step_into("cost", f.cost.frac)
        self.incoming = self.step_into("cost", f.cost.frac + WEIGHT_FRAC)
        self.llr = self.step_into("llr", f.cost.frac + WEIGHT_FRAC + LLR_SCALE_FRAC)
        self.anchored = design.rule == "anchored"
        self.unit_weight = 1 << WEIGHT_FRAC

        (i_levels, i_rows), (q_levels, q_rows) = (np.unique(axis, return_inverse=True) for axis in lattice.T)
        levels = np.concatenate([i_levels, q_levels])
        self.i_count = len(i_levels)
        self.levels = np.resize(levels, MOST_LEVELS)  # those of I, then those of Q
        self.biases = np.resize([biases[level] for level in levels], MOST_LEVELS)
        self.i_row = np.resize(i_rows, _MOST_SYMBOLS)  # where each symbol's I stands in `levels`
        self.q_row = np.resize(len(i_levels) + q_rows, _MOST_SYMBOLS)

        largest_square = f.error.min**2 + max(biases.values()) + self.square.half
        self.narrow_squares = (
            not (self.error.careful or self.square.careful) and largest_square <= MOST_NARROW
        )


@inner_kernel
def core(s: CoreSignals, plan: CorePlan, layout: Graph) -> None:
    """The stages in turn."""
    priors(s.prior, s.anchor, s.centres, s.squares, plan)
    graph(s, layout, plan)
    llrs(s.node_llr, s.belief, plan)


@inner_kernel
def _squares(out: Rows, scale: Lanes, centres: Rows, count: int, plan: CorePlan) -> None:
    """out[level, k] = (scale·level − centres[axis, k])² and the level's bias, as a cost, for k < count."""
    error_step, step = plan.error, plan.square
    drop, low, high, right, most = error_step.right, error_step.low, error_step.high, step.right, step.high
    for row in range(len(out)):
        point, bias, centre = scale * plan.levels[row], plan.biases[row], centres[int(row >= plan.i_count)]
        if plan.narrow_squares:  # the same two steps, where they are plain and the square fits 16 bits
            point, bias = point + error_step.half, bias + step.half
            for k in range(count):
                word = lanes(min(max((point - centre[k]) >> drop, -0x8000), 0x7FFF), np.int16)
                word = min(max(word, low), high)
                out[row, k] = min((word * word + bias) >> right, most)
        else:
            for k in range(count):
                error = round_and_limit(point - centre[k], error_step)
                out[row, k] = lanes(round_and_limit(error * error + bias, step), np.int16)


@inner_kernel
def _normalise_costs(out: Rows, costs: Rows, step: Step) -> None:
    """Costs above their minimum, in the cost format."""
    least = costs[0]
    for x in range(1, len(costs)):
        least = min(least, costs[x])
    for x in range(len(costs)):
        out[x] = lanes(round_and_limit(costs[x] - least, step), np.int16)


@inner_kernel
def _combine(out: Rows, prior: Rows, stored: Rows, edges: Ints, plan: CorePlan) -> None:
    """m + ρ·Σ(message − m), with the weight's fractional bits."""
    weight, own = plan.weight, plan.unit_weight - plan.weight * len(edges)
    for x in range(len(out)):
        total = lanes(0, np.int16)  # of at most seven 12-bit costs
        for k in range(len(edges)):
            total += stored[edges[k], x]
        out[x] = lanes(prior[x], np.int32) * own + lanes(total, np.int32) * weight


@inner_kernel
def priors(prior: Rows, anchor: Rows, centres: Rows, squares: Rows, plan: CorePlan) -> None:
    """prior. It stays at zero under the paper's rule."""
    for node in range(len(prior) if plan.anchored else 0):
        centres[0, 0], centres[1, 0] = lanes(anchor[node, 1], np.int32), lanes(anchor[node, 2], np.int32)
        _squares(squares, lanes(anchor[node, 0], np.int32), centres, variable(1), plan)
        costs = prior[node]
        for x in range(len(costs)):
            costs[x] = squares[plan.i_row[x], 0] + squares[plan.q_row[x], 0]
        _normalise_costs(costs, costs, plan.cost)


@inner_kernel
def _min_sum(out: Rows, terms: Rows, incoming: Rows, centres: Rows, squares: Rows, plan: CorePlan) -> None:
    """For each xj, the least over xi of |s·xj − g·xi − t|² − e(xj) + in(xi)."""
    size = len(out)
    g_i, g_q = lanes(terms[1], np.int32), lanes(terms[2], np.int32)
    t_i, t_q = lanes(terms[3], np.int32), lanes(terms[4], np.int32)
    for xi in range(size):
        a, b = plan.levels[plan.i_row[xi]], plan.levels[plan.q_row[xi]]
        centres[0, xi], centres[1, xi] = t_i + g_i * a - g_q * b, t_q + g_q * a + g_i * b
    _squares(squares, lanes(terms[0], np.int32), centres, size, plan)
    for row in range(plan.i_count):
        for xi in range(size):
            squares[row, xi] += incoming[xi]
    for xj in range(size):
        along_i, along_q = squares[plan.i_row[xj]], squares[plan.q_row[xj]]
        least = lanes(0x7FFF, np.int16)
        for xi in range(0, size, 2):
            least = min(least, min(along_i[xi] + along_q[xi], along_i[xi + 1] + along_q[xi + 1]))
        out[xj] = least


@inline_kernel
def _processing_element(s: CoreSignals, step: int, slot: int, layout: Graph, plan: CorePlan) -> None:
    """One update. It borrows a belief for its sums."""
    e, incoming, message = layout.steps[step, slot], s.incoming[step, slot], s.message[step, slot]
    _combine(s.belief[0], s.prior[layout.edges[e, 0]], s.stored, layout.feeds[e], plan)
    _normalise_costs(incoming, s.belief[0], plan.incoming)
    _min_sum(message, s.edge[e], incoming, s.centres, s.squares, plan)
    _normalise_costs(message, message, plan.cost)


@inline_kernel
def graph(s: CoreSignals, layout: Graph, plan: CorePlan) -> None:
    """bp3_ring or bp2_array: incoming, message and belief of a block's signals `s`."""
    for e in range(len(layout.edges)):
        _copy(s.stored[e], s.prior[layout.edges[e, 1]])
    for step in range(len(layout.steps)):
        for slot in range(layout.steps.shape[1]):
            _processing_element(s, step, slot, layout, plan)
        for slot in range(layout.steps.shape[1]):
            _copy(s.stored[layout.steps[step, slot]], s.message[step, slot])
    for node in range(len(s.belief)):
        _combine(s.belief[node], s.prior[node], s.stored, layout.into[node], plan)


@inline_kernel
def _copy(out: Rows, costs: Rows) -> None:
    for x in range(len(out)):
        out[x] = costs[x]


@inner_kernel
def llrs(llr: Rows, belief: Rows, plan: CorePlan) -> None:
    """llr, by node."""
    tx, size = belief.shape
    for node in range(tx):
        costs = belief[node]
        for bit in range(llr.shape[1]):
            zero = one = lanes(0x7FFFFFFF, np.int32)
            for rest in range(size >> 1):
                x = rest + ((rest >> bit) << bit)  # a zero put in at `bit`
                zero, one = min(zero, costs[np.uint64(x)]), min(one, costs[np.uint64(x + (1 << bit))])
            llr[node, bit] = round_and_limit(lanes((one - zero) * plan.llr_scale, np.int64), plan.llr)


@inner_kernel
def by_stream(out: Floats, llr: Ints, order: Ints, unit: float) -> None:
    """Out of the lanes, back in the order of the streams, and times `unit`: (vectors, tx, bits)."""
    for lane in range(min(LANES, len(out))):
        for node in range(len(order)):
            stream = out[lane, np.uint64(order[node, lane])]
            for bit in range(len(stream)):
                stream[bit] = llr[node, bit, lane] * unit
