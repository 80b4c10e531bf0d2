"""The arguments by which ``cosim`` and ``merge`` judge a regression, and the report that both end with."""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairbp.errors import PairbpError, choose

if TYPE_CHECKING:
    from ..regression.report import Criteria, Report
    from ..regression.runs import Run


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("report")
    group.add_argument(
        "--against", type=Path, metavar="DIR", help="earlier results: show what fails, is mended or is lost"
    )
    group.add_argument(
        "--min-coverage",
        metavar="PERCENT",
        help="exit 1 under it: 95 for every kind that is measured, or as in line=100,toggle=80",
    )
    group.add_argument("--waivers", type=Path, metavar="FILE", help="coverage holes to accept, with reasons")


def criteria(args: argparse.Namespace, settings: Mapping[str, Any]) -> "Criteria":
    """Reads and checks them, before any long work."""
    from ..regression.changes import Baseline
    from ..regression.report import Criteria
    from ..regression.waivers import read_waivers

    return Criteria(
        read_waivers(args.waivers) if args.waivers else (),
        {} if args.min_coverage is None else _thresholds(args.min_coverage, settings),
        Baseline.read(args.against) if args.against else None,
    )


def publish(run: "Run", judged_by: "Criteria", output: Path | None) -> "Report":
    """Write the results, and print their summary. Without `output`, failures go in the build cache."""
    from ..regression import outputs
    from ..regression.report import Report
    from ..simulators.cache import cache_root

    report = Report.of(outputs.with_replay_commands(run, output or cache_root()), judged_by)
    lines = list(report.summary())
    if output:
        *names, last = outputs.write_results(output, report)
        lines.append(f"wrote {', '.join(names)} and {last} in {output}")
    else:
        outputs.save_failures(run, cache_root())
    print("\n".join(lines), flush=True)
    return report


def _thresholds(text: str, settings: Mapping[str, Any]) -> dict[str, float]:
    from ..regression.checks import DETECTOR
    from ..regression.coverage import KINDS

    if "shard" in settings:
        raise PairbpError("a shard has only a part of the coverage: give --min-coverage to pairbp merge")
    missing = {} if DETECTOR in settings["benches"] else {"functional": "--stream-only leaves it out"}
    if not settings.get("code_coverage"):
        missing |= dict.fromkeys(("line", "toggle"), "it needs cosim --coverage")
    for_all, by_kind = dict[str, float](), dict[str, float]()
    for part in text.split(","):
        name, _, number = part.rpartition("=")
        if name:
            by_kind[choose("kind of coverage", name, KINDS)] = _percentage(number)
        else:
            measured = [kind for kind in KINDS if kind not in missing]
            for_all = dict.fromkeys(measured or KINDS, _percentage(number))
    thresholds = for_all | by_kind
    for kind in thresholds:
        if kind in missing:
            raise PairbpError(f"--min-coverage has no {kind} coverage to judge: {missing[kind]}")
    return thresholds


def _percentage(text: str) -> float:
    found = re.fullmatch(r"\s*([0-9]{1,3}(?:\.[0-9]+)?)\s*(%?)\s*", text)
    if not found or float(found[1]) > 100:
        raise PairbpError(f"--min-coverage takes percentages from 0 to 100, not {text!r}")
    number = float(found[1])
    if 0 < number <= 1 and not found[2]:  # as a fraction it would pass nearly anything
        raise PairbpError(f"--min-coverage takes percentages: write {100 * number:g}, or else {number:g}%")
    return number
