"""Measures reports/data/speed.json, and rewrites the tables of reports/speed.md from it.

python -m reports.bench [STEP ...]      (default: all)

The steps are detectors, thresholds, receiver, layered, decoder, int16, sweeps, cores, simulator, growth,
memory, start_up, csv_files, spec_engine, tracing, release and page.
"""

import json
import sys
from importlib import import_module

from reports.steps.common import DATA, replace_tables, save

from .machine import describe
from .page import tables

_STEPS = (
    "detectors",
    "thresholds",
    "receiver",
    "layered",
    "decoder",
    "int16",
    "sweeps",
    "cores",
    "simulator",
    "growth",
    "memory",
    "start_up",
    "csv_files",
    "spec_engine",
    "tracing",
    "release",
)
_FIGURES = DATA / "speed.json"


def main(steps: list[str]) -> None:
    if not set(steps) <= {*_STEPS, "page"}:
        sys.exit(__doc__)
    figures = json.loads(_FIGURES.read_text(encoding="utf-8")) if _FIGURES.exists() else {}
    for step in (step for step in _STEPS if step in steps or not steps):
        print(step, flush=True)
        figures[step] = import_module(f".{step}", __package__).measure()
        figures.setdefault("machines", {})[step] = describe()
        save(_FIGURES, json.dumps(figures, indent=1) + "\n")
    if missing := [step for step in _STEPS if step not in figures]:
        sys.exit(f"the page also needs these steps: {' '.join(missing)}")
    made = tables(figures)
    replace_tables("speed.md", made)
    print(f"\n{made[0]}\nwrote reports/speed.md and reports/data/speed.json")


if __name__ == "__main__":
    main(sys.argv[1:])
