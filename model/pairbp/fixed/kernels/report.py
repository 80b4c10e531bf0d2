"""An uplink's stages after its receiver: each stream's SINR and symbol, the flags, and the LLRs' gain."""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design import uplink
from ...design.buses import LLR_GAIN
from ...design.design import Design
from ...design.levels import energy
from ...design.widths import column_bits
from ...jit import Lanes, Rows, inner_kernel, lanes, look_up, shift_down, where
from .arithmetic import requantise, round_and_limit, times
from .lattice import TOPS, over_sigma
from .layout import i64
from .plan import MOST_LEVELS
from .whitening import WhiteningPlan

_MOST_BITS = MOST_LEVELS.bit_length() - 1


class ReportSignals:
    step: Annotated[Rows, i64("tx")]
    sigma: Annotated[Rows, i64("2")]
    """The gain and the exponent of 1/σ."""
    white_bits: Annotated[Rows, i64("tx")]
    diagonal: Annotated[Rows, i64("tx")]
    quiet: Annotated[Rows, i64()]
    nearest: Annotated[Rows, i64("tx 2")]
    offset: Annotated[Rows, i64("tx 2")]
    ratio: Annotated[Rows, i64("tx")]
    reach: Annotated[Rows, i64("tx")]
    sinr: Annotated[Rows, i64("tx")]
    symbol: Annotated[Rows, i64("tx 2")]
    report_flags: Annotated[Rows, i64()]


class GainSignals:
    gap: Annotated[Rows, i64("tx bits")]
    llr_gain: Annotated[Rows, i64()]
    llr: Annotated[Rows, i64("tx bits")]


class ReportPlan(WhiteningPlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, frac = design.formats, uplink.position_frac(design)
        self.span = column_bits(uplink.detector_of(design))
        # `over_sigma` knows these two by the names that they have for a node.
        self.shifted = self.step_into("ratio", f.estimate.frac + self.span)
        self.node = self.step_into("ratio", f.ratio.frac + f.root.frac)
        self.reach = self.step_into("reach", f.ratio.frac + uplink.diagonal_format(design).frac)
        self.sinr = self.step_into("sinr", 2 * f.reach.frac + uplink.ENERGY_FRAC)
        self.symbol = self.step_into("symbol", frac + uplink.UNBIAS_FRAC + _MOST_BITS)
        self.llr = self.step_into("llr", f.gap.frac + LLR_GAIN.frac)

        self.gives_symbols = design.symbols
        self.least_span = uplink.least_span(design)
        self.misfit_limit = uplink.misfit_limit(design)
        self.position_frac = frac
        up = f.ratio.frac - f.node.frac + frac
        self.offset_up, self.offset_down = max(up, 0), max(-up, 0)
        self.energies = np.array([(energy(top) << uplink.ENERGY_FRAC) // (top + 1) ** 2 for top in TOPS])
        self.units = np.array([uplink.unbias_gain(top) for top in TOPS])


@inner_kernel
def report(s: ReportSignals, plan: ReportPlan, roots: Ints) -> None:
    """ratio, reach, sinr and symbol. `report_flags` has misfit, and the streams' share of out_of_range."""
    flags, floored = lanes(0, np.int64), s.sigma[1] - plan.span < s.quiet[()]
    for j in range(len(s.step)):
        on, bits = s.white_bits[j] > 0, max(shift_down(s.white_bits[j], 1), 1)
        s.ratio[j] = over_sigma(s.step[j], s.sigma[0], s.sigma[1], plan)  # type: ignore[arg-type]
        s.reach[j] = requantise(times(s.ratio[j], s.diagonal[j]) << bits, plan.reach)
        precision = times(s.reach[j], s.reach[j]) * look_up(plan.energies, 0, bits)
        excess = max(precision - (1 << (2 * plan.reach.frac + uplink.ENERGY_FRAC)), 0)
        s.sinr[j] = requantise(where(on, excess, 0), plan.sinr)
        crowded = shift_down(s.reach[j], bits + plan.reach.frac) == 0
        weak = ((s.step[j] << bits) < plan.least_span) | (floored & crowded)
        flags |= lanes(on & weak, np.int64) << 1
        for axis in range(2):
            error = times(s.offset[j, axis], s.diagonal[j])
            flags |= lanes(on & (max(error, -error) > plan.misfit_limit), np.int64) << 2
        if plan.gives_symbols:
            _symbol(s, j, bits, plan)
    s.report_flags[()] = flags


@inner_kernel
def _symbol(s: ReportSignals, j: int, bits: Lanes, plan: ReportPlan) -> None:
    unit, frac = look_up(plan.units, 0, bits), plan.position_frac
    unbias = where(
        s.white_bits[j] > 0, unit + divide(unit << plan.sinr.frac, s.sinr[j], uplink.UNBIAS_BITS), 0
    )
    for axis in range(2):
        offset = s.offset[j, axis]
        size = shift_down(max(offset, -offset) << plan.offset_up, plan.offset_down)
        distance = divide(size, s.ratio[j], uplink.QUOTIENT_WHOLE_BITS + frac)
        point = (s.nearest[j, axis] << 1) + 1 - (1 << bits)
        position = (point << frac) + where(offset < 0, -distance, distance)
        s.symbol[j, axis] = requantise(times(position, unbias) << (_MOST_BITS - bits), plan.symbol)


@inner_kernel
def divide(dividend: Lanes, divisor: Lanes, bits: int) -> Lanes:
    """By long division, which gives all ones where the quotient does not fit."""
    quotient = lanes(0, np.int64)
    for bit in range(bits - 1, -1, -1):
        fits = dividend >= (divisor << bit)
        quotient = where(fits, quotient + (1 << bit), quotient)
        dividend = where(fits, dividend - (divisor << bit), dividend)
    return quotient


@inner_kernel
def llr_gain(s: GainSignals, plan: ReportPlan, roots: Ints) -> None:
    """llr."""
    for j in range(len(s.gap)):
        for bit in range(s.gap.shape[1]):
            s.llr[j, bit] = max(
                round_and_limit(times(s.gap[j, bit], s.llr_gain[()]), plan.llr), -plan.llr.high
            )
