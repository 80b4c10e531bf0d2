"""What a simulator is asked to build, and what it gives back."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple


class Job(NamedTuple):
    """A design to compile. Sources travel as text, so a build is exactly what its cache key says."""

    top: str
    parameters: dict[str, int]
    sources: dict[str, str]
    cocotb: bool
    """Whether cocotb drives the top. If not, it is the file-driven harness."""

    def write_sources(self, directory: Path) -> list[str]:
        """Put the sources in `directory`. Tools run there, so no path that they see has a space."""
        for name, text in self.sources.items():
            (directory / name).write_text(text, encoding="utf-8")
        return [f"./{name}" for name in self.sources]


class Simulator(ABC):
    name: str

    @abstractmethod
    def build(self, job: Job) -> list[str]:
        """Compile, or find in the cache. Returns the command that runs the simulation."""
