"""Per-axis messages over a window, which are most of a receiver's work on a vector.

An update runs in 16-bit lanes if its design and its numbers allow, and otherwise in 32-bit ones.
"""

from typing import Any

import numpy as np

from ...jit import Lanes, Rows, any_bit, inline_kernel, inner_kernel, lanes, where
from ...mimo.graph import Graph
from .arithmetic import round_and_limit
from .plan import Plan, Step
from .vector_path import Knee, add_messages, careful_knee, knee, knee_terms, spread, top_of

# The rows of an update's working space. The first two hold in(α) of each axis.
_POINTS, _LIMITS, _OWN, _ALONG = 2, 3, 4, 6


@inner_kernel
def origins(
    origin: Rows, edge: Rows, node_bits: Rows, nearest: Rows, first: Rows, layout: Graph, reverse: Any
) -> None:
    """origin. An edge has the terms of its reverse."""
    for e in range(len(origin)):
        source, target, terms = layout.edges[e, 0], layout.edges[e, 1], edge[reverse[e]]
        s, g_i, g_q = lanes(terms[0], np.int32), lanes(terms[1], np.int32), lanes(terms[2], np.int32)
        a, b = first[target, 0] - nearest[target, 0] << 1, first[target, 1] - nearest[target, 1] << 1
        top = top_of(node_bits[source])
        origin[e, 0] = lanes(terms[3], np.int32) + s * (2 * nearest[source, 0] - top) + g_i * a - g_q * b
        origin[e, 1] = lanes(terms[4], np.int32) + s * (2 * nearest[source, 1] - top) + g_q * a + g_i * b


def _element(kind: Any) -> Any:
    """`window_element` in lanes of this type."""
    most = np.iinfo(kind).max

    @inline_kernel
    def cost_of(error: Lanes, terms: Knee, plain: bool, plan: Plan) -> Lanes:
        if most < 1 << 16 or plain:
            return knee(error, terms)
        return lanes(careful_knee(lanes(error, np.int32), plan), kind)

    @inner_kernel
    def window_element(
        out: Rows, space: Rows, edge: Rows, origin: Rows, top: Lanes, bias: Rows, first: Rows, incoming: Rows,
        own: Rows, plan: Plan,
    ) -> None:  # fmt: skip
        """An edge's new message, from every pair of levels in its target's window."""
        levels, width, terms, plain = bias.shape[1], out.shape[1], knee_terms(plan), plan.plain_knee
        s, top_level = lanes(edge[0], kind), lanes(top, kind)
        pitch, lowest = s << 1, -s * top_level
        point = lowest
        for level in range(levels):
            space[_POINTS, level], space[_LIMITS, level] = point, where(top_level > level, point, most)
            point += pitch
        for axis in range(2):
            start = lanes(first[axis], np.int16)
            for level in range(levels):
                heard = spread(incoming[axis], start, level, levels)
                space[axis, level] = lanes(bias[axis, level], kind) + lanes(heard, kind)
            for slot in range(width):
                space[_OWN + axis, slot] = lanes(own[axis, slot], kind)
                space[_ALONG + axis, slot] = lanes(most, kind)

        g_i, g_q = lanes(edge[1], kind) << 1, lanes(edge[2], kind) << 1
        row_i, row_q = lanes(origin[0], kind), lanes(origin[1], kind)
        for a in range(width):
            centre_i, centre_q, least = row_i, row_q, lanes(most, kind)
            for b in range(width):
                below_i, lower_i, upper_i = lowest, space[0, 0], space[0, 1]
                below_q, lower_q, upper_q = lowest, space[1, 0], space[1, 1]
                for level in range(1, levels - 1):
                    past = centre_i >= space[_LIMITS, level]
                    below_i = where(past, space[_LIMITS, level], below_i)
                    lower_i = where(past, space[0, level], lower_i)
                    upper_i = where(past, space[0, level + 1], upper_i)
                    past = centre_q >= space[_LIMITS, level]
                    below_q = where(past, space[_LIMITS, level], below_q)
                    lower_q = where(past, space[1, level], lower_q)
                    upper_q = where(past, space[1, level + 1], upper_q)
                error = centre_i - below_i
                both = min(
                    cost_of(error, terms, plain, plan) + lower_i,
                    cost_of(error - pitch, terms, plain, plan) + upper_i,
                )
                error = centre_q - below_q
                both += min(
                    cost_of(error, terms, plain, plan) + lower_q,
                    cost_of(error - pitch, terms, plain, plan) + upper_q,
                )
                least = min(least, both + space[_OWN + 1, b])
                space[_ALONG + 1, b] = min(space[_ALONG + 1, b], both + space[_OWN, a])
                centre_i, centre_q = centre_i - g_q, centre_q + g_i
            space[_ALONG, a] = least
            row_i, row_q = row_i + g_i, row_q + g_q
        for axis in range(2):
            _weigh(out[axis], space[_ALONG + axis], plan.weight, plan.most_gap, plan.message)

    return window_element


@inline_kernel
def _weigh(out: Rows, costs: Rows, weight: int, most_gap: int, step: Step) -> None:
    """ρ times the costs above their minimum."""
    least = costs[0]
    for slot in range(1, len(out)):
        least = min(least, costs[slot])
    for slot in range(len(out)):
        out[slot] = lanes(round_and_limit(min(costs[slot] - least, most_gap) * weight, step), np.int16)


_narrow_element, _wide_element = _element(np.int16), _element(np.int32)


@inline_kernel
def _fits_narrow(edge: Rows, origin: Rows, top: Lanes, width: int) -> bool:
    """Whether every centre and error of an update is within 16 bits."""
    s, g_i, g_q = lanes(edge[0], np.int32), lanes(edge[1], np.int32), lanes(edge[2], np.int32)
    corner = max(max(origin[0], -origin[0]), max(origin[1], -origin[1]))
    reach = corner + (max(g_i, -g_i) + max(g_q, -g_q)) * (2 * width - 2) + s * top
    return not any_bit(reach + 1 & -0x8000)


@inline_kernel
def window_graph(s: Any, layout: Graph, reverse: Any, plan: Plan) -> None:
    """message, and in `stored` the latest on each edge, of a block's signals `s`."""
    for e in range(len(s.stored)):
        for axis in range(2):
            for slot in range(plan.slots):
                s.stored[e, axis, slot] = lanes(0, np.int16)
    for step in range(len(layout.steps)):
        for update in range(layout.steps.shape[1]):
            e = layout.steps[step, update]
            source, own, edge = layout.edges[e, 0], s.own[layout.edges[e, 1]], s.edge[reverse[e]]
            out, origin, top = s.message[step, update], s.origin[e], top_of(s.node_bits[source])
            for axis in range(2):
                add_messages(s.incoming[axis], s.stored, layout.feeds[e], axis)
            bias, first = s.bias[source], s.node_first[source]
            if plan.narrow and _fits_narrow(edge, origin, top, plan.slots):
                _narrow_element(out, s.narrow, edge, origin, top, bias, first, s.incoming, own, plan)
            else:
                _wide_element(out, s.wide, edge, origin, top, bias, first, s.incoming, own, plan)
        for update in range(layout.steps.shape[1]):
            for axis in range(2):
                for slot in range(plan.slots):
                    s.stored[layout.steps[step, update], axis, slot] = s.message[step, update, axis, slot]
