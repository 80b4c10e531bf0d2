"""The long regression's totals and coverage, and the tables of the verification page."""

import json
import subprocess
from collections import Counter

from .common import REPORTS, Row, load_rows, markdown, save_rows
from .mutants import KINDS

_RUNS = {"blocks": "every module's bench", "coverage": "coverage", "volume": "volume"}
_OUTPUT = REPORTS.parent / "build" / "regress"


def regression() -> None:
    subprocess.run(["make", "-C", REPORTS.parent, "regress"], check=True)
    save_rows("regression.jsonl", map(summary, _RUNS))


def summary(name: str) -> Row:
    run = json.loads((_OUTPUT / name / "regression.json").read_text(encoding="utf-8"))
    links = Counter("{rx}x{tx} {modulation} {detector}".format(**d) for d in run["designs"].values())
    kept = {key: run[key] for key in ("simulators", "totals", "coverage")}
    return {"name": name, **kept, "links": dict(sorted(links.items()))}


def tables() -> list[str]:
    runs, faults = load_rows("regression.jsonl"), load_rows("faults.jsonl")
    return [_totals(runs), _coverage(runs), _caught(faults), _survivors(faults)]


def _totals(runs: list[Row]) -> str:
    keys = ("designs", "passed", "failed", "vectors", "mismatches")
    rows = [[_RUNS[r["name"]], *r["simulators"], *(f"{r['totals'][key]:,}" for key in keys)] for r in runs]
    return markdown(
        ["part", "simulator", "designs", "checks passed", "failed", "vectors streamed", "wrong"], rows
    )


def _coverage(runs: list[Row]) -> str:
    (coverage,) = (run["coverage"] for run in runs if run["name"] == "coverage")
    rows = [[kind, c["points"], c["hit"], f"{c['hit'] / c['points']:.1%}"] for kind, c in coverage.items()]
    return markdown(["coverage", "points", "hit", "share"], rows)


def _caught(faults: list[Row]) -> str:
    def row(name: str, some: list[Row]) -> list[object]:
        caught = sum(bool(fault["caught_by"]) for fault in some)
        return [name, len(some), caught, f"{caught / len(some):.1%}"]

    rows = [row(kind, [fault for fault in faults if fault["kind"] == kind]) for kind in KINDS]
    return markdown(["fault", "injected", "caught", "share"], [*rows, row("all", faults)])


def _survivors(faults: list[Row]) -> str:
    reasons = json.loads((REPORTS / "data" / "survivors.json").read_text(encoding="utf-8"))
    rows = [
        [f"`{place}`", fault["kind"], reasons.get(place, "**not explained**")]
        for fault in faults
        if not fault["caught_by"]
        for place in [f"{fault['file'].removeprefix('pairbp_')}:{fault['line']}"]
    ]
    return markdown(["place", "fault", "why it survives"], rows)
