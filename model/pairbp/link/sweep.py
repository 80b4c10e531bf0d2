"""Uncoded bit error rate against SNR, with every curve on the same random draws."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
from tqdm import tqdm

from ..arrays import Floats, Ints
from ..cores import core_count
from ..detection import detect
from ..errors import MismatchError
from ..fixed.design import Design
from ..options import OPTIONS_OF, Options
from .channels import Channels
from .constellations import Constellation
from .statistics import Count

CHUNK = 2048
"""Vectors drawn at a time. Chunk k is seeded by (seed, k), so counts do not depend on the cores."""


@dataclass(eq=False)
class Curve:
    """One detector on one engine. Every engine but float has a design."""

    detector: str
    engine: str
    options: Options
    design: Design | None = None
    counts: list[Count] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"{self.detector} {self.engine}"

    def settings(self) -> dict[str, Any]:
        """The options that this detector takes."""
        return {name: getattr(self.options, name) for name in OPTIONS_OF[self.detector]}


@dataclass(frozen=True)
class Sweep:
    """A link, the curves to measure on it, and when a point has had enough."""

    channels: Channels
    symbols: Constellation
    curves: Sequence[Curve]
    snrs_db: Sequence[float]
    errors: int
    """A point ends once every curve has this many bit errors..."""
    vectors: int
    """...or after this many vectors."""
    seed: int

    def reference(self, curve: Curve) -> Curve | None:
        """The floating-point curve that a fixed-point one is measured against."""
        floats = (
            other for other in self.curves if other.engine == "float" and other.detector == curve.detector
        )
        return next(floats, None) if curve.design else None

    def run(self) -> None:
        """Fill in each curve's counts."""
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with tqdm(total=len(self.snrs_db), bar_format=layout, disable=None, leave=False) as bar:

            def progress(share: float) -> None:
                bar.update(len(self.curves[0].counts) + share - bar.n)

            for snr_db in self.snrs_db:
                bar.set_description_str(f"{snr_db:g} dB")
                self._run_point(snr_db, progress)

    def _run_point(self, snr_db: float, progress: Callable[[float], object]) -> None:
        counts = [Count(snr_db) for _ in self.curves]
        for errors in self._chunks(snr_db):
            for curve, count in zip(self.curves, counts, strict=True):
                own, reference = errors[curve], self.reference(curve)
                count.vectors += len(own)
                count.bits += len(own) * self.channels.tx * self.symbols.bits
                count.errors += int(own.sum())
                count.squares += int(own @ own)
                count.gap_squares += int(((own - errors[reference]) ** 2).sum()) if reference else 0
            fewest = min(count.errors for count in counts)
            progress(min(max(fewest / self.errors, counts[0].vectors / self.vectors), 1))
            if fewest >= self.errors:
                break
        for curve, count in zip(self.curves, counts, strict=True):
            curve.counts.append(count)

    def _chunks(self, snr_db: float) -> Iterator[dict[Curve, Ints]]:
        """Each chunk's errors in order, computed a few ahead. A simulator uses the cores itself."""
        in_process = all(curve.engine in ("float", "fixed") for curve in self.curves)
        workers, starts = core_count() if in_process else 1, iter(range(0, self.vectors, CHUNK))
        if workers == 1:
            yield from (self._count_errors(snr_db, start) for start in starts)
            return
        with ThreadPoolExecutor(workers) as pool:
            ahead: deque[Future[dict[Curve, Ints]]] = deque()
            while True:
                ahead.extend(
                    pool.submit(self._count_errors, snr_db, k) for k in islice(starts, workers - len(ahead))
                )
                if not ahead:
                    return
                yield ahead.popleft().result()

    def _count_errors(self, snr_db: float, start: int) -> dict[Curve, Ints]:
        """Bit errors in each vector of one chunk. An LLR of zero decides for 0."""
        rng, noise_var = np.random.default_rng([self.seed, start // CHUNK]), 10 ** (-snr_db / 10)
        count = min(CHUNK, self.vectors - start)
        y, H, sent = self.channels.transmit(rng, count, self.symbols.points, noise_var)

        errors, exact = {}, dict[str, tuple[Curve, Floats]]()
        for curve in self.curves:
            if curve.design:
                llr = detect(y, H, noise_var, engine=curve.engine, design=curve.design)
                _require_same(*exact.setdefault(curve.detector, (curve, llr)), curve, llr, snr_db, start)
            else:
                llr = detect(y, H, noise_var, self.symbols.name, curve.detector, **curve.settings())
            errors[curve] = ((llr < 0) != self.symbols.labels[sent]).sum(axis=(1, 2))
        return errors


def _require_same(
    first: Curve, expected: Floats, curve: Curve, llr: Floats, snr_db: float, start: int
) -> None:
    if not np.array_equal(expected, llr):
        vector, stream, bit = index = tuple(np.argwhere(expected != llr)[0])
        raise MismatchError(
            f"{snr_db:g} dB, vector {start + vector}, stream {stream}, bit {bit}: "
            f"the LLR is {expected[index]} on {first.engine} and {llr[index]} on {curve.engine}"
        )
