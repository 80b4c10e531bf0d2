"""Belief propagation on the coefficients, for the ring and for the array.

A stored message includes its target's prior m, so it starts equal to m and is never negative.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.widths import LLR_SCALE_FRAC, WEIGHT_FRAC, level_biases
from ...mimo.constellations import constellation
from ...mimo.graph import make_graph
from .numbers import Numbers, arrange, least, number, stack


def core(numbers: Numbers, order: Ints, anchor: Fxp, edge: Fxp) -> dict[str, Any]:
    """Priors, every step's inputs and messages, beliefs by node, and LLRs by stream."""
    prior, by_stream = priors(numbers, anchor), np.argsort(order)[:, :, None]
    signals = graph(numbers, prior, edge)
    llr = arrange(llrs(numbers, signals["belief"]), lambda words: np.take_along_axis(words, by_stream, 1))
    return {"prior": prior, **signals, "llr": llr}


def graph(numbers: Numbers, prior: Fxp, edge: Fxp) -> dict[str, Fxp]:
    """bp3_ring or bp2_array, which differ only in their edges and their steps."""
    design = numbers.design
    ends, feeds, into, steps = make_graph(design.detector, design.tx, design.schedule, design.iterations)
    stored = [prior[:, target] for _, target in ends]
    incoming, message = [], []
    for step in steps:
        fed = [stack([stored[k] for k in column], 1) for column in feeds[step].T]
        given, new = processing_element(numbers, edge[:, step], prior[:, ends[step, 0]], fed)
        incoming.append(given)
        message.append(new)
        for slot, e in enumerate(step):
            stored[e] = new[:, slot]
    belief = [combine(numbers, prior[:, j], [stored[k] for k in edges]) for j, edges in enumerate(into)]
    return {"incoming": stack(incoming, 1), "message": stack(message, 1), "belief": stack(belief, 1)}


def squares(numbers: Numbers, scale: Fxp, centre: Fxp, levels: Ints) -> Fxp:
    """(scale·level − centre)², less the level's share of e(x), for each level of one axis."""
    biases = level_biases(numbers.design)
    error = numbers.quantise(scale[..., None] * number(levels, 0) - centre[..., None], "error")
    return numbers.quantise(
        error * error + number([biases[level] for level in levels], 2 * error.n_frac), "cost"
    )


def distances(numbers: Numbers, scale: Fxp, centre_i: Fxp, centre_q: Fxp) -> Fxp:
    """|scale·x − centre|² − e(x) for each symbol x, on a new last axis."""
    i, q = (np.unique_inverse(axis) for axis in constellation(numbers.design.modulation).lattice.T)
    along_i, along_q = (
        squares(numbers, scale, centre_i, i.values),
        squares(numbers, scale, centre_q, q.values),
    )
    return along_i[..., i.inverse_indices] + along_q[..., q.inverse_indices]


def normalise_costs(numbers: Numbers, costs: Fxp) -> Fxp:
    """Costs above their minimum."""
    return numbers.quantise(costs - least(costs, -1)[..., None], "cost")


def priors(numbers: Numbers, anchor: Fxp) -> Fxp:
    """m: each node's MMSE costs under the anchored rule, and zero under the paper's."""
    design = numbers.design
    if design.rule == "paper":
        return number(
            np.zeros((*anchor.shape[:2], len(constellation(design.modulation).lattice))),
            design.formats.cost.frac,
        )
    return normalise_costs(numbers, distances(numbers, anchor[..., 0], anchor[..., 1], anchor[..., 2]))


def combine(numbers: Numbers, prior: Fxp, messages: list[Fxp]) -> Fxp:
    """m + ρ·Σ(message − m), exactly."""
    weight = number(round(numbers.design.weight * (1 << WEIGHT_FRAC)), WEIGHT_FRAC)
    result = prior
    for message in messages:
        result = result + weight * (message - prior)
    return result


def min_sum(numbers: Numbers, edge: Fxp, incoming: Fxp) -> Fxp:
    """For each xj, the least over xi of |s·xj − g·xi − t|² − e(xj) + in(xi)."""
    a, b = (number(axis, 0) for axis in constellation(numbers.design.modulation).lattice.T)
    s, g_i, g_q, t_i, t_q = (edge[..., k : k + 1] for k in range(5))
    costs = distances(numbers, s, t_i + g_i * a - g_q * b, t_q + g_q * a + g_i * b)
    return least(costs + incoming[..., None], -2)


def processing_element(numbers: Numbers, edge: Fxp, prior: Fxp, messages: list[Fxp]) -> tuple[Fxp, Fxp]:
    """What an edge takes in from its source's prior and other messages, and its new message."""
    incoming = normalise_costs(numbers, combine(numbers, prior, messages))
    return incoming, normalise_costs(numbers, min_sum(numbers, edge, incoming))


def llrs(numbers: Numbers, belief: Fxp) -> Fxp:
    """The least cost with a bit set, less the least with it clear, times llr_scale."""
    labels = constellation(numbers.design.modulation).labels
    gaps = [least(belief[..., bit == 1], -1) - least(belief[..., bit == 0], -1) for bit in labels.T]
    factor = number(round(numbers.design.llr_scale * (1 << LLR_SCALE_FRAC)), LLR_SCALE_FRAC)
    return numbers.quantise(stack(gaps, -1) * factor, "llr")
