"""The arguments that choose the designs, seeds, simulators and RTL of a regression."""

import argparse
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairbp.cli import arguments
from pairbp.errors import PairbpError, choose, whole_number

if TYPE_CHECKING:
    from pairbp import Design

    from ..dut.ports import Wiring
    from ..regression.matrix import Matrix

_MOST = 10_000


def add(parser: argparse.ArgumentParser) -> None:
    count: dict[str, Any] = {"type": arguments.positive_integer, "metavar": "N"}
    matrix = parser.add_argument_group(
        "matrix (--size, --modulation and --detector also take lists with commas)"
    )
    matrix.add_argument(
        "--sim",
        default="verilator",
        help="verilator (default), icarus, ghdl or another that cocotb knows; several with commas",
    )
    matrix.add_argument(
        "--designs", type=Path, nargs="+", default=[], metavar="FILE", help="files or directories"
    )
    matrix.add_argument(
        "--random-designs", default=0, help="drawn from --seed; receivers with --preset receiver", **count
    )
    matrix.add_argument("--seed", type=arguments.seed, default=0, help="the first (default: 0)")
    matrix.add_argument("--seeds", default=1, help="how many (default: 1)", **count)
    matrix.add_argument(
        "--vectors", help="streamed for each seed (default: 10000 for verilator, else 64)", **count
    )
    benches = matrix.add_mutually_exclusive_group()
    benches.add_argument("--stream-only", action="store_true", help="no cocotb bench: one build a design")
    benches.add_argument(
        "--blocks",
        nargs="?",
        const="all",
        metavar="NAMES",
        help="also the benches of these modules, or of all",
    )
    matrix.add_argument(
        "--coverage", action="store_true", help="measure line and toggle coverage (verilator)"
    )
    own = parser.add_argument_group("your own RTL")
    own.add_argument(
        "--sources",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="files or directories",
    )
    own.add_argument("--top", metavar="MODULE", help="a module with the streams of pairbp's top")
    names: dict[str, Any] = {"type": lambda text: text.replace(",", " ").split(), "metavar": "NAMES"}
    own.add_argument("--clock", help="its clocks, all driven alike (default: found by name)", **names)
    own.add_argument("--reset", help="its resets (default: found by name)", **names)
    own.add_argument(
        "--reset-level", type=int, choices=(0, 1), help="at which they are active (default: by their names)"
    )
    own.add_argument("--reset-clocks", help="that a reset must last (default: 1)", **count)
    own.add_argument(
        "--prefixes", help="of its channel, if any, input and output streams (default: found)", **names
    )
    own.add_argument(
        "--tie", type=_tie, action="append", metavar="PORT=VALUE", help="hold another input at a value"
    )


def _tie(text: str) -> tuple[str, int]:
    name, _, value = text.rpartition("=")
    try:
        return name, int(value, 0)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be like enable=1 or mode=0x3, not {text!r}") from None


def wiring(args: argparse.Namespace, saved: "Wiring") -> "Wiring":
    """`saved`, with each flag that was given in its place."""
    flags = vars(args) | {"tie": args.tie and dict(args.tie)}
    given: dict[str, Any] = {name: flags[name] for name in saved._fields if flags[name] is not None}
    return saved._replace(**given).checked()


def resolve(args: argparse.Namespace) -> "Matrix":
    from ..dut.own_rtl import load_rtl
    from ..dut.ports import Wiring
    from ..regression.checks import NAMES
    from ..regression.matrix import Matrix
    from ..simulators import languages, simulator, simulator_name
    from ..simulators.installed import require_cocotb

    known = NAMES[:-2]
    names = [] if args.blocks is None else known if args.blocks == "all" else arguments.name_list(args.blocks)
    blocks = [choose("block", name.removeprefix("pairbp_"), known) for name in names]
    sims = [simulator_name(name) for name in arguments.name_list(args.sim)]
    if args.coverage and "verilator" not in sims:
        raise PairbpError("line and toggle coverage come from Verilator: add --sim verilator")
    for name in [] if args.cluster else sims:
        simulator(name)  # to say at once what is missing
    if not (args.cluster or args.stream_only):
        require_cocotb()
    seeds = range(args.seed, args.seed + whole_number("--seeds", args.seeds, 1, _MOST))
    designs, read = _designs(args), set.intersection(*map(languages, sims))
    rtl = load_rtl(args.sources, args.top, wiring(args, Wiring()), read)
    matrix = Matrix(designs, sims, seeds, blocks, args.vectors, rtl, args.coverage, args.stream_only)
    if args.blocks != "all":
        _require_blocks(matrix)
    _require_use(matrix, args.top)
    return matrix


def _designs(args: argparse.Namespace) -> "dict[str, Design]":
    from ..regression.random_designs import random_design

    def with_arguments(**changes: object) -> "Design":
        return arguments.resolve_design(argparse.Namespace(**vars(args) | changes))

    links = {name: getattr(args, name) for name in ("size", "modulation", "detector")}
    designs = {}
    if args.design or any(links.values()) or not (args.designs or args.random_designs):
        lists = [arguments.name_list(text) if text else [None] for text in links.values()]
        for link in itertools.product(*lists):
            design = with_arguments(**dict(zip(links, link, strict=True)))
            designs[describe(design)] = design
    for path in (file for given in args.designs for file in _files(given)):
        designs[str(path)] = with_arguments(design=path, preset=None, **dict.fromkeys(links))
    for index in range(whole_number("--random-designs", args.random_designs, 0, _MOST)):
        design = random_design(args.seed, index, "axis" if args.preset == "receiver" else "joint")
        designs[f"random {index}, {describe(design)}"] = design
    return designs


def describe(design: "Design") -> str:
    kind = " receiver" * (design.messages == "axis")
    return f"{design.rx}x{design.tx} {design.modulation} {design.detector}{kind}"


def _files(path: Path) -> list[Path]:
    files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
    if not files:
        raise PairbpError(f"{path} has no .toml files")
    return files


def _has_block(matrix: "Matrix", name: str) -> bool:
    from ..benches.blocks import BLOCKS, Context

    return name not in BLOCKS or any(BLOCKS[name](Context(d, 4, 0)) for d in matrix.designs.values())


def _require_blocks(matrix: "Matrix") -> None:
    for name in matrix.blocks:
        if matrix.rtl.lacks(f"pairbp_{name}"):
            raise PairbpError(f"--sources has no entity pairbp_{name}, and pairbp's own is not VHDL")
        if not _has_block(matrix, name):
            raise PairbpError(
                f"{'this design has no' if len(matrix.designs) == 1 else 'no design has a'} {name} block"
            )


def _require_use(matrix: "Matrix", named: str | None) -> None:
    """A pass would say nothing of a user's modules that no check reaches."""
    from ..dut.own_rtl import OURS
    from ..dut.sources import units_under
    from ..dut.tops import OUR_TOPS, make_top
    from ..regression.checks import PARTS

    tops = {make_top(design).module for design in matrix.designs.values()}
    if named in OUR_TOPS and tops != {named}:
        raise PairbpError(f"{named} is not the top of every design: only pairbp_receiver has preset receiver")
    used = {unit for top in tops for unit in units_under(top)}
    used |= {f"pairbp_{name}" for name in matrix.blocks if name in PARTS and OURS in tops}
    units = matrix.rtl.replaced if matrix.rtl.module == OURS else ()
    if units and not matrix.blocks and any(map(matrix.rtl.lacks, tops)):
        raise PairbpError(
            f"your {', '.join(units)} cannot run inside pairbp's RTL under this simulator: add --blocks"
        )
    if units and not any(unit in used and _has_block(matrix, unit.removeprefix("pairbp_")) for unit in units):
        raise PairbpError(
            f"no check would run your {', '.join(matrix.rtl.replaced)}: "
            "choose a design that has it, or for a top, name it in --blocks"
        )
