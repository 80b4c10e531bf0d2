"""A receiver's rate from port to port, measured in simulation."""

from typing import NamedTuple

import numpy as np

from pairbp import Design
from pairbp.errors import MismatchError, whole_number

from ..dut.compare import mismatches
from ..dut.inputs import all_signals, as_inputs, input_signals
from ..dut.tops import make_top
from ..simulators import simulator
from ..stimulus.constrained import stimulus
from .stream import build_harness, run_once


class Rate(NamedTuple):
    clocks: float
    """A vector. The clock's frequency over this is the vectors a second."""
    latency: int


def measure_rate(design: Design, length: int = 12, packets: int = 200, sim: str = "verilator") -> Rate:
    """With a new channel every `length` vectors, and no pause at any port. Every bit must be the model's.

    It counts the clocks from the first output of one packet to that of the one `packets` later.
    """
    count = whole_number("length", length, 1, 10_000) * whole_number("packets", packets, 1, 10_000) + 1
    signals, top = input_signals(design, stimulus(design, count, 0)), make_top(design)
    if top.channel:
        signals["last"] = (np.arange(count) % length == length - 1).astype(np.int64)
    inputs, expected = top.buses(all_signals(design, as_inputs(signals)))
    run = run_once(build_harness(simulator(sim), top), top, inputs, 0)
    if message := mismatches(top.outputs, expected, run.outputs)[1]:
        raise MismatchError(message)
    return Rate(run.clocks, run.latency)
