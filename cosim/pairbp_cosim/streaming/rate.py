"""A top's rate from port to port, measured in simulation."""

from typing import NamedTuple

import numpy as np

from pairbp import Design
from pairbp.errors import MismatchError, choose, whole_number

from ..dut.compare import mismatches
from ..dut.inputs import as_inputs, input_signals, model_outputs
from ..dut.tops import make_top
from ..simulators import SIMULATORS, simulator
from ..stimulus.constrained import stimulus
from .stream import build_harness, run_once


class Rate(NamedTuple):
    clocks: float
    """A vector. The clock's frequency over this is the vectors a second."""
    latency: int


def measure_rate(
    design: Design,
    length: int = 12,
    packets: int = 200,
    sim: str = "verilator",
    idle: int = 0,
    width: int = 1,
) -> Rate:
    """With a new channel every `length` vectors, and an output that never stalls.

    An uplink's frames have `width` channels, so its packets are that many times as long.

    It counts the clocks from the first output of one packet to that of the one `packets` later. The source
    of vectors rests for `idle` clocks after each. A bit that is not the model's is a MismatchError.
    """
    length = whole_number("length", length, 1, 10_000) * whole_number("width", width, 1, design.store or 1)
    count = length * whole_number("packets", packets, 1, 10_000) + width
    signals, top = input_signals(design, stimulus(design, count, 0)), make_top(design)
    if top.channel:
        signals["last"] = (np.arange(count) % length == length - 1).astype(np.int64)
    if top.store:
        signals["width"] = np.full(count, width)
    words, rest = as_inputs(signals), f"+idle={whole_number('idle', idle, 0, top.latency)}"
    harness = build_harness(simulator(choose("simulator", sim, SIMULATORS)), top)
    run = run_once(harness, top, top.traffic(input_signals(design, words)), 0, [rest])
    expected = top.results(model_outputs(design, words))
    if message := mismatches(top.outputs, expected, run.outputs)[1]:
        raise MismatchError(message)
    return Rate(run.clocks, run.latency)
