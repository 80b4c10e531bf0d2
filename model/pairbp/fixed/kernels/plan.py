"""A design's constants, as the one record that every kernel reads. So a new design compiles nothing."""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...design.design import Design
from ...design.formats import Format
from ...design.levels import axis_bits, energy_bias, lattice_gain, own_format, slots
from ...design.timing import degree
from ...design.widths import (
    LLR_SCALE_FRAC,
    MAX_SHIFT,
    ROOT_GUARD,
    WEIGHT_FRAC,
    column_bits,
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
STEP_SHIFT = MAX_SHIFT + 4
"""The most that a stream's shift and its levels can take off a lattice step, in bits."""
_MOST_SYMBOLS, _MOST_LEVELS, _MOST_NARROW = 64, 16, 0x7FFF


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
    f, joint = design.formats, design.messages == "joint"
    root, unit = f.root.frac, "factor" if joint else "filter"
    return (_joint_places if joint else _receiver_places)(design) | {
        "root": (2 * root + 1 + ROOT_GUARD - segment_bits(root), "root"),
        "factor": (f.gram.frac + root, "factor"),
        "eliminated": (max(f.gram.frac, 2 * f.factor.frac), "gram"),
        "variance": (2 * f.factor.frac, "variance"),
        "noise_variance": (f.gram.frac, "variance"),
        "unit": (f.factor.frac + root, unit),
        "spacing": (f.factor.frac + root + octaves(design), "correlation"),
        "correlation": (2 * getattr(f, unit).frac, "correlation"),
        "residual": (2 * f.correlation.frac, "residual"),
        "score": (root + 1, "score"),
        "anchor": (f.node.frac, "coefficient"),
        "conjugate": (f.correlation.frac, "correlation"),
        "term": (f.correlation.frac + f.node.frac, "node"),
        "edge": (f.node.frac + root, "coefficient"),
        "error": (f.coefficient.frac, "error"),
    }


def _joint_places(design: Design) -> dict[str, tuple[int, str]]:
    f, peak = design.formats, peak_bits(design)
    return {
        "noise": (f.noise_var.frac + peak, "gram"),
        "gram": (2 * f.h.frac + peak, "gram"),
        "matched": (f.h.frac + f.y.frac + design.headroom + peak, "gram"),
        "diagonal": (f.gram.frac, "gram"),
        "node": (f.correlation.frac + f.root.frac - design.headroom, "node"),
        "square": (2 * f.error.frac, "cost"),
        "cost": (f.cost.frac, "cost"),
        "incoming": (f.cost.frac + WEIGHT_FRAC, "cost"),
        "llr": (f.cost.frac + WEIGHT_FRAC + LLR_SCALE_FRAC, "llr"),
    }


def _receiver_places(design: Design) -> dict[str, tuple[int, str]]:
    f, span = design.formats, column_bits(design)
    return {
        "gram": (gram_frac(design) + 2 * span, "gram"),
        "lattice": (f.correlation.frac + f.root.frac, "correlation"),
        "step": (f.correlation.frac + STEP_SHIFT - span - 1, "estimate"),
        "shifted": (f.estimate.frac + span, "node"),
        "node": (f.node.frac + f.root.frac, "node"),
        "balanced": (f.h.frac + span, "filter"),
        "projection": (f.filter.frac + f.factor.frac - octaves(design), "filter"),
        "filter": (2 * f.filter.frac, "filter"),
        "estimate": (f.filter.frac + f.y.frac, "estimate"),
        "message": (f.cost.frac + WEIGHT_FRAC, "cost"),
        "llr": (f.cost.frac + LLR_SCALE_FRAC, "llr"),
    }


def make_plan(design: Design, counting: bool) -> NDArray[np.void]:
    """An array of one `Plan`: a `Step` for each place, and the constants below."""
    f, frac = design.formats, gram_frac(design)
    steps = {
        place: make_step(exact, getattr(f, name), counting) for place, (exact, name) in places(design).items()
    }
    constants = {
        # These shifts bring HᴴH and σ² to one fraction.
        "peak_up": frac - 2 * f.h.frac,
        "noise_up": frac - f.noise_var.frac,
        "max_shift": MAX_SHIFT,
        "octaves": octaves(design),
        "segment_bits": segment_bits(f.root.frac),
        "lattice_step": lattice_step(design),
        "best_order": design.order == "best",
        "weight": round(design.weight * (1 << WEIGHT_FRAC)),
        "llr_scale": round(design.llr_scale * (1 << LLR_SCALE_FRAC)),
    }
    constants |= (_joint_constants if design.messages == "joint" else _receiver_constants)(design, steps)
    fields = steps | {
        name: value if isinstance(value, np.void) else np.asarray(value, np.int64)
        for name, value in constants.items()
    }
    layout = [(name, value.dtype, value.shape) for name, value in fields.items()]
    return np.array([tuple(fields.values())], layout)


def _joint_constants(design: Design, steps: dict[str, Step]) -> dict[str, Any]:
    """With the constellation by axis. Tables are padded, so that every plan has one type."""
    f, lattice, biases = design.formats, constellation(design.modulation).lattice, level_biases(design)
    (i_levels, i_rows), (q_levels, q_rows) = (np.unique(axis, return_inverse=True) for axis in lattice.T)
    levels = np.concatenate([i_levels, q_levels])
    largest_square = f.error.min**2 + max(biases.values()) + steps["square"]["half"]
    plain_squares = not (steps["error"]["careful"] or steps["square"]["careful"])
    return {
        "peak_length": gram_frac(design) + peak_bits(design),  # the most bits of HᴴH + σ²
        "least_noise": 1 << f.gram.frac - design.noise_floor,
        "anchored": design.rule == "anchored",
        "unit_weight": 1 << WEIGHT_FRAC,
        "narrow_squares": plain_squares and largest_square <= _MOST_NARROW,
        "i_count": len(i_levels),
        "levels": np.resize(levels, _MOST_LEVELS),  # those of I, then those of Q
        "biases": np.resize([biases[level] for level in levels], _MOST_LEVELS),
        "i_row": np.resize(i_rows, _MOST_SYMBOLS),  # where each symbol's I stands in `levels`
        "q_row": np.resize(len(i_levels) + q_rows, _MOST_SYMBOLS),
    }


def _receiver_constants(design: Design, steps: dict[str, Step]) -> dict[str, Any]:
    """Tables are by the bits of an axis. A stream that is off is worked as if it had one."""
    f, own, length = design.formats, own_format(design), gram_frac(design) + 2 * column_bits(design)
    tops = [(1 << bits) - 1 | 1 for bits in range(_MOST_LEVELS.bit_length())]
    bend = round(2 * design.knee) << f.error.frac
    phi = make_step(2 * f.error.frac + 2, replace(own, rounding=f.cost.rounding), False)
    plain = not (phi["careful"] or steps["error"]["careful"]) and steps["error"]["right"] > 0
    # Any wider gap saturates a message too.
    most_gap = -(-(f.cost.max + 1 << WEIGHT_FRAC) // round(design.weight * (1 << WEIGHT_FRAC)))
    largest_phi = max(2 * bend * (2 * f.error.max + 1), 2 * bend * bend) + phi["half"]
    largest_sum = 3 * own.max + 2 * (degree(design) - 1) * f.cost.max
    largest = max(largest_phi // 2, largest_sum, f.cost.max + 4 << WEIGHT_FRAC)  # φ is not signed
    return {
        "peak_length": length,
        "least_noise": 1 << length - design.noise_floor,
        "lattice_gains": [lattice_gain(design, top) for top in tops],
        "energies": [[energy_bias(design, top, level) for level in range(_MOST_LEVELS)] for top in tops],
        "axis_bits": axis_bits(design),
        "slots": slots(design),
        "prior_up": f.cost.frac - f.llr.frac,
        "no_level": own.max,
        "bend": bend,
        "phi": phi,
        "plain_knee": plain,
        "most_gap": most_gap,
        "narrow": plain and largest <= _MOST_NARROW,
    }
