"""Words for streams whose powers differ by more than a design tolerates."""

import math

import numpy as np

from .evidence import Evidence, beyond_chance, decibels
from .figures import Figures


def spread_fault(link: Evidence, found: Figures) -> str | None:
    """If many of these channels are out of range, and more than fading explains."""
    spreads, weighted, limits, (rx, tx) = found.spread, found.weighted_spread, link.limits, link.H.shape[1:]
    beyond, far_beyond = weighted > limits.spread, weighted > 10 * limits.spread
    if beyond.mean() < 1 / 3 and far_beyond.mean() < 1 / 25:
        return None
    # A union bound on the Rayleigh channels that would spread as far, and then Chernoff's on so many.
    chance = tx * (tx - 1) * math.comb(2 * rx - 1, rx) * float(spreads[beyond].min()) ** -rx
    if not beyond_chance(min(chance / beyond.mean(), 1), int(beyond.sum()), 8):
        return None
    tolerated = decibels(limits.spread * np.median(spreads[beyond] / weighted[beyond]))
    tolerated += " at this SNR and modulation" if limits.balanced else ""
    return (
        f"the streams' powers differ by about {decibels(np.median(spreads[beyond]))} in "
        f"{beyond.mean():.0%} of the channels. This fixed-point design tolerates {tolerated}, so the weak "
        f"streams can fare far worse than in floating point: {limits.for_spread}"
    )
