"""The signals of a design with joint messages."""

from collections.abc import Mapping

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.widths import MAX_SHIFT, peak_bits
from ...fixed.words import Packets
from ...mimo.constellations import constellation
from .front_end import above_least, by_node, edge_terms, factorise, graph_of, hermitian, parts, terms


def signals(design: Design, link: Packets, traced: Mapping[str, Ints]) -> dict[str, Floats]:
    peak = (abs(link.H) ** 2).sum(1).max(1) + link.noise_var
    scale = 2.0 ** ((traced["shift"] - peak_bits(design)) / 2)[:, None]
    sigma, down = scale * np.sqrt(link.noise_var)[:, None], 2.0**-design.headroom
    y, sigmas = down * scale * link.y, sigma.repeat(design.tx, 1)
    factored = factorise(design, scale[..., None] * link.H, y, sigmas, sigma[:, 0] ** 2, traced)

    spacing = down / (factored.lengths * np.sqrt(constellation(design.modulation).energy))
    estimate = (hermitian(factored.unit) @ (factored.projection @ y[..., None]))[..., 0]
    r, z, order = spacing / (down * sigma), estimate / (down * sigma), traced["order"]
    s, g, t = edge_terms(design, factored, r, z, order)
    return {
        "shift": np.minimum(peak_bits(design) - np.frexp(peak)[1], MAX_SHIFT).astype(float),
        **factored.signals,
        "spacing": spacing,
        "estimate": parts(estimate),
        "node": terms(r, z),
        "anchor": by_node(terms(r, z), order),
        "edge": terms(s, g, t),
        **_core(design, by_node(r, order), by_node(z, order), s, g, t),
    }


def _core(
    design: Design, r: Floats, z: Complexes, s: Floats, g: Complexes, t: Complexes
) -> dict[str, Floats]:
    """A stored message includes its target's prior."""
    symbols, (ends, feeds, into, steps) = constellation(design.modulation), graph_of(design)
    x, anchored = symbols.lattice @ [1, 1j], design.rule == "anchored"
    energies = abs(symbols.points) ** 2 if anchored else np.zeros(len(x))
    mmse = above_least(abs(r[..., None] * x - z[..., None]) ** 2 - energies)
    prior = np.asfortranarray(mmse if anchored else np.zeros_like(mmse))
    stored = np.asfortranarray(prior[:, ends[:, 1]])

    def combined(nodes: Ints, edges: Ints) -> Floats:
        own = prior[:, nodes]
        costs: Floats = own + design.weight * (stored[:, edges].sum(2) - edges.shape[1] * own)
        return costs

    incoming, message = [], []
    for step in steps:
        incoming.append(above_least(combined(ends[step, 0], feeds[step])))
        centres = g[:, step, None] * x + t[:, step, None]
        message.append(above_least(_min_sum(s[:, step], centres, incoming[-1], symbols.lattice) - energies))
        stored[:, step] = message[-1]
    return {
        "prior": prior,
        "incoming": np.stack(incoming, 1),
        "message": np.stack(message, 1),
        "belief": combined(np.arange(design.tx), into),
    }


def _min_sum(s: Floats, centres: Complexes, incoming: Floats, lattice: Ints) -> Floats:
    """For each xj, the least over xi of |s·xj − centre(xi)|² + in(xi). Vectors go last, for speed."""
    s, incoming = np.ascontiguousarray(s.T), np.ascontiguousarray(incoming.T)
    along_i, along_q = (
        {level: (s * level - centre) ** 2 for level in set(levels.tolist())}
        for centre, levels in zip(np.ascontiguousarray(parts(centres).T), lattice.T, strict=True)
    )
    along_i = {level: costs + incoming for level, costs in along_i.items()}
    return np.stack([(along_i[a] + along_q[b]).min(0) for a, b in lattice.tolist()]).T
