"""Line coverage as an LCOV tracefile, for genhtml, editors and coverage services."""

from collections import defaultdict
from collections.abc import Iterator

from .report import Report

MARK = b"TN:pairbp\n"


def lcov(report: Report) -> bytes:
    """A line has the count of its least-hit point, so a missed branch shows. Waived points are left out."""
    coverage, waived = report.run.coverage, report.coverage["line"]["waivers"]
    files = {name: defaultdict[int, list[int]](list) for name in sorted(coverage.sources)}
    for place, counts in coverage.places().items():
        if place.kind == "line" and place.name not in waived:
            files[place.file][place.line].append(counts[0] or 0)
    rows = [
        row for name, lines in files.items() if lines for row in _record(coverage.sources[name].path, lines)
    ]
    return MARK + "".join(f"{row}\n" for row in rows).encode(errors="surrogateescape")


def _record(path: str, lines: dict[int, list[int]]) -> Iterator[str]:
    yield "SF:" + " ".join(path.splitlines())
    branches = [
        (line, branch, count)
        for line, counts in lines.items()
        if len(counts) > 1
        for branch, count in enumerate(counts)
    ]
    yield from (f"BRDA:{line},0,{branch},{count}" for line, branch, count in branches)
    yield f"BRF:{len(branches)}"
    yield f"BRH:{sum(count > 0 for _, _, count in branches)}"
    yield from (f"DA:{line},{min(counts)}" for line, counts in lines.items())
    yield f"LF:{len(lines)}"
    yield f"LH:{sum(min(counts) > 0 for counts in lines.values())}"
    yield "end_of_record"
