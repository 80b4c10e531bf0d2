"""Block error rates, and the SNR at which one crosses a target, from the steps at which blocks decode."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from reports.steps.common import Row

from pairbp.arrays import Floats

from .measure import DIGITS, STEP_DB

_RESAMPLES = 2000


class Curve:
    """One receiver in one scenario. A figure is an array: its value, then those of the resamples."""

    def __init__(self, row: Row) -> None:
        first = np.array([DIGITS.index(digit) for digit in row["first"]]).reshape(-1, row["users"])
        self.row, self.slots, self.blocks = row, len(first), first.size
        self.snr_db = row["start_db"] + STEP_DB * np.arange(row["steps"])
        self.failed: NDArray[Any] = (first[..., None] > np.arange(row["steps"])).mean(1)
        """(slots, steps): the share of a slot's blocks."""

    def crossing(self, target: float, slots: int | None = None) -> Floats:
        """On the first `slots`, which every curve resamples alike. It is infinite beyond the grid."""
        failed = self.failed[:slots]
        weights = np.random.default_rng(0).poisson(size=(len(failed), 1 + _RESAMPLES)).T
        weights[0] = 1
        rates = weights @ failed / weights.sum(1, keepdims=True)
        logs = np.log(rates.clip(0.5 / len(failed) / self.row["users"]))
        return np.array([np.interp(-np.log(target), -own, self.snr_db, -np.inf, np.inf) for own in logs])

    def gap(self, reference: "Curve", target: float) -> Floats:
        """On the slots that both had."""
        with np.errstate(invalid="ignore"):
            return self.crossing(target) - reference.crossing(target, self.slots)

    def needed_db(self, reference: "Curve", target: float) -> Floats:
        """With fewer slots than the reference, its gap is added to the reference's SNR on all of them."""
        if self.slots == reference.slots:
            return self.crossing(target)
        with np.errstate(invalid="ignore"):
            return reference.crossing(target) + self.gap(reference, target)


def interval(figure: Floats) -> tuple[float, float]:
    """At 95%. A resample with no value counts against both ends."""
    low, high = (np.sort(np.where(np.isnan(figure[1:]), end, figure[1:])) for end in (-np.inf, np.inf))
    return float(low[_RESAMPLES // 40]), float(high[-1 - _RESAMPLES // 40])
