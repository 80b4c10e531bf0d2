"""``pairbp export`` and ``pairbp check``: verification with no Python, and the verdict on its dump."""

import argparse
from pathlib import Path

from pairbp.cli import arguments


def register_export(commands: "arguments.Commands") -> None:
    summary = "write a design's RTL, test vectors and a plain Verilog bench to a folder"
    parser = arguments.add_command(commands, "export", summary, "--design design.toml -o kit", run_export)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--vectors", type=arguments.positive_integer, default=100, metavar="N", help="default: 100"
    )
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument("--mhz", type=float, default=100, help="the clock in the constraint (default: 100)")
    arguments.add_design_arguments(parser)


def register_check(commands: "arguments.Commands") -> None:
    summary = "compare a dump from any simulator or board with an exported folder"
    parser = arguments.add_command(commands, "check", summary, "kit dump.hex", run_check)
    parser.add_argument("directory", type=Path, metavar="DIR", help="from pairbp export")
    parser.add_argument(
        "dump", type=Path, metavar="DUMP", help="the output bus in hex, a word for each vector"
    )
    parser.add_argument("--stage", default="detector", help="whose output it is (default: detector)")


def run_export(args: argparse.Namespace) -> None:
    from ..export.folder import export

    export(arguments.resolve_design(args), args.output, args.vectors, args.seed, args.mhz)
    print(f"wrote {args.output}, with {args.vectors} vectors: its README.md has the commands")


def run_check(args: argparse.Namespace) -> None:
    from ..export.check import check_dump

    print(f"{args.dump}: all {check_dump(args.directory, args.dump, args.stage)} words are the model's")
