"""What a bench shares with the process that runs it, which may have no cocotb: above all, its plan."""

import json
from pathlib import Path
from typing import Any

PLAN, FUNCTIONAL_COVERAGE = "plan.json", "functional.json"
LONGEST_PACKET = 200
"""The most vectors that a bench puts in one packet."""


def load_plan() -> Any:
    return json.loads(Path(PLAN).read_text(encoding="utf-8"))


def changed_latency(what: str, stated: int, seen: int) -> str:
    change = (
        "a register too many" if seen == stated + 1 else "a register too few" if seen == stated - 1 else ""
    )
    hint = f", as with {change} in its pipeline" if change else ""
    return f"the {what} has changed: the design has {stated} clocks, but the RTL has {seen}{hint}"
