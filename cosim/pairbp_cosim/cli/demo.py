"""``pairbp demo``: the reference, the model and the RTL on one link."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pairbp.cli import arguments

_VECTORS, _TABLE_LIMIT = 5000, 1 << 16
_BITS, _SNRS = [8, 6, 4, 2], [14, 18, 22, 26, 30]


def register(commands: "arguments.Commands") -> None:
    summary = "run a 4x4 receiver through floating point, the model and the RTL"
    parser = arguments.add_command(commands, "demo", summary, "-o results", run)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="for the plot (default: in the cache)"
    )


def run(args: argparse.Namespace) -> None:
    from pairbp import Design, ber
    from pairbp.disk import claim_folder, read_text

    from ..dut.tops import make_top
    from ..simulators import simulator
    from ..simulators.cache import cache_root
    from ..streaming.stream import build_harness
    from ..streaming.volume import compare_volume

    design = Design.default(4, 4, "qam256", "bp3", preset="receiver")
    output = args.output or cache_root() / "demo"
    sim = simulator("verilator")

    print("Four streams, of 256-QAM, 64-QAM, 16-QAM and QPSK, go through the receiver preset.")
    print("The first run compiles the model and the RTL, which takes a minute or two.\n", flush=True)
    # The claim comes before the build, which a refusal would have to wait for.
    with claim_folder(output), ThreadPoolExecutor(1) as pool:
        harness = pool.submit(build_harness, sim, make_top(design))
        detectors, engines = ["mmse", "bp3"], ["float", "fixed"]
        ber(_SNRS, None, detectors, engines, design=design, bits=_BITS, errors=1500, output=output)
        print(read_text(output / "ber.txt", _TABLE_LIMIT))
    comparison = compare_volume(harness.result(), design, _VECTORS, seed=0)
    print(f"RTL under Verilator against the model: {comparison}\nplot: {output / 'ber.png'}")
    comparison.require_clean(make_top(design))
