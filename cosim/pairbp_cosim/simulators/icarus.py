"""Icarus Verilog, from the system."""

import errno
import re
import shutil
from pathlib import Path

from pairbp.errors import PairbpError

from ..dut.ports import Pin
from .base import ASSERTIONS, TIMESCALE, WAVES, Job, Records, Simulation, Simulator
from .cache import cached
from .installed import cocotb_config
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

    def pins(self, job: Job) -> dict[str, Pin]:
        program = self._compile(job).read_text(encoding="utf-8", errors="replace")
        scope = re.search(
            rf'(?m)^\S+ \.scope module, "{job.top}" "{job.top}" \d+ \d+;\n((?: .*\n)*)', program
        )
        ports = re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)"', scope[1] if scope else "")
        return {name: Pin(int(width), way == "INPUT") for way, width, name in ports}

    def build(self, job: Job) -> Simulation:
        program = self._compile(job)
        library = []
        if job.cocotb:
            library = ["-m", cocotb_config().lib_entry("vpi", "icarus")]
        dump = "-fst" if WAVES in self.records.wanted else "-none"
        return Simulation([self.runtime, "-n", *library, str(program), dump], self.records)

    def _compile(self, job: Job) -> Path:
        flags = ["-g2012", f"-D{ASSERTIONS}", "-c", "options.f", "-s", job.top]
        flags += [f"-P{job.top}.{name}={value}" for name, value in job.parameters.items()]
        if WAVES in self.records.wanted:
            flags += ["-s", "pairbp_waves"]
            job = job._replace(sources={**job.sources, "pairbp_waves.sv": _DUMPER.format(WAVES, job.top)})

        def compile_in(directory: Path) -> None:
            (directory / "options.f").write_text(f"+timescale+{TIMESCALE}\n", encoding="utf-8")
            command = [self.compiler, *flags, "-o", "sim.vvp", *job.write_sources(directory)]
            # iverilog hands its temporary files' names to a shell.
            here = dict.fromkeys(("TMP", "TMPDIR"), ".")
            run_tool(f"compiling {job.top} with Icarus", command, directory, here, sealed=True)
            if not _is_whole((directory / "sim.vvp").read_bytes()):
                raise OSError(errno.ENOSPC, "Icarus wrote only a part of its output, as on a full disk")

        return cached("icarus", [self.compiler, self.version, flags, job], compile_in) / "sim.vvp"


def _is_whole(program: bytes) -> bool:
    """It ends with a count of the source files, and their names."""
    count, *names = program.rpartition(b"\n:file_names ")[2].split(b";\n")
    return count == b"%d" % (len(names) - 1) and not names[-1]
