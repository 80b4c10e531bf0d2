"""Error rates against SNR, with every curve on the same random draws."""

from bisect import insort
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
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
from .links import CodedLink, Link
from .statistics import Count, pool_bursts
from .thresholds import Target, locate, next_snr


@dataclass(eq=False)
class Curve:
    """One detector on one engine. Every engine but float has a design."""

    detector: str
    engine: str
    options: Options
    design: Design | None = None
    counts: list[Count] = field(default_factory=list)
    """In order of SNR."""

    @property
    def label(self) -> str:
        return f"{self.detector} {self.engine}"

    def settings(self) -> dict[str, Any]:
        """The options that this detector takes, where they are set."""
        values = {name: getattr(self.options, name) for name in OPTIONS_OF[self.detector]}
        return {name: value for name, value in values.items() if value is not None}


def reference_of(curve: Curve, curves: Sequence[Curve]) -> Curve | None:
    """The floating-point curve that a fixed-point one is measured against."""
    floats = (other for other in curves if other.engine == "float" and other.detector == curve.detector)
    return next(floats, None) if curve.design else None


@dataclass(frozen=True)
class Sweep:
    """A link, the curves to measure on it, and when a point has had enough."""

    link: Link
    curves: Sequence[Curve]
    snrs_db: Sequence[float]
    errors: int
    """A point ends once every curve has this many bit errors, or on a coded link failed frames..."""
    trials: int
    """...or after this many vectors or frames."""
    seed: int
    targets: Sequence[Target] = ()
    """Points are added until each curve's crossing of each is pinned down."""
    progress: bool = True
    """Whether a terminal gets a bar."""

    @property
    def coded(self) -> bool:
        return isinstance(self.link, CodedLink)

    def run(self) -> None:
        """Fill in each curve's counts."""
        detectors = dict.fromkeys(curve.detector for curve in self.curves)
        groups = [[curve for curve in self.curves if curve.detector == name] for name in detectors]
        # Coded waterfalls are so steep that one detector fails every frame where another fails none.
        points = [(group, snr) for group in (groups if self.coded else [self.curves]) for snr in self.snrs_db]
        searches = [(group, target) for group in groups for target in self.targets]
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        hidden = None if self.progress else True
        with tqdm(total=len(points) + len(searches), bar_format=layout, disable=hidden, leave=False) as bar:

            def progress(done: int, share: float) -> None:
                bar.update(done + share - bar.n)

            for done, (group, snr_db) in enumerate(points):
                bar.set_description_str(f"{snr_db:g} dB")
                self._add_point(group, snr_db, partial(progress, done))
            for group, target in searches:
                self._search(group, target, bar.set_description_str)
                bar.update()

    def _search(self, group: Sequence[Curve], target: Target, show: Callable[[str], object]) -> None:
        def too_low(snr_db: float) -> bool:
            count = Count(snr_db)
            for errors in self._chunks(group[:1], snr_db, min(self.trials, 2 * self.link.chunk)):
                count.add(errors[group[0]], self.link.bits)
            return target.view([count])[0].ber > target.rate

        def measure(snr_db: float) -> None:
            def progress(share: float) -> None:
                show(f"{group[0].detector} to {target}: {share:.0%} of {snr_db:g} dB")

            if all(count.snr_db != snr_db for count in group[0].counts):
                self._add_point(group, snr_db, progress, self.targets)

        show(f"{group[0].detector} to {target}")
        start = locate(too_low, self.link.step_db)
        measure(start)
        for curve in group:
            while (snr_db := next_snr(curve.counts, target, start, self.link.step_db)) is not None:
                measure(snr_db)

    def _add_point(
        self,
        group: Sequence[Curve],
        snr_db: float,
        progress: Callable[[float], object],
        targets: Sequence[Target] = (),
    ) -> None:
        """With `targets`, the point also ends once it is surely far below them all."""
        counts = [Count(snr_db) for _ in group]
        for errors in self._chunks(group, snr_db, self.trials):
            for curve, count in zip(group, counts, strict=True):
                reference = reference_of(curve, group)
                count.add(errors[curve], self.link.bits, errors[reference] if reference else None)
                if self.coded:
                    pool_bursts([*(lower for lower in curve.counts if lower.snr_db < snr_db), count])
            fewest = min(count.failures if self.coded else count.errors for count in counts)
            progress(min(max(fewest / self.errors, counts[0].trials / self.trials), 1))
            below = (
                seen.interval()[1] < target.rate / 2 for target in targets for seen in target.view(counts)
            )
            if fewest >= self.errors or (targets and all(below)):
                break
        for curve, count in zip(group, counts, strict=True):
            insort(curve.counts, count, key=lambda count: count.snr_db)
            if self.coded:
                pool_bursts(curve.counts)

    def _chunks(self, group: Sequence[Curve], snr_db: float, trials: int) -> Iterator[dict[Curve, Ints]]:
        """Each chunk's errors in order, computed a few ahead. A simulator uses the cores itself."""
        in_process = all(curve.engine in ("float", "fixed") for curve in group)
        workers, size = core_count() if in_process else 1, self.link.chunk
        chunks = ((group, snr_db, start, min(size, trials - start)) for start in range(0, trials, size))
        if workers == 1:
            yield from (self._count_errors(*chunk) for chunk in chunks)
            return
        with ThreadPoolExecutor(workers) as pool:
            ahead: deque[Future[dict[Curve, Ints]]] = deque()
            while True:
                ahead.extend(
                    pool.submit(self._count_errors, *chunk) for chunk in islice(chunks, workers - len(ahead))
                )
                if not ahead:
                    return
                yield ahead.popleft().result()

    def _count_errors(
        self, group: Sequence[Curve], snr_db: float, start: int, trials: int
    ) -> dict[Curve, Ints]:
        """Bit errors in each trial. Chunk k is seeded by (seed, k), so counts do not depend on the cores."""
        rng, noise_var = np.random.default_rng([self.seed, start // self.link.chunk]), 10 ** (-snr_db / 10)
        y, H, count_errors = self.link.send(rng, trials, noise_var)
        errors, exact = dict[Curve, Ints](), dict[str, tuple[Curve, Floats]]()
        for curve in group:
            twin = curve
            if curve.design:
                llr = detect(y, H, noise_var, engine=curve.engine, design=curve.design)
                twin, expected = exact.setdefault(curve.detector, (curve, llr))
                _require_same(twin, expected, curve, llr, snr_db, start * self.link.vectors)
            else:
                llr = detect(y, H, noise_var, self.link.symbols.name, curve.detector, **curve.settings())
            errors[curve] = count_errors(llr) if twin is curve else errors[twin]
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
