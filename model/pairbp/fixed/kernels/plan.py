"""A design's constants, as the one record that every kernel reads. So a new design compiles nothing."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...design.design import Design
from ...design.formats import Format
from ...design.widths import (
    LLR_SCALE_FRAC,
    MAX_SHIFT,
    ROOT_GUARD,
    WEIGHT_FRAC,
    gram_frac,
    lattice_step,
    level_biases,
    octaves,
    peak_bits,
    segment_bits,
)
from ...jit import LANES
from ...mimo.constellations import constellation

Plan: TypeAlias = Any
"""A record of what `make_plan` lists."""
Step: TypeAlias = Any
"""A record of `STEP`: one place where a value enters a format."""

_ROUNDING, _RANGE = ("frac", "left", "right", "half", "even"), ("low", "high", "mask")
_TERMS = (*_ROUNDING, *_RANGE, "careful", "counting", "lift", "fall", "outside")
STEP = np.dtype([*((name, np.int64) for name in _TERMS), ("overflows", np.int64, (LANES,))])
_MOST_SYMBOLS, _MOST_LEVELS = 64, 16


def make_step(frac: int, form: Format, counting: bool) -> Step:
    """From `frac` fractional bits to `form`. The common case, not careful, only adds, shifts and clips."""
    left, right = max(form.frac - frac, 0), max(frac - form.frac, 0)
    even = int(right > 0 and form.rounding == "half_even")
    half = 0 if form.rounding == "floor" else (1 << right >> 1) - even
    mask = (1 << form.width) - 1 if form.overflow == "wrap" else -1
    careful = bool(counting or left or even or form.overflow == "wrap")
    lift, outside = half - (form.min << right), -1 << form.width + right
    if left or even or form.width + right > 62:  # `requantise` can take no short cut
        lift, outside = -1 << 62, -1
    rounding, limits = (form.frac, left, right, half, even), (form.min, form.max, mask)
    return np.array((*rounding, *limits, careful, counting, lift, -lift, outside, 0), STEP)[()]


def places(design: Design) -> dict[str, tuple[int, str]]:
    """Each place that loses bits: the fractional bits of the exact value, and the format that it enters."""
    f = design.formats
    root, peak = f.root.frac, peak_bits(design)
    return {
        "noise": (f.noise_var.frac + peak, "gram"),
        "gram": (2 * f.h.frac + peak, "gram"),
        "matched": (f.h.frac + f.y.frac + design.headroom + peak, "gram"),
        "diagonal": (f.gram.frac, "gram"),
        "root": (2 * root + 1 + ROOT_GUARD - segment_bits(root), "root"),
        "factor": (f.gram.frac + root, "factor"),
        "eliminated": (max(f.gram.frac, 2 * f.factor.frac), "gram"),
        "variance": (2 * f.factor.frac, "variance"),
        "noise_variance": (f.gram.frac, "variance"),
        "unit": (f.factor.frac + root, "factor"),
        "spacing": (f.factor.frac + root + octaves(design), "correlation"),
        "correlation": (2 * f.factor.frac, "correlation"),
        "node": (f.correlation.frac + root - design.headroom, "node"),
        "residual": (2 * f.correlation.frac, "residual"),
        "score": (root + 1, "score"),
        "anchor": (f.node.frac, "coefficient"),
        "conjugate": (f.correlation.frac, "correlation"),
        "term": (f.correlation.frac + f.node.frac, "node"),
        "edge": (f.node.frac + root, "coefficient"),
        "error": (f.coefficient.frac, "error"),
        "square": (2 * f.error.frac, "cost"),
        "cost": (f.cost.frac, "cost"),
        "incoming": (f.cost.frac + WEIGHT_FRAC, "cost"),
        "llr": (f.cost.frac + WEIGHT_FRAC + LLR_SCALE_FRAC, "llr"),
    }


def make_plan(design: Design, counting: bool) -> NDArray[np.void]:
    """An array of one `Plan`: a `Step` for each place, and the constants below."""
    f, frac = design.formats, gram_frac(design)
    steps = {
        place: make_step(exact, getattr(f, name), counting) for place, (exact, name) in places(design).items()
    }
    largest_square = f.error.min**2 + max(level_biases(design).values()) + steps["square"]["half"]
    plain_squares = not (steps["error"]["careful"] or steps["square"]["careful"])
    constants = {
        # These shifts bring HᴴH and σ² to one fraction, where their sum has at most peak_length bits.
        "peak_up": frac - 2 * f.h.frac,
        "noise_up": frac - f.noise_var.frac,
        "peak_length": frac + peak_bits(design),
        "max_shift": MAX_SHIFT,
        "least_noise": 1 << f.gram.frac - design.noise_floor,
        "octaves": octaves(design),
        "segment_bits": segment_bits(f.root.frac),
        "lattice_step": lattice_step(design),
        "best_order": design.order == "best",
        "anchored": design.rule == "anchored",
        "weight": round(design.weight * (1 << WEIGHT_FRAC)),
        "unit_weight": 1 << WEIGHT_FRAC,
        "llr_scale": round(design.llr_scale * (1 << LLR_SCALE_FRAC)),
        "narrow_squares": plain_squares and largest_square <= np.iinfo(np.int16).max,
    }
    arrays = {name: np.asarray(value, np.int64) for name, value in (constants | _symbols(design)).items()}
    fields = {**steps, **arrays}
    layout = [(name, value.dtype, value.shape) for name, value in fields.items()]
    return np.array([tuple(fields.values())], layout)


def _symbols(design: Design) -> dict[str, Any]:
    """The constellation by axis. Tables are padded, so that every plan has one type."""
    lattice, biases = constellation(design.modulation).lattice, level_biases(design)
    (i_levels, i_rows), (q_levels, q_rows) = (np.unique(axis, return_inverse=True) for axis in lattice.T)
    levels = np.concatenate([i_levels, q_levels])
    return {
        "i_count": len(i_levels),
        "levels": np.resize(levels, _MOST_LEVELS),  # those of I, then those of Q
        "biases": np.resize([biases[level] for level in levels], _MOST_LEVELS),
        "i_row": np.resize(i_rows, _MOST_SYMBOLS),  # where each symbol's I stands in `levels`
        "q_row": np.resize(len(i_levels) + q_rows, _MOST_SYMBOLS),
    }
