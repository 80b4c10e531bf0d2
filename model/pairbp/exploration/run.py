"""One exploration, stage by stage."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, groupby
from typing import Any, NamedTuple

from tqdm import tqdm

from ..design.design import Design, options_of, with_default_formats
from ..design.options import Options
from ..disk.journal import Journal
from ..parallel.workers import Workers
from . import sweeps
from .confirm import Check, Confirmation
from .hard_links import HardLink, settled
from .judge import ORDER_BIAS_DB, Interval, Judge, Points, Score
from .ranges import ranges
from .report.rows import RESOURCES, shown
from .request import Request
from .search import Search
from .sensitivity import PARTS, Series, series, trimmed
from .trials import OutOfTimeError, Trial, Trials, key_of

_AIM = Score(0.85, 0.85, 0.5, 0.5)
"""The share of the budget that the search uses, so that its winner can pass on fresh draws."""
_FRONT = (0.3, 0.5, 1.7, 4)
"""Multiples of the budget at which the front is searched too."""
_BACK_OFF = (1.005, 1.03, 1.1)
"""The least growth in area at each retreat. After these comes the best design seen."""


class SweepRow(NamedTuple):
    values: list[str]
    trial: Trial
    interval: Interval
    snr_db: float
    """That which its design needs at the waterfall."""


@dataclass
class Findings:
    points: Points
    chosen: Trial
    """The winner or the nearest design; with no search, the design given."""
    given: Trial
    hard_links: list[HardLink]
    met: bool | None = None
    timed_out: bool = False
    designs_tried: int = 0
    attempts: list[tuple[Trial, list[Check]]] = field(default_factory=list)
    tolerance: list[tuple[HardLink, Check]] = field(default_factory=list)
    """How the chosen design fares at each level of each hard link."""
    single_width: tuple[int, Trial] | None = None
    front: list[Trial] = field(default_factory=list)
    sensitivity: dict[tuple[str, str], Series] = field(default_factory=dict)
    ranges: list[dict[str, Any]] = field(default_factory=list)
    sweep: list[SweepRow] = field(default_factory=list)


def _aim(budget: Score, widest: Score) -> Score:
    """What the widest design loses anyway, and a share of the rest of the budget."""
    spent = map(min, widest, budget)
    aim = Score(*(s + share * (b - s) for s, b, share in zip(spent, budget, _AIM, strict=True)))
    return aim._replace(low_db=max(aim.low_db, min(widest.low_db, ORDER_BIAS_DB) + budget.low_db / 4))


class _Run:
    def __init__(
        self, request: Request, workers: Workers, journal: Journal, bar: "tqdm[Any]", progress: bool
    ) -> None:
        self.request, self.space, self.journal = request, request.space, journal
        self._workers, self._bar = workers, bar
        self._began, self._judges = time.monotonic(), dict[Options, Judge]()
        many = self.judge_many if workers.remote else None  # one design keeps a few local cores busy
        price = request.multipliers.cost, request.minimise
        self.trials = Trials(lambda design: self.judge(design)(design), journal, bar.update, many, *price)
        self.aim = _aim(request.budget, Score(0, 0, 0))
        self.progress, self.confirmation = progress, Confirmation(request, workers, journal, progress)

    @cached_property
    def hard_links(self) -> list[HardLink]:
        """Settled on the search's own draws, which come before the first attempt's."""

        def default_tolerates(hard_link: HardLink) -> bool:
            return self.confirmation.hard(with_default_formats(self.request.design), -1, hard_link).met

        return settled(self.request.bear, default_tolerates)

    def announce(self, line: str) -> None:
        if self.progress:
            self._bar.write(line, file=sys.stderr)

    def stage(self, name: str) -> None:
        self._bar.set_description_str(name)
        self.announce(f"{time.monotonic() - self._began:4.0f} s  {name}")

    def judge(self, design: Design) -> Judge:
        """Only the latest is kept, since each holds its draws."""
        r, options = self.request, options_of(design)
        if options not in self._judges:
            judge = Judge(r.link, design, r.seed, r.effort, r.patience, self._workers, self.hard_links)
            self._judges = {options: judge}
        return self._judges[options]

    def judge_many(self, designs: Iterator[Design]) -> Iterator[tuple[Design, Score]]:
        """They share their options."""
        if first := next(designs, None):
            yield from self.judge(first).many(chain([first], designs))

    @contextmanager
    def timed(self, found: Findings) -> Iterator[None]:
        self.trials.deadline = self._began + (self.request.time_limit or float("inf"))
        try:
            yield
        except OutOfTimeError:
            found.timed_out = True
        self.trials.deadline = float("inf")

    def all(self) -> Findings:
        request, design = self.request, self.request.design
        swept = sweeps.designs(design, request.sweep, request.pinned) if request.sweep else []
        start = request.start()
        self.stage("floating point's operating points")
        points = Points(*self.journal.recall("points", lambda: self.judge(design).points))
        found = Findings(points, self.trials(design), self.trials(design), self.hard_links)
        if swept:
            with self.timed(found):
                self.sweep(swept, found)
        else:
            if request.searching and not self.space.holds(design):
                del self.trials.seen[design]
            self.trials(start)
            with self.timed(found):
                self.explore(start, found)
            if request.searching:
                self.confirm(found)
                missed = [trial for trial, checks in found.attempts if not checks[-1].met]
                loss = max(_FRONT) * request.budget.loss_db
                found.front = self.trials.front(
                    request.budget._replace(waterfall_db=loss, low_db=loss), missed
                )
            self.measure_tolerance(found)
            source = self.judge(design).source
            found.ranges = ranges(found.chosen.design, (source.chunk(0, snr_db) for snr_db in points))
        found.designs_tried = len(self.trials.seen)
        return found

    def sweep(self, swept: list[tuple[list[str], Design]], found: Findings) -> None:
        def waterfall(design: Design) -> float:
            return self.judge(design).waterfall_snr_db

        def interval(design: Design) -> Interval:
            return self.judge(design).interval(design)

        def options(k: int) -> str:
            return repr(options_of(swept[k][1]))

        self.stage(f"sweep of {len(swept)} designs")
        rows = {}
        try:
            for _, group in groupby(sorted(range(len(swept)), key=options), options):
                alike = {k: swept[k] for k in group}
                self.trials.expect(design for _, design in alike.values())
                for k, (values, design) in alike.items():
                    trial = self.trials(design)
                    snr_db = self.journal.recall(f"{key_of(design)} SNR", partial(waterfall, design))
                    low, high = self.journal.recall(f"{key_of(design)} interval", partial(interval, design))
                    ends = Interval(Score(*low), Score(*high))
                    rows[k] = SweepRow(values, trial, ends, snr_db + trial.score.waterfall_db)
        finally:
            found.sweep = [rows[k] for k in sorted(rows)]

    def explore(self, start: Design, found: Findings) -> None:
        trials, space = self.trials, self.space
        if self.request.searching:
            self.aim = _aim(self.request.budget, trials(start).score)
            start = Search(trials, space, self.aim).retune(start).design
            self.aim = _aim(self.request.budget, trials(start).score)
        self.stage("sensitivity")
        for name in space.free(start):
            for part in PARTS:
                found.sensitivity[name, part] = series(trials, space, start, name, part, self.aim)
        if self.request.searching and trials.within(self.aim):
            self.search(trimmed(space, start, found.sensitivity, "integer"), found)

    def search(self, ranged: Design, found: Findings) -> None:
        """From a design with generous fractions and just enough integer bits."""
        search, budget = Search(self.trials, self.space, self.aim), self.request.budget
        self.stage("search")
        starts = map(self.trials, (trimmed(self.space, ranged, found.sensitivity, "fraction"), ranged))
        best = search.descend(next(filter(search.meets, starts), self.trials.within(self.aim)[0]))
        self.stage("exchanges")
        search.exchange(best)
        self.stage("front")
        for multiple in _FRONT:
            limits = self.aim._replace(
                waterfall_db=multiple * budget.loss_db, low_db=multiple * budget.loss_db
            )
            if cheapest := self.trials.within(limits):
                replace(search, limits=limits).descend(cheapest[0])
        self.stage("single width")
        limits = budget._replace(low_db=max(budget.low_db, self.aim.low_db))
        found.single_width = replace(search, limits=limits).single_width(ranged)

    def measure_tolerance(self, found: Findings) -> None:
        """On the draws of the last confirmation."""
        if links := [link for asked in self.hard_links for link in asked.reported()]:
            self.stage("hard links")
            design, attempt = found.chosen.design, max(len(found.attempts) - 1, 0)
            found.tolerance = [(link, self.confirmation.hard(design, attempt, link)) for link in links]

    def confirm(self, found: Findings) -> None:
        r, trials, limits = self.request, self.trials, self.aim
        best, least_area = trials.nearest(r.budget), 0.0
        for attempt, growth in enumerate((*_BACK_OFF, float("inf"), float("inf"))):
            trial = next((t for t in trials.within(limits) if t.area >= least_area), best)
            size = shown(r.minimise, getattr(trial.cost, r.minimise))
            self.stage(f"confirmation of a design of {size} {RESOURCES[r.minimise]}")
            checks = self.confirmation.checks(trial.design, attempt, found.points, self.hard_links)
            found.attempts.append((trial, checks))
            found.chosen, found.met = trial, checks[-1].met and trial.score.waterfall_db <= r.budget.loss_db
            if found.met or trial is best:
                return
            missed, least_area = checks[-1], trial.area * growth
            unit = getattr(r.budget, missed.figure) / missed.limit
            share = getattr(self.aim, missed.figure) / (unit * max(missed.value, missed.limit))
            tighter = getattr(trial.score, missed.figure) * share
            limits = limits._replace(**{missed.figure: max(tighter, getattr(limits, missed.figure) / 2)})


def run(request: Request, workers: Workers, journal: Journal, progress: bool) -> Findings:
    """The measurements settle its course, so it resumes by replaying those in the journal."""
    layout = "{desc}: {n} designs, {elapsed}"
    with tqdm(bar_format=layout, disable=None if progress else True, leave=False) as bar:
        one = _Run(request, workers, journal, bar, progress)
        for note in request.notes:
            one.announce(note)
        if journal.resumed:
            one.announce(f"resuming with {journal.resumed} measurements")
        found = one.all()
    if not found.timed_out:
        journal.finish()
    return found
