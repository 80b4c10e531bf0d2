"""``pairbp cosim``: holds the RTL to the golden model, for one design or a matrix of them."""

import argparse
import hashlib
import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from pairbp.cli import arguments
from pairbp.errors import MismatchError, PairbpError

from . import matrix_arguments

if TYPE_CHECKING:
    from ..dut.own_rtl import Rtl
    from ..regression.matrix import Result


def register(commands: "arguments.Commands") -> None:
    example = "--sim verilator,icarus --design design.toml --seeds 4 -o results"
    parser = arguments.add_command(
        commands, "cosim", "check the RTL against the model, bit for bit", example, run
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="for junit.xml, regression.json and failing vectors"
    )
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run a saved failure, with waveforms")
    arguments.add_cluster_argument(parser)
    matrix_arguments.add(parser)
    arguments.add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from ..regression import coverage, outputs
    from ..regression.matrix import run_matrix

    if args.replay:
        return _replay(args)
    matrix = matrix_arguments.resolve(args)
    if args.output:
        outputs.require_writable(args.output)
    several = len(matrix.designs) > 1
    title = f"{len(matrix.designs)} designs" if several else next(iter(matrix.designs))
    print(f"{title}; a new design is compiled first", flush=True)
    if other := os.environ.get("PAIRBP_RTL"):
        print(f"PAIRBP_RTL is set: the RTL in {other} stands in for pairbp's", flush=True)

    def report(result: "Result") -> None:
        label, check, outcome = result
        if outcome["status"] == "failed":
            outcome["replay"] = _save(args, matrix.rtl, result)
        where = [label] * several + [check.sim] + [f"seed {check.seed}"] * (args.seeds > 1) + [check.name]
        counted = outcome["status"] == "passed" or outcome.get("mismatches")
        headline = outcome.get("summary") if counted else outcome["message"].partition("\n")[0]
        verdict = {"passed": "", "failed": "FAILED: ", "error": "ERROR: "}.get(outcome["status"])
        if verdict is not None:
            tqdm.write(f"{': '.join(where)}: {verdict}{headline or 'passed'}")

    checkpoint = args.output and args.output / "cosim-checkpoint.jsonl"
    results = run_matrix(matrix, checkpoint, args.cluster, report)
    if not results:
        raise PairbpError("these arguments leave nothing to check")
    covered = coverage.summarise([result.outcome for result in results], matrix.rtl.sources)
    print(outputs.summary(results, covered))
    if args.output:
        outputs.write_results(args.output, matrix, results, covered)
        print(f"wrote junit.xml and regression.json in {args.output}")
    for status, error in (("error", PairbpError), ("failed", MismatchError)):
        if bad := [result for result in results if result.outcome["status"] == status]:
            # The first, and after it the first that names a stage.
            shown = {id(r): r for r in (bad[0], *[r for r in bad if r.outcome.get("words")][:1])}
            raise error("\n".join(outputs.explanation(result) for result in shown.values()))


def _save(args: argparse.Namespace, rtl: "Rtl", result: "Result") -> str:
    """Saves a failure, and says how to replay it."""
    from ..regression.replay import save_failure
    from ..simulators.cache import cache_root

    _, check, outcome = result
    digest = hashlib.sha256(repr((check, rtl.wiring, outcome["message"])).encode()).hexdigest()[:8]
    path = (args.output or cache_root()) / "failures" / f"{check.name}-{digest}.json"
    save_failure(path, check, outcome, rtl)
    own = ["--sources", *map(_as_argument, args.sources)] if args.sources else []
    own += ["--top", args.top] if args.top else []
    command = shlex.join(["pairbp", "cosim", "--replay", _as_argument(path), "--sim", check.sim, *own])
    return f"to replay it with waveforms:\n  {command}"


def _as_argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def _replay(args: argparse.Namespace) -> None:
    from ..dut.own_rtl import load_rtl
    from ..dut.ports import Wiring
    from ..regression.replay import replay, saved_module
    from ..simulators import languages

    chosen = (args.design, args.designs, args.random_designs, args.size, args.modulation, args.detector)
    if any((*chosen, args.preset, args.set, arguments.given_options(args), args.blocks, args.vectors)):
        raise PairbpError(
            "a saved failure holds its design and its check: "
            "--replay takes --sim, -o and the flags of your own RTL"
        )
    waves = (args.output or args.replay.parent) / f"{args.replay.stem}.vcd"
    module, wiring = saved_module(args.replay)
    if not args.sources or args.top not in (None, module):
        module, wiring = args.top, Wiring()
    rtl = load_rtl(args.sources, module, matrix_arguments.wiring(args, wiring), languages(args.sim))
    replay(args.replay, rtl, args.sim, waves)
    print("passed: the failure does not recur")
