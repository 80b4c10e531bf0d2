"""The designs that a run has tried, each judged once."""

import hashlib
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from ..design.design import Design
from ..disk.journal import Journal
from .cost import Cost, estimate_cost
from .judge import Score

_LUTS_A_MULTIPLIER = 100
AREAS: dict[str, Callable[[Cost], float]] = {
    # Flip-flops only break ties: an FPGA has one beside every LUT.
    "luts": lambda cost: cost.luts + _LUTS_A_MULTIPLIER * cost.multipliers + cost.flip_flops / 1000,
    "kge": lambda cost: 1000 * cost.kge,
}
"""What a search can make least, by the figure that its front is drawn against."""


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Trial(NamedTuple):
    design: Design
    score: Score
    cost: Cost
    area: float


def key_of(design: Design) -> str:
    return hashlib.sha256(repr(design).encode()).hexdigest()[:16]


class Trials:
    """`judge_many`, if given, yields designs with their scores in any order, faster than one at a time."""

    def __init__(
        self,
        judge: Callable[[Design], Score],
        journal: Journal,
        tick: Callable[[], object],
        judge_many: Callable[[Iterator[Design]], Iterable[tuple[Design, Score]]] | None = None,
        cost: Callable[[Design], Cost] = estimate_cost,
        minimise: str = "luts",
    ) -> None:
        self._cost, self._minimise = cost, minimise
        self._judge, self._journal, self._tick, self._judge_many = judge, journal, tick, judge_many
        self.seen: dict[Design, Trial] = {}
        self.deadline = float("inf")
        """On `time.monotonic`. After it, only designs in the journal can be tried."""

    def __call__(self, design: Design) -> Trial:
        if design not in self.seen:
            key = key_of(design)
            if key not in self._journal and time.monotonic() > self.deadline:
                raise OutOfTimeError
            score = Score(*self._journal.recall(key, lambda: self._judge(design)))
            cost = self._cost(design)
            self.seen[design] = Trial(design, score, cost, AREAS[self._minimise](cost))
            self._tick()
        return self.seen[design]

    def area(self, design: Design) -> float:
        return AREAS[self._minimise](self._cost(design))

    def expect(self, designs: Iterable[Design | None]) -> None:
        """Judge side by side what is about to be tried. Only the journal hears, so no result can change."""
        if self._judge_many:
            new = dict.fromkeys(d for d in designs if d and key_of(d) not in self._journal)
            for design, score in self._judge_many(d for d in new if time.monotonic() <= self.deadline):
                self._journal[key_of(design)] = score

    def within(self, limits: Score) -> list[Trial]:
        """Those that meet the limits, cheapest first."""
        return sorted((t for t in self.seen.values() if t.score.usage(limits) <= 1), key=lambda t: t.area)

    def nearest(self, limits: Score) -> Trial:
        return min(self.seen.values(), key=lambda trial: (trial.score.usage(limits), trial.area))

    def front(self, limits: Score, discredited: Collection[Trial]) -> list[Trial]:
        """Of the others that meet the limits, each that none matches in both size and loss."""
        front: list[Trial] = []
        for trial in sorted(
            self.within(limits), key=lambda t: (getattr(t.cost, self._minimise), t.score.loss_db)
        ):
            if trial not in discredited and (not front or trial.score.loss_db < front[-1].score.loss_db):
                front.append(trial)
        return front
