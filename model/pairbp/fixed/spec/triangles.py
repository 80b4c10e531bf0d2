"""The layered search's work on each channel: a triangle for each root, and a filter for y.

It works on H itself, by Gram-Schmidt, and never forms HᴴH. That would square the condition number, and need
words twice as long. docs/layered.md derives the stages.
"""

from typing import Any

import numpy as np
from fxpmath import Fxp

from ...arrays import Ints
from ...design.widths import MAX_SHIFT, column_bits
from .blocks import Numbers, block
from .channel_path import lattice_steps
from .numbers import (
    arrange,
    bit_length,
    conjugate_product,
    number,
    raw,
    saturating_shift,
    shift,
    stack,
    total,
)
from .roots import rsqrt, scale


@block()
def triangle_path(numbers: Numbers, H: Ints, noise_var: Ints, top: Ints) -> dict[str, Any]:
    """The stages in turn. A stream that is not received is off in the `top` that it gives."""
    f = numbers.design.formats
    s = balance(numbers, number(H, f.h.frac), number(noise_var, f.noise_var.frac), top)
    s |= triangles(numbers, s["balanced"], s["deviation"])
    s["overlap"], s["basis"] = reorthogonalise(numbers, s["unit"])
    s["filter"] = substitute(numbers, s["basis"], s["factor"], s["pivot"], s["pivot_exponent"])
    shifts, s["exponent"] = s["shift"][:, :-1], s["gain_exponent"] + s["shift"][:, -1]
    half = number(np.full(shifts.shape, 1 << (f.correlation.frac - 1)), f.correlation.frac)
    s["step"], s["r"] = lattice_steps(numbers, half, shifts, s["top"], s["gain"], s["exponent"])
    return s


@block()
def balance(numbers: Numbers, h: Fxp, noise_var: Fxp, top: Ints) -> dict[str, Any]:
    """HD and σD, where D gives each column the power of two that brings |h|² + σ² to [¼, 1).

    The last shift is the weakest stream's. σ² is held above the floor at that scale, where `gain` and
    `gain_exponent` are 1/σ. A stream that is off, or whose column is zero, has zeros throughout.
    """
    design = numbers.design
    span = column_bits(design)
    power = total(total(h * h, 3), 1)
    top = top * (raw(power) > 0)
    heard = power + noise_var[:, None]
    zeros = 2 * span + heard.n_frac - bit_length(raw(heard))
    bits = np.where(top > 0, np.minimum(zeros // 2, MAX_SHIFT), 0)
    weakest = bits.max(1)

    noise = numbers.quantise(shift(noise_var, 2 * (weakest - span)), "noise")
    noise = arrange(noise, lambda words: np.maximum(words, 1 << (noise.n_frac - design.noise_floor)))
    gain, exponent = rsqrt(numbers, noise)
    sigma = scale(numbers, noise, gain, exponent, "deviation")
    on = number(top > 0, 0)
    return {
        "top": top,
        "shift": np.c_[bits, weakest],
        "noise": noise,
        "gain": gain,
        "gain_exponent": exponent,
        "balanced": numbers.quantise(
            shift(h * on[:, None, :, None], bits[:, None, :, None] - span), "balanced"
        ),
        "deviation": numbers.quantise(shift(sigma[:, None] * on, bits - weakest[:, None]), "deviation"),
    }


@block()
def triangles(numbers: Numbers, balanced: Fxp, deviation: Fxp) -> dict[str, Any]:
    """`triangle` for each root, whose layer k is stream root + k. Root 0 also gives the filter its terms."""
    tx = numbers.design.tx
    streams = [(root + np.arange(tx)) % tx for root in range(tx)]
    each = [_gram_schmidt(numbers, balanced[:, :, order], deviation[:, order]) for order in streams]
    return each[0] | {
        "triangle": numbers.quantise(stack([result["factor"] for result in each], 1), "triangle")
    }


def _gram_schmidt(numbers: Numbers, balanced: Fxp, deviation: Fxp) -> dict[str, Any]:
    """HD over σD is Q·conj(C), with `unit` columns in Q and a lower triangle C, the `factor`.

    The last layer goes first. σ's rows are in that order too, so each step reaches one more row.
    """
    (count, rx, tx, _), layers = balanced.shape, np.arange(numbers.design.tx)
    words = np.zeros((count, rx + tx, tx, 2), np.int64, order="F")
    words[:, :rx], words[:, rx + tx - 1 - layers, layers, 0] = raw(balanced), raw(deviation)
    triangle, unit = np.zeros((count, tx, tx, 2), np.int64, order="F"), np.zeros_like(words)
    columns, pivots, exponents = number(words, balanced.n_frac), list[Fxp](), list[Ints]()
    for k in layers[::-1]:
        row, column, gain, exponent, columns = gram_schmidt_step(numbers, columns, k)
        triangle[:, k, : k + 1], unit[:, :, k] = raw(row), raw(column)
        pivots, exponents = [gain, *pivots], [exponent, *exponents]
    return {
        "factor": number(triangle, balanced.n_frac),
        "unit": number(unit.swapaxes(1, 2), balanced.n_frac),
        "pivot": stack(pivots, 1),
        "pivot_exponent": np.stack(exponents, 1),
    }


@block("factor", "unit", "root", "gain_exponent", "factor")
def gram_schmidt_step(numbers: Numbers, columns: Fxp, k: int) -> tuple[Fxp, Fxp, Fxp, Ints, Fxp]:
    """Row k of the triangle, column k at unit length, 1 over its length, and the earlier columns less it."""
    products = numbers.quantise(
        total(conjugate_product(columns[:, :, : k + 1], columns[:, :, k : k + 1]), 1), "gram"
    )
    gain, exponent = rsqrt(numbers, products[:, k, 0])
    row = scale(numbers, products, gain, exponent, "factor")
    unit = scale(numbers, columns[:, :, k], gain, exponent, "unit")
    words = raw(columns)
    if k:
        along = conjugate_product(row[:, None, :k], unit[:, :, None])
        words[:, :, :k] = raw(numbers.quantise(columns[:, :, :k] - along, "factor"))
    return row, unit, gain, exponent, number(words, columns.n_frac)


@block("overlap", "basis")
def reorthogonalise(numbers: Numbers, unit: Fxp) -> tuple[Fxp, Fxp]:
    """Each pair's `overlap`, and the antennas' rows of each column less its overlaps with the later ones.

    A column that was mostly cancelled keeps a trace of those taken out of it, and its unit length magnifies
    that. The triangle is none the worse, but a filter would let the strong directions of y leak in.
    """
    rx, tx = numbers.design.rx, numbers.design.tx
    later, earlier = np.tril_indices(tx, -1)
    overlap = numbers.quantise(total(conjugate_product(unit[:, earlier], unit[:, later]), 2), "overlap")
    traces = conjugate_product(overlap[:, :, None], unit[:, later, :rx])
    corrected = [unit[:, k, :rx] - total(traces[:, earlier == k], 1) for k in range(tx - 1)]
    return overlap, stack([*(numbers.quantise(column, "basis") for column in corrected), unit[:, -1, :rx]], 1)


@block("filter")
def substitute(numbers: Numbers, basis: Fxp, factors: Fxp, gain: Fxp, exponent: Ints) -> Fxp:
    """The conjugate of the MMSE filter for D⁻¹x, a row at a time. `gain` is 1 over each pivot."""
    rows: list[Fxp] = []
    for k in range(numbers.design.tx):
        rest = basis[:, k]
        if rows:
            conjugate = factors[:, k, :k, None] * number([1, -1], 0)
            rest = rest - total(conjugate_product(conjugate, stack(rows, 1)), 1)
        product, up = numbers.quantise(rest, "filter") * gain[:, k, None, None], exponent[:, k, None, None]
        rows.append(numbers.quantise(saturating_shift(product, up), "filter"))
    return stack(rows, 1)
