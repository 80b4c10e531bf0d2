"""``pairbp design``: writes a design file."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import add_command, add_design_arguments, resolve_design

if TYPE_CHECKING:
    from .arguments import Commands


def register(commands: "Commands") -> None:
    example = "--size 4x4 --modulation qpsk --set cost=u7/3 -o design.toml"
    parser = add_command(commands, "design", "write a fixed-point design to edit or to keep", example, run)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    design = resolve_design(args)
    design.save(args.output)
    print(f"wrote {args.output}: {design.clocks} clocks a vector, latency {design.latency} clocks")
