"""The search over all formats together: a greedy descent, then exchanges of bits between formats."""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..arrays import Floats
from ..design.design import Design
from .judge import Score
from .space import Move, Space
from .trials import Trial, Trials

_PARTS = ("integer", "fraction", "rounding", "rounded", "value")
_NOISE = 0.01
"""A change of less than this share of the limits is not told from none."""
_ROUNDS, _TRIES = 4, 8


@dataclass(frozen=True)
class Search:
    trials: Trials
    space: Space
    limits: Score

    def meets(self, trial: Trial) -> bool:
        return trial.score.usage(self.limits) <= 1

    def _shares(self, trial: Trial) -> Floats:
        return np.divide(trial.score, self.limits)

    def descend(self, best: Trial) -> Trial:
        """Take the step that saves most for its harm, until none fits the limits."""
        while (better := self._pass(best)) is not best:  # a lower noise floor frees integer bits, for one
            best = better
        return best

    def _pass(self, best: Trial) -> Trial:
        """A step's harm mostly grows as others are taken, so just the most promising is judged again."""
        turn = count()
        queue = [(0.0, next(turn), move) for move in self.space.moves(best.design, _PARTS, (-1,))]
        first = (self.space.moved(best.design, move) for *_, move in queue)
        self.trials.expect(design for design in first if design and self.trials.area(design) < best.area)
        while queue:
            *_, move = heapq.heappop(queue)
            design = self.space.moved(best.design, move)
            if not design or (saving := best.area - self.trials.area(design)) <= 0:
                continue
            if not self.meets(trial := self.trials(design)):
                continue
            harm = float((self._shares(trial) - self._shares(best)).sum())
            price = max(harm, _NOISE) / saving
            if not queue or price <= queue[0][0]:
                best = trial
            heapq.heappush(queue, (price, next(turn), move))
        return best

    def exchange(self, best: Trial) -> Trial:
        """Pay for a step that does not fit with cheaper steps back, taking their effects to add up."""
        for _ in range(_ROUNDS):
            moves = self.space.moves(best.design, _PARTS, (-1, 1))
            designs = {move: self.space.moved(best.design, move) for move in moves}
            self.trials.expect(designs.values())
            near = {move: self.trials(design) for move, design in designs.items() if design}
            plans = sorted(plan for move in near if (plan := self._plan(best, move, near)))
            tried = (self.space.moved(best.design, *plan) for _, plan in plans[:_TRIES])
            found = (self.trials(design) for design in tried if design)
            better = next((trial for trial in found if self.meets(trial) and trial.area < best.area), None)
            if not better:
                break
            best = self.descend(better)
        return best

    def _plan(self, best: Trial, first: Move, near: dict[Move, Trial]) -> tuple[float, list[Move]] | None:
        """`first`, the moves that should bring it within the limits, and the area after them."""
        plan, shares, size = [first], self._shares(near[first]), near[first].area
        while shares.max() > 1 and size < best.area:
            options = []
            for move, trial in near.items():
                after = shares + self._shares(trial) - self._shares(best)
                relief = float(np.maximum(shares, 1 - _NOISE).sum() - np.maximum(after, 1 - _NOISE).sum())
                if relief > _NOISE and move[:2] not in (taken[:2] for taken in plan):
                    options.append((max(trial.area - best.area, 1) / relief, move, after))
            if not options:
                return None
            _, move, shares = min(options, key=lambda option: option[0])
            plan, size = [*plan, move], size + near[move].area - best.area
        return (size, plan) if size < best.area else None

    def retune(self, design: Design) -> Trial:
        """Move binary points and settings, at the same widths, until the limits are met or nothing helps."""

        def excess(trial: Trial) -> float:
            return float(np.log(np.maximum(self._shares(trial), 1)).sum())

        best, widths = self.trials(design), [form.width for _, form in design.formats.items()]
        while True:
            before = best
            for move in self.space.moves(design, ("value", "point"), (-1, 1)):
                while not self.meets(best) and (moved := self.space.moved(best.design, move)):
                    same = [form.width for _, form in moved.formats.items()] == widths
                    if not same or excess(self.trials(moved)) > excess(best) - 5 * _NOISE:
                        break
                    best = self.trials(moved)
            if best is before or self.meets(best):
                return best

    def single_width(self, start: Design) -> tuple[int, Trial] | None:
        """The narrowest design of one width that meets the limits, with its binary points where they suit."""
        designs = {width: self.space.uniform(start, width) for width in range(6, 25)}
        legal = [(width, design) for width, design in designs.items() if design]
        fits = (k for k, (_, design) in enumerate(legal) if self.meets(self.trials(design)))
        first, found = next(fits, len(legal) - 1), None
        for width, design in reversed(legal[: first + 1]):
            if not self.meets(trial := self.retune(design)):
                break
            found = width, trial
        return found
