"""Error rates against SNR, with every curve on the same random draws."""

from bisect import insort
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tqdm import tqdm

from ..disk.journal import Journal
from ..parallel import open_workers
from ..parallel.workers import Inline, Workers
from .chunks import ErrorCounter, Place
from .curves import Curve
from .links import CodedLink, Link
from .points import Point, measure
from .searches import Searches
from .statistics import Count, pool_bursts
from .thresholds import Target, locate, next_snr

__all__ = ["Curve", "Sweep"]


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
    ebn0: bool = False
    """Whether the results give Eb/N0, and are plotted against it."""

    @property
    def coded(self) -> bool:
        return isinstance(self.link, CodedLink)

    def run(self, workers: Workers | None = None, journal: Journal | None = None, name: str = "") -> None:
        """Fill in each curve's counts, by default on the local cores.

        What the `journal` holds is not measured again. `name` tells this sweep from others in it.
        """
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with ExitStack() as stack:
            workers = workers or stack.enter_context(open_workers())
            bar = tqdm(total=1, bar_format=layout, disable=None if self.progress else True, leave=False)
            searches = Searches(shown=self.progress and not workers.remote)
            stack.callback(searches.stop)
            _Run(self, workers, Journal(None, {}) if journal is None else journal, name, searches).all(
                stack.enter_context(bar)
            )


class _Run:
    def __init__(
        self, sweep: Sweep, workers: Workers, journal: Journal, name: str, searches: Searches
    ) -> None:
        self._sweep, self._workers, self._journal, self._name = sweep, workers, journal, name
        bare = [replace(curve, counts=[]) for curve in sweep.curves]
        self._count = workers.share(ErrorCounter(sweep.link, bare, sweep.seed, searches))

    def all(self, bar: "tqdm[Any]") -> None:
        sweep, everyone = self._sweep, tuple(range(len(self._sweep.curves)))
        algorithms = dict.fromkeys(curve.algorithm for curve in sweep.curves)
        groups = [tuple(k for k in everyone if sweep.curves[k].algorithm == each) for each in algorithms]
        # Coded waterfalls are so steep that one detector fails every frame where another fails none.
        places = [
            Place(group, snr_db, sweep.trials)
            for group in (groups if sweep.coded else [everyone])
            for snr_db in sweep.snrs_db
        ]
        searches = [(group, target) for group in groups for target in sweep.targets]
        bar.total = len(places) + len(searches)

        def show(point: Point, shares: float) -> None:
            bar.set_description_str(f"{point.place.snr_db:g} dB", refresh=False)
            bar.update(shares - bar.n)

        self._add_points(places, show)
        for done, (group, target) in enumerate(searches):
            bar.update(len(places) + done - bar.n)
            self._search(group, target, bar.set_description_str)

    def _search(self, group: tuple[int, ...], target: Target, say: Callable[[str], object]) -> None:
        sweep, first = self._sweep, self._sweep.curves[group[0]]

        def too_low(snr_db: float) -> bool:
            place = Place(group[:1], snr_db, min(sweep.trials, 2 * sweep.link.chunk))
            probe = self._point(place, "probe", lambda _: 0)
            self._measure([probe], lambda *_: None)
            return target.view(probe.counts)[0].ber > target.rate

        def show(point: Point, share: float) -> None:
            say(f"{first.detector} to {target}: {share:.0%} of {point.place.snr_db:g} dB")

        def add(snr_db: float) -> None:
            if all(count.snr_db != snr_db for count in first.counts):
                self._add_points([Place(group, snr_db, sweep.trials)], show, sweep.targets)

        say(f"{first.detector} to {target}")
        start = locate(too_low, sweep.link.step_db)
        add(start)
        spacing = sweep.link.step_db, sweep.link.close_ratio
        for k in group:
            while (snr_db := next_snr(sweep.curves[k].counts, target, start, *spacing)) is not None:
                add(snr_db)

    def _add_points(
        self, places: Sequence[Place], show: Callable[[Point, float], object], targets: Sequence[Target] = ()
    ) -> None:
        points = [self._point(place, "point", partial(self._share, place, targets)) for place in places]
        self._measure(points, show)
        for point in points:
            for k, count in zip(point.place.group, point.counts, strict=True):
                insort(self._sweep.curves[k].counts, count, key=lambda count: count.snr_db)
        for curve in self._sweep.curves if self._sweep.coded else ():
            pool_bursts(curve.counts)

    def _share(self, place: Place, targets: Sequence[Target], counts: list[Count]) -> float:
        """Of the errors asked for. With `targets`, a point also ends once it is surely far below them all."""
        sweep = self._sweep
        for k, count in zip(place.group, counts, strict=True) if targets and sweep.coded else ():
            pool_bursts([*(lower for lower in sweep.curves[k].counts if lower.snr_db < place.snr_db), count])
        below = (seen.interval()[1] < target.rate / 2 for target in targets for seen in target.view(counts))
        if targets and all(below):
            return 1
        return min(count.failures if sweep.coded else count.errors for count in counts) / sweep.errors

    def _point(self, place: Place, kind: str, share_of: Callable[[list[Count]], float]) -> Point:
        key = f"{self._name} {kind} {place.snr_db!r} dB {list(place.group)}".lstrip()
        return Point(place, self._sweep.link, share_of, self._journal, key)

    def _measure(self, points: Sequence[Point], show: Callable[[Point, float], object]) -> None:
        """A simulator uses the local cores itself."""
        engines = {self._sweep.curves[k].engine for point in points for k in point.place.group}
        simulated = not engines <= {"float", "fixed"} and not self._workers.remote
        measure(points, Inline() if simulated else self._workers, self._count, show)
