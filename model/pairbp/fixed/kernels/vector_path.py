"""A receiver's stages for each vector, before and after the messages."""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...jit import Rows, inline_kernel, inner_kernel, lanes, pick, variable, where
from . import channel_path, coefficients, window
from .lattice import equalise, estimates
from .layout import i32
from .levels import code_priors, level_bias, level_llrs, node_levels, own_costs
from .tables import Tables
from .window import WindowPlan, spread


class VectorSignals(window.WindowSignals):
    node_nearest: Annotated[Rows, i32("tx 2")]
    node_llr: Annotated[Rows, i32("tx bits")]


@inner_kernel
def for_each_channel(s: VectorSignals, plan: WindowPlan, tables: Tables) -> None:
    """The channel path, then what the RTL works out for each vector though it depends on no y."""
    channel_path.channel_path(s, plan, tables)
    coefficients.anchors(s.anchor, s.placed, s.node, s.order, variable(0), variable(1), plan)
    coefficients.edge_coefficients(s, tables.links, plan, tables.roots)
    node_levels(s.node_bits, s.energy, s.axis_bits, s.order, plan)
    window.slopes(s.slope, s.edge, s.node_bits, tables.graph.edges, tables.reverse, plan)


@inner_kernel
def before_messages(
    s: VectorSignals, plan: WindowPlan, tables: Tables, soft: bool, new_channel: bool
) -> None:
    """The stages in turn, from y to the window's first step. Only a `soft` vector has priors."""
    estimates(s.estimate, s.filter, s.y, plan)
    equalise(s.nearest, s.first, s.node, s.estimate, s.step, s.axis_bits, s.sigma, plan)
    coefficients.anchors(s.anchor, s.placed, s.node, s.order, variable(1), variable(3), plan)
    coefficients.edge_centres(s.edge, s.coupling, s.placed, tables.graph.edges, plan)
    places(s.node_nearest, s.node_first, s.nearest, s.first, s.order)
    if soft or new_channel:
        code_priors(s.code_prior, s.prior, s.node_bits, s.order, soft)
        level_bias(s.bias, s.energy, s.code_prior, soft, plan)
    own_costs(s.own, s.belief, s.anchor, s.bias, s.node_bits, s.node_nearest, s.node_first, plan)
    window.origins(
        s.origin, s.edge, s.slope, s.node_nearest, s.node_first, tables.graph.edges, tables.reverse
    )
    window.forget(s.stored)


@inline_kernel
def message_step(s: VectorSignals, step: int, plan: WindowPlan, tables: Tables) -> None:
    """One of the graph's steps."""
    window.window_step(s, step, tables.graph, plan)


@inner_kernel
def after_messages(s: VectorSignals, plan: WindowPlan, tables: Tables) -> None:
    """The stages in turn, from the last messages to the LLRs."""
    beliefs(s.belief, s.heard, s.stored, s.node_first, tables.graph.into)
    level_llrs(s.node_llr, s.gaps, s.belief, s.code_prior, s.node_bits, plan)
    by_stream(s.stream_llr, s.node_llr, s.order)


@inner_kernel
def places(node_nearest: Rows, node_first: Rows, nearest: Rows, first: Rows, order: Rows) -> None:
    """nearest and first, by node."""
    for k in range(len(order)):
        stream = lanes(order[k], np.int32)
        for axis in range(2):
            node_nearest[k, axis] = pick(nearest[:, axis], stream)
            node_first[k, axis] = pick(first[:, axis], stream)


@inner_kernel
def beliefs(belief: Rows, heard: Rows, stored: Rows, first: Rows, into: Ints) -> None:
    """Add the messages to the own costs that `belief` holds."""
    for k in range(len(belief)):
        for axis in range(2):
            spread(heard, stored, into[k], axis, first[k, axis], len(heard), stored.shape[2])
            for level in range(len(heard)):
                belief[k, axis, level] += lanes(heard[level], np.int32)


@inner_kernel
def by_stream(out: Rows, llr: Rows, order: Rows) -> None:
    """The nodes' LLRs, back in the order of the streams."""
    for node in range(len(order)):
        stream = lanes(order[node], np.int32)
        for j in range(len(out)):
            taken = stream == j
            for bit in range(out.shape[1]):
                out[j, bit] = where(taken, llr[node, bit], out[j, bit])
