"""The layered search's stages for each channel: a triangle for each root, and a filter for y.

A column has its antennas' rows first. σ's rows follow, the last layer's first.
"""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design.design import Design
from ...design.widths import MAX_SHIFT, column_bits
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, variable, where
from .arithmetic import dot_i, product_i, product_q, requantise, scale, times
from .lattice import LatticePlan, LatticeSignals, column_shift, lattice_steps
from .layout import i64
from .roots import rsqrt
from .tables import Tables


class TriangleSignals(LatticeSignals):
    noise: Annotated[Rows, i64()]
    gain: Annotated[Rows, i64()]
    gain_exponent: Annotated[Rows, i64()]
    deviation: Annotated[Rows, i64("tx")]
    triangle: Annotated[Rows, i64("tx tx tx 2")]
    factor: Annotated[Rows, i64("tx tx 2")]
    unit: Annotated[Rows, i64("tx rx+tx 2")]
    pivot: Annotated[Rows, i64("tx")]
    pivot_exponent: Annotated[Rows, i64("tx")]
    overlap: Annotated[Rows, i64("pairs 2")]
    basis: Annotated[Rows, i64("tx rx 2")]


class TrianglePlan(LatticePlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, span = design.formats, column_bits(design)
        self.noise = self.step_into("gram", f.noise_var.frac + 2 * span)
        self.balanced = self.step_into("factor", f.h.frac + span)
        self.deviation = self.step_into("factor", f.factor.frac + MAX_SHIFT)
        self.gram = self.step_into("gram", 2 * f.factor.frac)
        self.column = self.step_into("factor", 2 * f.factor.frac)
        self.triangle = self.step_into("triangle", f.factor.frac)
        self.overlap = self.step_into("correlation", 2 * f.factor.frac)
        self.basis = self.step_into("factor", f.correlation.frac + f.factor.frac)
        self.rest = self.step_into("filter", f.factor.frac + f.filter.frac)
        self.filter = self.step_into("filter", f.filter.frac + f.root.frac)
        self.least_noise = 1 << (f.gram.frac - design.noise_floor)


@inner_kernel
def triangle_path(s: TriangleSignals, plan: TrianglePlan, tables: Tables) -> None:
    """The stages in turn. A stream that is not received is off in the `axis_bits` that it leaves."""
    balance(s, plan, tables.roots)
    triangles(s, plan, tables.roots)
    reorthogonalise(s.overlap, s.basis, s.unit, plan)
    substitute(s.filter, s.basis, s.factor, s.pivot, s.pivot_exponent, plan)
    s.sigma[0], s.sigma[1] = s.gain[()], s.gain_exponent[()] + s.shift[-1]
    for j in range(len(s.spacing)):
        s.spacing[j] = lanes(1 << (plan.overlap.frac - 1), np.int64)
    lattice_steps(s.step, s.node, s.spacing, s.shift, s.axis_bits, s.sigma, plan)


@inner_kernel
def balance(s: TriangleSignals, plan: TrianglePlan, roots: Ints) -> None:
    """shift, noise and its gain, balanced and deviation. The column of a stream that is off must be zero."""
    rx, tx, _ = s.h.shape
    weakest = lanes(0, np.int64)
    for j in range(tx):
        power = dot_i(s.h, j, s.h, j, variable(0))
        s.axis_bits[j] = where(power > 0, s.axis_bits[j], 0)
        heard = (power << plan.peak_up) + (s.noise_var[()] << plan.noise_up)
        s.shift[j] = column_shift(heard, s.axis_bits[j], plan)
        weakest = max(weakest, s.shift[j])
    s.shift[tx] = weakest
    s.noise[()] = max(requantise(s.noise_var[()] << (weakest << 1), plan.noise), plan.least_noise)
    s.gain[()], s.gain_exponent[()] = rsqrt(s.noise[()], plan.gram.frac, plan, roots)
    sigma = scale(s.noise[()], s.gain[()], s.gain_exponent[()], plan.factor)
    for j in range(tx):
        heard = where(s.axis_bits[j] > 0, sigma, 0)
        s.deviation[j] = requantise(heard << (s.shift[j] + plan.max_shift - weakest), plan.deviation)
        for n in range(rx):
            for part in range(2):
                s.balanced[n, j, part] = requantise(s.h[n, j, part] << s.shift[j], plan.balanced)


@inner_kernel
def triangles(s: TriangleSignals, plan: TrianglePlan, roots: Ints) -> None:
    """triangle. Root 0 goes last, and so leaves its own factor, unit and pivot."""
    rx, tx, _ = s.balanced.shape
    for root in range(tx - 1, -1, -1):
        for k in range(tx):
            stream, column = np.uint64((root + k) % tx), s.unit[k]
            for n in range(rx):
                column[n, 0], column[n, 1] = s.balanced[n, stream, 0], s.balanced[n, stream, 1]
            for n in range(rx, rx + tx - k):
                column[n, 0] = column[n, 1] = lanes(0, np.int64)
            column[rx + tx - 1 - k, 0] = s.deviation[stream]
        kept = root == 0 or plan.unit.counting > 0
        for k in range(tx - 1, -1, -1):
            s.pivot[k], s.pivot_exponent[k] = gram_schmidt_step(s.factor[k], s.unit, k, kept, plan, roots)
            for m in range(k + 1):
                for part in range(2):
                    s.triangle[root, k, m, part] = requantise(s.factor[k, m, part], plan.triangle)


@inline_kernel
def gram_schmidt_step(
    row: Rows, columns: Rows, k: int, kept: bool, plan: TrianglePlan, roots: Ints
) -> tuple[Lanes, Lanes]:
    """Fill in row k of the factor, bring column k to unit length, and take it out of the earlier ones.

    Returns 1 over the length that it had. Column 0 serves no other, so it is left as it is unless `kept`.
    """
    pivot, reached = columns[k], columns.shape[1] - k
    power = requantise(_inner_i(pivot, pivot, reached), plan.gram)
    gain, exponent = rsqrt(power, plan.gram.frac, plan, roots)
    row[k, 0] = scale(power, gain, exponent, plan.factor)
    for m in range(k):  # an earlier column is still zero in the last row reached
        row[m, 0] = scale(
            requantise(_inner_i(columns[m], pivot, reached - 1), plan.gram), gain, exponent, plan.factor
        )
        row[m, 1] = scale(
            requantise(_inner_q(columns[m], pivot, reached - 1), plan.gram), gain, exponent, plan.factor
        )
    for n in range(reached if k or kept else 0):
        pivot[n, 0] = scale(pivot[n, 0], gain, exponent, plan.unit)
        pivot[n, 1] = scale(pivot[n, 1], gain, exponent, plan.unit)
    for m in range(k):
        a, column = row[m], columns[m]
        for n in range(reached):
            b = pivot[n]
            along = product_i(a[0], a[1], b[0], b[1])
            column[n, 0] = requantise((column[n, 0] << plan.factor.frac) - along, plan.column)
            along = product_q(a[0], a[1], b[0], b[1])
            column[n, 1] = requantise((column[n, 1] << plan.factor.frac) - along, plan.column)
    return gain, exponent


@inline_kernel
def _inner_i(a: Rows, b: Rows, length: int) -> Lanes:
    """I of aᴴb, over the first rows of two columns."""
    total = lanes(0, np.int64)
    for n in range(length):
        total += product_i(a[n, 0], a[n, 1], b[n, 0], b[n, 1])
    return total


@inline_kernel
def _inner_q(a: Rows, b: Rows, length: int) -> Lanes:
    """Q of the same."""
    total = lanes(0, np.int64)
    for n in range(length):
        total += product_q(a[n, 0], a[n, 1], b[n, 0], b[n, 1])
    return total


@inner_kernel
def reorthogonalise(overlap: Rows, basis: Rows, unit: Rows, plan: TrianglePlan) -> None:
    """overlap and basis."""
    tx, rx, _ = basis.shape
    for k in range(tx):
        for later in range(k + 1, tx):
            pair, reached = overlap[((later * (later - 1)) >> 1) + k], rx + tx - later
            pair[0] = requantise(_inner_i(unit[k], unit[later], reached), plan.overlap)
            pair[1] = requantise(_inner_q(unit[k], unit[later], reached), plan.overlap)
        for n in range(rx):
            rest_i, rest_q = unit[k, n, 0] << plan.overlap.frac, unit[k, n, 1] << plan.overlap.frac
            for later in range(k + 1, tx):
                a, b = overlap[((later * (later - 1)) >> 1) + k], unit[later, n]
                rest_i -= product_i(a[0], a[1], b[0], b[1])
                rest_q -= product_q(a[0], a[1], b[0], b[1])
            basis[k, n, 0], basis[k, n, 1] = requantise(rest_i, plan.basis), requantise(rest_q, plan.basis)


@inner_kernel
def substitute(taps: Rows, basis: Rows, factor: Rows, gain: Rows, exponent: Rows, plan: TrianglePlan) -> None:
    """filter."""
    tx, rx, _ = basis.shape
    for k in range(tx):
        for n in range(rx):
            rest_i, rest_q = basis[k, n, 0] << plan.filter.frac, basis[k, n, 1] << plan.filter.frac
            for m in range(k):
                a, b = factor[k, m], taps[m, n]
                rest_i -= times(a[0], b[0]) - times(a[1], b[1])
                rest_q -= times(a[0], b[1]) + times(a[1], b[0])
            taps[k, n, 0] = scale(requantise(rest_i, plan.rest), gain[k], exponent[k], plan.filter)
            taps[k, n, 1] = scale(requantise(rest_q, plan.rest), gain[k], exponent[k], plan.filter)
