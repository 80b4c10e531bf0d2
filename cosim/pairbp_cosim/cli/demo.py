"""``pairbp demo``: the reference, the model and the RTL on one link."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pairbp.cli import arguments

_VECTORS = 5000


def register(commands: "arguments.Commands") -> None:
    summary = "run 4x4 16-QAM through floating point, the model and the RTL"
    parser = arguments.add_command(commands, "demo", summary, "-o results", run)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="for the plot (default: in the cache)"
    )


def run(args: argparse.Namespace) -> None:
    from pairbp import Design
    from pairbp.design import options_of
    from pairbp.mimo import constellation
    from pairbp.mimo.channels import Channels
    from pairbp.sweep import results
    from pairbp.sweep.links import Link
    from pairbp.sweep.sweep import Curve, Sweep

    from ..dut.tops import make_top
    from ..simulators import simulator
    from ..simulators.cache import cache_root
    from ..streaming.stream import build_harness
    from ..streaming.volume import compare_volume

    design, output = Design.default(4, 4, "qam16", "bp3"), args.output or cache_root() / "demo"
    results.require_writable(output)
    sim, options = simulator("verilator"), options_of(design)
    curves = [
        Curve("mmse", "float", options),
        Curve("bp3", "float", options),
        Curve("bp3", "fixed", options, design),
    ]
    snrs = [6.0, 9.0, 12.0, 15.0, 18.0]
    sweep = Sweep(
        Link(Channels(4, 4), constellation("qam16")), curves, snrs, errors=1500, trials=100_000, seed=0
    )

    print("The first run compiles the model and the RTL, which takes about a minute.\n", flush=True)
    with ThreadPoolExecutor(1) as pool:
        harness = pool.submit(build_harness, sim, make_top(design))
        sweep.run()
    results.write_results(sweep, output)
    print(results.table(sweep))
    comparison = compare_volume(harness.result(), design, _VECTORS, seed=0)
    print(f"RTL under Verilator against the model: {comparison}\nplot: {output / 'ber.png'}")
    comparison.require_clean(make_top(design))
