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


def _caught(faults: list[Row]) -> str:
    def row(name: str, some: list[Row]) -> list[object]:
        caught, proved = (sum(bool(fault.get(key)) for fault in some) for key in ("caught_by", "proof"))
        exported = [bool(fault["exported"]) for fault in some if "exported" in fault]
        return [
            name,
            len(some),
            caught,
            proved,
            len(some) - caught - proved,
            f"{sum(exported)} of {len(exported)}",
        ]

    rows = [row(kind, [fault for fault in faults if fault["kind"] == kind]) for kind in KINDS]
    heading = ["change", "injected", "caught", "proved equivalent", "missed", "caught by the exported bench"]
    return markdown(heading, [*rows, row("all", faults)])


def _survivors(faults: list[Row]) -> str:
    """Every fault that the regression or the exported bench passes."""
    notes, rows = {row["place"]: row["note"] for row in load_rows("survivors.jsonl")}, []
    for fault in faults:
        if "proof" in fault:
            rows.append([f"`{_place(fault)}`", "equivalent", f"Proved: {fault['proof']}."])
        elif not fault["caught_by"]:
            rows.append([f"`{_place(fault)}`", "**missed**", notes.get(_place(fault), "")])
        elif not fault.get("exported", True):
            at_ports = (
                f"The cocotb checks of that top {'catch' if fault['caught_at_ports'] else 'miss'} it too."
            )
            caught = f"The `{fault['caught_by']}` bench catches it. {at_ports}"
            rows.append([f"`{_place(fault)}`", "missed by the exported bench", caught])
    return markdown(["place", "result", "why"], sorted(rows, key=lambda row: row[1]))
