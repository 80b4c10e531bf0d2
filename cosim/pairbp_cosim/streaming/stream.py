"""Runs many vectors through a top, with the file-driven harness and no Python in the loop."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pairbp.errors import MismatchError, PairbpError
from pairbp.parallel import core_count

from ..benches.plan import changed_latency
from ..benches.runner import prepared, top_plan
from ..dut.inputs import Traffic
from ..dut.packing import Bytes, bus_bytes
from ..dut.sources import read_sources
from ..dut.tops import Top
from ..simulators import CODE_COVERAGE, Job, Simulation, Simulator
from ..simulators.processes import excerpt

_HARNESS = Path(__file__).with_name("pairbp_harness.sv")


class Run(NamedTuple):
    outputs: Bytes
    latency: int
    span: int
    """The clocks from the first output to the last."""
    gaps: int
    """The vectors after the first, which take those clocks."""
    mistimed: str
    """How the timing differs from what the top states, if it does."""

    @property
    def clocks(self) -> float:
        """Clocks a vector, sustained; 0 if there was only one vector."""
        return self.span / max(self.gaps, 1)


def build_harness(sim: Simulator, top: Top, monitors: str = "") -> Simulation:
    """The simulation that runs `top` from files. `monitors` is more Verilog for the harness's body.

    Where cocotb must drive the top, its own harness can monitor only the output port.
    """
    if sim.cocotb_only:
        job = Job(top.module, top.parameters, top.sources or read_sources(), cocotb=True)
        return prepared(sim, job, "harness", top_plan(top) | {"probe": bool(monitors)})
    settings = ", ".join(f".{name}({value})" for name, value in top.parameters.items())
    define = f"`define PAIRBP_DUT {top.module}{f' #({settings})' if settings else ''}\n"
    define += "`define PAIRBP_CHANNELS\n" * bool(top.channel) + "`define PAIRBP_FRAMES\n" * bool(top.store)
    harness = _HARNESS.read_text(encoding="utf-8").replace("endmodule", f"{monitors}endmodule")
    parameters = {
        "CHANNEL_W": 8 * max(bus_bytes(top.channel), 1),
        "S_DATA_W": 8 * bus_bytes(top.inputs),
        "M_DATA_W": 8 * bus_bytes(top.outputs),
        "RESET_CLOCKS": top.reset_clocks,
        "PATIENCE": top.patience,
    }
    files = {**(top.sources or read_sources()), _HARNESS.name: define + harness}
    return sim.build(Job("pairbp_harness", parameters, files, cocotb=False, assertions=True))


def run_stream(simulation: Simulation, top: Top, inputs: Traffic, first: int = 0) -> Run:
    """Every input at full rate. A long run is split over the cores. Vectors are numbered from `first`."""
    count = len(inputs.vectors)
    # Each piece has its own reset, so hit counts would depend on the machine's cores.
    cores = 1 if CODE_COVERAGE in simulation.records.wanted else core_count()
    pieces = min(cores, 1 + count * top.clocks // (4 * (top.latency + top.channel_latency)), count)
    cuts = inputs.symbol_starts()
    starts = np.unique(cuts[(len(cuts) - 1) * np.arange(pieces + 1) // pieces]).tolist()
    with ThreadPoolExecutor(pieces) as pool:
        runs = list(
            pool.map(
                lambda a, b: run_once(simulation, top, inputs.between(a, b), first + a), starts, starts[1:]
            )
        )
    outputs, latencies, spans, gaps, faults = zip(*runs, strict=True)
    return Run(np.concatenate(outputs), latencies[0], sum(spans), sum(gaps), max(faults))


def play(simulation: Simulation, inputs: Traffic, arguments: Sequence[str] = ()) -> tuple[str, str]:
    """One run of the harness: its log, and the output words as lines of hex."""
    vectors = np.column_stack([inputs.vectors, inputs.last.view(np.uint8)])
    ends = np.ones(len(inputs.channels), np.bool_) if inputs.channel_last is None else inputs.channel_last
    channels = np.column_stack([inputs.channels, ends.view(np.uint8)])
    files = {"in.bin": vectors[:, ::-1].tobytes(), "channels.bin": channels[:, ::-1].tobytes()}
    log, text = simulation.run("the simulation", files, "out.hex", [f"+count={len(vectors)}", *arguments])
    return log, text.decode()


def run_once(
    simulation: Simulation, top: Top, inputs: Traffic, first: int, arguments: Sequence[str] = ()
) -> Run:
    """In one process."""
    log, text = play(simulation, inputs, arguments)
    ending = re.search(r"latency (-?\d+) span (-?\d+) wait (-?\d+)", log)
    if not ending:
        raise PairbpError(f"the simulation stopped early:\n{excerpt(log)}")
    if unknown := re.search(r"[^0-9a-f\n]", text):
        vector = first + text.count("\n", 0, unknown.start())
        raise MismatchError(f"vector {vector}: the RTL's output has X or Z bits")
    outputs = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, bus_bytes(top.outputs))[:, ::-1]
    if len(outputs) != len(inputs.vectors):
        raise MismatchError(f"vector {first + len(outputs)}: the RTL gave no output")
    latency, span, wait = map(int, ending.groups())
    return Run(outputs, latency, span, len(outputs) - 1, _mistimed(top, inputs, latency, span, wait))


def _mistimed(top: Top, inputs: Traffic, latency: int, span: int, wait: int) -> str:
    """No packet starts before its channel can, and none takes longer than its vectors or its channel need."""
    if top.channel and wait != top.channel_latency:
        return changed_latency("channel latency", top.channel_latency, wait)
    if latency != top.latency:
        return changed_latency("latency", top.latency, latency)
    ends = np.flatnonzero(inputs.last) + 1
    lengths, gaps = np.diff(ends, prepend=0), len(inputs.last) - 1
    channels = np.arange(len(ends)) if inputs.channel_last is None else np.flatnonzero(inputs.channel_last)
    due = (channels - channels[0]) * top.channel_clocks
    least = np.max(due + (gaps - ends + lengths) * top.clocks)
    most = np.maximum(lengths[:-1] * top.clocks, np.diff(due)).sum() + (lengths[-1] - 1) * top.clocks
    if least <= span <= most:
        return ""
    low, high, seen = (f"{clocks / max(gaps, 1):g}" for clocks in (least, most, span))
    stated = low if low == high else f"{low} to {high}"
    return f"the rate has changed: the design has {stated} clocks a vector, but the RTL has {seen}"
