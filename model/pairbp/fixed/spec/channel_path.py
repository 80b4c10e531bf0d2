"""A receiver's work on each channel: from H, σ² and the streams' modulations to a filter for y.

`top` is the number of each stream's highest level, and 0 for a stream that is off. docs/receiver.md
derives the stages.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.levels import lattice_gain
from ...design.widths import MAX_SHIFT, column_bits, gram_frac, octaves
from .blocks import Numbers, block
from .front_end import correlate, factor, normalise, residual, ring_order
from .numbers import arrange, bit_length, conjugate_product, number, raw, shift, total


@block()
def channel_path(numbers: Numbers, H: Ints, noise_var: Ints, top: Ints) -> dict[str, Any]:
    """The stages in turn. `r` is a lattice step over σ, and `exponent` that of 1/σ."""
    f, s = numbers.design.formats, dict[str, Any]()
    h = number(H * (top > 0)[:, None, :, None], f.h.frac)
    s["shift"], s["noise"], s["gram"] = balanced_gram(numbers, h, number(noise_var, f.noise_var.frac), top)
    s["factor"] = factor(numbers, s["gram"])
    s |= normalise(numbers, s["factor"], s["noise"])
    s["correlation"], _ = correlate(numbers, s["unit"], None)
    s["residual"] = residual(numbers, s["correlation"])
    s["score"], s["order"] = ring_order(numbers, s["residual"])
    shifts, s["exponent"] = s["shift"][:, :-1], s["gain_exponent"][:, -1] + s["shift"][:, -1]
    s["step"], s["r"] = lattice_steps(numbers, s["spacing"], shifts, top, s["gain"][:, -1], s["exponent"])
    return s | mmse_filter(numbers, h, shifts, s["factor"], s["unit"])


@block("shift", "noise", "gram")
def balanced_gram(numbers: Numbers, h: Fxp, noise_var: Fxp, top: Ints) -> tuple[Ints, Fxp, Fxp]:
    """D(HᴴH + σ²I)D, where D gives each column the power of two that brings its diagonal to [¼, 1).

    The last shift is the weakest stream's. σ² is held above the floor, and returned, at that scale.
    The matrix has a last column of zeros, where the joint detector has Hᴴy.
    """
    design, tx = numbers.design, numbers.design.tx
    frac, span = gram_frac(design), column_bits(design)
    rows, cols = np.triu_indices(tx)
    sums = total(conjugate_product(h[:, :, rows], h[:, :, cols]), 1)

    power = arrange(sums, lambda words: words[:, rows == cols, 0]) + noise_var[:, None]
    zeros = 2 * span + power.n_frac - bit_length(raw(power))
    bits = np.where(top > 0, np.minimum(zeros // 2, MAX_SHIFT), 0)
    weakest = bits.max(1)
    least_noise = 1 << (frac + 2 * span - design.noise_floor)
    floor = np.maximum(least_noise >> (2 * weakest), 1)
    noise = number(np.maximum(raw(noise_var) << (frac - noise_var.n_frac), floor), frac)

    diagonal = number(raw(noise)[:, None, None] * (rows == cols)[:, None] * [1, 0], frac)
    scaled = shift(sums + diagonal, (bits[:, rows] + bits[:, cols] - 2 * span)[..., None])
    matrix = np.zeros((len(bits), tx, tx + 1, 2), np.int64, order="F")
    matrix[:, rows, cols] = raw(numbers.quantise(scaled, "gram"))
    scaled_noise = numbers.quantise(shift(noise, 2 * (weakest - span)), "noise")
    return np.c_[bits, weakest], scaled_noise, number(matrix, scaled_noise.n_frac)


@block("step", "node")
def lattice_steps(
    numbers: Numbers, spacing: Fxp, shifts: Ints, top: Ints, gain: Fxp, exponent: Ints
) -> tuple[Fxp, Fxp]:
    """What one lattice unit of each stream moves the filter's output by: in y's unit, then in σ's."""
    design, top = numbers.design, top | 1
    gains = np.array([lattice_gain(design, each | 1) for each in range(top.max() + 1)])
    balanced = numbers.quantise(spacing * number(gains[top], design.formats.root.frac), "lattice")
    # A spacing was halved, and a gain is L times too large.
    up = column_bits(design) + 1 - shifts - bit_length(top)
    step = numbers.quantise(shift(balanced, up), "step")
    return step, over_sigma(numbers, step, gain, exponent)


@block("node")
def over_sigma(numbers: Numbers, value: Fxp, gain: Fxp, exponent: Ints) -> Fxp:
    """From y's unit to σ's. The shift comes first and saturates, which keeps the product narrow."""
    spread = (..., *[None] * (value.ndim - 1))
    shifted = numbers.quantise(shift(value, exponent[spread] - column_bits(numbers.design)), "node")
    return numbers.quantise(shifted * gain[spread], "node")


@block()
def mmse_filter(numbers: Numbers, h: Fxp, shifts: Ints, factors: Fxp, unit: Fxp) -> dict[str, Fxp]:
    """HD, then R⁻ᴴ(HD)ᴴ, then the conjugate of Uᴴ times that. No entry of any is above 1."""
    design, tx = numbers.design, numbers.design.tx
    balanced = numbers.quantise(shift(h, shifts[:, None, :, None] - column_bits(design)), "balanced")
    w = arrange(factors, lambda words: words[:, :, :tx] * np.tri(tx, dtype=int)[:, :, None])
    sums = total(conjugate_product(balanced[:, None], w[:, :, None]), 3)
    projection = numbers.quantise(shift(sums, octaves(design)), "projection")
    taps = total(conjugate_product(projection[:, :, None], unit[:, :, :, None]), 1)
    return {"balanced": balanced, "projection": projection, "filter": numbers.quantise(taps, "filter")}
