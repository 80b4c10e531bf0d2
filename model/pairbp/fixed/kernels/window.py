"""Per-axis messages over a window, which are most of a receiver's work on a vector.

An update runs in 16-bit lanes if its design and its numbers allow, and otherwise in 32-bit ones.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.levels import own_format
from ...design.timing import degree
from ...design.widths import WEIGHT_FRAC
from ...jit import Lanes, Rows, any_bit, inline_kernel, inner_kernel, lanes, variable, where
from ...mimo.graph import Graph
from .arithmetic import round_and_limit
from .channel_path import ChannelPlan, ChannelSignals
from .lattice import top_of
from .layout import graph_of, i16, i32
from .levels import Knee, LevelPlan, LevelSignals, careful_knee, knee, knee_terms
from .plan import MOST_NARROW, Step

# The rows of an update's working space. The first two hold in(α) of each axis.
_LIMITS, _OWN, _ALONG = 2, 3, 5
# The terms of a slope.
_S, _G_I, _G_Q, _TOP, _REACH = range(5)

_Ladder: TypeAlias = tuple[int, Lanes, Lanes, Rows]
"""A source's levels: how many, the point of the last, their pitch, and the limits between their pairs."""


class WindowSignals(ChannelSignals, LevelSignals):
    node_first: Annotated[Rows, i32("tx 2")]
    slope: Annotated[Rows, i32("edges 5")]
    origin: Annotated[Rows, i32("edges 2")]
    wide: Annotated[Rows, i32("7 L")]
    narrow: Annotated[Rows, i16("7 L")]
    """An update's working space, in lanes of either width."""
    heard: Annotated[Rows, i16("L")]
    message: Annotated[Rows, i16("steps updates 2 W")]
    stored: Annotated[Rows, i16("edges 2 W")]
    """Each edge's latest message."""


class WindowPlan(ChannelPlan, LevelPlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, own = design.formats, own_format(design)
        self.message = self.step_into("cost", f.cost.frac + WEIGHT_FRAC)
        self.steps = len(graph_of(design).steps)
        # Any wider gap saturates a message too.
        self.most_gap = -(-((f.cost.max + 1) << WEIGHT_FRAC) // self.weight)

        largest_phi = 2 * self.bend * max(2 * f.error.max + 1, self.bend) + self.phi.half
        largest_sum = 3 * own.max + 2 * (degree(design) - 1) * f.cost.max
        largest = max(largest_phi // 2, largest_sum, (f.cost.max + 4) << WEIGHT_FRAC)  # φ is not signed
        self.narrow = self.plain_knee and largest <= MOST_NARROW


@inline_kernel
def spread(heard: Rows, stored: Rows, edges: Ints, axis: int, first: Lanes, levels: int, width: int) -> None:
    """The sum of at most seven 12-bit messages, at every level. One outside the window takes its edge's."""
    slack = levels - width
    for slot in range(width):
        total = lanes(0, np.int16)
        for k in range(len(edges)):
            total += stored[np.uint64(edges[k]), axis, slot]
        # It holds from its own level on, until a later slot takes over.
        start = lanes(first, np.int16) if slot else lanes(0, np.int16)
        for lag in range(slack):
            level = np.uint64(slot + lag)
            heard[level] = where(start > lag, heard[level], total)
        heard[np.uint64(slot + slack)] = total


@inner_kernel
def slopes(slope: Rows, edge: Rows, node_bits: Rows, ends: Ints, reverse: Ints, plan: WindowPlan) -> None:
    """What an update needs of the channel. An edge has the terms of its reverse.

    Those are s, g's step from slot to slot, the source's highest level, and how far an error can lie beyond
    the origin.
    """
    for e in range(len(slope)):
        terms, top = edge[reverse[e]], top_of(node_bits[ends[e, 0]])
        s = lanes(terms[0], np.int32)
        g_i, g_q = lanes(terms[1], np.int32) << 1, lanes(terms[2], np.int32) << 1
        slope[e, _S], slope[e, _G_I], slope[e, _G_Q], slope[e, _TOP] = s, g_i, g_q, top
        slope[e, _REACH] = (max(g_i, -g_i) + max(g_q, -g_q)) * (plan.slots - 1) + s * top


@inner_kernel
def origins(
    origin: Rows, edge: Rows, slope: Rows, nearest: Rows, first: Rows, ends: Ints, reverse: Ints
) -> None:
    """origin."""
    for e in range(len(origin)):
        source, target, terms = np.uint64(ends[e, 0]), np.uint64(ends[e, 1]), edge[np.uint64(reverse[e])]
        s, g_i, g_q, top = slope[e, _S], slope[e, _G_I], slope[e, _G_Q], slope[e, _TOP]
        a, b = first[target, 0] - nearest[target, 0], first[target, 1] - nearest[target, 1]
        origin[e, 0] = lanes(terms[3], np.int32) + s * (2 * nearest[source, 0] - top) + g_i * a - g_q * b
        origin[e, 1] = lanes(terms[4], np.int32) + s * (2 * nearest[source, 1] - top) + g_q * a + g_i * b


def _element(kind: Any) -> Any:
    """`window_element` in lanes of this type."""
    most = np.iinfo(kind).max

    @inline_kernel
    def cost_of(error: Lanes, terms: Knee, plain: bool, plan: WindowPlan) -> Lanes:
        if most <= MOST_NARROW or plain:
            return knee(error, terms)
        return lanes(careful_knee(lanes(error, np.int32), plan), kind)

    @inline_kernel
    def source_cost(
        centre: Lanes, ladder: _Ladder, costs: Rows, terms: Knee, plain: bool, plan: WindowPlan
    ) -> Lanes:
        """The least on one axis. Of the two levels nearest to the centre, one is even and one is odd."""
        levels, highest, pitch, limits = ladder
        odd_error, odd, even = centre - highest, costs[np.uint64(levels - 1)], costs[np.uint64(levels - 2)]
        even_error = odd_error + pitch
        for level in range(levels - 2, 0, -2):
            below = centre < limits[np.uint64(level)]
            odd_error = where(below, odd_error + (pitch + pitch), odd_error)
            odd = where(below, costs[np.uint64(level - 1)], odd)
            below = centre < limits[np.uint64(level - 1)]
            even_error = where(below, even_error + (pitch + pitch), even_error)
            even = where(below, costs[np.uint64(level - 2)], even)
        even += cost_of(even_error, terms, plain, plan)
        odd += cost_of(odd_error, terms, plain, plan)
        return min(even, odd)

    @inline_kernel
    def window_element(
        out: Rows,
        space: Rows,
        s: WindowSignals,
        e: int,
        layout: Graph,
        levels: int,
        width: int,
        plan: WindowPlan,
    ) -> None:
        """Edge e's new message, from every pair of levels in its target's window."""
        source, target, slope = np.uint64(layout.edges[e, 0]), np.uint64(layout.edges[e, 1]), s.slope[e]
        terms, plain = knee_terms(plan), plan.plain_knee
        top, pitch = lanes(slope[_TOP], kind), lanes(slope[_S], kind) << 1
        point = -lanes(slope[_S], kind) * top
        for level in range(1, levels):
            point += pitch
            space[_LIMITS, level] = where(top > level, point, most)
        for axis in range(2):
            spread(s.heard, s.stored, layout.feeds[e], axis, s.node_first[source, axis], levels, width)
            for level in range(levels):
                space[axis, level] = lanes(s.bias[source, axis, level], kind) + lanes(s.heard[level], kind)
            for slot in range(width):
                space[_OWN + axis, slot] = lanes(s.own[target, axis, slot], kind)
                space[_ALONG + axis, slot] = lanes(most, kind)

        ladder = levels, point, pitch, space[_LIMITS]
        g_i, g_q = lanes(slope[_G_I], kind), lanes(slope[_G_Q], kind)
        row_i, row_q = lanes(s.origin[e, 0], kind), lanes(s.origin[e, 1], kind)
        for a in range(out.shape[1]):  # not `width`, for these two loops are too long to unroll
            centre_i, centre_q, least = row_i, row_q, lanes(most, kind)
            for b in range(out.shape[1]):
                both = source_cost(centre_i, ladder, space[0], terms, plain, plan)
                both += source_cost(centre_q, ladder, space[1], terms, plain, plan)
                least = min(least, both + space[_OWN + 1, b])
                space[_ALONG + 1, b] = min(space[_ALONG + 1, b], both + space[_OWN, a])
                centre_i, centre_q = centre_i - g_q, centre_q + g_i
            space[_ALONG, a] = least
            row_i, row_q = row_i + g_i, row_q + g_q
        for axis in range(2):
            _weigh(out[axis], space[_ALONG + axis], width, plan.weight, plan.most_gap, plan.message)

    return window_element


@inline_kernel
def _weigh(out: Rows, costs: Rows, width: int, weight: int, most_gap: int, step: Step) -> None:
    """ρ times the costs above their minimum."""
    least = costs[0]
    for slot in range(1, width):
        least = min(least, costs[slot])
    for slot in range(width):
        out[slot] = lanes(round_and_limit(min(costs[slot] - least, most_gap) * weight, step), np.int16)


_narrow_element, _wide_element = _element(np.int16), _element(np.int32)


@inline_kernel
def _fits_narrow(origin: Rows, reach: Lanes) -> bool:
    """Whether every centre and error of an update is within 16 bits."""
    corner = max(max(origin[0], -origin[0]), max(origin[1], -origin[1]))
    return not any_bit((corner + reach + 1) & -0x8000)


@inline_kernel
def forget(stored: Rows) -> None:
    """Start every edge's message from zero."""
    for e in range(len(stored)):
        for axis in range(2):
            for slot in range(stored.shape[2]):
                stored[e, axis, slot] = lanes(0, np.int16)


@inline_kernel
def window_step(s: WindowSignals, step: int, layout: Graph, plan: WindowPlan) -> None:
    """One step's message, and in `stored` the latest on each edge, of a block's signals `s`."""
    levels, width, four, sixteen = len(s.heard), s.stored.shape[2], variable(4), variable(16)
    for update in range(layout.steps.shape[1]):
        e, out = np.uint64(layout.steps[step, update]), s.message[step, update]
        if not (plan.narrow and _fits_narrow(s.origin[e], s.slope[e, _REACH])):
            _wide_element(out, s.wide, s, e, layout, levels, width, plan)
        # Given constants, the compiler unrolls the short loops. So the usual sizes get copies of their own.
        elif levels == four and width == four:
            _narrow_element(out, s.narrow, s, e, layout, four, four, plan)
        elif levels == sixteen and width == four:
            _narrow_element(out, s.narrow, s, e, layout, sixteen, four, plan)
        else:
            _narrow_element(out, s.narrow, s, e, layout, levels, width, plan)
    for update in range(layout.steps.shape[1]):
        latest, out = s.stored[np.uint64(layout.steps[step, update])], s.message[step, update]
        for slot in range(out.shape[1]):
            latest[0, slot], latest[1, slot] = out[0, slot], out[1, slot]
