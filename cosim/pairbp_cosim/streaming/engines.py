"""The ``icarus`` and ``verilator`` engines of `pairbp.detect`."""

from pairbp import Design, Words
from pairbp.arrays import Ints

from ..dut.packing import pack, unpack
from ..dut.tops import make_top
from ..simulators import simulator
from .stream import build_harness, run_stream


def icarus(design: Design, words: Words) -> Ints:
    """LLR words from pairbp_detector under Icarus."""
    return _simulate("icarus", design, words)


def verilator(design: Design, words: Words) -> Ints:
    """LLR words from pairbp_detector under Verilator."""
    return _simulate("verilator", design, words)


def _simulate(name: str, design: Design, words: Words) -> Ints:
    top = make_top(design)
    run = run_stream(build_harness(simulator(name), top), top, pack(top.inputs, words))
    return unpack(top.outputs, run.outputs)[0]
