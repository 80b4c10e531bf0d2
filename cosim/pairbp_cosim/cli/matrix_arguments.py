"""The arguments that choose the designs, seeds, simulators and RTL of a regression."""

import argparse
import itertools
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairbp.cli import arguments, capture_arguments
from pairbp.errors import PairbpError, choose, whole_number

if TYPE_CHECKING:
    from pairbp import Design
    from pairbp.files.capture_words import Capture

    from ..regression.matrix import Matrix
    from ..regression.origins import Given

_MOST = 10_000


def add(parser: argparse.ArgumentParser) -> None:
    count: dict[str, Any] = {"type": arguments.positive_integer, "metavar": "N"}
    matrix = parser.add_argument_group(
        "matrix (--size, --modulation and --detector also take lists with commas)"
    )
    matrix.add_argument(
        "--sim",
        help="verilator (default), icarus, ghdl or another that cocotb knows; several with commas",
    )
    matrix.add_argument(
        "--designs", type=Path, nargs="+", default=[], metavar="FILE", help="files or directories"
    )
    matrix.add_argument(
        "--random-designs",
        default=0,
        help="drawn from --seed, of the architecture that --preset and --detector layered give",
        **count,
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
    matrix.add_argument(
        "--shard", type=_shard, metavar="K/N", help="run the Kth of N fixed shares, from 1, for pairbp merge"
    )
    captured = parser.add_argument_group("your own vectors")
    captured.add_argument(
        "--capture", type=Path, metavar="FILE", help="stream its vectors, all by default: .npz, .mat or CSV"
    )
    capture_arguments.add_capture_arguments(captured)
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
    own.add_argument(
        "--engine", metavar="FILE", help="a .py file of blocks that change the golden model to suit it"
    )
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


def _shard(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,4})/([0-9]{1,4})", text.strip())
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise argparse.ArgumentTypeError(f"must be K/N with K from 1 to N, as in 2/3, not {text!r}")
    return int(found[1]), int(found[2])


def given(args: argparse.Namespace) -> "Given":
    from ..dut.ports import Wiring
    from ..regression.origins import Given

    flags = vars(args) | {"tie": dict(args.tie) if args.tie else None}
    wiring = {name: flags[name] for name in Wiring._fields if flags[name] is not None}
    return Given(args.sim, args.sources, args.top, wiring, args.capture, args.engine)


def resolve(args: argparse.Namespace) -> "Matrix":
    from ..dut.own_rtl import load_rtl
    from ..dut.ports import Wiring
    from ..regression.matrix import Matrix
    from ..regression.origins import golden_engine, origin_of
    from ..simulators import languages

    blocks, sims, flags = _blocks(args.blocks), _simulators(args), given(args)
    seeds = range(args.seed, args.seed + whole_number("--seeds", args.seeds, 1, _MOST))
    if args.capture:
        capture = capture_arguments.open_capture(args, args.capture)
    else:
        capture = None
        capture_arguments.require_no_capture_arguments(args)
    designs, engine = _designs(args, capture), golden_engine(args.engine)
    shared_languages = set.intersection(*map(languages, sims))
    rtl = load_rtl(flags.sources, flags.top, Wiring(**flags.wiring).checked(), shared_languages)
    matrix = Matrix(
        designs,
        sims,
        seeds,
        blocks,
        args.vectors,
        rtl,
        origin_of(flags, rtl, engine),
        measure_code=args.coverage,
        stream_only=args.stream_only,
        shard=args.shard,
        capture=capture,
        engine=engine,
    )
    if args.blocks != "all":
        _require_blocks(matrix)
    _require_use(matrix, args.top)
    return matrix


def _blocks(text: str | None) -> list[str]:
    from ..benches.blocks import BLOCKS
    from ..regression.checks import PARTS

    known = [*BLOCKS, *PARTS]
    if text == "all":
        return known
    names = [] if text is None else arguments.name_list(text)
    return list(dict.fromkeys(choose("block", name.removeprefix("pairbp_"), known) for name in names))


def _simulators(args: argparse.Namespace) -> list[str]:
    """It says at once what this machine lacks."""
    from ..regression.origins import DEFAULT_SIMULATOR
    from ..simulators import simulator, simulator_name
    from ..simulators.installed import require_cocotb

    sims = [simulator_name(name) for name in arguments.name_list(args.sim or DEFAULT_SIMULATOR)]
    if args.coverage and "verilator" not in sims:
        raise PairbpError("line and toggle coverage come from Verilator: add --sim verilator")
    if not args.cluster:
        for name in sims:
            simulator(name)
        if not args.stream_only:
            require_cocotb()
    return sims


def _designs(args: argparse.Namespace, capture: "Capture | None") -> "dict[str, Design]":
    from pairbp import Design

    from ..regression.random_designs import random_design

    def with_arguments(**changes: object) -> "Design":
        changed = argparse.Namespace(**vars(args) | changes)
        if capture is None:
            return arguments.resolve_design(changed)
        design = capture_arguments.capture_design(changed, capture)
        next(capture.words(design, 1))  # to refuse at once a design that cannot take it
        return design

    if capture and args.random_designs:
        raise PairbpError("--random-designs have any size, and a capture has one: give each its own run")
    links = {name: getattr(args, name) for name in ("size", "modulation", "detector")}
    designs = {}
    if args.design or any(links.values()) or not (args.designs or args.random_designs):
        lists = [arguments.name_list(text) if text else [None] for text in links.values()]
        for link in itertools.product(*lists):
            design = with_arguments(**dict(zip(links, link, strict=True)))
            designs[describe(design)] = design
    for path in (file for named in args.designs for file in _files(named)):
        designs[str(path)] = with_arguments(design=path, preset=None, **dict.fromkeys(links))
    for index in range(whole_number("--random-designs", args.random_designs, 0, _MOST)):
        like = Design.default(detector="layered" if args.detector == "layered" else "bp3", preset=args.preset)
        design = random_design(args.seed, index, like.datapath)
        designs[f"random {index}, {describe(design)}"] = design
    return designs


def describe(design: "Design") -> str:
    """The usual interface, a channel with each vector, goes without saying."""
    link = f"{design.rx}x{design.tx} {design.modulation} {design.detector}"
    return f"{link} {design.interface.name}" if design.interface.shares_channel else link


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
    from ..dut.tops import OUR_TOPS
    from ..regression.checks import PARTS

    tops = {design.interface.top for design in matrix.designs.values()}
    if named in OUR_TOPS and tops != {named}:
        raise PairbpError(f"{named} is not the top of every design: they have {', '.join(sorted(tops))}")
    if matrix.rtl.replaced:
        for design in matrix.designs.values():
            matrix.rtl.top(design)  # it refuses a module that was written for an older release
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
