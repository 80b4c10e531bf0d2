"""``pairbp demo``: one slot of raw samples through the reference, the model and the RTL."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pairbp.cli import arguments
from pairbp.errors import MismatchError

if TYPE_CHECKING:
    from pairbp import Design

_TABLE_LIMIT = 1 << 16
_BITS, _SNRS = [8, 6, 4, 2], [10, 15, 20, 25, 30]
_SYMBOLS, _SUBCARRIERS, _ANTENNAS = 12, 612, 4
_STREAM_LSBS, _INTERFERER_LSBS, _NOISE_LSBS = 1500, 600, 60


def register(commands: "arguments.Commands") -> None:
    summary = "run a 5G slot of int16 samples through floating point, the model and the RTL"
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

    design = Design.default(_ANTENNAS, len(_BITS), "qam256", "layered", preset="uplink")
    output = args.output or cache_root() / "demo"
    sim = simulator("verilator")

    print("Four streams, of 256-QAM, 64-QAM, 16-QAM and QPSK, go through the uplink preset.")
    print("The first run compiles the model and the RTL, which takes a minute or two.\n", flush=True)
    # The claim comes before the build, which a refusal would have to wait for.
    with claim_folder(output), ThreadPoolExecutor(1) as pool:
        harness = pool.submit(build_harness, sim, make_top(design))
        detectors, engines = ["mmse", "layered"], ["float", "fixed"]
        ber(_SNRS, None, detectors, engines, design=design, bits=_BITS, errors=1500, output=output)
        print(f"{read_text(output / 'ber.txt', _TABLE_LIMIT)}plot: {output / 'ber.png'}\n")
    harness.result()
    _receive_a_slot(design)


def _receive_a_slot(design: "Design") -> None:
    import numpy as np

    from pairbp import receive

    y, H, R, sent = _slot()
    print(
        f"{_SUBCARRIERS} subcarriers by {_SYMBOLS} symbols of int16, with an interferer 20 dB over the noise:"
    )
    got = {}
    for engine in ("float", "fixed", "verilator"):
        got[engine] = found = receive(y, H, noise_cov=R, design=design, engine=engine, bits=_BITS)
        wrong = sum(
            ((found.llr[..., j, :bits] < 0) != sent[..., j, :bits]).sum() for j, bits in enumerate(_BITS)
        )
        flagged = (found.clipped | found.out_of_range | found.misfit).mean()
        print(
            f"{engine:>11}: {wrong} of {y[..., 0].size * sum(_BITS)} bits wrong, "
            f"mean SINR {found.sinr_db.mean():.2f} dB, {flagged:.1%} of vectors flagged"
        )
    for name, words in vars(got["fixed"]).items():
        if not np.array_equal(words, getattr(got["verilator"], name)):
            raise MismatchError(f"the RTL's {name} is not the model's")
    print("Every LLR, SINR, symbol and flag of the RTL equals the model's.")


def _slot() -> tuple[Any, ...]:
    """y, H and the covariance, in whole LSBs, and the bits that were sent."""
    import numpy as np

    from pairbp.mimo import constellation

    rng, symbols = np.random.default_rng(0), constellation("qam256")

    def gaussian(lsbs: int, *shape: int) -> Any:
        return rng.normal(size=(*shape, 2)) @ [1, 1j] * lsbs / 2**0.5

    H = gaussian(_STREAM_LSBS, 1, _SUBCARRIERS, _ANTENNAS, len(_BITS))
    path = gaussian(_INTERFERER_LSBS, 1, _SUBCARRIERS, _ANTENNAS, 1)
    sent = rng.integers(1 << np.array(_BITS), size=(_SYMBOLS, _SUBCARRIERS, len(_BITS)))
    y = H @ symbols.points_by_bits[_BITS, sent][..., None] + path * gaussian(1, _SYMBOLS, _SUBCARRIERS, 1, 1)
    y += gaussian(_NOISE_LSBS, *y.shape)
    R = path @ path.conj().swapaxes(-1, -2) + _NOISE_LSBS**2 * np.eye(_ANTENNAS)
    return y[..., 0].round(), H.round(), R.round(), symbols.labels[sent]
