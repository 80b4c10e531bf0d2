"""``pairbp cosim --replay``: runs one saved failure again, or all those of a folder."""

import argparse
import sys
from pathlib import Path

from pairbp.cli import arguments
from pairbp.errors import MismatchError, PairbpError

from . import matrix_arguments

_OF_A_RUN = (
    *("design", "designs", "random_designs", "size", "modulation", "detector", "preset", "set"),
    *("blocks", "vectors", "shard", "timeout", "against", "min_coverage", "waivers"),
    *("capture", "layout", "names", "noise_var", "bits"),
)


def run(args: argparse.Namespace) -> None:
    from pairbp.disk import claim_folder

    if any(getattr(args, name) for name in _OF_A_RUN) or arguments.given_options(args):
        raise PairbpError(
            "a saved failure holds its design and its check: "
            "--replay takes --sim, -o and the flags of your own RTL"
        )
    with claim_folder(args.output):
        if args.replay.is_dir():
            _replay_folder(args)
        else:
            print(_replay_file(args.replay, args))


def _replay_file(path: Path, args: argparse.Namespace) -> str:
    """Says that it passed, or raises."""
    from ..benches.failures import Failure
    from ..regression.origins import recalled
    from ..regression.replay import replay

    failure = Failure.load(path)
    with recalled(path, failure, matrix_arguments.given(args)) as subject:
        try:
            replay(path, failure, subject, args.output)
        except MismatchError as error:
            raise MismatchError(f"{error}\nit recurs on {subject.description}") from None
    verdict = f"passed: the failure does not recur on {subject.description}"
    if failure.origin and failure.origin.own_bench:
        verdict += ". Its vectors ran at full rate, without your bench's stalls and resets"
    return verdict


def _replay_folder(args: argparse.Namespace) -> None:
    """One failure that cannot run does not keep the others from it."""
    paths = _failures_in(args.replay)
    recurring, unrun = 0, 0
    for path in paths:
        try:
            verdict = _replay_file(path, args)
        except MismatchError as error:
            recurring, verdict = recurring + 1, f"FAILED: {error}"
        except PairbpError as error:
            unrun, verdict = unrun + 1, f"ERROR: {error}"
        print(f"{path.name}: {verdict}", flush=True)
    tally = f"failures: {len(paths)} replayed, {recurring} recurring, {unrun} could not run"
    if unrun or recurring:
        raise PairbpError(tally) if unrun else MismatchError(tally)
    print(tally if paths else f"{args.replay} has no failure to replay")


def _failures_in(directory: Path) -> list[Path]:
    """Those that a folder of results lists, or else every one in a folder of failures."""
    from pairbp.disk import decode, read_bytes

    from ..benches.failures import FAILURE
    from ..regression.runs import FAILURES, RECORD_FILE, read_record

    if (directory / RECORD_FILE).exists():
        _, verdicts = read_record(directory)
        if unsaved := sum(verdict.status in ("error", "unfinished") for verdict in verdicts):
            print(f"{unsaved} checks did not run or finish, and left nothing to replay", file=sys.stderr)
        if not any(verdict.status == "failed" and not verdict.failure for verdict in verdicts):
            return list(dict.fromkeys(directory / verdict.failure for verdict in verdicts if verdict.failure))
    files = sorted([*directory.glob("*.json"), *directory.glob(f"{FAILURES}/*.json")])
    failures = [file for file in files if f'"{FAILURE.name}"' in decode(read_bytes(file, 1 << 28))]
    if not failures:
        raise PairbpError(f"{directory} holds no failure, and no results of cosim")
    return failures
