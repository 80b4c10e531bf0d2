"""The layered search's stages for each vector, before and after the roots' candidates.

A node is a stream. Layer k of a root is stream root + k.
"""

import numpy as np

from ...design.design import Design
from ...jit import Rows, inner_kernel, lanes, pick, where
from .arithmetic import product_i, product_q, requantise, times
from .candidates import CandidatePlan, CandidateSignals, strays
from .lattice import equalise, estimates
from .levels import code_priors, level_bias, level_llrs, node_levels, own_costs
from .tables import Tables
from .triangles import TrianglePlan, TriangleSignals, triangle_path


class SearchSignals(TriangleSignals, CandidateSignals):
    pass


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
    own_costs(s.own, s.belief, s.anchor, s.bias, s.node_bits, s.nearest, s.first, plan)


@inner_kernel
def after_search(s: SearchSignals, plan: SearchPlan, tables: Tables) -> None:
    """The stages in turn, from the last root to the LLRs."""
    offer_llrs(s, plan)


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
def offer_llrs(s: SearchSignals, plan: SearchPlan) -> None:
    """llr. `belief` comes with each level's own cost, and is left with its least offer."""
    tx, _, levels = s.belief.shape
    width = s.offer.shape[1]
    for j in range(tx):
        for axis in range(2):
            offers = s.belief[j, axis]
            for level in range(levels):
                message = pick(s.message[j, axis], min(max(level - s.first[j, axis], 0), width - 1))
                offers[level] = where(
                    offers[level] == plan.no_level, plan.no_candidate, offers[level] + message
                )
            for k in range(1, tx):
                root = np.uint64((j + tx - k) % tx)
                for row in range(width):
                    # A stream that is off is no root.
                    offer = where(s.node_bits[root] > 0, s.offer[root, row], plan.no_candidate)
                    chosen = s.choice[root, row, k - 1, axis]
                    for level in range(levels):
                        offers[level] = where(chosen == level, min(offers[level], offer), offers[level])
    level_llrs(s.stream_llr, s.gaps, s.belief, s.code_prior, s.node_bits, plan)
