"""What has changed since an earlier run: verdicts, and coverage that was lost."""

from collections import Counter
from difflib import SequenceMatcher
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from .coverage import Coverage, Place, percent
from .runs import COVERAGE_FILE, Run, Verdict, read_record

HEADINGS = {
    "newly_failing": "newly failing",
    "still_failing": "still failing",
    "mended": "mended",
    "not_repeated": "failed before, and not run again with that seed",
    "coverage_lost": "coverage lost",
}
_BAD = ("failed", "error")


class Baseline(NamedTuple):
    directory: Path
    verdicts: list[Verdict]
    percents: dict[str, float]
    coverage: Coverage
    """Empty for the results of a release that kept no hit counts."""

    @classmethod
    def read(cls, directory: Path) -> "Baseline":
        record, verdicts = read_record(directory)
        percents = {kind: percent(entry) for kind, entry in record["coverage"].items()}
        counts = directory / COVERAGE_FILE
        return cls(
            directory, verdicts, percents, Coverage.load(counts) if counts.exists() else Coverage({}, {})
        )


def changes_since(baseline: Baseline, run: Run) -> dict[str, Any]:
    """A list of names under each of `HEADINGS`, with the baseline's folder and its coverage."""
    before = {verdict.cell: verdict.status for verdict in baseline.verdicts}
    now = {verdict.cell: verdict.status for verdict in run.verdicts}
    failed_before = [cell for cell, status in before.items() if status in _BAD]
    # Many teams take a new seed each night. A bench then stands for all of its seeds.
    benches_failing = {cell._replace(seed=0) for cell in failed_before}

    lists: dict[str, list[str]] = {key: [] for key in HEADINGS}
    for cell in (cell for cell, status in now.items() if status in _BAD):
        known = before[cell] in _BAD if cell in before else cell._replace(seed=0) in benches_failing
        lists["still_failing" if known else "newly_failing"].append(str(cell))
    for cell in failed_before:
        if now.get(cell) not in _BAD:
            lists["mended" if now.get(cell) == "passed" else "not_repeated"].append(str(cell))
    lists["coverage_lost"] = _lost(baseline.coverage, run.coverage)
    return {"directory": str(baseline.directory), "percents": baseline.percents, **lists}


def _lost(before: Coverage, now: Coverage) -> list[str]:
    """Places with a point that was hit and is not, under their names of today. Code that has gone is none."""
    new_lines = {
        name: _new_lines(source.text, now.sources[name].text)
        for name, source in before.sources.items()
        if name in now.sources
    }
    measured = {place.kind for place in now.hits}
    unmeasured, missed = Counter[str](), []
    for place, old in sorted(before.hits.items()):
        if place.kind not in measured:
            unmeasured[f"all {place.kind} coverage"] += any(old)
        elif place.file and place.file not in new_lines:
            unmeasured[f"{place.kind} coverage of {place.file}"] += any(old)
        elif moved := _moved(place, new_lines):
            pairs = zip_longest(old, now.hits.get(moved, []))
            if any(was and not count for was, count in pairs):
                missed.append(f"{moved.kind} {moved.name}")
    return [f"{what}, which was not measured" for what, hit in unmeasured.items() if hit] + missed


def _moved(place: Place, new_lines: dict[str, dict[int, int]]) -> Place | None:
    if not place.file:
        return place
    line = new_lines[place.file].get(place.line)
    return None if line is None else place._replace(line=line)


def _new_lines(old: str, new: str) -> dict[int, int]:
    """The number in `new` of each line of `old` that is still there."""
    blocks = SequenceMatcher(None, old.split("\n"), new.split("\n")).get_matching_blocks()
    return {block.a + k: block.b + k for block in blocks for k in range(1, block.size + 1)}
