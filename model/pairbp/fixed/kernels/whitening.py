"""An uplink's stages before its receiver: the whitener and gain control for each channel, and white y."""

from typing import Annotated

import numpy as np

from ...arrays import Ints
from ...design import uplink
from ...design.design import Design
from ...design.levels import axis_bits
from ...jit import Lanes, Rows, inline_kernel, inner_kernel, lanes, leading_zeros, shift_down, where
from . import inverse
from .arithmetic import requantise, times
from .layout import i64
from .plan import Plan, Step

_WORD_BITS = 32
_SATURATING = 1 << 50


class WhiteChannelSignals:
    H: Annotated[Rows, i64("rx tx 2")]
    noise_cov: Annotated[Rows, i64("rx rx 2")]
    noise_var: Annotated[Rows, i64()]
    bits: Annotated[Rows, i64("tx")]
    loading_shift: Annotated[Rows, i64()]
    covariance: Annotated[Rows, i64("rx rx 2")]
    whitener: Annotated[Rows, i64("rx rx 2")]
    columns: Annotated[Rows, i64("rx tx 2")]
    white_shift: Annotated[Rows, i64()]
    quiet: Annotated[Rows, i64()]
    white_h: Annotated[Rows, i64("rx tx 2")]
    white_noise: Annotated[Rows, i64()]
    white_bits: Annotated[Rows, i64("tx")]
    channel_flags: Annotated[Rows, i64()]


class WhiteVectorSignals:
    y: Annotated[Rows, i64("rx 1 2")]
    prior: Annotated[Rows, i64("tx bits")]
    whitener: Annotated[Rows, i64("rx rx 2")]
    white_shift: Annotated[Rows, i64()]
    column: Annotated[Rows, i64("rx 1 2")]
    white_y: Annotated[Rows, i64("rx 1 2")]
    white_prior: Annotated[Rows, i64("tx bits")]
    vector_flags: Annotated[Rows, i64()]


class WhiteningPlan(Plan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        f, product = design.formats, uplink.product_format(design)
        # `inverse.factor` knows these four by the names that they have for a Gram matrix.
        self.gram = self.step_into("covariance", _WORD_BITS)
        self.factor = self.step_into("whitener", f.covariance.frac + f.root.frac)
        self.eliminated = self.step_into("covariance", max(f.covariance.frac, 2 * f.whitener.frac))
        self.octaves = uplink.WHITENER_OCTAVES
        self.white_h = self.step_into("white_h", product.frac + uplink.least_gain(design))
        self.white_y = self.step_into("white_y", product.frac + uplink.least_gain(design))

        self.whitens = design.whiten
        self.most_bits = 2 * axis_bits(design)
        self.mean_weight = uplink.mean_weight(design)
        self.nearly_singular = uplink.nearly_singular(design)
        self.product_frac, self.most_product = product.frac, product.max
        self.sigma_frac = uplink.power_frac(design) // 2
        self.headroom = uplink.headroom_bits(design)
        self.least_gain = uplink.least_gain(design)
        self.noise_drop = uplink.noise_drop(design)
        self.least_noise = uplink.least_noise(design)
        self.prior_up = f.gap.frac - f.llr.frac
        self.rails = np.array([[f.y.min, f.y.max], [-f.white_y.max, f.white_y.max]])


@inner_kernel
def white_channel(s: WhiteChannelSignals, plan: WhiteningPlan, roots: Ints) -> None:
    """The stages in turn. `channel_flags` has this channel's share of clipped and out_of_range."""
    if plan.whitens:
        s.loading_shift[()] = load_covariance(s.covariance, s.noise_cov, plan)
        inverse.factor(s.whitener, s.covariance, plan, roots)  # type: ignore[arg-type]
        power, singular = 1 << (_WORD_BITS - s.loading_shift[()]), _finish(s.whitener, s.noise_cov, plan)
    else:
        power, singular = max(s.noise_var[()], 0) + uplink.LEAST_LOADING, lanes(s.noise_var[()] < 0, np.int64)
    s.channel_flags[()] = _at_rail(s.H, plan.rails[0]) | (singular << 1)
    whiten(s.columns, s.whitener, s.H, plan)
    for j in range(len(s.bits)):
        given = s.bits[j]
        s.white_bits[j] = where((given < plan.most_bits + 1) & ((given & 1) == 0), given, 0)
        for n in range(len(s.columns)):
            for part in range(2):
                s.columns[n, j, part] = where(s.white_bits[j] > 0, s.columns[n, j, part], 0)
    gain_control(s, power, plan)


@inner_kernel
def load_covariance(out: Rows, R: Rows, plan: WhiteningPlan) -> Lanes:
    """covariance. Returns loading_shift."""
    trace = peak = lanes(0, np.int64)
    for n in range(len(R)):
        trace, peak = trace + max(R[n, n, 0], 0), max(peak, R[n, n, 0])
    loading = uplink.LEAST_LOADING + shift_down(
        trace * plan.mean_weight, uplink.MEAN_BITS + uplink.LOADING_BITS
    )
    up = leading_zeros(peak + loading) - _WORD_BITS
    for n in range(len(R)):
        out[n, n, 0] = _shifted(max(R[n, n, 0], 0) + loading, up, plan.gram)
        for m in range(n + 1, len(R)):
            for part in range(2):
                out[n, m, part] = _shifted(R[n, m, part], up, plan.gram)
    return up


@inline_kernel
def _shifted(value: Lanes, up: Lanes, step: Step) -> Lanes:
    most = shift_down(lanes(_SATURATING, np.int64), up)
    return requantise(min(max(value, -most), most) << up, step)


@inner_kernel
def _finish(w: Rows, R: Rows, plan: WhiteningPlan) -> Lanes:
    """Clear the factor from above the whitener's diagonal. Returns whether R is singular."""
    singular = lanes(0, np.int64)
    for n in range(len(w)):
        singular |= lanes((w[n, n, 0] >= plan.nearly_singular) | (R[n, n, 0] < 0), np.int64)
        for m in range(n + 1, len(w)):
            w[n, m, 0] = w[n, m, 1] = lanes(0, np.int64)
    return singular


@inner_kernel
def _at_rail(words: Rows, rails: Ints) -> Lanes:
    found = lanes(0, np.int64)
    for n in range(len(words)):
        for j in range(words.shape[1]):
            for part in range(2):
                found |= lanes((words[n, j, part] < rails[0] + 1) | (words[n, j, part] >= rails[1]), np.int64)
    return found


@inner_kernel
def whiten(out: Rows, w: Rows, columns: Rows, plan: WhiteningPlan) -> None:
    """W times each column."""
    for n in range(len(out)):
        for j in range(out.shape[1]):
            total_i, total_q = columns[n, j, 0], columns[n, j, 1]
            if plan.whitens:
                total_i = total_q = lanes(0, np.int64)
                for m in range(n + 1):
                    a, b = w[n, m], columns[m, j]
                    total_i += times(a[0], b[0]) - times(a[1], b[1])
                    total_q += times(a[0], b[1]) + times(a[1], b[0])
            out[n, j, 0] = min(max(total_i, -plan.most_product - 1), plan.most_product)
            out[n, j, 1] = min(max(total_q, -plan.most_product - 1), plan.most_product)


@inner_kernel
def gain_control(s: WhiteChannelSignals, power: Lanes, plan: WhiteningPlan) -> None:
    """white_shift, quiet, white_h and white_noise. A stream that is not received loses its white_bits."""
    rx, tx, _ = s.columns.shape
    peak = lanes(0, np.int64)
    for n in range(rx):
        for j in range(tx):
            for part in range(2):
                peak |= max(s.columns[n, j, part], -1 - s.columns[n, j, part])
    noise_level = shift_down(65 - leading_zeros(power), 1) - plan.sigma_frac
    level = max(63 - leading_zeros((peak << 1) | 1) - plan.product_frac + plan.headroom, noise_level + 2)
    up = plan.least_gain - level
    s.white_shift[()] = up
    s.quiet[()] = where(power > uplink.FAINT_POWER, level - noise_level, uplink.MOST_QUIET)
    s.white_noise[()] = max(shift_down(power << (up << 1), plan.noise_drop), plan.least_noise)
    for j in range(tx):
        heard = lanes(0, np.int64)
        for n in range(rx):
            for part in range(2):
                s.white_h[n, j, part] = _shifted(s.columns[n, j, part], up, plan.white_h)
                heard |= s.white_h[n, j, part]
        s.white_bits[j] = where(heard == 0, 0, s.white_bits[j])


@inner_kernel
def white_vector(s: WhiteVectorSignals, plan: WhiteningPlan, roots: Ints) -> None:
    """white_y and white_prior. `vector_flags` has y's share of clipped and out_of_range."""
    whiten(s.column, s.whitener, s.y, plan)
    for n in range(len(s.y)):
        for part in range(2):
            s.white_y[n, 0, part] = _shifted(s.column[n, 0, part], s.white_shift[()], plan.white_y)
    s.vector_flags[()] = _at_rail(s.y, plan.rails[0]) | (_at_rail(s.white_y, plan.rails[1]) << 1)
    for j in range(len(s.prior)):
        for bit in range(s.prior.shape[1]):
            s.white_prior[j, bit] = min(max(s.prior[j, bit] << plan.prior_up, -128), 127)
