"""The joint detector's stages in turn, on a block of vectors at a time, so that signals stay in the cache."""

from collections import namedtuple
from typing import Any, cast

import numpy as np

from ...arrays import Floats, Ints
from ...jit import LANES, Values, load_columns, outer_kernel, rows
from . import coefficients, core, inputs, inverse
from .inputs import InputWords
from .tables import Tables

# One block's named signals but `llr`, and the stages' working space: their type, and the sizes of their axes.
LAYOUT = {
    "noise_var shift noise": (np.int64, ""),
    "columns": (np.int64, "rx tx+1 2"),
    "gram factor": (np.int64, "tx tx+1 2"),
    "variance gain gain_exponent": (np.int64, "tx+1"),
    "unit": (np.int64, "tx tx 2"),
    "spacing order successor": (np.int64, "tx"),
    "correlation": (np.int64, "pairs 2"),
    "estimate": (np.int64, "tx 2"),
    "node placed anchor": (np.int64, "tx 3"),
    "residual score": (np.int64, "pairs"),
    "edge": (np.int64, "edges 5"),
    "coupling": (np.int64, "edges 4"),
    "node_llr": (np.int64, "tx bits"),
    "unscaled": (np.float64, "rx tx+1 2"),
    "prior": (np.int16, "tx symbols"),
    "incoming message": (np.int16, "steps updates symbols"),
    "stored": (np.int16, "edges symbols"),  # each edge's latest message
    "squares": (np.int16, "levels symbols"),
    "centres": (np.int32, "2 symbols"),
    "belief": (np.int32, "tx symbols"),
}
Signals = cast(Any, namedtuple)("Signals", " ".join(LAYOUT))


@outer_kernel
def run_stages(
    llr: Floats,
    unit: float,
    history: Ints,
    values: Values,
    words: InputWords,
    memory: Ints,
    signals: Any,
    tables: Tables,
) -> bool:
    """LLR words times `unit`, (vectors, tx, bits), from whichever of `values` and `words` is not empty.

    The `Signals` are views of `memory`, which starts at zero. Each row of `history` gets a block's `memory`.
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
        coefficients.residual(s.residual, s.score, s.correlation, plan)
        coefficients.ring_order(s.order, s.successor, s.score, plan)
        coefficients.anchors(s.anchor, s.placed, s.node, s.order, (0, 3), plan)
        coefficients.edge_coefficients(
            s.edge, s.coupling, s.order, s.placed, s.correlation, s.residual, links, plan, roots
        )
        coefficients.edge_centres(s.edge, s.coupling, s.placed, graph.edges, plan)
        core.priors(s.prior, s.anchor, s.centres, s.squares, plan)
        core.graph(s, graph, plan)
        core.llrs(s.node_llr, s.belief, plan)
        core.by_stream(llr[b * LANES :], signals.node_llr, signals.order, unit)
        for k in range(len(memory) if len(history) else 0):
            history[b, k] = memory[k]
    return True
