"""``pairbp design``: writes a design file, or lists what differs between two."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..design.settings import with_role
from ..errors import PairbpError
from .arguments import add_command, add_design_arguments, given_options, resolve_design

if TYPE_CHECKING:
    from ..design.design import Design
    from .arguments import Commands


def register(commands: "Commands") -> None:
    example = (
        "--size 4x4 --modulation qpsk --set cost=u7/3 -o design.toml"
        "\n  pairbp design --diff design.toml run/design.toml"
    )
    parser = add_command(commands, "design", "write a fixed-point design, or compare two", example, run)
    job = parser.add_mutually_exclusive_group(required=True)
    job.add_argument("-o", "--output", type=Path, metavar="FILE")
    job.add_argument(
        "--diff",
        dest="designs",
        nargs=2,
        type=Path,
        default=[],
        metavar=("A", "B"),
        help="list what differs between two design files",
    )
    add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if args.designs:
        _compare(args)
        return
    design = resolve_design(args)
    design.save(args.output)
    print(f"wrote {args.output}: {design.clocks} clocks a vector, latency {design.latency} clocks")


def _compare(args: argparse.Namespace) -> None:
    from ..design.design import Design
    from ..design.differences import differences
    from ..sweep.tables import aligned

    if any(
        (args.design, args.size, args.modulation, args.detector, args.preset, args.set, given_options(args))
    ):
        raise PairbpError("--diff compares two files as they are, so it takes no other flag")
    designs, names = [Design.load(path) for path in args.designs], [str(path) for path in args.designs]
    if not (varied := differences(designs)):
        print(f"{names[0]} and {names[1]} are the same design")
        return
    values = [[name, *row] for name, row in varied.items()]
    print(*aligned([["", *names], *values, ["", "", ""], *_consequences(designs)]), sep="\n")
    if set(varied) <= set(with_role("folding")):
        print("\nOnly the folding differs, so they give the same LLRs.")


def _consequences(designs: "list[Design]") -> list[list[str]]:
    from ..exploration.cost import estimate_cost
    from ..exploration.report.rows import RESOURCES, shown

    costs = [estimate_cost(design) for design in designs]
    rows = [["latency, clocks", *(str(design.latency) for design in designs)]]
    for name, heading in RESOURCES.items():
        rows.append([f"{heading}, estimated", *(shown(name, getattr(cost, name)) for cost in costs)])
    return rows
