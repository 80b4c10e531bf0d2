"""Runs many vectors through a top, with the file-driven harness and no Python in the loop."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from pairbp.cores import core_count
from pairbp.errors import MismatchError, PairbpError

from .packing import Bytes, bus_bytes
from .processes import excerpt, run_tool
from .simulators import Job, Simulator
from .sources import read_sources
from .tops import Top

_HARNESS = Path(__file__).parent / "harness" / "pairbp_harness.sv"


class Run(NamedTuple):
    outputs: Bytes
    latency: int
    clocks: float
    """Clocks a vector, sustained; 0 if there was only one vector."""


def build_harness(sim: Simulator, top: Top, sources: dict[str, str] | None = None) -> list[str]:
    """The command that runs `top` from files. `sources` stand in for the RTL."""
    settings = ", ".join(f".{name}({value})" for name, value in top.parameters.items())
    define = f"`define PAIRBP_DUT {top.module}{f' #({settings})' if settings else ''}\n"
    files = {**(sources or read_sources()), _HARNESS.name: define + _HARNESS.read_text(encoding="utf-8")}
    parameters = {
        "S_DATA_W": 8 * bus_bytes(top.inputs),
        "M_DATA_W": 8 * bus_bytes(top.outputs),
        "PATIENCE": 4 * (top.latency + top.clocks),
    }
    return sim.build(Job("pairbp_harness", parameters, files, cocotb=False))


def run_stream(command: list[str], top: Top, inputs: Bytes, first: int = 0) -> Run:
    """Every input at full rate. A long run is split over the cores. Vectors are numbered from `first`."""
    pieces = min(core_count(), 1 + len(inputs) * top.clocks // (4 * top.latency), len(inputs))
    starts = [len(inputs) * k // pieces for k in range(pieces + 1)]
    with ThreadPoolExecutor(pieces) as pool:
        runs = list(
            pool.map(lambda a, b: _run_piece(command, top, inputs[a:b], first + a), starts, starts[1:])
        )
    return Run(
        np.concatenate([run.outputs for run in runs]), runs[0].latency, max(run.clocks for run in runs)
    )


def _run_piece(command: list[str], top: Top, inputs: Bytes, first: int) -> Run:
    with TemporaryDirectory(prefix="pairbp-") as name:
        directory = Path(name)
        (directory / "in.hex").write_text(inputs[:, ::-1].tobytes().hex("\n", inputs.shape[1]) + "\n")
        log = run_tool("the simulation", [*command, f"+count={len(inputs)}"], directory)
        ending = re.search(r"latency (-?\d+) span (-?\d+)", log)
        if not ending:
            raise PairbpError(f"the simulation stopped early:\n{excerpt(log)}")
        text = (directory / "out.hex").read_text()
    if unknown := re.search(r"[^0-9a-f\n]", text):
        vector = first + text.count("\n", 0, unknown.start())
        raise MismatchError(f"vector {vector}: the RTL's output has X or Z bits")
    outputs = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, bus_bytes(top.outputs))[:, ::-1]
    if len(outputs) != len(inputs):
        raise MismatchError(f"vector {first + len(outputs)}: the RTL gave no output")
    return Run(outputs, int(ending[1]), int(ending[2]) / max(len(inputs) - 1, 1))
