"""Error counts, their confidence intervals, and the loss in dB between two curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Ints

Z_95 = 1.959964  # two-sided 95%
_FEW_FAILURES = 10
LOSS_TARGETS = (6e-2, 1e-3)
"""Uncoded BERs at which the loss is stated: where a rate-3/4 code starts to work, and a low one."""


@dataclass
class Count:
    """Bit errors of one curve at one SNR.

    A trial is a vector, or on a coded link a frame. Its errors come together, so squares are kept too.
    """

    snr_db: float
    trials: int = 0
    bits: int = 0
    errors: int = 0
    squares: int = 0
    """The sum over trials of their errors squared."""
    gap_squares: int = 0
    """The same for the difference from floating point's errors in the same trial."""
    failures: int = 0
    """Trials with any error."""
    gap_failures: int = 0
    """Trials in which just one of this curve and floating point failed."""
    burst: float = 0
    """The errors that a failure is taken to bring, where too few were seen to tell."""

    def add(self, errors: Ints, bits: int, reference: Ints | None = None) -> None:
        """Take in the errors of more trials, of `bits` bits each, and floating point's in the same."""
        self.add_tally(
            len(errors), bits, *tallies(errors[None], None if reference is None else reference[None])
        )

    def add_tally(self, trials: int, bits: int, sums: Sequence[int]) -> None:
        """The same from their row of `tallies`."""
        self.trials += trials
        self.bits += trials * bits
        self.errors += sums[0]
        self.squares += sums[1]
        self.failures += sums[2]
        self.gap_squares += sums[3]
        self.gap_failures += sums[4]

    def of_frames(self) -> "Count":
        """The same trials with each as one bit, so that `ber` is the frame error rate."""
        return Count(self.snr_db, self.trials, self.trials, self.failures, self.failures, self.gap_failures)

    @property
    def ber(self) -> float:
        return self.errors / self.bits

    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, on as many independent bits as would give the observed variance."""
        p = self.ber
        if 0 < p < 1:
            variance = self.squares - self.errors**2 / self.trials
            clustering = max(variance / (self.bits * p * (1 - p)), self.burst, 1)
        else:
            clustering = self.burst or self.bits / self.trials  # nothing seen, so allow the worst
        slack = Z_95**2 * clustering / self.bits
        centre, half = p + slack / 2, math.sqrt(slack * (p * (1 - p) + slack / 4))
        return (centre - half) / (1 + slack) if p else 0.0, min((centre + half) / (1 + slack), 1.0)


def tallies(errors: Ints, reference: Ints | None) -> list[list[int]]:
    """All that a `Count` keeps of each row of trials' errors, and of floating point's in the same."""
    sums, failed = np.zeros((5, len(errors)), np.int64), errors > 0
    sums[:3] = errors.sum(axis=1), np.vecdot(errors, errors), failed.sum(axis=1)
    if reference is not None:
        gaps = errors - reference
        sums[3:] = np.vecdot(gaps, gaps), (failed != (reference > 0)).sum(axis=1)
    rows: list[list[int]] = sums.T.tolist()
    return rows


def pool_bursts(counts: Sequence[Count]) -> None:
    """Give each point with few failed frames the burst size of the points up to it.

    One failed frame may have three errors and the next a thousand. Bursts shrink as the SNR rises, so
    those at lower SNRs err on the safe side.
    """
    for k, count in enumerate(counts):
        failures = errors = squares = 0
        for lower in counts[k::-1]:
            failures, errors, squares = (
                failures + lower.failures,
                errors + lower.errors,
                squares + lower.squares,
            )
            if failures >= _FEW_FAILURES:
                break
        count.burst = squares / errors if errors and count.failures < _FEW_FAILURES else 0


class Loss(NamedTuple):
    """The extra SNR that a curve needs to reach an error rate, and the half-width of its 95% interval."""

    rate: float
    db: float
    margin_db: float


def losses(reference: Sequence[Count], curve: Sequence[Count]) -> list[Loss]:
    """The loss at each target that both curves cross. If they cross none, at the middle of their range."""
    found = [loss for target in LOSS_TARGETS if (loss := loss_at(reference, curve, target))]
    rates = [count.ber for count in reference if count.errors]
    if not found and rates and (loss := loss_at(reference, curve, math.sqrt(min(rates) * max(rates)))):
        return [loss]
    return found


def loss_at(reference: Sequence[Count], curve: Sequence[Count], target: float) -> Loss | None:
    """Each curve is taken as straight in log BER between its points. The draws are common to both."""
    crossings = [_crossing(counts, target) for counts in (reference, curve)]
    if crossings[0] is None or crossings[1] is None:
        return None
    (reference_snr, *_), (snr, k, share, slope) = crossings[0], crossings[1]
    # Neighbouring points share their draws too, so their uncertainties add in full.
    spread = sum(
        weight * math.sqrt(curve[n].gap_squares) / curve[n].errors
        for n, weight in ((k, 1 - share), (k + 1, share))
    )
    return Loss(target, snr - reference_snr, Z_95 * spread / slope)


def _crossing(counts: Sequence[Count], target: float) -> tuple[float, int, float, float] | None:
    """The SNR at `target`, the point before it, its share of the way to the next, and the fall per dB."""
    for k, (above, below) in enumerate(pairwise(counts)):
        if above.ber >= target >= below.ber > 0 and above.ber > below.ber:
            fall, step = math.log(above.ber / below.ber), below.snr_db - above.snr_db
            share = math.log(above.ber / target) / fall
            return above.snr_db + share * step, k, share, fall / step
    return None
