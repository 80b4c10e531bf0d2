"""Measures reports/data/links*.jsonl, and rewrites the tables and the plot of reports/links.md from them.

python -m reports.bench.links [STEP ...]      (default: all)

The steps are errors, times and page.
"""

import sys

import torch
from reports.steps.common import save_rows

from . import measure, page


def main(steps: list[str]) -> None:
    if not set(steps) <= {"errors", "times", "page"}:
        sys.exit(__doc__)
    torch.set_num_threads(1)
    with torch.inference_mode():
        if "errors" in steps or not steps:
            save_rows("links.jsonl", measure.errors())
        if "times" in steps or not steps:
            save_rows("links-times.jsonl", measure.times())
    page.write()
    print("wrote reports/links.md")


if __name__ == "__main__":
    main(sys.argv[1:])
