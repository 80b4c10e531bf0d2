"""The long regression's totals and coverage, and the tables of the verification page."""

import json
import subprocess
from collections import Counter

from .common import REPORTS, Row, load_rows, markdown, save_rows
from .mutants import KINDS

_RUNS = {"blocks": "every module's bench", "coverage": "coverage", "volume": "volume"}
_OUTPUT = REPORTS.parent / "build" / "regress"


def regression() -> None:
    subprocess.run(["make", "-C", REPORTS.parent, "regress-detector"], check=True)
    save_rows("regression.jsonl", map(summary, _RUNS))


def receiver_regression() -> None:
    subprocess.run(["make", "-C", REPORTS.parent, "regress-receiver"], check=True)
    save_rows("receiver-regression.jsonl", (summary(f"receiver-{name}") for name in _RUNS))


def summary(name: str) -> Row:
    run = json.loads((_OUTPUT / name / "regression.json").read_text(encoding="utf-8"))
    links = Counter("{rx}x{tx} {modulation} {detector}".format(**d) for d in run["designs"].values())
    kept = {key: run[key] for key in ("simulators", "totals", "coverage")}
    return {"name": name, **kept, "links": dict(sorted(links.items()))}


def tables() -> list[str]:
    runs = [*load_rows("regression.jsonl"), *load_rows("receiver-regression.jsonl")]
    faults = load_rows("faults.jsonl")
    return [_totals(runs), _coverage(runs), _caught(faults), _survivors(faults)]


def _top_and_part(run: Row) -> tuple[str, str]:
    top, _, part = run["name"].rpartition("-")
    return f"`pairbp_{top or 'detector'}`", _RUNS[part]


def _totals(runs: list[Row]) -> str:
    keys = ("designs", "passed", "failed", "vectors", "mismatches")
    rows = [[*_top_and_part(r), *r["simulators"], *(f"{r['totals'][key]:,}" for key in keys)] for r in runs]
    return markdown(
        ["top", "part", "simulator", "designs", "checks passed", "failed", "vectors streamed", "wrong"], rows
    )


def _coverage(runs: list[Row]) -> str:
    rows = [
        [_top_and_part(run)[0], kind, c["points"], c["hit"], f"{c['hit'] / c['points']:.1%}"]
        for run in runs
        if run["name"].endswith("coverage")
        for kind, c in run["coverage"].items()
    ]
    return markdown(["top", "coverage", "points", "hit", "share"], rows)


def _place(fault: Row) -> str:
    return f"{fault['file'].removeprefix('pairbp_')}:{fault['line']}"


def _reading(fault: Row) -> Row:
    """What data/survivors.jsonl says of a survivor. One that it does not know counts as a real fault."""
    known = {row["place"]: row for row in load_rows("survivors.jsonl")}
    return known.get(_place(fault), {"equivalent": False, "reason": "**not explained**"})


def _caught(faults: list[Row]) -> str:
    def row(name: str, some: list[Row]) -> list[object]:
        caught = sum(bool(fault["caught_by"]) for fault in some)
        same = sum(_reading(fault)["equivalent"] for fault in some if not fault["caught_by"])
        shares = (f"{caught / count:.1%}" for count in (len(some), len(some) - same))
        return [name, len(some), caught, same, len(some) - caught - same, *shares]

    rows = [row(kind, [fault for fault in faults if fault["kind"] == kind]) for kind in KINDS]
    heading = ["change", "injected", "caught", "equivalent", "missed", "share of all", "share of real faults"]
    return markdown(heading, [*rows, row("all", faults)])


def _survivors(faults: list[Row]) -> str:
    rows = [
        [f"`{_place(fault)}`", "equivalent" if said["equivalent"] else "**missed**", said["reason"]]
        for fault in faults
        if not fault["caught_by"]
        for said in [_reading(fault)]
    ]
    return markdown(["place", "", "why it survives"], rows)
