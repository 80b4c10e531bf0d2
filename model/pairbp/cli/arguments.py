"""The arguments that choose a link, an algorithm and a design, which the subcommands share."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..design.formats import FORMAT_NAMES
from ..design.settings import SETTINGS, with_role
from ..errors import PairbpError, choose

if TYPE_CHECKING:
    from ..design.design import Design

    Commands = argparse._SubParsersAction[argparse.ArgumentParser]

_OPTIONS = (*with_role("algorithm", "datapath"), "maxlog", "tolerance", "degree", "damping", "clip")


def add_command(
    commands: "Commands", name: str, summary: str, example: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  pairbp {name} {example}".rstrip(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a later flag shares its start
    )
    parser.set_defaults(run=run)
    return parser


def add_design_arguments(
    parser: argparse.ArgumentParser, floating: bool = False, several: bool = False
) -> None:
    """With `floating`, also what only the floating-point engine has.

    With `several`, ``--design`` takes a list, which is ``args.designs``. ``args.design`` is then None.
    """
    link, purpose = parser.add_argument_group("design"), "stands in for size, modulation and detector"
    if several:
        listed: dict[str, Any] = {"dest": "designs", "nargs": "+", "action": "extend", "default": []}
        link.add_argument(
            "--design", type=Path, metavar="FILE", help=f"{purpose}; several are compared", **listed
        )
        parser.set_defaults(design=None)
    else:
        link.add_argument("--design", type=Path, metavar="FILE", help=purpose)
    link.add_argument("--size", metavar="RXxTX", help="antennas x streams (default: the input's, or 4x4)")
    for name, anywhere, in_float in (
        ("modulation", "bpsk, qpsk, qam16 (default), qam64 or qam256", "pam4, psk8, qam32"),
        ("detector", "bp3 (default), bp2 or layered", "ml, mmse, bp1, bidiag, mrf, gbp2, gbp3"),
    ):
        link.add_argument(
            f"--{name}", help=f"{anywhere}; in floating point also {in_float}" if floating else anywhere
        )
    link.add_argument("--preset", help="tuned (default), paper, receiver or uplink")
    link.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a format or fixed-point setting, as in cost=u7/3 or clocks=4; may be repeated",
    )
    algorithm = parser.add_argument_group("algorithm (defaults come from the preset or the design)")
    for name in with_role("algorithm", "datapath"):
        row = SETTINGS[name]
        kind: Any = {"action": argparse.BooleanOptionalAction} if row.kind is bool else {"type": row.kind}
        choices = f": {row.span}" if row.kind is str else ""
        kind |= {"metavar": {int: "N", float: "X"}[row.kind]} if row.kind in (int, float) else {}
        algorithm.add_argument(f"--{name.replace('_', '-')}", help=row.meaning + choices, **kind)
    algorithm.add_argument(
        "--maxlog",
        action=argparse.BooleanOptionalAction,
        help="--no-maxlog is sum-product, in floating point",
    )
    if floating:
        algorithm.add_argument("--tolerance", type=float, help="stop once no message changes by more")
        algorithm.add_argument("--degree", type=int, metavar="N", help="streams that an antenna keeps (bp1)")
        algorithm.add_argument("--damping", type=float, help="the old message's share (mrf)")
        algorithm.add_argument("--clip", type=float, help="the largest LLR, which speeds the search (ml)")


def add_cluster_argument(parser: argparse.ArgumentParser) -> None:
    """``args.cluster`` is then what `open_workers` takes."""
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="a Dask scheduler, as in tcp://host:8786 (default: local cores)"
    )


def positive_integer(text: str) -> int:
    """An argparse type. It takes ``100000``, ``100_000`` and ``1e5``."""
    try:
        value = float(text)
    except ValueError:
        value = 0
    if not (1 <= value <= 1e15 and value.is_integer()):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to 1e15, not {text!r}")
    return int(value)


def seed(text: str) -> int:
    """An argparse type."""
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up, not {text!r}")
    return int(text)


def name_list(text: str) -> list[str]:
    """Comma-separated names, each once."""
    return list(dict.fromkeys(name.strip().lower() for name in text.split(",")))


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The algorithm options that the user gave."""
    given = {name: getattr(args, name, None) for name in _OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def link_size(
    args: argparse.Namespace, known: tuple[int, ...] | None = None, source: str = "the input"
) -> tuple[int, int]:
    """(rx, tx), from ``--size`` or as `known` from `source`. The two must agree."""
    if args.size is None:
        return (known[0], known[1]) if known else (4, 4)
    match = re.fullmatch(r"\s*([0-9]{1,4})\s*[xX×]\s*([0-9]{1,4})\s*", args.size)
    if not match:
        raise PairbpError(f"--size must be antennas x streams, as in 4x4, not {args.size!r}")
    size = int(match[1]), int(match[2])
    if known and size != known:
        raise PairbpError(f"--size is {args.size}, but {source} is {known[0]}x{known[1]}")
    return size


def load_design(args: argparse.Namespace, size: tuple[int, ...] | None = None) -> "Design | None":
    """The design that ``--design`` names, if any, checked against the other arguments and the data's size."""
    from ..design.design import Design, require_design
    from ..mimo.constellations import constellation

    if args.design is None:
        return None
    design = Design.load(args.design)
    require_design(design, size)
    link_size(args, (design.rx, design.tx), str(args.design))
    if args.modulation is not None and constellation(args.modulation).name != design.modulation:
        raise PairbpError(f"--modulation is {args.modulation}, but {args.design} is for {design.modulation}")
    if args.preset is not None:
        raise PairbpError("a design spells out every option, so --design cannot go with --preset")
    return design


def resolve_design(args: argparse.Namespace, size: tuple[int, ...] | None = None) -> "Design":
    """The one design that the arguments describe."""
    return base_design(args, size).replace(**given_settings(args))


def base_design(args: argparse.Namespace, size: tuple[int, ...] | None = None) -> "Design":
    """That design before ``--set``, but for soft input, which other defaults follow."""
    from ..design.design import Design, options_of
    from ..design.options import with_changes

    design, given = load_design(args, size), given_options(args)
    if design is None:
        link = (*link_size(args, size), args.modulation or "qam16", args.detector or "bp3")
        shaping = {name: given[name] for name in ("messages", "window") if name in given}
        design = Design.default(*link, preset=args.preset, **shaping)
        if design.interface.takes_priors and given_settings(args).get("soft_input"):
            design = Design.default(*link, preset=args.preset, **shaping, soft_input=True)
    elif args.detector is not None and args.detector.lower() != design.detector:
        raise PairbpError(f"--detector is {args.detector}, but {args.design} is for {design.detector}")
    with_changes(options_of(design), design.detector, given)  # names an option of another detector
    return design.replace(**given)


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """What ``--set`` gave."""
    known = (*FORMAT_NAMES, *with_role("datapath", "ports", "scaling", "folding"))
    settings: dict[str, Any] = {}
    for assignment in args.set:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise PairbpError(f"--set takes NAME=VALUE, as in cost=u7/3, not {assignment!r}")
        name = choose("format or setting", name.replace("-", "_"), known)
        settings[name] = SETTINGS[name].parse(value) if name in SETTINGS else value
    return settings
