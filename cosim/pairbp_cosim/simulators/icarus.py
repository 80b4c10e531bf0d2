"""Icarus Verilog, from the system."""

import re
import shutil
from pathlib import Path

from pairbp.errors import PairbpError

from ..cache import cached
from ..processes import run_tool
from .base import Job, Simulator

_INSTALL = "install it with 'apt install iverilog' or 'brew install icarus-verilog'"
_OLDEST = 11


class Icarus(Simulator):
    name = "icarus"

    def __init__(self) -> None:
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

    def build(self, job: Job) -> list[str]:
        flags = [
            "-g2012",
            "-s",
            job.top,
            *(f"-P{job.top}.{name}={value}" for name, value in job.parameters.items()),
        ]

        def compile_in(directory: Path) -> None:
            command = [self.compiler, *flags, "-o", "sim.vvp", *job.write_sources(directory)]
            # iverilog hands its temporary files' names to a shell.
            run_tool(
                f"compiling {job.top} with Icarus", command, directory, dict.fromkeys(("TMP", "TMPDIR"), ".")
            )

        built = cached("icarus", [self.compiler, self.version, flags, job], compile_in)
        if not job.cocotb:
            return [self.runtime, "-n", str(built / "sim.vvp")]
        from cocotb_tools import config

        return [self.runtime, "-n", "-m", config.lib_entry("vpi", "icarus"), str(built / "sim.vvp"), "-none"]
