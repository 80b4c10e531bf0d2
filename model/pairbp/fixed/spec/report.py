"""An uplink's work after its receiver: each stream's SINR and symbol, the flags, and the LLRs' gain.

A stream's own cost is |diagonal·(ratio·x − z)|² for x on the odd-integer lattice. So 1/Σ[j, j], which is
the SINR plus 1, is (diagonal·ratio)² times the lattice's energy.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design import uplink
from ...design.buses import LLR_GAIN
from ...design.levels import energy, level_count
from ...design.widths import column_bits
from .blocks import Numbers, block
from .channel_path import over_sigma
from .numbers import arrange, bit_length, is_negative, number, raw, shift
from .vector_path import lattice_point


def operands(numbers: Numbers, s: dict[str, Any]) -> tuple[Any, ...]:
    """The arguments of `report`, from the signals of either receiver."""
    tx, vectors = numbers.design.tx, len(s["quiet"])
    gain = arrange(s["gain"], lambda words: words.reshape(vectors, -1)[:, -1])
    diagonal = s["triangle"][:, :tx, 0, 0, 0] if "triangle" in s else number(np.ones((vectors, tx), int), 0)
    top = (1 << (s["white_bits"] // 2)) - 1
    nearest, offset = s["nearest"][:, :tx], s["node"][:, :tx, 1:]
    return s["step"][:, :tx], gain, s["exponent"], top, diagonal, s["quiet"], nearest, offset


@block()
def report(
    numbers: Numbers,
    step: Fxp,
    gain: Fxp,
    exponent: Ints,
    top: Ints,
    diagonal: Fxp,
    quiet: Ints,
    nearest: Ints,
    offset: Fxp,
) -> dict[str, Any]:
    """`gain` and `exponent` are 1/σ. A stream that is off gets zeros, and raises no flag.

    A stream is `weak` if its levels lie so close that rounding, or the floor on σ², may cause errors.
    """
    design, on, bits = numbers.design, top > 0, bit_length(top | 1)
    ratio = over_sigma(numbers.within(uplink.reporter_of(design), node="ratio"), step, gain, exponent)
    reach = numbers.quantise(shift(ratio * diagonal, bits), "reach")
    energies = [
        (energy(k | 1) << uplink.ENERGY_FRAC) // ((k | 1) + 1) ** 2 for k in range(level_count(design))
    ]
    excess = reach * reach * number(np.array(energies)[top], uplink.ENERGY_FRAC) - number(1, 0)
    sinr = numbers.quantise(arrange(excess, lambda words: np.maximum(words, 0) * on), "sinr")

    floored = exponent - column_bits(uplink.detector_of(design)) < quiet
    crowded = raw(reach) >> (reach.n_frac + bits) == 0
    weak = (raw(step) << bits < uplink.least_span(design)) | (floored[:, None] & crowded)
    far = abs(raw(offset * diagonal[..., None])) > uplink.misfit_limit(design)
    return {
        "ratio": ratio,
        "reach": reach,
        "sinr": sinr,
        "symbol": _symbols(numbers, ratio, sinr, top, nearest, offset),
        "weak": (weak & on).any(1).astype(np.int64),
        "misfit": (far.any(2) & on).any(1).astype(np.int64),
    }


def _symbols(numbers: Numbers, ratio: Fxp, sinr: Fxp, top: Ints, nearest: Ints, offset: Fxp) -> Fxp:
    """The MMSE estimate in lattice units, times a lattice unit and 1 + 1/SINR."""
    design, frac = numbers.design, uplink.position_frac(numbers.design)
    if not design.symbols:
        return number(0 * nearest, design.formats.symbol.frac)
    distance = divide(
        numbers, abs(raw(offset)), ratio.n_frac - offset.n_frac + frac, raw(ratio)[..., None],
        uplink.QUOTIENT_WHOLE_BITS + frac,
    )  # fmt: skip
    signed = number(np.where(is_negative(offset), -distance, distance), frac)
    position = lattice_point(nearest, top[..., None] | 1) + signed
    unit = np.array([uplink.unbias_gain(k | 1) for k in range(level_count(design))])[top]
    unbias = unit + divide(numbers, unit, sinr.n_frac, raw(sinr), uplink.UNBIAS_BITS)
    product = position * number(unbias * (top > 0), uplink.UNBIAS_FRAC)[..., None]
    return numbers.quantise(shift(product, -bit_length(top | 1)[..., None]), "symbol")


@block(None)
def divide(numbers: Numbers, dividend: Ints, up: int, divisor: Ints, bits: int) -> Ints:
    """dividend·2**up over the divisor, rounded down and held within `bits` bits. No operand is negative."""
    scaled, most = dividend << up if up >= 0 else dividend >> -up, (1 << bits) - 1
    return np.where(divisor > 0, np.minimum(scaled // np.maximum(divisor, 1), most), most)


def flags(
    numbers: Numbers, y: Ints, H: Ints, white_y: Ints, singular: Ints, weak: Ints, misfit: Ints
) -> Ints:
    """The three of `uplink.FLAGS` that do not depend on the framing."""
    f = numbers.design.formats
    clipped = _at_rail(y, f.y.min, f.y.max) | _at_rail(H, f.h.min, f.h.max)
    out_of_range = singular | weak | _at_rail(white_y, -f.white_y.max, f.white_y.max)
    return np.asarray(clipped | (out_of_range << 1) | (misfit << 2))


def _at_rail(words: Ints, least: int, most: int) -> Ints:
    return np.asarray(((words <= least) | (words >= most)).reshape(len(words), -1).any(1), np.int64)


@block("llr")
def llr_gain(numbers: Numbers, gap: Fxp, gain: Ints) -> Fxp:
    """The LLRs, which are symmetric about zero."""
    llr = numbers.quantise(gap * number(gain[:, None, None], LLR_GAIN.frac), "llr")
    return arrange(llr, lambda words: np.maximum(words, -numbers.design.formats.llr.max))
