"""``pairbp explore``: the cheapest formats within a loss budget, or a plain sweep."""

import argparse
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import BudgetError, PairbpError
from . import arguments, link_arguments

if TYPE_CHECKING:
    from ..design.design import Design


def register(commands: "arguments.Commands") -> None:
    example = (
        "--size 4x4 --modulation qam16 --detector bp3 --max-loss 0.1 -o results"
        "\n  pairbp explore --preset receiver --bits 8,6,4,2 --bear spread_db=30 -o receiver"
        "\n  pairbp explore --preset receiver --multiplier-width 25x18 --max-multipliers 90 -o small"
        "\n  pairbp explore --preset receiver --mcs 10 --decoder int16 -o mcs10"
        "\n  pairbp explore --modulation qpsk --sweep cost=4:8 --sweep iterations=1,2 --set error=s7/3"
    )
    parser = arguments.add_command(
        commands, "explore", "find the cheapest word lengths within a loss budget", example, run
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--max-loss", type=float, default=0.1, metavar="DB", help="the budget (default: 0.1)")
    mode.add_argument("--no-search", action="store_true", help="only the design's ranges and sensitivity")
    mode.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="only these designs, as in cost=u6/2,u7/3 or gram=12:18 or node.integer=6:9 or "
        "node=saturate,wrap or weight=0.5,0.75; may be repeated",
    )
    parser.add_argument(
        "--max-floor", type=float, default=1e-5, metavar="BER", help="added at high SNR (default: 1e-5)"
    )
    parser.add_argument(
        "--bear",
        action="extend",
        type=arguments.name_list,
        metavar="NAME=LEVEL",
        help="the hard links that the winner must tolerate: none, usual, or levels as in "
        "correlation=0.9,spread_db=40,understate_db=20 (default: usual for a receiver or an uplink)",
    )
    parser.add_argument(
        "--pin",
        action="extend",
        type=arguments.name_list,
        default=[],
        metavar="NAMES",
        help="formats and settings to keep as the design has them; --set pins too",
    )
    parser.add_argument(
        "--multiplier-width",
        default=18,
        metavar="BITS",
        help="the widest operand (default: 18), or the multipliers' shape, as in 25x18",
    )
    parser.add_argument(
        "--max-multipliers",
        type=arguments.positive_integer,
        metavar="N",
        help="the winner is folded to fit N, unless clocks is pinned",
    )
    parser.add_argument(
        "--minimise",
        default="luts",
        metavar="SIZE",
        help="luts (default) for an FPGA, or kge for standard cells",
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="stop searching then, and confirm the best so far"
    )
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="for design.toml, report.html and the rest; to resume",
    )
    arguments.add_cluster_argument(parser)
    link_arguments.add(parser, code="dvbs2-3/4")
    link_arguments.add_conditions(parser)
    arguments.add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from ..exploration import api, hard_links, sweeps
    from ..exploration.multipliers import Multipliers
    from ..exploration.report import outputs, tables
    from ..exploration.report.conclusions import conclusion
    from ..exploration.request import Request, pin_names
    from ..exploration.space import fitted

    link, _ = link_arguments.resolve(args)
    if args.design is None:
        args.modulation = link.symbols.name
        if args.bits is not None or link.passes > 1:
            args.preset = args.preset or "receiver"
    settings = arguments.given_settings(args)
    pinned = pin_names([*args.pin, *settings])
    design = arguments.base_design(args, (link.channels.rx, link.channels.tx))
    if args.design is None and link.passes > 1 and design.interface.takes_priors:
        design = design.replace(soft_input=True)
    design = fitted(design, settings, pinned)
    sweep = sweeps.checked(sweeps.parse(args.sweep))
    if both := sorted(sweeps.varied(sweep) & {*arguments.given_options(args), *settings}):
        raise PairbpError(f"{both[0]} cannot be both set and swept")
    request = Request(
        design=design,
        link=link,
        max_loss=None if args.no_search else args.max_loss,
        max_floor=args.max_floor,
        pinned=pinned,
        multipliers=Multipliers.checked(args.multiplier_width, args.max_multipliers),
        time_limit=args.time_limit,
        sweep=sweep,
        seed=args.seed,
        bear=hard_links.checked(hard_links.parse(args.bear), design),
        from_file=args.channels is not None,
        minimise=args.minimise,
    )
    result = api.carry_out(request, args.output, args.cluster, progress=True)
    print(tables.summary(result.data), end="")
    if args.output:
        print(f"\nwrote {', '.join(outputs.names(result.data))} in {args.output}")
        if stale := outputs.left_over(args.output, result.data):
            print(f"left from an earlier run: {', '.join(stale)}")
    print("", *conclusion(result.data), sep="\n")
    if result.met is False:
        raise BudgetError("no design meets the budget; the nearest is above")
    if result.met and args.output:
        saved = str(args.output / "design.toml")
        saved = f"./{saved}" if saved.startswith("-") else saved  # or it would read as a flag
        print(f"Next, hold the RTL to the model:\n  pairbp cosim --design {shlex.quote(saved)}")
    elif result.met:
        print(f"Next, save it:\n  pairbp design {shlex.join(_flags(result.design))} -o design.toml")


def _flags(design: "Design") -> list[str]:
    """Those that name it: the options that are not its preset's, and every other value."""
    from ..design.design import ALGORITHM, Design
    from ..design.differences import assignment
    from ..design.settings import with_role

    preset = design.architecture.preset
    link = design.rx, design.tx, design.modulation, design.detector
    flags = "--size {}x{} --modulation {} --detector {} --preset {}".format(*link, preset).split()
    ports: dict[str, Any] = {"soft_input": True} if design.soft_input else {}
    usual = Design.default(*link, preset=preset, **ports)
    for name in ALGORITHM:
        if getattr(design, name) != getattr(usual, name):
            flags += [f"--{name.replace('_', '-')}", str(getattr(design, name))]
    settings = with_role("ports", "scaling", "folding", datapath=design.datapath)
    for name, value in (*((name, getattr(design, name)) for name in settings), *design.formats.items()):
        flags += ["--set", assignment(name, value)]
    return flags
