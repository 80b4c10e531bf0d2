"""Measures one link over many chunks of draws, on the workers."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..design.design import Design
from ..parallel.workers import Workers
from ..sweep.links import CHUNK, Link
from ..sweep.statistics import Count
from ..sweep.thresholds import locate
from .draws import Sample, Source, best_scale, regrouped, thinned

LOW_BER = 1e-3


def uncoded(link: Link) -> Link:
    return Link(**{field.name: getattr(link, field.name) for field in fields(Link)})


class Sampler:
    """Floating point runs the design's algorithm. `bits` is about how many a measurement draws."""

    def __init__(self, source: Source, design: Design, workers: Workers) -> None:
        self._source, self._design = source, design
        self._workers, self._on_source = workers, workers.share(partial(_on_source, source))
        self.last_db = 46.0 if source.link.symbols.bits == 8 else 40.0
        """The SNR beyond which no operating point is looked for."""

    def _over(self, chunks: range, job: Callable[..., Any], /, **arguments: Any) -> list[Any]:
        """`job(source, design, k, **arguments)` for each chunk k."""
        jobs = [partial(job, design=self._design, k=k, **arguments) for k in chunks]
        return self._workers.map(self._on_source, jobs)

    def mean(self, chunks: range, snr_db: float, measure: Callable[[Floats], float]) -> float:
        """Of a measure of floating point's agreement."""
        return float(np.mean(self._over(chunks, _of_float, snr_db=snr_db, measure=measure)))

    def ber(self, snr_db: float, bits: float) -> float:
        return self.mean(self._source.chunks_for(bits), snr_db, _wrong)

    def low_db(self, bits: float) -> float:
        """Where floating point's BER falls to `LOW_BER`, or else `last_db`."""
        return locate(lambda snr_db: snr_db < self.last_db and self.ber(snr_db, bits) > LOW_BER, 0.5)

    def scale(self, snr_db: float, bits: float) -> float:
        """That at which floating point's LLRs carry most."""
        chunks = (self._source.chunk(k, snr_db) for k in self._source.chunks_for(bits))
        return best_scale(np.concatenate([draws.agreement(self._design, "float") for draws in chunks]))

    def sample(self, snr_db: float, scale: float, bits: float, vectors: float) -> tuple[list[Sample], float]:
        """About so many `vectors` that stand for all, and floating point's BER."""
        chunks = self._source.chunks_for(bits)
        share = min(vectors / CHUNK / len(chunks), 1)
        found = self._over(chunks, thinned, snr_db=snr_db, scale=scale, share=share, chunks=len(chunks))
        samples, bers = zip(*found, strict=True)
        return list(regrouped(list(samples))), float(np.mean(bers))

    def counts(self, snr_db: float, bits: float) -> tuple[Count, Count]:
        """The real errors of floating point, and of the design."""
        counts = Count(snr_db), Count(snr_db)
        for errors in self._over(self._source.chunks_for(bits), _errors, snr_db=snr_db):
            for count, each in zip(counts, errors, strict=True):
                count.add(each, self._source.link.bits)
        return counts


def _on_source(source: Source, job: Callable[[Source], Any]) -> Any:
    return job(source)


def _of_float(
    source: Source, design: Design, k: int, snr_db: float, measure: Callable[[Floats], float]
) -> float:
    return measure(source.chunk(k, snr_db).agreement(design, "float"))


def _wrong(agreement: Floats) -> float:
    return float(1 - np.sign(agreement).mean()) / 2


def _errors(source: Source, design: Design, k: int, snr_db: float) -> list[Ints]:
    draws = source.chunk(k, snr_db)
    return [(~draws.right(draws.agreement(design, engine))).sum(axis=1) for engine in ("float", "fixed")]
