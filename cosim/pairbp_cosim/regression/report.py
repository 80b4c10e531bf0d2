"""Holds a run to a team's waivers, thresholds and earlier run, and says how it did."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pairbp.errors import BudgetError, MismatchError, PairbpError

from .changes import HEADINGS, Baseline, changes_since
from .coverage import percent, summarise
from .runs import Run
from .waivers import Waiver, apply_waivers

_LINES_SHOWN = 12


class Criteria(NamedTuple):
    waivers: Sequence[Waiver] = ()
    min_coverage: Mapping[str, float] = {}
    """A percentage for each kind."""
    baseline: Baseline | None = None


class Threshold(NamedTuple):
    kind: str
    least: float
    percent: float

    @property
    def met(self) -> bool:
        return self.percent >= self.least

    def __str__(self) -> str:
        relation = "meets" if self.met else "is under"
        return f"{self.kind} coverage of {self.percent:g}% {relation} the {self.least:g}% of --min-coverage"


class Report(NamedTuple):
    run: Run
    coverage: dict[str, dict[str, Any]]
    """As `summarise` gives it."""
    unused_waivers: list[str]
    thresholds: list[Threshold]
    against: dict[str, Any] | None
    """As `changes_since` gives it."""

    @classmethod
    def of(cls, run: Run, criteria: Criteria) -> "Report":
        reasons, unused = apply_waivers(criteria.waivers, run.coverage)
        coverage = summarise(run.coverage.places(), reasons)
        thresholds = [
            Threshold(kind, least, percent(coverage[kind]) if kind in coverage else 0)
            for kind, least in criteria.min_coverage.items()
        ]
        against = changes_since(criteria.baseline, run) if criteria.baseline else None
        return cls(run, coverage, list(map(str, unused)), thresholds, against)

    def record(self) -> dict[str, Any]:
        """What regression.json holds."""
        judged = {
            "unused_waivers": self.unused_waivers,
            "thresholds": [threshold._asdict() | {"met": threshold.met} for threshold in self.thresholds],
            "against": self.against,
        }
        return {
            "totals": self.run.totals(),
            "coverage": self.coverage,
            **{key: value for key, value in judged.items() if value},
            **self.run.settings,
            "checks": [verdict.as_table() for verdict in self.run.verdicts],
        }

    def summary(self) -> Iterator[str]:
        """Lines for a terminal."""
        totals = self.run.totals()
        unfinished = f", {totals['unfinished']} unfinished" if totals["unfinished"] else ""
        yield (
            f"checks: {totals['passed']} passed, {totals['failed']} failed, {totals['error']} did not run"
            f"{unfinished}; designs: {totals['designs']}; "
            f"vectors streamed: {totals['vectors']}, wrong: {totals['mismatches']}"
        )
        for kind, entry in self.coverage.items():
            counted = entry["points"] - entry["waived"]
            waived = f", and {entry['waived']} waived" if entry["waived"] else ""
            yield f"{kind} coverage: {entry['hit']} of {counted} ({percent(entry):g}%){waived}"
            if kind != "toggle":
                yield from _first_few([f"missed {place}" for place in entry["missed"]])
        yield from (f"this waiver matches no hole: {waiver}" for waiver in self.unused_waivers)
        if self.against:
            changed = {heading: self.against[key] for key, heading in HEADINGS.items() if self.against[key]}
            yield f"against {self.against['directory']}{':' if changed else ': nothing has changed'}"
            for heading, names in changed.items():
                yield from _first_few([f"{heading}: {name}" for name in names])

    def require_pass(self) -> None:
        """Raises the error whose exit status the run has earned."""
        verdicts = self.run.verdicts
        errors, failed, unfinished = (
            [verdict for verdict in verdicts if verdict.status == status]
            for status in ("error", "failed", "unfinished")
        )
        if unfinished:
            reasons = "; ".join(dict.fromkeys(verdict.message for verdict in unfinished))
            raise PairbpError(f"{len(unfinished)} of {len(verdicts)} checks are unfinished: {reasons}")
        if errors:
            raise PairbpError(errors[0].explanation)
        if failed:
            with_a_stage = [verdict for verdict in failed if self.run.failures[verdict.failure].words]
            shown = dict.fromkeys([failed[0], *with_a_stage[:1]])
            raise MismatchError("\n".join(verdict.explanation for verdict in shown))
        if not verdicts and "shard" not in self.run.settings:
            raise PairbpError("there was nothing to check")
        if short := [threshold for threshold in self.thresholds if not threshold.met]:
            raise BudgetError("; ".join(map(str, short)))


def _first_few(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_LINES_SHOWN])
    if len(lines) > _LINES_SHOWN:
        yield f"  and {len(lines) - _LINES_SHOWN} more"
