"""Scores a design against floating point in a fraction of a second, on draws common to all designs."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..design.design import Design
from ..errors import PairbpError
from ..parallel.workers import Workers
from ..sweep.links import CodedLink, Link
from ..sweep.statistics import Z_95
from ..sweep.thresholds import locate
from .draws import Draws, Estimate, Sample, Source, best_scale, information, surprise
from .hard_links import HardLink, allowance
from .sampler import Sampler, uncoded

FLOAT_ALLOWANCE = 1.1
"""A floor is the BER beyond this many times floating point's at the high SNR."""
ORDER_BIAS_DB = 0.02
"""`low_db` reads high by up to this: at a near tie fixed point takes another ring, as good as float's."""
_CODE_GAP = 0.04
"""The information a bit, above its rate, at which a long LDPC code decodes."""
_HIGH_DB, _BEYOND_DB = 30.0, 20.0
LEAST_FALL = 0.1
"""Where a curve is flatter, a rise in BER is turned into dB as if its logarithm fell by this much a dB."""
_ERRORS_A_FAILURE = 2
"""About how many bit errors come together at a low BER, which makes a count of them that much noisier."""
_REMOTE_PARTS = 8
"""The most calls that one design is worth on a cluster."""


class Score(NamedTuple):
    waterfall_db: float
    """The loss where the code starts to work, from mutual information."""
    low_db: float
    """The loss at an uncoded BER of `LOW_BER`."""
    floor: float
    hard: float = 0
    """The most BER that it adds on a hard link, as a share of what it may add there."""

    @property
    def loss_db(self) -> float:
        return max(self.waterfall_db, self.low_db)

    def usage(self, limits: "Score") -> float:
        """The greatest share of its limit that a figure takes. Up to 1, all are met."""
        return max(value / limit for value, limit in zip(self, limits, strict=True))


class Interval(NamedTuple):
    """The ends of each figure's 95% interval."""

    low: Score
    high: Score


class Points(NamedTuple):
    """The SNRs at which designs are judged."""

    waterfall_db: float
    low_db: float
    high_db: float
    beyond_db: float


class Judge:
    """For one link and one algorithm. `effort` scales the draws for the losses, `patience` for the floor."""

    def __init__(
        self,
        link: Link,
        design: Design,
        seed: int,
        effort: float,
        patience: float,
        workers: Workers,
        hard_links: Sequence[HardLink] = (),
    ) -> None:
        self.source, self._design = Source(uncoded(link), seed, bool(design.soft_input)), design
        self._workers, self._own, self._hard_links = (
            workers,
            Sampler(self.source, design, workers),
            hard_links,
        )
        self._effort, self._patience, self._low_bits = effort, patience, 3e6 * effort
        self._intervals: dict[Design, Interval] = {}
        self._information = (link.code.k / link.code.n if isinstance(link, CodedLink) else 0.75) + _CODE_GAP

    def __call__(self, design: Design) -> Score:
        count = sum(self._sizes)
        parts = min(self._workers.slots, _REMOTE_PARTS, count) if self._workers.remote else count
        spans = [slice(k * count // parts, (k + 1) * count // parts) for k in range(parts)]
        return self._score(design, chain(*self._workers.map(self._bench, [(design, span) for span in spans])))

    def many(self, designs: Iterable[Design]) -> Iterator[tuple[Design, Score]]:
        """The same scores as they finish, with one call for each design."""
        calls = ((design, slice(None)) for design in designs)
        with closing(self._workers.finished(self._bench, calls)) as results:
            for (design, _), figures in results:
                yield design, self._score(design, iter(figures))

    def interval(self, design: Design) -> Interval:
        """It holds for a design that was not chosen for its score on these draws."""
        if design not in self._intervals:
            self(design)
        return self._intervals[design]

    @property
    def _samples(self) -> list[list[Sample]]:
        return [self._low[0], *(samples for samples, _ in (*self._high, *self._hard))]

    @property
    def _sizes(self) -> list[int]:
        return [len(self._waterfall[0]), *map(len, self._samples)]

    @cached_property
    def _bench(self) -> Callable[[tuple[Design, slice]], list[Estimate]]:
        """It gives a design's figure on each set of draws: the waterfall's, then each sample's."""
        waterfall, scale, *_ = self._waterfall
        tests: list[Callable[[Design], Estimate]] = [
            partial(
                _carried, draws, scale, surprise(draws.agreement(self._design, "float"), scale).mean(axis=1)
            )
            for draws in waterfall
        ]
        tests += [sample.excess for samples in self._samples for sample in samples]
        return self._workers.share(partial(_figures, tests))

    def _score(self, design: Design, figures: Iterator[Estimate]) -> Score:
        """It notes the design's interval too."""
        carried, *excesses = (list(islice(figures, size)) for size in self._sizes)
        mean = float(np.mean([each.value for each in carried]))
        deviation = math.sqrt(sum(each.variance for each in carried)) / len(carried)
        added = [sum(each.value for each in parts) for parts in excesses]
        relative = np.array([_relative_variance(parts) for parts in excesses])
        relative[0] += self._slope_variance

        def moved_by(z: float) -> Score:
            """An added BER rests on few vectors, so its interval is symmetric in its logarithm."""
            return self._as_score(mean - z * deviation, (added * np.exp(z * np.sqrt(relative))).tolist())

        self._intervals[design] = Interval(moved_by(-Z_95), moved_by(Z_95))
        return self._as_score(mean, added)

    def _as_score(self, carried: float, added: Sequence[float]) -> Score:
        """From a design's information at the waterfall, and the BER that it adds to each sample."""
        *_, reference, rise = self._waterfall
        (_, low_ber, fall), (_, high_ber), (_, beyond_ber) = self._low, *self._high
        at_low, at_high, at_beyond, *at_hard = added
        floor = max(high_ber + at_high, beyond_ber + at_beyond) - FLOAT_ALLOWANCE * high_ber
        shares = [ber / allowed for ber, (_, allowed) in zip(at_hard, self._hard, strict=True)]
        losses = (reference - carried) / rise, math.log1p(at_low / low_ber) / fall
        return Score(*losses, max(floor, 0), max(shares, default=0))

    @property
    def _slope_variance(self) -> float:
        """The relative variance that `low_db` has from counting floating point's BER and its fall."""
        _, ber, fall = self._low
        of_ber = _ERRORS_A_FAILURE / (ber * self._low_bits)
        return of_ber * (1 + 1 / (2 * fall**2))

    @cached_property
    def points(self) -> Points:
        def too_noisy(snr_db: float) -> bool:
            agreement = self.source.chunk(0, snr_db).agreement(self._design, "float")
            return information(agreement, best_scale(agreement)) < self._information

        waterfall, last = locate(too_noisy, 0.25), self._own.last_db
        if waterfall > last:
            raise PairbpError(
                f"on this link even floating point carries under {self._information:.2f} of each bit up to "
                f"{last:g} dB, so there is no loss to measure: take a lower code rate, or fewer streams"
            )
        low = self._own.low_db(3e5 * self._effort)
        low = low if low < last else max(_HIGH_DB, waterfall)  # floating point has a floor of its own
        high = max(_HIGH_DB, low + 6)
        return Points(waterfall, low, high, high + _BEYOND_DB)

    @property
    def waterfall_snr_db(self) -> float:
        """Where floating point carries just enough, finely enough to compare algorithms by."""
        _, _, reference, rise = self._waterfall
        return self.points.waterfall_db + (self._information - reference) / rise

    @cached_property
    def _waterfall(self) -> tuple[list[Draws], float, float, float]:
        """The draws, the LLRs' scale, floating point's information, and its rise a dB."""
        snr_db, chunks = self.points.waterfall_db, self.source.chunks_for(3.3e5 * self._effort)
        scale = self._own.scale(snr_db, 1e5 * self._effort)
        below, at, above = (
            self._own.mean(chunks, snr_db + step, partial(information, scale=scale))
            for step in (-0.5, 0, 0.5)
        )
        return [self.source.chunk(k, snr_db) for k in chunks], scale, at, max(above - below, 1e-3)

    @cached_property
    def _low_scale(self) -> float:
        return self._own.scale(self.points.low_db, 1e5 * self._effort)

    @cached_property
    def _low(self) -> tuple[list[Sample], float, float]:
        """The sample, floating point's BER, and the fall in its logarithm a dB."""
        snr_db, bits = self.points.low_db, self._low_bits
        samples, ber = self._own.sample(snr_db, self._low_scale, bits, 8192 * self._effort)
        ber, earlier = (max(rate, 1 / bits) for rate in (ber, self._own.ber(snr_db - 2, bits / 3)))
        return samples, ber, max(math.log(earlier / ber) / 2, LEAST_FALL)

    @cached_property
    def _high(self) -> list[tuple[list[Sample], float]]:
        size = 3e6 * self._patience, 3072 * self._patience
        return [self._own.sample(snr_db, self._low_scale, *size) for snr_db in self.points[2:]]

    @cached_property
    def _hard(self) -> list[tuple[list[Sample], float]]:
        """For each hard link, its sample and the BER that a design may add there."""
        found, bits = [], 1e6 * self._effort
        for hard_link in self._hard_links:
            sampler = Sampler(
                replace(self.source, link=hard_link.on(self.source.link)), self._design, self._workers
            )
            snr_db = sampler.low_db(bits / 10)
            samples, ber = sampler.sample(snr_db, sampler.scale(snr_db, bits / 10), bits, 2048 * self._effort)
            found.append((samples, allowance(max(ber, 1 / bits))))
        return found


def _relative_variance(parts: list[Estimate]) -> float:
    total = sum(part.value for part in parts)
    return sum(part.variance for part in parts) / total**2 if total else 0


def _carried(draws: Draws, scale: float, in_float: Floats, design: Design) -> Estimate:
    """Its information, with the variance of its gap to floating point, whose `surprise` is `in_float`."""
    ours = surprise(draws.agreement(design, "fixed"), scale)
    gaps = (ours.mean(axis=1) - in_float) / np.log(2)
    return Estimate(float(1 - ours.mean() / np.log(2)), float(gaps.var()) / len(gaps))


def _figures(tests: Sequence[Callable[[Design], Estimate]], call: tuple[Design, slice]) -> list[Estimate]:
    design, span = call
    return [test(design) for test in tests[span]]
