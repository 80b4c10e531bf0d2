"""The fast model: numba kernels, held bit for bit to the specification.

Vectors run side by side along the last axis of every array, so each inner loop is one SIMD operation.
Formats arrive as run-time values, so a new design compiles nothing.
"""

import numpy as np

from ...arrays import Ints
from ...graph import make_graph
from ...link.constellations import constellation
from ..design import Design
from ..formats import FORMAT_NAMES
from ..widths import (
    LLR_SCALE_FRAC,
    WEIGHT_FRAC,
    gram_frac,
    lattice_step,
    level_biases,
    octaves,
    peak_bits,
    root_table,
    segment_bits,
)
from ..words import Words
from . import coefficients, core, inverse
from .lanes import OVERFLOWS, describe, to_lanes
from .roots import Roots


class Datapath:
    """One design's constants, laid out for the kernels. With `counting`, it counts saturations."""

    def __init__(self, design: Design, counting: bool) -> None:
        self.design, f = design, design.formats
        self.formats = {name: describe(form, counting) for name, form in f.items()}
        self.graph = make_graph(design.detector, design.tx, design.schedule, design.iterations)
        self.roots = Roots(
            np.array(root_table(f.root.frac)).ravel(),
            segment_bits(f.root.frac),
            octaves(design),
            self.formats["root"],
        )
        lattice, biases = constellation(design.modulation).lattice, level_biases(design)
        (i_levels, i_rows), (q_levels, q_rows) = (np.unique(axis, return_inverse=True) for axis in lattice.T)
        levels = np.concatenate([i_levels, q_levels])
        self.symbols = core.Symbols(
            lattice,
            levels,
            np.array([biases[level] for level in levels]),
            len(i_levels),
            np.stack([i_rows, len(i_levels) + q_rows], axis=1),
            f.coefficient.frac,
            self.formats["error"],
            self.formats["cost"],
        )

    def run(self, words: Words) -> dict[str, Ints]:
        """Every named signal for one block of vectors, with the vectors on the last axis."""
        design, q, f, roots = self.design, self.formats, self.design.formats, self.roots
        y, h = (
            to_lanes(part.reshape(len(part), design.rx * size))
            for part, size in zip(words[:2], (2, 2 * design.tx), strict=True)
        )
        lanes, s = len(words.y), dict[str, Ints]()
        frac = gram_frac(design)
        alignments = (
            frac - 2 * f.h.frac,
            frac - f.h.frac - f.y.frac - design.headroom,
            frac - f.noise_var.frac,
        )
        s["shift"], s["noise"], s["gram"] = inverse.gram(
            y.reshape(design.rx, 2, lanes),
            h.reshape(design.rx, design.tx, 2, lanes),
            words.noise_var,
            alignments,
            frac + peak_bits(design),
            design.noise_floor,
            q["gram"],
        )
        s["factor"] = inverse.factor(s["gram"], roots, q["gram"], q["factor"])
        s["variance"], s["gain"], s["gain_exponent"], s["unit"], s["spacing"] = inverse.normalise(
            s["factor"],
            s["noise"],
            f.gram.frac,
            lattice_step(design),
            roots,
            q["variance"],
            q["factor"],
            q["correlation"],
        )
        s["correlation"], s["estimate"] = coefficients.correlate(
            s["unit"], s["factor"], f.factor.frac, q["correlation"]
        )
        s["node"] = coefficients.node_coefficients(
            s["spacing"],
            s["estimate"],
            s["gain"][-1],
            s["gain_exponent"][-1],
            f.correlation.frac + f.root.frac - design.headroom,
            q["node"],
        )
        s["residual"] = coefficients.residuals(s["correlation"], f.correlation.frac, q["residual"])
        s["score"] = coefficients.scores(s["residual"], f.residual.frac, roots, q["score"])
        s["order"] = coefficients.ring_order(s["score"], design.tx, design.order == "best")
        s["anchor"], s["edge"] = coefficients.edge_coefficients(
            s["order"],
            s["node"],
            s["correlation"],
            s["residual"],
            f.residual.frac,
            self.graph.edges,
            roots,
            q["correlation"],
            q["node"],
            q["coefficient"],
        )
        s["prior"] = core.priors(s["anchor"], self.symbols, design.rule == "anchored")
        s["incoming"], s["message"], s["belief"] = core.propagate(
            s["prior"], s["edge"], *self.graph, round(design.weight * (1 << WEIGHT_FRAC)), self.symbols
        )
        llr_scale = round(design.llr_scale * (1 << LLR_SCALE_FRAC))
        frac = f.cost.frac + WEIGHT_FRAC + LLR_SCALE_FRAC
        s["llr"] = core.llrs(
            s["belief"], s["order"], constellation(design.modulation).bits, llr_scale, frac, q["llr"]
        )
        return s

    def saturations(self) -> dict[str, int]:
        """The values that overflowed each format so far."""
        names = FORMAT_NAMES[FORMAT_NAMES.index("gram") :]
        return {name: int(self.formats[name][OVERFLOWS]) for name in names}
