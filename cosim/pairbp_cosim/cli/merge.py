"""``pairbp merge``: joins the shards of a regression."""

import argparse
from pathlib import Path

from pairbp.cli import arguments
from pairbp.errors import PairbpError

from . import report_arguments


def register(commands: "arguments.Commands") -> None:
    summary = "join the shards of a regression into the results of one run"
    parser = arguments.add_command(commands, "merge", summary, "shard-1 shard-2 shard-3 -o results", run)
    parser.add_argument("shards", type=Path, nargs="+", metavar="DIR", help="the results of cosim --shard")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="for the whole")
    report_arguments.add(parser)


def run(args: argparse.Namespace) -> None:
    from pairbp.disk import claim_folder

    from ..regression.merging import merge

    if len(args.shards) > 1 and args.output.resolve() in map(Path.resolve, args.shards):
        raise PairbpError(f"{args.output} is one of the shards: choose another output")
    with claim_folder(args.output):
        whole = merge(args.shards)
        criteria = report_arguments.criteria(args, whole.settings)
        report = report_arguments.publish(whole, criteria, args.output)
    report.require_pass()
