"""The ``icarus`` and ``verilator`` engines of `pairbp.detect`."""

from pairbp import Design
from pairbp.arrays import Ints

from ..dut.inputs import Inputs, input_signals
from ..dut.packing import unpack
from ..dut.tops import make_top
from ..simulators import simulator
from .stream import build_harness, run_stream


def icarus(design: Design, words: Inputs) -> Ints:
    """LLR words from the RTL under Icarus."""
    return _simulate("icarus", design, words)


def verilator(design: Design, words: Inputs) -> Ints:
    """LLR words from the RTL under Verilator."""
    return _simulate("verilator", design, words)


def _simulate(name: str, design: Design, words: Inputs) -> Ints:
    top = make_top(design)
    run = run_stream(build_harness(simulator(name), top), top, top.traffic(input_signals(design, words)))
    return unpack(top.outputs, run.outputs)[0]
