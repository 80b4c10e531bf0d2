"""What a simulator is asked to build, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pairbp.errors import PairbpError

from ..dut.ports import Pin
from ..dut.sources import HEADERS
from .processes import run_tool
from .room import room_in

WAVES = "waves.dump"
"""FST where the simulator can write it, and otherwise VCD."""
CODE_COVERAGE = "coverage.dat"
TIMESCALE = "1ns/1ps"
"""Of sources that state none."""
ASSERTIONS = "PAIRBP_ASSERT"
"""The define that turns on those of pairbp's RTL. Every simulation has it."""


class Job(NamedTuple):
    """A design to compile. Sources travel as text, so a build is exactly what its cache key says."""

    top: str
    parameters: dict[str, int]
    sources: dict[str, str]
    cocotb: bool
    """Whether cocotb drives the top. If not, it is the file-driven harness."""
    assertions: bool = False
    """Whether Verilator checks `assert` and `unique case`. The top must hold them off until its reset."""

    @property
    def compiled(self) -> list[str]:
        """The files to compile, which headers are not."""
        return [f"./{name}" for name in self.sources if not name.endswith(HEADERS)]

    def write_sources(self, directory: Path) -> list[str]:
        """Put the sources in `directory`, and list those to compile. Tools run there, so see no space."""
        for name, text in self.sources.items():
            (directory / name).write_text(text, encoding="utf-8")
        return self.compiled


@dataclass
class Records:
    """The files that every run under a simulator should leave, and what they held, run by run."""

    wanted: Sequence[str] = ()
    found: dict[str, list[bytes]] = field(default_factory=dict)


class Simulation(NamedTuple):
    command: list[str]
    records: Records
    env: Mapping[str, str] = {}
    files: Mapping[str, str] = {}
    """Those that every run finds in its directory."""

    def run(
        self,
        what: str,
        inputs: Mapping[str, str | bytes],
        output: str,
        arguments: Sequence[str] = (),
        env: Mapping[str, str] | None = None,
    ) -> tuple[str, bytes]:
        """Run in a fresh directory that holds the `inputs`. Returns the log, and the file `output` if any."""
        try:
            with TemporaryDirectory(prefix="pairbp-") as temporary:
                directory = Path(temporary)
                for name, data in {**self.files, **inputs}.items():
                    (directory / name).write_bytes(data.encode() if isinstance(data, str) else data)
                with room_in(directory):
                    log = run_tool(
                        what, [*self.command, *arguments], directory, {**self.env, **(env or {})}, sealed=True
                    )
                for name in self.records.wanted:
                    if (directory / name).exists():
                        self.records.found.setdefault(name, []).append((directory / name).read_bytes())
                return log, (directory / output).read_bytes() if (directory / output).exists() else b""
        except OSError as error:
            raise PairbpError(
                f"{what} cannot write in the temporary folder: {error.strerror}; set TMPDIR to move it"
            ) from None


class Simulator(ABC):
    name: str
    cocotb_only = False
    """Whether cocotb must drive every top, with no Verilog of pairbp's round it."""

    def __init__(self, records: Records) -> None:
        self.records = records

    @abstractmethod
    def build(self, job: Job) -> Simulation:
        """Compile, or find in the cache."""

    @abstractmethod
    def pins(self, job: Job) -> dict[str, Pin]:
        """The top's ports, as the simulator elaborates them."""

    def power_ups(self, seed: int) -> list[list[str]]:
        """A run's arguments for each of several first states of the registers, unless they start at X."""
        return []
