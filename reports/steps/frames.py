"""Coded thresholds from few frames: each keeps its draws while the least SNR at which it decodes is found.

Detectors see the same frames, so the gap between two is far surer than either's threshold.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy.stats import t as student

from pairbp import detect
from pairbp.soundness import unwatched
from pairbp.sweep.links import Link
from pairbp.sweep.thresholds import HIGHEST_DB, LOWEST_DB

STEP_DB = 0.04


def frame_thresholds(link: Link, guesses: Sequence[float], **options: Any) -> list[float]:
    """One for each guess. What the guesses have missed by so far moves the next."""
    found: list[float] = []
    for frame, guess in enumerate(guesses):
        missed = fmean(np.subtract(found, guesses[:frame])) if found else 0
        least = _least(_decodes(link, frame, options), round((guess + missed) / STEP_DB))
        found.append(round((least - 0.5) * STEP_DB, 3))
    return found


def _decodes(link: Link, frame: int, options: dict[str, Any]) -> Callable[[int], bool]:
    received, H, errors = link.send([np.random.default_rng([0, frame])], 1)

    @unwatched()
    def at(step: int) -> bool:
        if not LOWEST_DB < step * STEP_DB < HIGHEST_DB:
            raise SystemExit(f"frame {frame} has no threshold with {options}")
        noise_var = 10 ** (-step * STEP_DB / 10)
        y = received(noise_var)

        def llr(prior: Any = None) -> Any:
            return detect(y, H, noise_var, link.symbols.name, bits=link.stream_bits, prior=prior, **options)

        return not errors(llr(), llr).any()

    return at


def _least(holds: Callable[[int], bool], start: int) -> int:
    """By strides that double from `start`, and then by bisection."""
    above = holds(start)
    near, stride = start, -1 if above else 1
    while holds(near + stride) == above:
        near, stride = near + stride, 2 * stride
    low, high = sorted((near, near + stride))
    return low + 1 + bisect_left(range(low + 1, high), True, key=holds)


def mean_and_margin(found: Sequence[float], less: Sequence[float] | None = None) -> str:
    """Of the thresholds, or of their gaps to another detector's on the frames that both have. At 95%."""
    values = found if less is None else [a - b for a, b in zip(found, less, strict=False)]
    margin = student.ppf(0.975, len(values) - 1) * stdev(values) / len(values) ** 0.5
    return f"{round(fmean(values), 2) + 0:.2f} ± {margin:.2f}"
