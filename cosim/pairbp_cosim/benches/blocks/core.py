"""Benches of the message-passing blocks, against the model's signals and the specification."""

import numpy as np

from pairbp import Format
from pairbp.design import belief_format, timing
from pairbp.fixed.spec import Numbers, number, raw
from pairbp.fixed.spec import core as spec
from pairbp.mimo import constellation

from .tables import Case, Context, bus, pipelined, starts


def squares(c: Context) -> Case:
    f, i_bits = c.design.formats, (c.bits + 1) // 2
    scale, centre = (c.words(f.coefficient, 16).ravel() for _ in range(2))
    symbols = constellation(c.design.modulation)
    levels = symbols.lattice[~symbols.labels[:, 1::2].any(axis=1), 0]
    operands = (number(words, f.coefficient.frac) for words in (scale, centre))
    costs = spec.squares(Numbers(c.design), next(operands), next(operands), levels)
    width = f.coefficient.width + i_bits + 2
    inputs = {"scale_i": bus((scale, width)), "centre_i": bus((centre, width))}
    return c.case(
        "squares", pipelined(inputs, {"squares_o": bus((raw(costs), f.cost.width))}, timing.SQUARES)
    )


def normalise_costs(c: Context) -> Case:
    """A whole message on every clock. The processing element has its other forms."""
    cost = c.design.formats.cost
    wide = Format(True, cost.width + 4, cost.frac + 3)
    words = c.words(wide, 1 << c.bits)
    result = spec.normalise_costs(Numbers(c.design), number(words, wide.frac))
    inputs, outputs = {"costs_i": bus((words, wide.width))}, {"costs_o": bus((raw(result), cost.width))}
    clocks = pipelined(inputs, outputs, timing.normalise_costs(c.bits))
    return c.case("normalise_costs", clocks, WIDTH=wide.width, FRAC=wide.frac, CLOCKS=1)


def combine(c: Context) -> Case:
    cost, count = c.design.formats.cost, timing.degree(c.design)
    prior, messages = c.words(cost, 1 << c.bits), c.words(cost, count, 1 << c.bits)
    belief = spec.combine(
        Numbers(c.design), number(prior, cost.frac), [number(m, cost.frac) for m in messages.swapaxes(0, 1)]
    )
    inputs = {"prior_i": bus((prior, cost.width)), "messages_i": bus((messages, cost.width))}
    outputs = {"belief_o": bus((raw(belief), belief_format(c.design, count).width))}
    return c.case("combine", pipelined(inputs, outputs, timing.combine(count)), COUNT=count)


def min_sum(c: Context) -> Case:
    f, s = c.design.formats, c.signals
    edge, incoming = number(s["edge"][:, 0], f.coefficient.frac), number(s["incoming"][:, 0, 0], f.cost.frac)
    outputs = {"costs_o": bus((raw(spec.min_sum(Numbers(c.design), edge, incoming)), f.cost.width + 3))}
    latency, beats = timing.min_sum(c.bits, c.design.clocks), timing.share(1 << c.bits, c.design.clocks)
    clocks = c.held({"edge_i": c.port("edge", 0)}, outputs, latency, valid=False, hold=1)
    labels = constellation(c.design.modulation).labels
    dealt = s["incoming"][:, 0, 0, np.lexsort(np.hstack([labels[:, 1::2], labels[:, ::2]]).T)]
    for drive, _ in clocks:
        drive["incoming_i"] = None
    for beat in range(beats):
        for start, word in zip(starts(clocks), bus((dealt[:, beat::beats], f.cost.width)), strict=True):
            clocks[start + timing.SQUARES + 2 + beat][0]["incoming_i"] = word
    return c.case("min_sum", clocks, CLOCKS=c.design.clocks)


def processing_element(c: Context) -> Case:
    """Edge 0, on random messages, with two clocks of padding."""
    f, numbers, count = c.design.formats, Numbers(c.design), max(timing.degree(c.design) - 1, 1)
    messages = c.words(f.cost, count, 1 << c.bits)
    prior = number(c.signals["prior"][:, 0], f.cost.frac)
    edge = number(c.signals["edge"][:, 0], f.coefficient.frac)
    _, message = spec.processing_element(
        numbers, edge, prior, [number(m, f.cost.frac) for m in messages.swapaxes(0, 1)]
    )
    inputs = {
        "edge_i": c.port("edge", 0),
        "prior_i": c.port("prior", 0),
        "messages_i": bus((messages, f.cost.width)),
    }
    latency = timing.processing_element(c.bits, count, c.design.clocks) + 2
    clocks = c.held(inputs, {"message_o": bus((raw(message), f.cost.width))}, latency, valid=False, hold=1)
    return c.case("processing_element", clocks, COUNT=count, LATENCY=latency)


def priors(c: Context) -> Case | None:
    """On the model's anchors, and on random ones: only a format that wraps gives a negative scale."""
    if c.design.rule != "anchored":
        return None
    f = c.design.formats
    anchor = np.concatenate([c.signals["anchor"], c.words(f.coefficient, c.design.tx, 3)])
    prior = raw(spec.priors(Numbers(c.design), number(anchor, f.coefficient.frac)))
    inputs, outputs = (
        {"anchor_i": bus((anchor, f.coefficient.width))},
        {"prior_o": bus((prior, f.cost.width))},
    )
    return c.case("priors", c.held(inputs, outputs, timing.priors(c.design), tag=True))


def _propagation(c: Context, block: str) -> Case | None:
    if not block.startswith(c.design.detector):
        return None
    inputs, outputs = c.ports("i", "prior", "edge"), c.ports("o", "prior", "message")
    return c.case(block, c.held(inputs, outputs, timing.graph(c.design)))


def bp3_ring(c: Context) -> Case | None:
    return _propagation(c, "bp3_ring")


def bp2_array(c: Context) -> Case | None:
    return _propagation(c, "bp2_array")


def llrs(c: Context) -> Case:
    inputs = c.ports("i", "prior", "message", "order")
    return c.case("llrs", c.held(inputs, {"llr_o": c.port("llr")}, timing.llrs(c.design)))


def core(c: Context) -> Case:
    inputs = c.ports("i", "anchor", "edge", "order")
    return c.case("core", c.held(inputs, {"llr_o": c.port("llr")}, timing.core(c.design)))


CASES = (
    squares,
    normalise_costs,
    combine,
    min_sum,
    processing_element,
    priors,
    bp3_ring,
    bp2_array,
    llrs,
    core,
)
