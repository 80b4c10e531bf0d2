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
from .blocks import AS_NAMED, Numbers, block
from .numbers import least, number, pick, stack


@block()
def core(numbers: Numbers, order: Ints, anchor: Fxp, edge: Fxp) -> dict[str, Any]:
    """Priors, every step's inputs and messages, beliefs by node, and LLRs by stream."""
    prior = priors(numbers, anchor)
    signals = (bp3_ring if numbers.design.detector == "bp3" else bp2_array)(numbers, prior, edge)
    return {"prior": prior, **signals, "llr": pick(llrs(numbers, signals["belief"]), np.argsort(order))}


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


bp3_ring, bp2_array = block(name="bp3_ring")(graph), block(name="bp2_array")(graph)


@block("cost")
def squares(numbers: Numbers, scale: Fxp, centre: Fxp, levels: Ints) -> Fxp:
    """(scale·level − centre)², less the level's share of e(x), for each level of one axis."""
    biases = level_biases(numbers.design)
    error = numbers.quantise(scale[..., None] * number(levels, 0) - centre[..., None], "error")
    bias = number([biases[level] for level in levels], 2 * error.n_frac)
    return numbers.quantise(error * error + bias, "square")


def distances(numbers: Numbers, scale: Fxp, centre_i: Fxp, centre_q: Fxp) -> Fxp:
    """|scale·x − centre|² − e(x) for each symbol x, on a new last axis."""
    i, q = (np.unique_inverse(axis) for axis in constellation(numbers.design.modulation).lattice.T)
    along_i, along_q = (
        squares(numbers, scale, centre_i, i.values),
        squares(numbers, scale, centre_q, q.values),
    )
    return along_i[..., i.inverse_indices] + along_q[..., q.inverse_indices]


@block(AS_NAMED)
def normalise_costs(numbers: Numbers, costs: Fxp, name: str = "cost") -> Fxp:
    """Costs above their minimum, as the signal of this name."""
    return numbers.quantise(costs - least(costs, -1)[..., None], name)


@block("prior")
def priors(numbers: Numbers, anchor: Fxp) -> Fxp:
    """m: each node's MMSE costs under the anchored rule, and zero under the paper's."""
    design = numbers.design
    if design.rule == "paper":
        symbols = len(constellation(design.modulation).lattice)
        return number(np.zeros((*anchor.shape[:2], symbols), np.int64), design.formats.cost.frac)
    costs = distances(numbers, anchor[..., 0], anchor[..., 1], anchor[..., 2])
    return normalise_costs(numbers, costs, "prior")


@block("belief")
def combine(numbers: Numbers, prior: Fxp, messages: list[Fxp]) -> Fxp:
    """m + ρ·Σ(message − m), exactly."""
    weight = number(round(numbers.design.weight * (1 << WEIGHT_FRAC)), WEIGHT_FRAC)
    result = prior
    for message in messages:
        result = result + weight * (message - prior)
    return result


@block(None)
def min_sum(numbers: Numbers, edge: Fxp, incoming: Fxp) -> Fxp:
    """For each xj, the least over xi of |s·xj − g·xi − t|² − e(xj) + in(xi)."""
    a, b = (number(axis, 0) for axis in constellation(numbers.design.modulation).lattice.T)
    s, g_i, g_q, t_i, t_q = (edge[..., k : k + 1] for k in range(5))
    costs = distances(numbers, s, t_i + g_i * a - g_q * b, t_q + g_q * a + g_i * b)
    return least(costs + incoming[..., None], -2)


@block("incoming", "message")
def processing_element(numbers: Numbers, edge: Fxp, prior: Fxp, messages: list[Fxp]) -> tuple[Fxp, Fxp]:
    """What an edge takes in from its source's prior and other messages, and its new message."""
    incoming = normalise_costs(numbers, combine(numbers, prior, messages), "incoming")
    return incoming, normalise_costs(numbers, min_sum(numbers, edge, incoming), "message")


@block("llr")
def llrs(numbers: Numbers, belief: Fxp) -> Fxp:
    """The least cost with a bit set, less the least with it clear, times llr_scale."""
    labels = constellation(numbers.design.modulation).labels
    gaps = [least(belief[..., bit == 1], -1) - least(belief[..., bit == 0], -1) for bit in labels.T]
    factor = number(round(numbers.design.llr_scale * (1 << LLR_SCALE_FRAC)), LLR_SCALE_FRAC)
    return numbers.quantise(stack(gaps, -1) * factor, "llr")
