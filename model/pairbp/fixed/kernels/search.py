"""The layered search's stages for each vector, before and after the roots' candidates.

A node is a stream. Layer k of a root is stream root + k.
"""

from typing import Annotated

import numpy as np

from ...design.design import Design
from ...jit import Rows, inner_kernel, lanes, where
from .arithmetic import product_i, product_q, requantise, times
from .candidates import CandidatePlan, CandidateSignals, entries, strays
from .lattice import equalise, estimates
from .layout import i32
from .levels import code_priors, level_bias, level_llrs, node_levels, own_costs
from .tables import Tables
from .triangles import TrianglePlan, TriangleSignals, triangle_path


class SearchSignals(TriangleSignals, CandidateSignals):
    offered: Annotated[Rows, i32("tx-1 W 2")]


class SearchPlan(TrianglePlan, CandidatePlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        self.coefficient = self.step_into(
            "coefficient", design.formats.triangle.frac + design.formats.node.frac
        )


@inner_kernel
def for_each_channel(s: SearchSignals, plan: SearchPlan, tables: Tables) -> None:
    """The triangle path, then what the RTL works out for each vector though it depends on no y."""
    triangle_path(s, plan, tables)
    for j in range(len(s.order)):
        s.order[j] = lanes(j, np.int64)
    node_levels(s.node_bits, s.energy, s.axis_bits, s.order, plan)
    layer_slopes(s.slope, s.triangle, s.node, plan)
    if plan.narrow:
        strays(s.stray, s.slope, s.node_bits, plan)


@inner_kernel
def before_search(s: SearchSignals, plan: SearchPlan, tables: Tables, soft: bool, new_channel: bool) -> None:
    """The stages in turn, from y to the first root. Only a `soft` vector has priors."""
    estimates(s.estimate, s.filter, s.y, plan)
    equalise(s.nearest, s.first, s.node, s.estimate, s.step, s.axis_bits, s.sigma, plan)
    layer_terms(s.centre, s.anchor, s.triangle, s.slope, s.node, plan)
    if soft or new_channel:
        code_priors(s.code_prior, s.prior, s.node_bits, s.order, soft)
        level_bias(s.bias, s.energy, s.code_prior, soft, plan)
        entries(s.wide_entries, s.narrow_entries, s.bias, plan)
    own_costs(s.own, s.belief, s.anchor, s.bias, s.node_bits, s.nearest, s.first, plan)


@inner_kernel
def after_search(s: SearchSignals, plan: SearchPlan, tables: Tables) -> None:
    """The stages in turn, from the last root to the LLRs."""
    own_offers(s.belief, s.message, s.first, plan)
    row_offers(s, plan)
    level_llrs(s.stream_llr, s.gaps, s.belief, s.code_prior, s.node_bits, plan)


@inner_kernel
def layer_slopes(slope: Rows, triangle: Rows, node: Rows, plan: SearchPlan) -> None:
    """slope: the part of `layer_terms` that depends on the channel alone."""
    tx = len(node)
    for root in range(tx):
        for m in range(tx):
            source = node[np.uint64((root + m) % tx)]
            for k in range(m, tx):
                for part in range(2):
                    product = times(triangle[root, k, m, part], source[0])
                    slope[root, k, m, part] = lanes(requantise(product, plan.coefficient), np.int32)


@inner_kernel
def layer_terms(
    centre: Rows, anchor: Rows, triangle: Rows, slope: Rows, node: Rows, plan: SearchPlan
) -> None:
    """centre, and in `anchor` the terms of each root's own cost."""
    tx = len(node)
    for root in range(tx):
        for k in range(tx):
            total_i = total_q = lanes(0, np.int64)
            for m in range(k + 1):
                a, b = triangle[root, k, m], node[np.uint64(root + m if root + m < tx else root + m - tx)]
                total_i += product_i(a[0], a[1], b[1], b[2])
                total_q += product_q(a[0], a[1], b[1], b[2])
            centre[root, k, 0] = lanes(requantise(total_i, plan.coefficient), np.int32)
            centre[root, k, 1] = lanes(requantise(total_q, plan.coefficient), np.int32)
        anchor[root, 0] = lanes(slope[root, 0, 0, 0], np.int64)
        for axis in range(2):
            anchor[root, 1 + axis] = lanes(centre[root, 0, axis], np.int64)


@inner_kernel
def own_offers(belief: Rows, message: Rows, first: Rows, plan: SearchPlan) -> None:
    """Add each root's message to the own costs that `belief` holds. A level outside takes its edge's."""
    for j in range(len(belief)):
        for axis in range(2):
            offers, slots = belief[j, axis], message[j, axis]
            for level in range(len(offers)):
                slot, least = level - first[j, axis], slots[0]
                for later in range(1, len(slots)):
                    least = where(slot < later, least, slots[later])
                offers[level] = where(
                    offers[level] == plan.no_level, plan.no_candidate, offers[level] + least
                )


@inner_kernel
def row_offers(s: SearchSignals, plan: SearchPlan) -> None:
    """Lower each level's `belief` to the least offer of the other roots' rows that chose it."""
    (tx, _, levels), width = s.belief.shape, s.offer.shape[1]
    for j in range(tx):
        for axis in range(2):
            for k in range(1, tx):
                root = np.uint64(j - k if j >= k else j - k + tx)
                for row in range(width):
                    # A stream that is off is no root.
                    chosen = lanes(s.choice[root, row, k - 1, axis], np.int32)
                    s.offered[k - 1, row, 0] = where(s.node_bits[root] > 0, chosen, -1)
                    s.offered[k - 1, row, 1] = s.offer[root, row]
            for level in range(levels):
                least = s.belief[j, axis, level]
                for k in range(tx - 1):
                    for row in range(width):
                        least = min(
                            least,
                            where(s.offered[k, row, 0] == level, s.offered[k, row, 1], plan.no_candidate),
                        )
                s.belief[j, axis, level] = least
