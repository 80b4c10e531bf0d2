"""``pairbp cosim``: holds the RTL to the golden model."""

import argparse
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

from pairbp.cli import arguments
from pairbp.errors import PairbpError, choose

if TYPE_CHECKING:
    from pairbp import Design

    from ..simulators import Simulator

_DEFAULT_VECTORS = {"verilator": 10_000, "icarus": 64}
_BENCH_VECTORS = 16  # one of each kind of stimulus
_PARTS = {"front_end_axis": "front_end", "core_axis": "core"}


def register(commands: "arguments.Commands") -> None:
    example = "--sim verilator --design design.toml --vectors 100000"
    parser = arguments.add_command(
        commands, "cosim", "check the RTL against the model, bit for bit", example, run
    )
    parser.add_argument(
        "--sim", default="verilator", help="verilator (default), icarus, or both with a comma"
    )
    parser.add_argument(
        "--vectors",
        type=arguments.positive_integer,
        metavar="N",
        help="streamed through the detector (default: {verilator} for verilator, {icarus} for icarus)".format(
            **_DEFAULT_VECTORS
        ),
    )
    parser.add_argument(
        "--blocks",
        nargs="?",
        const="all",
        metavar="NAMES",
        help="also run the benches of these modules, or of all",
    )
    parser.add_argument("--seed", type=arguments.seed, default=0)
    arguments.add_design_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from pairbp.cores import core_count

    from ..blocks import BLOCKS
    from ..simulators import simulator

    design, known = arguments.resolve_design(args), [*BLOCKS, *_PARTS]
    names = [] if args.blocks is None else known if args.blocks == "all" else arguments.name_list(args.blocks)
    blocks = [choose("block", name.removeprefix("pairbp_"), known) for name in names]
    sims = [simulator(name) for name in arguments.name_list(args.sim)]
    print(
        f"{design.rx}x{design.tx} {design.modulation} {design.detector}; a new design is compiled first",
        flush=True,
    )
    for sim in sims:
        checks = _checks(sim, design, blocks, args)
        pool = ThreadPoolExecutor(core_count())
        try:
            for name, outcome in zip(checks, pool.map(lambda check: check(), checks.values()), strict=True):
                print(f"{sim.name}: {name}: {outcome or 'passed'}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)


def _checks(
    sim: "Simulator", design: "Design", blocks: list[str], args: argparse.Namespace
) -> dict[str, Callable[[], str | None]]:
    """Blocks first, so that a fault is reported at the smallest module that shows it."""
    from ..blocks import BLOCKS, Context
    from ..runner import run_axis_bench, run_block_bench
    from ..stream import build_harness
    from ..tops import make_top
    from ..volume import compare_volume

    context = Context(design, _BENCH_VECTORS, args.seed)

    def axis(part: str) -> None:
        top = make_top(design, part)
        run_axis_bench(sim, top, *top.buses(context.signals), args.seed)

    def volume() -> str:
        command = build_harness(sim, make_top(design))
        comparison = compare_volume(command, design, args.vectors or _DEFAULT_VECTORS[sim.name], args.seed)
        if comparison.mismatches:
            print(f"{sim.name}: stream: {comparison}")
        comparison.require_clean(design)
        return str(comparison)

    checks: dict[str, Callable[[], str | None]] = {}
    for name in blocks:
        if name in _PARTS:
            checks[name] = partial(axis, _PARTS[name])
        elif case := BLOCKS[name](context):
            checks[name] = partial(run_block_bench, sim, case)
        elif args.blocks != "all":
            raise PairbpError(f"this design has no {name} block")
    return checks | {"detector": partial(axis, "detector"), "stream": volume}
