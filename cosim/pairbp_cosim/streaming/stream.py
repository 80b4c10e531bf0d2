"""Runs many vectors through a top, with the file-driven harness and no Python in the loop."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pairbp.errors import MismatchError, PairbpError
from pairbp.parallel import core_count

from ..dut.packing import Bytes, bus_bytes
from ..dut.sources import read_sources
from ..dut.tops import Top
from ..simulators import Job, Simulation, Simulator
from ..simulators.processes import excerpt

_HARNESS = Path(__file__).with_name("pairbp_harness.sv")


class Run(NamedTuple):
    outputs: Bytes
    latency: int
    clocks: float
    """Clocks a vector, sustained; 0 if there was only one vector."""


def build_harness(sim: Simulator, top: Top, monitors: str = "") -> Simulation:
    """The simulation that runs `top` from files. `monitors` is more Verilog for the harness's body."""
    settings = ", ".join(f".{name}({value})" for name, value in top.parameters.items())
    define = f"`define PAIRBP_DUT {top.module}{f' #({settings})' if settings else ''}\n"
    harness = _HARNESS.read_text(encoding="utf-8").replace("endmodule", f"{monitors}endmodule")
    parameters = {
        "S_DATA_W": 8 * bus_bytes(top.inputs),
        "M_DATA_W": 8 * bus_bytes(top.outputs),
        "RESET_CLOCKS": top.reset_clocks,
        "PATIENCE": top.patience,
    }
    files = {**(top.sources or read_sources()), _HARNESS.name: define + harness}
    return sim.build(Job("pairbp_harness", parameters, files, cocotb=False, assertions=True))


def run_stream(simulation: Simulation, top: Top, inputs: Bytes, first: int = 0) -> Run:
    """Every input at full rate. A long run is split over the cores. Vectors are numbered from `first`."""
    pieces = min(core_count(), 1 + len(inputs) * top.clocks // (4 * top.latency), len(inputs))
    starts = [len(inputs) * k // pieces for k in range(pieces + 1)]
    with ThreadPoolExecutor(pieces) as pool:
        runs = list(
            pool.map(lambda a, b: run_once(simulation, top, inputs[a:b], first + a), starts, starts[1:])
        )
    return Run(
        np.concatenate([run.outputs for run in runs]), runs[0].latency, max(run.clocks for run in runs)
    )


def play(simulation: Simulation, inputs: Bytes, arguments: Sequence[str] = ()) -> tuple[str, str]:
    """One run of the harness: its log, and the output words as lines of hex."""
    files = {"in.bin": inputs[:, ::-1].tobytes()}
    log, text = simulation.run("the simulation", files, "out.hex", [f"+count={len(inputs)}", *arguments])
    return log, text.decode()


def run_once(
    simulation: Simulation, top: Top, inputs: Bytes, first: int, arguments: Sequence[str] = ()
) -> Run:
    """In one process."""
    log, text = play(simulation, inputs, arguments)
    ending = re.search(r"latency (-?\d+) span (-?\d+)", log)
    if not ending:
        raise PairbpError(f"the simulation stopped early:\n{excerpt(log)}")
    if unknown := re.search(r"[^0-9a-f\n]", text):
        vector = first + text.count("\n", 0, unknown.start())
        raise MismatchError(f"vector {vector}: the RTL's output has X or Z bits")
    outputs = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, bus_bytes(top.outputs))[:, ::-1]
    if len(outputs) != len(inputs):
        raise MismatchError(f"vector {first + len(outputs)}: the RTL gave no output")
    return Run(outputs, int(ending[1]), int(ending[2]) / max(len(inputs) - 1, 1))
