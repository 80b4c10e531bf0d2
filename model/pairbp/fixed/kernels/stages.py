"""The stages in turn, on one block of vectors at a time, so that every signal stays in the cache."""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...design.design import Design
from ...jit import LANES, Values, load_columns, outer_kernel, rows
from ...mimo.constellations import constellation
from ...mimo.graph import Graph
from . import coefficients, core, inputs, inverse
from .inputs import InputWords
from .tables import Tables


class Signals(NamedTuple):
    """One block's named signals but `llr`, then the stages' working space. Each ends in an axis of lanes."""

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
    unscaled: Floats
    columns: Ints
    noise_var: Ints
    node_llr: Ints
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
        ("noise_var", "shift", "noise"): (),
        ("columns",): (design.rx, tx + 1, 2),
        ("gram", "factor"): (tx, tx + 1, 2),
        ("variance", "gain", "gain_exponent"): (tx + 1,),
        ("unit",): (tx, tx, 2),
        ("spacing", "order", "successor"): (tx,),
        ("correlation",): (pairs, 2),
        ("estimate",): (tx, 2),
        ("node", "placed", "anchor"): (tx, 3),
        ("residual", "score"): (pairs,),
        ("edge",): (edges, 5),
        ("node_llr",): (tx, symbols.bits),
    }
    fields = [(name, np.int64, shape) for names, shape in wide.items() for name in names] + [
        ("unscaled", np.float64, (design.rx, tx + 1, 2)),
        ("prior", np.int16, (tx, size)),
        ("incoming", np.int16, (*graph.steps.shape, size)),
        ("message", np.int16, (*graph.steps.shape, size)),
        ("stored", np.int16, (edges, size)),
        ("squares", np.int16, (levels, size)),
        ("centres", np.int32, (2, size)),
        ("belief", np.int32, (tx, size)),
    ]
    return np.dtype([(name, kind, (*shape, LANES)) for name, kind, shape in fields])


@outer_kernel
def run_stages(
    llr: Floats,
    unit: float,
    history: Ints,
    values: Values,
    words: InputWords,
    memory: Ints,
    signals: Signals,
    tables: Tables,
) -> bool:
    """LLR words times `unit`, (vectors, tx, bits), from whichever of `values` and `words` is not empty.

    `signals` are views of `memory`, which starts at zero. Each row of `history` gets a block's `memory`.
    It stops, and returns False, at a y or an H that is not finite.
    """
    s, plan, roots, graph, links = rows(signals), tables.plan[0], tables.roots, tables.graph, tables.links
    for b in range(-(-len(llr) // LANES)):
        if len(values[0]):
            noise_var = load_columns(s.unscaled, values, b * LANES)
            if not inputs.all_finite(s.unscaled):
                return False
            s.noise_var[()] = inputs.scale_and_quantise(s.columns, s.unscaled, noise_var, tables.inputs)
        else:
            inputs.load_words(signals.columns, signals.noise_var, words, b * LANES)
        s.shift[()], s.noise[()] = inverse.gram(s.gram, s.columns, s.noise_var[()], plan)
        inverse.factor(s.factor, s.gram, plan, roots)
        inverse.variances(s.variance, s.factor, s.noise[()], plan)
        inverse.gains(s.gain, s.gain_exponent, s.variance, plan, roots)
        inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
        coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
        coefficients.node_coefficients(s.node, s.spacing, s.estimate, s.gain[-1], s.gain_exponent[-1], plan)
        coefficients.residuals(s.residual, s.score, s.correlation, plan)
        coefficients.ring_order(s.order, s.successor, s.score, plan)
        coefficients.anchors(s.anchor, s.placed, s.node, s.order, plan)
        coefficients.edge_coefficients(
            s.edge, s.order, s.placed, s.correlation, s.residual, links, plan, roots
        )
        core.priors(s.prior, s.anchor, s.centres, s.squares, plan)
        core.propagate(
            s.incoming, s.message, s.belief, s.prior, s.edge, s.stored, s.centres, s.squares, graph, plan
        )
        core.llrs(s.node_llr, s.belief, plan)
        core.by_stream(llr[b * LANES :], signals.node_llr, signals.order, unit)
        for k in range(len(memory) if len(history) else 0):
            history[b, k] = memory[k]
    return True
