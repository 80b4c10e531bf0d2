"""The SNR at which a curve reaches a target error rate: where to measure, and what the points then say."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from .statistics import Count

LOWEST_DB, HIGHEST_DB = -40.0, 60.0
_STRIDE_DB = 4.0
_FAR_BELOW = 20
"""A rate this many times below the target ends a search: more trials would narrow it, more SNR would not."""


class Target(NamedTuple):
    measure: str
    """``ber``; or ``fer``, which for an NR code is called ``bler``."""
    rate: float

    def __str__(self) -> str:
        if self.measure == "bler":
            return f"BLER {100 * self.rate:g}%"
        return f"{self.measure.upper()} {self.rate:.1e}"

    def view(self, counts: Sequence[Count]) -> list[Count]:
        """The counts of bits or of frames."""
        return [count if self.measure == "ber" else count.of_frames() for count in counts]


class Threshold(NamedTuple):
    """An SNR and its 95% interval. Each is None if the points do not reach that far."""

    db: float | None
    low_db: float | None
    high_db: float | None


def threshold(counts: Sequence[Count], target: Target) -> Threshold:
    """Where the rate, and each end of its interval, first falls through the target.

    A point with no errors counts as half of one failure, which is an eighth of its upper bound.
    """
    counts = target.view(counts)
    lows, highs = ([count.interval()[end] for count in counts] for end in (0, 1))
    rates = [count.ber or min(high / 8, target.rate) for count, high in zip(counts, highs, strict=True)]
    snrs = [count.snr_db for count in counts]
    return Threshold(*(_first_fall(snrs, curve, target.rate) for curve in (rates, lows, highs)))


def _first_fall(snrs: Sequence[float], rates: Sequence[float], target: float) -> float | None:
    if not rates or rates[0] <= target:
        return None
    for (snr, above), (next_snr, below) in pairwise(zip(snrs, rates, strict=True)):
        if below <= target:
            return snr + (next_snr - snr) * (
                math.log(above / target) / math.log(above / below) if below else 0
            )
    return None


def locate(too_low: Callable[[float], bool], step: float) -> float:
    """Roughly the least SNR that is not `too_low`, as a multiple of `step`.

    It strides out from 0 dB before it bisects, since some detectors fail again at a high SNR.
    """
    rising = too_low(0.0)
    near, far = 0.0, _STRIDE_DB if rising else -_STRIDE_DB
    while too_low(far) == rising:
        if not LOWEST_DB < far < HIGHEST_DB:
            return far
        near, far = far, 2 * far - near
    low, high = sorted((near, far))
    while high - low > 1.5 * step:
        middle = _on_grid((low + high) / 2, step)
        low, high = (middle, high) if too_low(middle) else (low, middle)
    return high


def next_snr(
    counts: Sequence[Count], target: Target, start: float, step: float, close_ratio: float = 1
) -> float | None:
    """The next point to measure, until close points run from surely above the target to surely below it.

    Strides grow with the distance from `start`, so that an error floor does not take for ever. Points are
    also close if their rates are within a factor of `close_ratio`, and the strides then grow sooner.
    """

    def stride(count: Count) -> float:
        return step * max(1, int(abs(count.snr_db - start) / step / 3))

    def beyond(end: Count, inner: Count) -> float:
        gap = abs(end.snr_db - inner.snr_db)
        gaps = 3 if _within(close_ratio**0.5, end, inner) else int(_within(close_ratio, end, inner))
        return max(stride(end), min(gaps * gap, _STRIDE_DB))

    counts = target.view(counts)
    if counts[0].interval()[0] <= target.rate and counts[0].snr_db > LOWEST_DB:
        return _on_grid(counts[0].snr_db - beyond(counts[0], counts[:2][-1]), step)
    for here, after in zip_longest(counts, counts[1:]):
        if here.ber < target.rate / _FAR_BELOW or here.interval()[1] < target.rate:
            return None
        if after is None:
            return (
                _on_grid(here.snr_db + beyond(here, counts[-2:][0]), step)
                if here.snr_db < HIGHEST_DB
                else None
            )
        gap = after.snr_db - here.snr_db
        widest = step if here.ber > target.rate >= after.ber else stride(here)
        close = gap <= widest + 0.6 * step or _within(close_ratio, here, after)
        if after.interval()[0] <= target.rate and not close:
            return _on_grid(here.snr_db + min(stride(here), gap / 2), step)
    return None


def _within(ratio: float, a: Count, b: Count) -> bool:
    return max(a.ber, b.ber) < ratio * min(a.ber, b.ber)


def _on_grid(snr_db: float, step: float) -> float:
    return round(round(snr_db / step) * step, 9) + 0.0
