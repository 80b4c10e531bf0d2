"""An uplink's work before its receiver: from raw words and a covariance to white noise at a set level.

One whitener W and one power of two serve both H and y. So an error in W leaves the noise a little coloured,
and never makes H misdescribe y. docs/uplink.md derives the stages.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design import uplink
from ...design.formats import limit_words
from ...design.levels import axis_bits
from .blocks import Numbers, block
from .front_end import factor
from .numbers import arrange, bit_length, conjugate_product, number, raw, saturating_shift, total

_WORD_BITS = 32


@block()
def white_channel(numbers: Numbers, H: Ints, noise: Ints, bits: Ints) -> dict[str, Any]:
    """The stages in turn. A stream whose `bits` are not valid, or that is not received, is switched off."""
    design = numbers.design
    bits = bits * np.isin(bits, range(2, 2 * axis_bits(design) + 1, 2))
    s = whitener(numbers, noise)
    columns = whiten(numbers, s["whitener"], number(H * (bits > 0)[:, None, :, None], design.formats.h.frac))
    s |= gain_control(numbers, columns, s.pop("power"))
    return s | {"white_bits": bits * raw(s["white_h"]).any((1, 3))}


@block()
def whitener(numbers: Numbers, noise: Ints) -> dict[str, Any]:
    """W, which is lower triangular, and the `power` of the white noise that it leaves.

    The covariance is `singular` if a pivot is mostly loading, or if it is not positive at all.
    """
    design, rx = numbers.design, numbers.design.rx
    if not design.whiten:
        zeros = np.zeros((len(noise), rx, rx, 2), np.int64)
        return {
            "loading_shift": 0 * noise,
            "covariance": number(zeros, design.formats.covariance.frac),
            "whitener": number(zeros, design.formats.whitener.frac),
            "power": np.maximum(noise, 0) + uplink.LEAST_LOADING,
            "singular": (noise < 0).astype(np.int64),
        }
    up, covariance = load_covariance(numbers, noise)
    factoriser = numbers.within(uplink.factoriser_of(design), factor="whitener", eliminated="covariance")
    with_column = arrange(covariance, lambda words: np.pad(words, [(0, 0), (0, 0), (0, 1), (0, 0)]))
    w = arrange(
        factor(factoriser, with_column), lambda words: words[:, :, :rx] * np.tri(rx, dtype=int)[..., None]
    )
    large = _diagonal(raw(w)) >= uplink.nearly_singular(design)
    return {
        "loading_shift": up,
        "covariance": covariance,
        "whitener": w,
        "power": 1 << (_WORD_BITS - up),
        "singular": (large | (_diagonal(noise) < 0)).any(1).astype(np.int64),
    }


def _diagonal(matrix: Ints) -> Ints:
    return np.diagonal(matrix[..., 0], 0, 1, 2)


@block("loading_shift", "covariance")
def load_covariance(numbers: Numbers, R: Ints) -> tuple[Ints, Fxp]:
    """The upper triangle of R with its diagonal loaded, times the power of two that brings it to [½, 1)."""
    rx, variances = numbers.design.rx, np.maximum(_diagonal(R), 0)
    mean = variances.sum(1) * uplink.mean_weight(numbers.design)
    loaded = variances + (uplink.LEAST_LOADING + (mean >> (uplink.MEAN_BITS + uplink.LOADING_BITS)))[:, None]
    up = _WORD_BITS - bit_length(loaded.max(1))
    words = R * ~np.tri(rx, dtype=bool)[..., None]
    words[:, range(rx), range(rx), 0] = loaded
    scaled = saturating_shift(number(words, _WORD_BITS), up[:, None, None, None])
    return up, numbers.quantise(scaled, "covariance")


@block(None)
def whiten(numbers: Numbers, w: Fxp, columns: Fxp) -> Fxp:
    """W times each of the columns, which are (vectors, rx, count, 2)."""
    if not numbers.design.whiten:
        return columns
    conjugate = w * number([1, -1], 0)
    products = total(conjugate_product(conjugate[:, :, :, None], columns[:, None]), 2)
    return arrange(products, lambda words: limit_words(words, uplink.product_format(numbers.design)))


@block()
def gain_control(numbers: Numbers, columns: Fxp, power: Ints) -> dict[str, Any]:
    """The largest power of two that leaves y room for the streams and for 4σ, and H and σ² at that gain.

    σ then lies `quiet` octaves below 1, or up to one more. Faint noise counts as none.
    """
    design, words = numbers.design, raw(columns)
    peak = np.maximum(words, ~words).max((1, 2, 3))
    peak_level = bit_length(peak) - columns.n_frac
    noise_level = (bit_length(power) + 1) // 2 - uplink.power_frac(design) // 2
    level = np.maximum(peak_level + uplink.headroom_bits(design), noise_level + 2)
    up = uplink.least_gain(design) - level
    noise = (power << (2 * up)) >> uplink.noise_drop(design)
    return {
        "white_shift": up,
        "quiet": np.where(power > uplink.FAINT_POWER, level - noise_level, uplink.MOST_QUIET),
        "white_h": _with_gain(numbers, columns, up, "white_h"),
        "white_noise": np.maximum(noise, uplink.least_noise(design)),
    }


def _with_gain(numbers: Numbers, columns: Fxp, up: Ints, name: str) -> Fxp:
    least = number(raw(columns), columns.n_frac + uplink.least_gain(numbers.design))
    return numbers.quantise(saturating_shift(least, up[:, None, None, None]), name)


@block("white_y")
def white_vector(numbers: Numbers, y: Ints, w: Fxp, up: Ints) -> Fxp:
    """y, through its channel's whitener and gain."""
    column = whiten(numbers, w, number(y[:, :, None], numbers.design.formats.y.frac))
    return _with_gain(numbers, column, up, "white_y")[:, :, 0]


def white_prior(numbers: Numbers, prior: Ints | None, vectors: int) -> Ints:
    """The priors as bytes with the gaps' fraction."""
    design = numbers.design
    if prior is None:
        return np.zeros((vectors, design.tx, 2 * axis_bits(design)), np.int64)
    return (prior << (design.formats.gap.frac - design.formats.llr.frac)).clip(-128, 127)
