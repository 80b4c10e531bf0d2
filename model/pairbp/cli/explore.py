"""``pairbp explore``: the cheapest formats within a loss budget, or a plain sweep."""

import argparse
from pathlib import Path

from ..errors import BudgetError, PairbpError
from . import arguments, link_arguments


def register(commands: "arguments.Commands") -> None:
    example = (
        "--size 4x4 --modulation qam16 --detector bp3 --max-loss 0.1 -o results"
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
        help="only these designs, as in cost=u6/2,u7/3 or gram=12:18 or weight=0.5,0.75; may be repeated",
    )
    parser.add_argument(
        "--max-floor", type=float, default=1e-5, metavar="BER", help="added at high SNR (default: 1e-5)"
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
        "--multiplier-width", type=int, default=18, metavar="BITS", help="the widest operand (default: 18)"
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
    arguments.add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from ..exploration import api, sweeps
    from ..exploration.report import outputs, tables
    from ..exploration.request import Request, pin_names
    from ..exploration.space import fitted

    link, _ = link_arguments.resolve(args)
    settings = arguments.given_settings(args)
    pinned = pin_names([*args.pin, *settings])
    design = fitted(arguments.base_design(args, (link.channels.rx, link.channels.tx)), settings, pinned)
    sweep = sweeps.checked(sweeps.parse(args.sweep))
    if both := sorted(set(sweep) & {*arguments.given_options(args), *settings}):
        raise PairbpError(f"{both[0]} cannot be both set and swept")
    request = Request(
        design=design,
        link=link,
        max_loss=None if args.no_search else args.max_loss,
        max_floor=args.max_floor,
        pinned=pinned,
        multiplier_width=args.multiplier_width,
        time_limit=args.time_limit,
        sweep=sweep,
        seed=args.seed,
    )
    result = api.carry_out(request, args.output, args.cluster, progress=True)
    print(tables.summary(result.data), end="")
    if args.output:
        print(f"\nwrote {', '.join(outputs.names(result.data))} in {args.output}")
        if stale := outputs.left_over(args.output, result.data):
            print(f"left from an earlier run: {', '.join(stale)}")
    if result.met is False:
        raise BudgetError("no design meets the budget; the nearest is above")
