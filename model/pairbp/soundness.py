"""Tells when a link is not the one described, or lies outside a design's range. It changes no bit.

A glance at a few vectors of each piece clears most links. Only where one stands out is a sample judged.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from .arrays import Floats, Ints
from .design.design import Design
from .design.formats import Format
from .design.widths import octaves
from .errors import warn
from .fixed.words import Packets
from .jit import Values
from .mimo.constellations import Constellation
from .mimo.inputs import Batch
from .reference.fit import ALL_BITS, GOLDEN, UNSHARED, Sample, axis_levels, figures, stands_out

_MISFIT = 3.0  # three times what a true link can average
_DOUBT = 0.8 * _MISFIT
# The fractional bits with which a receiver's format would bear no spread at all. Each more bears 6 dB.
_LEAKS = {"h": 4.8, "y": 4.0, "gram": 14.8, "root": 6.3, "filter": 6.0, "correlation": 6.2, "estimate": 7.1}
_Piece = TypeVar("_Piece", bound=Values | Packets)
_watching = ContextVar("watching", default=True)


class Range(NamedTuple):
    """What an engine bears, as ratios of powers, and what to do beyond it."""

    floor: float
    """It takes σ² as at least this share of the loudest column's power."""
    spread: float = math.inf
    """Of the loudest column over the weakest."""
    understatement: float = math.inf
    """Of the true noise over the noise that it takes."""
    for_spread: str = ""
    for_understatement: str = ""
    balanced: bool = False
    """Whether each column has its own scale. `floor` is then of the weakest, and `spread` is for 16-QAM at
    20 dB on four antennas."""


_FLOATING = Range(floor=1e-6)


@lru_cache(maxsize=64)
def range_of(design: Design) -> Range:
    """Joint designs scale all columns alike, and their costs end at a few σ."""
    formats = design.formats
    if design.messages == "axis":
        return _receiver_range(design)
    usable = min(design.noise_floor, 2 * formats.h.width - 10)
    reach = min(_top(formats.cost), _top(formats.error) ** 2)
    return Range(
        floor=2.0**-design.noise_floor,
        spread=2.0 ** max(usable - 7, 7),
        understatement=_MISFIT * max(reach / 32, 1),
        for_spread='use preset="receiver", or wider formats with a greater noise_floor',
        for_understatement='use preset="receiver", or wider error and cost formats',
    )


def _receiver_range(design: Design) -> Range:
    """Fitted to where the errors are twice floating point's. reports/receiver.md holds it against that."""
    f = design.formats
    leakage = sum(4.0 ** (spent - getattr(f, name).frac) for name, spent in _LEAKS.items())
    leakage += 4.0 ** (5 + octaves(design) - f.factor.frac)
    reach = min(_top(f.error), _top(f.cost) / design.knee, _top(f.coefficient) / 3, 1.4 * _top(f.node))
    return Range(
        floor=2.0**-design.noise_floor,
        spread=1 / leakage,
        understatement=max(reach**2 / 7, _MISFIT),
        for_spread="switch the weakest streams off, give them fewer bits, or widen gram, factor and filter",
        for_understatement="widen the coefficient, error and cost formats",
        balanced=True,
    )


def _top(form: Format) -> float:
    return form.max * form.lsb


@contextmanager
def unwatched() -> Iterator[None]:
    """For a caller that draws its own links and detects them in many calls, in this thread."""
    token = _watching.set(False)
    try:
        yield
    finally:
        _watching.reset(token)


class Watch:
    """Over one call of `detect`. In floating point there is no `design`."""

    def __init__(self, batch: Batch, symbols: Constellation, design: Design | None) -> None:
        self._batch, self._levels = batch, axis_levels(symbols)
        self._range = _FLOATING if design is None else range_of(design)

    def over(self, pieces: Iterable[tuple[slice, _Piece]]) -> Iterator[tuple[slice, _Piece]]:
        """The batch's `pieces`. Once the last has been detected, this raises at most one warning."""
        doubt, watching = False, _watching.get()
        for span, piece in pieces:
            yield span, piece
            doubt = doubt or (watching and self._glance(span, piece))
        if doubt:
            self._judge()

    def _glance(self, span: slice, piece: Values | Packets) -> bool:
        if isinstance(piece, Packets):
            sample = piece.y, piece.H, piece.noise_var, piece.bits, piece.lengths
        else:
            sample = *piece, _bits(self._batch, span), UNSHARED
        vectors, bears = len(piece[0]), self._range
        count = min(vectors, max(vectors >> 9, 16 // int(self._batch.H.shape[-1]), 1))
        return stands_out(sample, self._levels, (bears.floor, bears.balanced, bears.spread, _DOUBT), count)

    def _sample(self, count: int) -> Sample:
        vectors = math.prod(self._batch.shape)
        sample = self._batch.at(
            np.arange(count) if count == vectors else np.arange(count) * GOLDEN % 1 * vectors
        )
        ((span, values),) = sample.pieces(count)
        return *values, _bits(sample, span), UNSHARED

    def _judge(self) -> None:
        vectors, (rx, tx) = math.prod(self._batch.shape), self._batch.H.shape[-2:]
        count = min(vectors, 256, max((1 << 18) // tx**3, 8))
        bears, sample = self._range, self._sample(count)
        spread, strain, misfit, energy = figures(sample, self._levels, bears.floor, bears.balanced, count)
        faults = _energy_fault(misfit, energy, min(rx, tx)) or _noise_fault(misfit, bears)
        if message := ". Also, ".join(filter(None, (faults, spread_fault(spread, strain, bears, rx, tx)))):
            warn(message)


def _bits(batch: Batch, span: slice) -> Ints:
    bits = None if batch.bits is None else batch._replace(prior=None).streams(span).bits
    return ALL_BITS if bits is None else bits


def spread_fault(spreads: Floats, strains: Floats, bears: Range, rx: int, tx: int) -> str | None:
    """Words for channels of these `spreads`, if many are out of range, and more than fading explains."""
    beyond = strains > bears.spread
    if beyond.mean() < 1 / 3 and (strains > 10 * bears.spread).mean() < 1 / 25:
        return None
    # A union bound on the Rayleigh channels that would spread as far, and then Chernoff's on so many.
    chance = tx * (tx - 1) * math.comb(2 * rx - 1, rx) * float(spreads[beyond].min()) ** -rx
    if not _beyond_chance(min(chance / beyond.mean(), 1), int(beyond.sum()), 8):
        return None
    borne = _db(bears.spread * np.median(spreads[beyond] / strains[beyond]))
    borne += " at this SNR and modulation" if bears.balanced else ""
    return (
        f"the streams' powers differ by about {_db(np.median(spreads[beyond]))} in {beyond.mean():.0%} of "
        f"the channels. This fixed-point design bears {borne}, so the weak streams can fare far "
        f"worse than in floating point: {bears.for_spread}"
    )


def _energy_fault(misfit: Floats, energy: Floats, rank: int) -> str | None:
    """Valid symbols can have any energy in a short run, so they must also miss the constellation."""
    ratio = float(np.median(energy))
    if 0.45 < ratio < 1.6 or not _beyond_chance(ratio, len(energy) * rank, 8) or not _excess(misfit, _MISFIT):
        return None
    return (
        f"y has {ratio:.2g} times the power that H and the noise account for, and misses the constellation. "
        "Symbols must have unit mean energy: if they lie on the ±1, ±3, … lattice, multiply H by √2 for "
        "QPSK, √10 for 16-QAM, √42 for 64-QAM or √170 for 256-QAM. Otherwise check the scales of H and "
        "noise_var"
    )


def _noise_fault(misfit: Floats, bears: Range) -> str | None:
    if not (excess := _excess(misfit, bears.understatement)):
        return None
    return (
        f"the noise is understated by at least {_db(excess)}, or H or the modulation is wrong. This "
        f"fixed-point design's costs saturate from {_db(bears.understatement)}, so its LLRs are unreliable: "
        f"make noise_var cover interference and channel-estimation error too, or {bears.for_understatement}"
    )


def _excess(misfit: Floats, limit: float) -> float | None:
    """The mean misfit, if it is surely over the limit. A few wild vectors cannot put it there."""
    mean = float(np.minimum(misfit, 8 * limit).mean())
    return mean if mean > limit and _beyond_chance(mean, len(misfit), 14) else None


def _beyond_chance(mean: float, count: int, nats: float) -> bool:
    """Whether `count` exponentials of mean 1 stray this far with a chance below e^−nats, by Chernoff."""
    return mean == 0 or count * (mean - 1 - math.log(mean)) > nats


def _db(ratio: float) -> str:
    return f"{10 * math.log10(ratio):.0f} dB"
