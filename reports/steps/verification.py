"""The long regression's totals and coverage, as tables of the verification page."""

import json
import subprocess
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from .common import DATA, REPORTS, Row, load_rows, markdown, save_rows

_DESIGNS = ("detector", "receiver", "layered", "uplink")
"""Each has a target regress-NAME in the Makefile."""
_PARTS = {"blocks": "every module's bench", "coverage": "coverage", "volume": "volume"}
_OUTPUT = REPORTS.parent / "build" / "regress"


def steps() -> Iterator[Callable[[], None]]:
    for name in _DESIGNS:
        step = partial(_regress, name)
        step.__name__ = f"{name}_regression"
        yield step


def _regress(name: str) -> None:
    subprocess.run(["make", "-C", REPORTS.parent, f"regress-{name}"], check=True)
    save_rows(f"regression/{name}.jsonl", (summary(name, part) for part in _PARTS))


def summary(name: str, part: str) -> Row:
    run = json.loads((_OUTPUT / f"{name}-{part}" / "regression.json").read_text(encoding="utf-8"))
    links = Counter("{rx}x{tx} {modulation} {detector}".format(**d) for d in run["designs"].values())
    kept = {key: run[key] for key in ("simulators", "totals", "coverage")}
    return {"name": name, "part": part, **kept, "links": dict(sorted(links.items()))}


def tables() -> list[str]:
    """What has not been run has no rows."""
    files = (f"regression/{name}.jsonl" for name in _DESIGNS)
    runs = [run for file in files if (DATA / file).exists() for run in load_rows(file)]
    return [_totals(runs), _coverage(runs)]


def _totals(runs: list[Row]) -> str:
    keys = ("designs", "passed", "failed", "vectors", "mismatches")
    rows = [
        [r["name"], _PARTS[r["part"]], *r["simulators"], *(f"{r['totals'][key]:,}" for key in keys)]
        for r in runs
    ]
    return markdown(
        ["design", "part", "simulator", "designs", "checks passed", "failed", "vectors streamed", "wrong"],
        rows,
    )


def _coverage(runs: list[Row]) -> str:
    rows = [
        [run["name"], kind, c["points"], c["hit"], f"{c['hit'] / c['points']:.1%}"]
        for run in runs
        if run["part"] == "coverage"
        for kind, c in run["coverage"].items()
    ]
    return markdown(["design", "coverage", "points", "hit", "share"], rows)
