"""What a regression found, whether it has just run or is read from its folder."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from pairbp.errors import PairbpError

from ..benches.failures import Failure
from ..dut.records import RecordFormat
from .coverage import Coverage
from .shards import Cell

REGRESSION = RecordFormat("pairbp-regression", 1, size_limit=1 << 28)
RECORD_FILE, COVERAGE_FILE, FAILURES = "regression.json", "coverage.json", "failures"
STATUSES = ("passed", "failed", "error", "unfinished")
"""A check that failed found a difference. One with an error could not run."""
_FINDINGS = ("format", "version", "totals", "coverage", "unused_waivers", "thresholds", "against", "checks")
"""The keys of a record that are not settings."""
_AXES = {"designs": str, "simulators": str, "seeds": int, "benches": str}


class Verdict(NamedTuple):
    design: str
    simulator: str
    seed: int
    check: str
    status: str
    seconds: float = 0
    vectors: int | None = None
    mismatches: int | None = None
    message: str = ""
    cause: str = ""
    ports: str = ""
    failure: str = ""
    """Its file, from the folder of results."""
    replay: str = ""

    @property
    def cell(self) -> Cell:
        return Cell(self.design, self.simulator, self.seed, self.check)

    @property
    def headline(self) -> str:
        return self.message.partition("\n")[0]

    @property
    def explanation(self) -> str:
        return "\n".join(filter(None, (self.message, self.cause, self.ports, self.replay)))

    def as_table(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value not in ("", None)}


class Run(NamedTuple):
    settings: dict[str, Any]
    verdicts: list[Verdict]
    coverage: Coverage
    failures: dict[str, Failure]
    """By the name that their verdicts give."""

    def totals(self) -> dict[str, int]:
        statuses = Counter(verdict.status for verdict in self.verdicts)
        designs = {repr(self.settings["designs"][verdict.design]) for verdict in self.verdicts}
        return {
            "designs": len(designs),
            **{status: statuses[status] for status in STATUSES},
            "vectors": sum(verdict.vectors or 0 for verdict in self.verdicts),
            "mismatches": sum(verdict.mismatches or 0 for verdict in self.verdicts),
        }


def read_record(directory: Path) -> tuple[dict[str, Any], list[Verdict]]:
    """A folder's regression.json, and its checks."""
    path = directory / RECORD_FILE
    if not path.is_file():
        raise PairbpError(f"{directory} is not a folder of cosim's results: it has no {RECORD_FILE}")
    kinds = dict.fromkeys((*_AXES, "checks"), list) | {"designs": dict, "coverage": dict}
    record = REGRESSION.read(path, kinds)
    for axis, kind in _AXES.items():
        if not all(isinstance(entry, kind) for entry in record[axis]):
            raise PairbpError(f"{path} is damaged: {axis} has an entry of the wrong kind")
    if not all(map(_is_summary, record["coverage"].values())):
        raise PairbpError(f"{path} is damaged: its coverage is of the wrong kind")
    for number, table in enumerate(record["checks"], 1):
        if not _is_verdict(table) or table["design"] not in record["designs"]:
            raise PairbpError(f"{path} is damaged at check {number}")
    return record, [Verdict(**table) for table in record["checks"]]


def read_run(directory: Path) -> Run:
    record, verdicts = read_record(directory)
    if not (directory / COVERAGE_FILE).exists():
        raise PairbpError(
            f"{directory} has no {COVERAGE_FILE}: copy the whole folder, or if it is of an older pairbp, "
            "run it again"
        )
    settings = {key: value for key, value in record.items() if key not in _FINDINGS}
    failures = {v.failure: Failure.load(directory / v.failure) for v in verdicts if v.failure}
    run = Run(settings, verdicts, Coverage.load(directory / COVERAGE_FILE), failures)
    unsaved = any(verdict.status == "failed" and not verdict.failure for verdict in verdicts)
    if unsaved or run.totals() != record.get("totals"):
        raise PairbpError(f"{directory / RECORD_FILE} is damaged: its checks do not add up to its totals")
    return run


def _is_summary(entry: object) -> bool:
    return isinstance(entry, dict) and all(
        isinstance(count, int) for count in (entry.get("points"), entry.get("hit"), entry.get("waived", 0))
    )


def _is_verdict(table: object) -> bool:
    kinds = Verdict.__annotations__ | {"seconds": int | float}
    return (
        isinstance(table, dict)
        and {*Cell._fields, "status"} <= set(table) <= set(kinds)
        and all(isinstance(value, kinds[key]) for key, value in table.items())
        and table["status"] in STATUSES
        and bool(re.fullmatch(rf"({FAILURES}/[\w-]+\.json)?", table.get("failure", "")))
    )
