"""Finds out whether a design's rounding caused errors, on channels that are nearly singular for their SNR.

No formula tells that closely enough, so it is measured. The symbols sent leave only noise of y, so a decision
that leaves far more is surely wrong. Floating point then detects those vectors again, for comparison.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..design.design import Design, options_of
from ..jit import outer_kernel
from ..mimo.constellations import constellation
from ..mimo.inputs import Batch
from ..reference import detect_float
from .figures import ALL_BITS, UNSHARED, Sample, bits_of, channel_of

_MOST_ENTRIES = 1 << 19
"""Of the channels of the vectors that are examined."""
_MOST_RETRIED = 64
# A design is out of range at twice floating point's BER, plus 1e-4. The estimate of the extra errors
# can be 0.7 of the truth, since it misses some in vectors that both get wrong.
_ALLOWED_BER, _EARLY = 1e-4, 0.7


class _Comparison(NamedTuple):
    """Estimates, in bits."""

    extra_errors: float
    float_errors: float
    bits_a_failure: float
    significant: bool

    def is_worse(self, allowed_errors: float) -> bool:
        deviation = math.sqrt(self.float_errors * self.bits_a_failure)  # errors come a vector at a time
        limit = _EARLY * (self.float_errors + allowed_errors) + deviation
        return self.significant and self.extra_errors > limit


class Decisions:
    """Those of one call of `detect`. In a long batch, only evenly spaced vectors are examined."""

    def __init__(self, batch: Batch, design: Design, llr: Floats) -> None:
        self._batch, self._design, self._llr = batch, design, llr
        self._symbols = constellation(design.modulation)
        self._step = math.ceil(len(llr) * design.rx * design.tx / _MOST_ENTRIES) | 1
        self._sure = design.rx + 5 * math.sqrt(design.rx) + 8  # noise exceeds this with a chance under 1e-6
        self._wrong: list[Ints] = []

    def examine(self, span: slice, sample: Sample) -> None:
        """Note the vectors of a detected piece that are surely wrong."""
        first = -span.start % self._step
        prior = None if self._batch.prior is None else self._batch.streams(span).prior
        costs = self._costs(sample, self._llr[span], prior, first, self._step)
        self._wrong.append(span.start + first + self._step * np.flatnonzero(costs > self._sure))

    def fault(self) -> str | None:
        """A few of the wrong vectors clear most links. Otherwise all the vectors are compared."""
        wrong = np.concatenate(self._wrong)
        if len(wrong) < 3:
            return None
        examined = np.arange(0, len(self._llr), self._step)
        bits = len(examined) * self._bits_a_vector()
        retried = wrong[:: math.ceil(len(wrong) / _MOST_RETRIED)]
        if not self._compare(retried).is_worse(_ALLOWED_BER * bits * len(retried) / len(wrong) / 2):
            return None
        if not (found := self._compare(examined)).is_worse(_ALLOWED_BER * bits):
            return None
        return (
            "channels are too nearly singular, or their streams too unequal, for this fixed-point design at "
            f"this SNR: its rounding and its noise floor add about {found.extra_errors / bits:.0e} to the "
            "BER of floating point, with confident LLRs. For a dead or loud antenna, or a strong interferer "
            "in noise_cov, give err_var=1e-4*abs(H)**2. Otherwise send fewer streams or fewer bits, or use "
            "engine float"
        )

    def _bits_a_vector(self) -> float:
        bits = self._batch.channels().bits
        return self._design.tx * (self._symbols.bits if bits is None else float(bits.mean()))

    def _compare(self, vectors: Ints) -> _Comparison:
        """Where two decisions differ, their costs give the odds on which is right."""
        batch, design = self._batch.at(vectors), self._design
        ((span, values),) = batch.pieces(len(vectors))
        streams, fixed = batch.streams(span), self._llr[vectors]
        floating = detect_float(*values, self._symbols, design.detector, options_of(design), streams)
        sample = *values, ALL_BITS if streams.bits is None else streams.bits, UNSHARED
        fixed_costs, float_costs = (self._costs(sample, llr, streams.prior) for llr in (fixed, floating))
        if streams.prior is not None:
            bits, prior = streams.filled(*fixed.shape)
            prior = np.where(np.arange(self._symbols.bits) < bits[..., None], prior, 0)
            fixed, floating = fixed + prior, floating + prior
        differing = ((fixed < 0) != (floating < 0)).sum(axis=(1, 2))
        worse = np.tanh((fixed_costs - float_costs) / 2)  # from −1 to 1
        bits_a_failure = differing.sum() / max(np.count_nonzero(differing), 1)
        doubts = (1 - np.tanh(abs(floating[floating != 0]) / 2)) / 2  # each bit's chance of being wrong
        # No `@`: on a long batch it wakes BLAS's threads, which then spin for longer than detection takes.
        return _Comparison(
            extra_errors=float((differing * worse).sum()),
            float_errors=max(doubts.sum(), bits_a_failure * np.count_nonzero(float_costs > self._sure)),
            bits_a_failure=bits_a_failure,
            significant=worse.sum() > 1.7 * math.sqrt((worse**2).sum()),
        )

    def _costs(
        self, sample: Sample, llr: Floats, prior: Floats | None, first: int = 0, step: int = 1
    ) -> Floats:
        costs = np.empty(len(range(first, len(llr), step)))
        beliefs, decided = llr if prior is None else llr + prior, np.empty(llr.shape[1], np.complex128)
        _decision_costs(costs, sample, beliefs, self._symbols.points_by_bits, first, step, decided)
        return costs


@outer_kernel
def _decision_costs(
    costs: Floats, sample: Sample, llr: Floats, points: Complexes, first: int, step: int, x: Complexes
) -> None:
    """|y − Hx|²/σ² of every `step`th vector from `first`, for the x that the LLRs' signs spell."""
    y, H, noise_var, bits, lengths = sample
    (_, rx, tx), most = H.shape, llr.shape[2]
    for k in range(len(costs)):
        v, total = first + k * step, 0.0
        c = channel_of(v, lengths)
        for j in range(tx):
            symbol = 0
            for bit in range(most):
                symbol |= int(llr[v, j, bit] < 0) << bit
            mode = bits_of(bits, c, j, most)
            x[j] = points[mode, symbol & ((1 << mode) - 1)]
        for n in range(rx):
            rest = y[v, n]
            for j in range(tx):
                rest -= H[c, n, j] * x[j]
            total += rest.real * rest.real + rest.imag * rest.imag
        costs[k] = total / noise_var[c]
