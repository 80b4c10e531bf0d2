"""The stages in turn, on one block of vectors at a time, so that every signal stays in the cache."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Ints, outer_kernel
from ...graph import Graph
from ...link.constellations import constellation
from ...simd import LANES, rows
from ..design import Design
from . import coefficients, core, inverse
from .plan import Plan


class Signals(NamedTuple):
    """One block's named signals, then the stages' working space. Each has a last axis of `LANES`."""

    shift: Ints
    noise: Ints
    gram: Ints
    factor: Ints
    variance: Ints
    gain: Ints
    gain_exponent: Ints
    unit: Ints
    spacing: Ints
    correlation: Ints
    estimate: Ints
    node: Ints
    residual: Ints
    score: Ints
    order: Ints
    anchor: Ints
    edge: Ints
    prior: Ints
    incoming: Ints
    message: Ints
    belief: Ints
    llr: Ints
    successor: Ints
    placed: Ints
    stored: Ints
    centres: Ints
    squares: Ints


def signal_layout(design: Design, graph: Graph) -> np.dtype[Any]:
    """The fields of `Signals` as one record."""
    symbols, tx, edges = constellation(design.modulation), design.tx, len(graph.edges)
    size, pairs = 1 << symbols.bits, tx * (tx - 1) // 2
    levels = sum(len(set(axis)) for axis in symbols.lattice.T.tolist())
    wide: dict[tuple[str, ...], tuple[int, ...]] = {
        ("shift", "noise"): (),
        ("gram", "factor"): (tx, tx + 1, 2),
        ("variance", "gain", "gain_exponent"): (tx + 1,),
        ("unit",): (tx, tx, 2),
        ("spacing", "order", "successor"): (tx,),
        ("correlation",): (pairs, 2),
        ("estimate",): (tx, 2),
        ("node", "placed", "anchor"): (tx, 3),
        ("residual", "score"): (pairs,),
        ("edge",): (edges, 5),
    }
    fields = [(name, np.int64, shape) for names, shape in wide.items() for name in names] + [
        ("prior", np.int16, (tx, size)),
        ("incoming", np.int16, (*graph.steps.shape, size)),
        ("message", np.int16, (*graph.steps.shape, size)),
        ("stored", np.int16, (edges, size)),
        ("squares", np.int16, (levels, size)),
        ("centres", np.int32, (2, size)),
        ("belief", np.int32, (tx, size)),
        ("llr", np.int32, (tx, symbols.bits)),
    ]
    return np.dtype([(name, kind, (*shape, LANES)) for name, kind, shape in fields])


@outer_kernel
def run_stages(
    llr: Ints, history: Ints, columns: Ints, noise_var: Ints, memory: Ints, signals: Signals, graph: Graph, plan: Plan, roots: Ints
) -> None:
    """LLR words, (blocks, LANES, tx, bits).

    `signals` are views of `memory`, which starts at zero. If `history` has rows, each gets a block's `memory`.
    """
    s = rows(signals)
    for b in range(len(columns)):
        s.shift[()], s.noise[()] = inverse.gram(s.gram, rows(columns)[b], rows(noise_var)[b], plan)
        inverse.factor(s.factor, s.gram, plan, roots)
        inverse.variances(s.variance, s.factor, s.noise[()], plan)
        inverse.gains(s.gain, s.gain_exponent, s.variance, plan, roots)
        inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
        coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
        coefficients.node_coefficients(s.node, s.spacing, s.estimate, s.gain[-1], s.gain_exponent[-1], plan)
        coefficients.residuals(s.residual, s.score, s.correlation, plan)
        coefficients.ring_order(s.order, s.successor, s.score, plan)
        coefficients.anchors(s.anchor, s.placed, s.node, s.order, plan)
        coefficients.edge_coefficients(s.edge, s.order, s.placed, s.correlation, s.residual, graph.edges, plan, roots)
        core.priors(s.prior, s.anchor, s.centres, s.squares, plan)
        core.propagate(s.incoming, s.message, s.belief, s.prior, s.edge, s.stored, s.centres, s.squares, graph, plan)
        core.llrs(s.llr, s.belief, s.order, plan)
        for stream in range(llr.shape[2]):
            for bit in range(llr.shape[3]):
                for lane in range(LANES):
                    llr[b, lane, stream, bit] = signals.llr[stream, bit, lane]
        for k in range(len(memory) if len(history) else 0):
            history[b, k] = memory[k]
