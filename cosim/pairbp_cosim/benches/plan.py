"""The plan that the runner leaves in a bench's working directory."""

import json
from pathlib import Path
from typing import Any

PLAN, FUNCTIONAL_COVERAGE = "plan.json", "functional.json"


def load_plan() -> Any:
    return json.loads(Path(PLAN).read_text(encoding="utf-8"))
