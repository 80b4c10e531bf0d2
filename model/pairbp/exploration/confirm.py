"""Real error rates of one design against floating point, on draws that the search never saw."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ..design.design import Design, options_of
from ..disk.journal import Journal
from ..errors import PairbpError
from ..parallel.workers import Workers
from ..sweep.links import CodedLink, Link, NrLink
from ..sweep.statistics import Count, loss_at
from ..sweep.sweep import Curve, Sweep
from ..sweep.thresholds import Target, threshold
from .draws import Source
from .hard_links import HardLink, allowance
from .judge import FLOAT_ALLOWANCE, LEAST_FALL, Points
from .request import Request
from .sampler import LOW_BER, Sampler, uncoded
from .trials import key_of

_HALF_FAIL = Target("fer", 0.5)

Measured = tuple[float, ...]
"""The fields of a `Check` from `snr_db` on."""
Run = Callable[..., list[list[Count]]]
"""From the fields of a `Sweep` to the counts of floating point and of fixed point."""


class Check(NamedTuple):
    """A loss in dB, or for `floor` and `hard` an added BER, with its 95% interval and its counts."""

    name: str
    figure: str
    """The field of `Score` that predicts it."""
    limit: float
    snr_db: float
    rate: float
    """Floating point's error rate there."""
    value: float
    low: float
    high: float
    errors: int
    """Of fixed point: bits, or on the coded link frames."""
    vectors: int

    @property
    def met(self) -> bool:
        return self.value <= self.limit


@dataclass(frozen=True)
class Confirmation:
    """Each attempt has new draws."""

    request: Request
    workers: Workers
    journal: Journal
    progress: bool

    def checks(
        self, design: Design, attempt: int, points: Points, hard_links: Sequence[HardLink]
    ) -> list[Check]:
        """The quick ones first, as far as the first miss."""
        found = []
        hard = (self._up_to(design, attempt, hard_link) for hard_link in hard_links)
        for check in chain(hard, self._on_own_link(design, attempt, points)):
            found.append(check)
            if not check.met:
                break
        return found

    def hard(self, design: Design, attempt: int, hard_link: HardLink) -> Check:
        """Where floating point's BER on that link is low."""

        def measure() -> Measured:
            r, bits = self.request, 1e6 * self.request.effort
            source = Source(hard_link.on(r.link), r.seed + 1 + attempt, bool(design.soft_input))
            sampler = Sampler(source, design, self.workers)
            snr_db = self.journal.recall(f"{hard_link} SNR", partial(sampler.low_db, bits / 10))
            exact, fixed = sampler.counts(snr_db, bits)
            limit = allowance(max(exact.ber, 1 / exact.bits))
            added = (ber - exact.ber for ber in (fixed.ber, *fixed.interval()))
            return limit, snr_db, exact.ber, *added, fixed.errors, fixed.trials

        figures = self.journal.recall(f"{key_of(design)} {attempt} {hard_link}", measure)
        return Check(str(hard_link), "hard", *figures)

    def _up_to(self, design: Design, attempt: int, hard_link: HardLink) -> Check:
        """The first level missed on the way up, or else that one."""
        missed = (link for link in hard_link.and_milder() if not self.hard(design, attempt, link).met)
        return self.hard(design, attempt, next(missed, hard_link))

    def _on_own_link(self, design: Design, attempt: int, points: Points) -> Iterator[Check]:
        curves = [Curve(design.detector, "float", options_of(design))]
        curves.append(Curve(design.detector, "fixed", options_of(design), design))
        blank = Sweep(
            self._uncoded_link, curves, [], 0, 0, self.request.seed + 1 + attempt, progress=self.progress
        )
        stages: list[tuple[str, str, Callable[[Run], Measured]]] = [
            ("uncoded, waterfall", "waterfall_db", partial(self._uncoded, points.waterfall_db, 1e5)),
            ("uncoded, low BER", "low_db", partial(self._uncoded, points.low_db, 1e4)),
            ("floor", "floor", partial(self._floor, points.high_db)),
            ("floor, beyond", "floor", partial(self._floor, points.beyond_db)),
        ]
        if isinstance(link := self.request.link, NrLink):
            stages += [
                (f"coded, {target}", "waterfall_db", partial(self._coded, target, 48))
                for target in link.usual_targets
            ]
        elif isinstance(link, CodedLink):
            stages.append(("coded, FER 0.5", "waterfall_db", partial(self._coded, _HALF_FAIL, 24)))
        floors = []
        for name, figure, measure in stages:
            run = partial(self._run, blank, f"{key_of(design)} {attempt} {name}")
            snr_db, rate, value, low, high, *counts = map(float, measure(run))
            if figure == "floor":
                floors.append(rate)
                value, low, high = (max(ber - FLOAT_ALLOWANCE * floors[0], 0) for ber in (value, low, high))
            limit, (errors, vectors) = getattr(self.request.budget, figure), map(int, counts)
            yield Check(name, figure, limit, snr_db, rate, value, low, high, errors, vectors)

    @property
    def _uncoded_link(self) -> Link:
        return uncoded(self.request.link)

    def _run(self, blank: Sweep, name: str, **settings: Any) -> list[list[Count]]:
        sweep = replace(blank, curves=[replace(curve, counts=[]) for curve in blank.curves], **settings)
        sweep.run(self.workers, self.journal, name)
        return [curve.counts for curve in sweep.curves]

    def _uncoded(self, snr_db: float, errors: float, run: Run) -> Measured:
        span, errors = max(1, 2 * self.request.budget.loss_db), errors * self.request.effort
        trials = round(4 * errors / LOW_BER / self._uncoded_link.bits)
        exact, fixed = run(snrs_db=[snr_db - span, snr_db + span], errors=round(errors), trials=trials)
        rate = math.sqrt(exact[0].ber * exact[1].ber)
        if loss := loss_at(exact, fixed, rate):
            db, margin = loss.db, loss.margin_db
        else:  # too flat to cross, so take the rise in errors on the slope that the judge takes
            ours, theirs = (max(sum(count.errors for count in curve), 1) for curve in (fixed, exact))
            fall = max(math.log(exact[0].interval()[1] / exact[1].interval()[1]) / (2 * span), LEAST_FALL)
            db = math.log(ours / theirs) / fall
            margin = 2 * math.sqrt(sum(count.gap_squares for count in fixed)) / ours / fall
        return snr_db, rate, db, db - margin, db + margin, *_totals(fixed, 1)

    def _floor(self, snr_db: float, run: Run) -> Measured:
        trials = round(8e6 * self.request.patience / self._uncoded_link.bits)
        (exact,), (fixed,) = run(snrs_db=[snr_db], errors=5000, trials=trials)
        return snr_db, exact.ber, fixed.ber, *fixed.interval(), fixed.errors, fixed.trials

    def _coded(self, target: Target, failures: int, run: Run) -> Measured:
        failures = max(round(failures * self.request.effort), 8)
        trials = round(failures / target.rate)
        counts = run(link=self.request.link, errors=failures, trials=trials, targets=[target])
        exact, fixed = map(target.view, counts)
        ours, theirs = (threshold(curve, target).db for curve in reversed(counts))
        if theirs is None:
            raise PairbpError(
                f"on this link even floating point reaches {target} at no SNR: take a lower rate"
            )
        ours = fixed[-1].snr_db if ours is None else ours  # it has a floor, and loses at least this
        loss = loss_at(exact, fixed, target.rate)
        db, margin = (loss.db, loss.margin_db) if loss else (ours - theirs, self.request.link.step_db)
        return (
            theirs,
            target.rate,
            db,
            db - margin,
            db + margin,
            *_totals(fixed, self.request.link.vectors),
        )


def _totals(counts: list[Count], vectors: int) -> tuple[int, int]:
    return sum(count.errors for count in counts), sum(count.trials for count in counts) * vectors
