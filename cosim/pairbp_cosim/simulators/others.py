"""GHDL, and the other simulators that cocotb's runner knows. They have no build cache."""

import json
import os
import re
import shlex
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from pairbp.errors import PairbpError

from ..dut.ports import Pin
from ..dut.sources import settable
from ..dut.vhdl import entities
from .base import ASSERTIONS, TIMESCALE, WAVES, Job, Records, Simulation, Simulator
from .installed import cocotb_environment, require_cocotb
from .processes import excerpt

_LAUNCH = Path(__file__).with_name("launch.py")
_STEERING = re.compile(r"COCOTB|(PY)?GPI_|PYTEST_|PYTHON|SIM_CMD_|(WAVES|GUI|TESTCASE|MODULE|TOPLEVEL)$")
"""These variables would change what a bench does. Any other may name a licence or a library."""
_GHDL = ["--std=08", "-frelaxed", "-fsynopsys"]
_TIMESCALE_FLAGS = {
    "vcs": [f"-timescale={TIMESCALE}"],
    **{name: ["-timescale", TIMESCALE] for name in ("questa", "riviera", "activehdl")},
}
"""For Verilog, where cocotb's runner drops its `timescale` argument."""


def runners() -> dict[str, Any]:
    """cocotb's class for each simulator."""
    require_cocotb()
    return dict(import_module("cocotb_tools.runner").SUPPORTED_RUNNERS)


class Other(Simulator):
    cocotb_only = True

    def __init__(self, records: Records, name: str) -> None:
        super().__init__(records)
        self.name = name
        try:
            runners()[name]()
        except SystemExit as missing:
            advice = "install it with 'apt install ghdl'" if name == "ghdl" else "put it on PATH"
            raise PairbpError(f"{str(missing).removeprefix('ERROR: ').rstrip('!')}: {advice}") from None

    def pins(self, job: Job) -> dict[str, Pin]:
        """Of a Verilog module these are all of its nets, with no direction."""
        env = cocotb_environment(self.name, job.top, f"{__package__}.nets")
        log, saved = self.build(job).run(f"listing the ports of {job.top}", {}, "widths.json", env=env)
        if not saved:
            raise PairbpError(f"{self.name} did not list the ports of {job.top}:\n{excerpt(log)}")
        widths, entity = json.loads(saved), entities(job.sources).get(job.top)
        return {
            name: Pin(width, entity.ports[name.lower()] if entity else None)
            for name, width in widths.items()
            if not entity or name.lower() in entity.ports
        }

    def build(self, job: Job) -> Simulation:
        """Each run compiles afresh."""
        entity, ghdl = entities(job.sources).get(job.top), self.name == "ghdl"
        standard = _GHDL if ghdl else []
        plusargs = []
        if ghdl:
            # The benches drive X on purpose, and numeric_std would warn of it on every clock.
            plusargs.append("--ieee-asserts=disable")
            if WAVES in self.records.wanted:
                plusargs.append(f"--fst={WAVES}")
        build = {
            "sources": job.compiled,
            "includes": [] if entity else ["."],
            "defines": {ASSERTIONS: 1},
            "hdl_toplevel": job.top,
            "parameters": settable(job.top, job.sources, job.parameters) if entity else job.parameters,
            "build_args": [*standard, *_flags("PAIRBP_BUILD_FLAGS")],
            "build_dir": ".",
            "timescale": TIMESCALE.split("/"),
        }
        test = {
            "hdl_toplevel": job.top,
            "hdl_toplevel_lang": "vhdl" if entity else "verilog",
            "test_args": [*standard, *_flags("PAIRBP_RUN_FLAGS")],
            "plusargs": plusargs,
        }
        verilog_args = _TIMESCALE_FLAGS.get(self.name, [])
        launch = {"simulator": self.name, "build": build, "verilog_args": verilog_args, "test": test}
        files = {**job.sources, "launch.json": json.dumps(launch)}
        inherited = {name: value for name, value in os.environ.items() if not _STEERING.match(name)}
        return Simulation([sys.executable, "-P", str(_LAUNCH)], self.records, inherited, files)


def _flags(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise PairbpError(f"{variable} cannot be split into flags: {error}") from None
