"""The simulators, behind one interface."""

from pairbp.errors import choose

from .base import CODE_COVERAGE, WAVES, Job, Records, Simulation, Simulator
from .icarus import Icarus
from .others import Other, runners
from .verilator import Verilator

__all__ = [
    "CODE_COVERAGE",
    "SIMULATORS",
    "WAVES",
    "Job",
    "Simulation",
    "Simulator",
    "languages",
    "simulator",
    "simulator_name",
]

_CLASSES: dict[str, type[Simulator]] = {"icarus": Icarus, "verilator": Verilator}
SIMULATORS = tuple(_CLASSES)
"""Those that pairbp drives itself. Any other goes through cocotb's runner."""


def simulator_name(name: str) -> str:
    return choose("simulator", name, SIMULATORS if name.strip().lower() in SIMULATORS else sorted(runners()))


def languages(name: str) -> set[str]:
    """Those that a simulator reads, of ``verilog`` and ``vhdl``."""
    name = simulator_name(name)
    return {"verilog"} if name in SIMULATORS else set(runners()[name].supported_gpi_interfaces)


def simulator(name: str, *keep: str) -> Simulator:
    """A simulator by name. If it is missing or too old, the error says what to install.

    It records the files named in `keep` after each run. WAVES and CODE_COVERAGE also instrument its builds.
    """
    name, records = simulator_name(name), Records(keep)
    return _CLASSES[name](records) if name in SIMULATORS else Other(records, name)
