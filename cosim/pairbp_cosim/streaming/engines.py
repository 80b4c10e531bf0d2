"""The ``icarus`` and ``verilator`` engines of `pairbp.detect`."""

import numpy as np

from pairbp import Design
from pairbp.arrays import Ints
from pairbp.fixed.frames import within_store
from pairbp.fixed.words import Frames

from ..dut.inputs import Inputs, input_signals
from ..dut.packing import unpack
from ..dut.tops import make_top
from ..simulators import simulator
from .stream import build_harness, run_stream


def icarus(design: Design, words: Inputs) -> Ints | dict[str, Ints]:
    """LLR words from the RTL under Icarus, or all of an uplink's outputs."""
    return _simulate("icarus", design, words)


def verilator(design: Design, words: Inputs) -> Ints | dict[str, Ints]:
    """The same under Verilator."""
    return _simulate("verilator", design, words)


def _simulate(name: str, design: Design, words: Inputs) -> Ints | dict[str, Ints]:
    if not design.interface.has_frames:
        return _outputs(name, design, words)["llr"]
    frames, order = within_store(design, Frames(*words))
    return {field: found[np.argsort(order)] for field, found in _outputs(name, design, frames).items()}


def _outputs(name: str, design: Design, words: Inputs) -> dict[str, Ints]:
    top = make_top(design)
    run = run_stream(build_harness(simulator(name), top), top, top.traffic(input_signals(design, words)))
    return dict(zip((field.name for field in top.outputs), unpack(top.outputs, run.outputs), strict=True))
