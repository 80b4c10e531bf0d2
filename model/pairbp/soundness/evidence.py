"""A sample of a link's vectors, and the statistics that keep chance from raising a warning."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats, Ints
from ..mimo.constellations import Constellation
from ..mimo.inputs import Batch
from .figures import GOLDEN, UNSHARED, Figures, axis_levels, figures
from .ranges import Range

_MOST_VECTORS, _MOST_PRODUCTS = 256, 1 << 18


class Evidence(NamedTuple):
    """Vectors from across a batch, each with its own channel, and what they are judged by."""

    y: Complexes
    H: Complexes
    noise_var: Floats
    bits: Ints
    symbols: Constellation
    limits: Range

    @classmethod
    def from_batch(cls, batch: Batch, symbols: Constellation, limits: Range) -> "Evidence":
        vectors, tx = math.prod(batch.shape), batch.H.shape[-1]
        count = min(vectors, _MOST_VECTORS, max(_MOST_PRODUCTS // tx**3, 8))
        steps = np.arange(count)
        sample = batch._replace(prior=None).at(steps if count == vectors else (steps * GOLDEN % 1) * vectors)
        ((span, (y, H, noise_var)),) = sample.pieces(count)
        bits = sample.streams(span).bits
        return cls(
            y, H, noise_var, np.full((count, tx), symbols.bits) if bits is None else bits, symbols, limits
        )

    def figures(self) -> Figures:
        sample = self.y, np.ascontiguousarray(self.H), self.noise_var, self.bits, UNSHARED
        return figures(sample, axis_levels(self.symbols), self.limits)


def trimmed_mean(misfit: Floats, limit: float) -> float:
    """A few wild vectors cannot put this mean over the limit."""
    return float(np.minimum(misfit, 8 * limit).mean())


def excess(misfit: Floats, limit: float, nats: float = 14) -> float | None:
    """The mean misfit, if it is surely over the limit."""
    mean = trimmed_mean(misfit, limit)
    return mean if mean > limit and beyond_chance(mean, len(misfit), nats) else None


def beyond_chance(mean: float, count: int, nats: float) -> bool:
    """Whether `count` exponentials of mean 1 stray this far with a chance below e^−nats, by Chernoff."""
    return mean == 0 or count * (mean - 1 - math.log(mean)) > nats


def decibels(ratio: float) -> str:
    return f"{10 * math.log10(ratio):.0f} dB"
