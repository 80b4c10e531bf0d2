"""A receiver's stages in turn: once for a block of channels, and then for each of their vectors."""

from collections import namedtuple
from typing import Any, cast

import numpy as np

from ...arrays import Floats, Ints
from ...jit import LANES, outer_kernel, rows
from . import channel_path, coefficients, inputs, inverse, packets, vector_path, window
from .packets import Flat
from .tables import Tables

# As in stages.py. gram and factor lack the specification's last column, which is zero.
LAYOUT = {
    "channel start stop vector noise_var noise": (np.int64, ""),
    "y_gain": (np.float64, ""),
    "unscaled_h": (np.float64, "rx tx 2"),
    "h balanced": (np.int64, "rx tx 2"),
    "gram factor unit": (np.int64, "tx tx 2"),
    "shift variance gain gain_exponent": (np.int64, "tx+1"),
    "axis_bits spacing successor step order": (np.int64, "tx"),
    "correlation": (np.int64, "pairs 2"),
    "residual score": (np.int64, "pairs"),
    "projection filter": (np.int64, "tx rx 2"),
    "sigma": (np.int64, "2"),
    "unscaled_y": (np.float64, "rx 1 2"),
    "y": (np.int64, "rx 1 2"),
    "estimate": (np.int64, "tx 2"),
    "node placed anchor": (np.int64, "tx 3"),
    "coupling": (np.int64, "edges 4"),
    "edge": (np.int64, "edges 5"),
    "node_bits": (np.int32, "tx"),
    "energy": (np.int32, "tx L"),
    "prior node_llr stream_llr": (np.int32, "tx bits"),
    "nearest first node_nearest node_first": (np.int32, "tx 2"),
    "code_prior": (np.int32, "tx 2 codes"),
    "slope": (np.int32, "edges 5"),
    "origin": (np.int32, "edges 2"),
    "own": (np.int32, "tx 2 W"),
    "bias belief": (np.int32, "tx 2 L"),
    "gaps": (np.int32, "codes"),
    "wide": (np.int32, "7 L"),
    "narrow": (np.int16, "7 L"),
    "heard": (np.int16, "L"),
    "message": (np.int16, "steps updates 2 W"),
    "stored": (np.int16, "edges 2 W"),
}
Signals = cast(Any, namedtuple)("Signals", " ".join(LAYOUT))


@outer_kernel
def run_receiver(
    llr: Floats,
    unit: float,
    history: Ints,
    values: Flat,
    words: Flat,
    bits: Ints,
    starts: Ints,
    memory: Ints,
    signals: Any,
    tables: Tables,
) -> bool:
    """As `run_stages`, where channel c has `bits[c]` and the vectors from `starts[c]` to `starts[c + 1]`.

    There is a `history` only if each channel has one vector.
    """
    s, plan, roots, graph, forms = rows(signals), tables.plan[0], tables.roots, tables.graph, tables.inputs
    floating, soft = len(values[0]) > 0, len(values[1]) + len(words[1]) > 0
    for first in range(0, len(bits), LANES):
        packets.deal(s.channel, s.start, s.stop, starts, first)
        packets.modes(s.axis_bits, bits, s.channel[()], plan.axis_bits)
        if floating:
            given = packets.load_channels(s.unscaled_h, values[2], values[3], s.channel[()])
            if not inputs.all_finite(s.unscaled_h):
                return False
            s.noise_var[()], s.y_gain[()] = packets.gain_control(s.h, s.unscaled_h, given, s.axis_bits, forms)
        else:
            packets.load_channel_words(
                signals.h, signals.noise_var, words, signals.channel, signals.axis_bits
            )
        s.noise[()] = channel_path.balanced_gram(s.gram, s.shift, s.h, s.noise_var[()], s.axis_bits, plan)
        inverse.factor(s.factor, s.gram, plan, roots)
        inverse.variances(s.variance, s.factor, s.noise[()], plan)
        inverse.gains(s.gain, s.gain_exponent, s.variance, plan, roots)
        inverse.normalise(s.unit, s.spacing, s.factor, s.gain, s.gain_exponent, plan)
        coefficients.correlate(s.correlation, s.estimate, s.unit, s.factor, plan)
        coefficients.residual(s.residual, s.score, s.correlation, plan)
        coefficients.ring_order(s.order, s.successor, s.score, plan)
        s.sigma[0], s.sigma[1] = s.gain[-1], s.gain_exponent[-1] + s.shift[-1]
        channel_path.lattice_steps(s.step, s.node, s.spacing, s.shift, s.axis_bits, s.sigma, plan)
        channel_path.mmse_filter(s.filter, s.projection, s.balanced, s.h, s.shift, s.factor, s.unit, plan)
        coefficients.anchors(s.anchor, s.placed, s.node, s.order, (0, 1), plan)
        coefficients.edge_coefficients(
            s.edge, s.coupling, s.order, s.placed, s.correlation, s.residual, tables.links, plan, roots
        )
        vector_path.node_levels(s.node_bits, s.energy, s.axis_bits, s.order, plan)
        window.slopes(s.slope, s.edge, s.node_bits, graph.edges, tables.reverse, plan)

        turns, whole_turns, after = 0, len(llr), min(first + LANES, len(bits))
        for lane in range(LANES):
            length = signals.stop[lane] - signals.start[lane]
            turns, whole_turns = max(turns, length), min(whole_turns, length)
        for turn in range(turns):
            s.vector[()] = min(s.start[()] + turn, len(llr) - 1)
            if not floating:
                packets.load_vector_words(signals.y, signals.prior, words, signals.vector)
            elif not packets.load_vectors(
                s.y, s.prior, s.unscaled_y, values, s.vector[()], s.y_gain[()], forms
            ):
                return False
            vector_path.estimates(s.estimate, s.filter, s.y, plan)
            vector_path.equalise(s.nearest, s.first, s.node, s.estimate, s.step, s.axis_bits, s.sigma, plan)
            coefficients.anchors(s.anchor, s.placed, s.node, s.order, (1, 3), plan)
            coefficients.edge_centres(s.edge, s.coupling, s.placed, graph.edges, plan)
            vector_path.places(s.node_nearest, s.node_first, s.nearest, s.first, s.order)
            if soft or not turn:
                vector_path.code_priors(s.code_prior, s.prior, s.node_bits, s.order, soft)
                vector_path.level_bias(s.bias, s.energy, s.code_prior, soft, plan)
            vector_path.own_costs(
                s.own, s.belief, s.anchor, s.bias, s.node_bits, s.node_nearest, s.node_first, plan
            )
            window.origins(
                s.origin, s.edge, s.slope, s.node_nearest, s.node_first, graph.edges, tables.reverse
            )
            window.forget(s.stored)
            for step in range(len(graph.steps)):
                if floating:
                    onward = (turn + 1, 0) if turn + 1 < turns else (starts[after] - starts[first], after)
                    packets.fetch_ahead(llr, values, signals.start, onward, step, len(graph.steps))
                window.window_step(s, step, graph, plan)
            vector_path.beliefs(s.belief, s.heard, s.stored, s.node_first, graph.into)
            vector_path.level_llrs(s.node_llr, s.gaps, s.belief, s.code_prior, s.node_bits, plan)
            vector_path.by_stream(s.stream_llr, s.node_llr, s.order)
            if floating and turn < whole_turns:
                packets.store_whole_block(llr, s.stream_llr, s.vector[()], unit)
            else:
                packets.store_llrs(llr, signals.stream_llr, signals.start, signals.stop, turn, unit)
        for k in range(len(memory) if len(history) else 0):
            history[first // LANES, k] = memory[k]
    return True
