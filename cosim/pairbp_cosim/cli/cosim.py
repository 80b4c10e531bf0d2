"""``pairbp cosim``: holds the RTL to the golden model, for one design or a matrix of them."""

import argparse
import os
import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pairbp.cli import arguments

from . import matrix_arguments, replay, report_arguments

if TYPE_CHECKING:
    from ..regression.checks import Outcome
    from ..regression.matrix import Matrix
    from ..regression.shards import Cell
    from ..regression.stopping import Stopper

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600}


def register(commands: "arguments.Commands") -> None:
    example = "--sim verilator,icarus --design design.toml --seeds 4 -o results"
    parser = arguments.add_command(
        commands, "cosim", "check the RTL against the model, bit for bit", example, run
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="for JUnit, an HTML page, coverage and failures"
    )
    parser.add_argument(
        "--replay",
        type=Path,
        metavar="PATH",
        help="run a saved failure, or all in a folder of results, with waveforms",
    )
    parser.add_argument(
        "--timeout",
        type=_duration,
        metavar="SECONDS",
        help="or as in 90m or 6h: then stop, and report the checks that are left as unfinished",
    )
    arguments.add_cluster_argument(parser)
    matrix_arguments.add(parser)
    report_arguments.add(parser)
    arguments.add_design_arguments(parser)


def _duration(text: str) -> float:
    found = re.fullmatch(r"([0-9]*\.?[0-9]+(?:e-?[0-9]{1,2})?)([smh]?)", text.strip())
    if not found or not float(found[1]):
        raise argparse.ArgumentTypeError(f"must be seconds above 0, or as in 90m or 6h, not {text!r}")
    return float(found[1]) * _SECONDS[found[2]]


def run(args: argparse.Namespace) -> None:
    from ..regression.stopping import Stopper

    if args.replay:
        return replay.run(args)
    stopper = Stopper()
    with stopper.watching(args.timeout):
        _regress(args, stopper)


def _regress(args: argparse.Namespace, stopper: "Stopper") -> None:
    from pairbp.disk import claim_folder
    from pairbp.parallel import open_workers

    from ..regression.matrix import open_checkpoint, run_matrix
    from ..regression.outputs import require_writable

    matrix = matrix_arguments.resolve(args)
    criteria = report_arguments.criteria(args, matrix.settings())
    if args.output:
        require_writable(args.output)
    # The results are written before the workers are closed, which waits for any kernel that is compiling.
    with claim_folder(args.output), open_workers(args.cluster) as workers:
        journal = open_checkpoint(matrix, args.output and args.output / "cosim-checkpoint.jsonl")
        _introduce(matrix, journal.resumed)
        results = run_matrix(matrix, journal, workers, stopper, partial(_announce, matrix))
        report = report_arguments.publish(results, criteria, args.output)
        if stopper.by_keyboard:
            raise KeyboardInterrupt
        if stopper.reason:
            journal.finish()  # the same command resumes, and one with other seeds is not refused
        else:
            journal.discard()
    report.require_pass()


def _introduce(matrix: "Matrix", resumed: int) -> None:
    title = f"{len(matrix.designs)} designs" if len(matrix.designs) > 1 else next(iter(matrix.designs))
    if matrix.shard:
        title += ", shard {}/{}".format(*matrix.shard)
    lines = [f"{title}; a new design is compiled first"]
    if other := os.environ.get("PAIRBP_RTL"):
        lines.append(f"PAIRBP_RTL is set: the RTL in {other} stands in for pairbp's")
    if matrix.capture:
        lines.append(f"the stream takes its vectors from the {matrix.capture.count} in {matrix.capture.path}")
    if matrix.origin.engine:
        lines.append(
            f"the model has your {', '.join(matrix.origin.replaced_blocks)} from {matrix.origin.engine}"
        )
    if resumed:
        lines.append(f"resuming: {resumed} checks are finished")
    print("\n".join(lines), flush=True)


def _announce(matrix: "Matrix", cell: "Cell", outcome: "Outcome") -> None:
    from tqdm import tqdm

    if outcome["status"] == "absent":
        return
    where = [
        cell.design if len(matrix.designs) > 1 else "",
        cell.simulator,
        f"seed {cell.seed}" if len(matrix.seeds) > 1 else "",
        cell.check,
    ]
    counted = outcome["status"] == "passed" or outcome.get("mismatches")
    headline = outcome.get("summary", "passed") if counted else outcome["message"].partition("\n")[0]
    verdict = {"passed": "", "failed": "FAILED: ", "error": "ERROR: "}[outcome["status"]]
    tqdm.write(f"{': '.join(filter(None, where))}: {verdict}{headline}")
