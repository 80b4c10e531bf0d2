"""Measures reports/data/links*.jsonl, and rewrites the tables and the plot of reports/links.md from them.

python -m reports.bench.links [STEP ...]      (default: all)

The steps are errors, holding and page.
"""

import sys

import torch
from reports.steps.common import save_rows

from pairbp.soundness import unwatched

from . import holding, measure, page


def main(steps: list[str]) -> None:
    if not set(steps) <= {"errors", "holding", "page"}:
        sys.exit(__doc__)
    torch.set_num_threads(1)
    with torch.inference_mode(), unwatched():
        if "errors" in steps or not steps:
            save_rows("links.jsonl", measure.errors())
        if "holding" in steps or not steps:
            save_rows("links-holding.jsonl", holding.losses())
    page.write()
    print("wrote reports/links.md")


if __name__ == "__main__":
    main(sys.argv[1:])
