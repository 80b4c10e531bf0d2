"""Icarus Verilog, from the system."""

import re
import shutil
from pathlib import Path

from pairbp.errors import PairbpError

from .base import WAVES, Job, Records, Simulation, Simulator
from .cache import cached
from .processes import run_tool

_INSTALL = "install it with 'apt install iverilog' or 'brew install icarus-verilog'"
_OLDEST = 11
_DUMPER = 'module pairbp_waves;\n  initial begin $dumpfile("{}"); $dumpvars(0, {}); end\nendmodule\n'


class Icarus(Simulator):
    name = "icarus"

    def __init__(self, records: Records) -> None:
        super().__init__(records)
        compiler, runtime = shutil.which("iverilog"), shutil.which("vvp")
        if not compiler or not runtime:
            raise PairbpError(f"Icarus Verilog is not on PATH: {_INSTALL}")
        self.compiler, self.runtime = str(Path(compiler).absolute()), str(Path(runtime).absolute())
        self.version = run_tool("Icarus", [self.runtime, "-V"]).partition("\n")[0]
        major = re.search(r"version (\d+)", self.version)
        if not major or int(major[1]) < _OLDEST:
            raise PairbpError(
                f"Icarus Verilog {_OLDEST} or later is needed, not {self.version!r}: {_INSTALL}"
            )

    def build(self, job: Job) -> Simulation:
        flags = [
            "-g2012",
            "-s",
            job.top,
            *(f"-P{job.top}.{name}={value}" for name, value in job.parameters.items()),
        ]
        if WAVES in self.records.wanted:
            flags += ["-s", "pairbp_waves"]
            job = job._replace(sources={**job.sources, "pairbp_waves.sv": _DUMPER.format(WAVES, job.top)})

        def compile_in(directory: Path) -> None:
            command = [self.compiler, *flags, "-o", "sim.vvp", *job.write_sources(directory)]
            # iverilog hands its temporary files' names to a shell.
            run_tool(
                f"compiling {job.top} with Icarus", command, directory, dict.fromkeys(("TMP", "TMPDIR"), ".")
            )

        built = cached("icarus", [self.compiler, self.version, flags, job], compile_in)
        library = []
        if job.cocotb:
            from cocotb_tools import config

            library = ["-m", config.lib_entry("vpi", "icarus")]
        dump = "-vcd" if WAVES in self.records.wanted else "-none"
        return Simulation([self.runtime, "-n", *library, str(built / "sim.vvp"), dump], self.records)
