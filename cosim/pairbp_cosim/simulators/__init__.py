"""The two simulators, behind one interface."""

from pairbp.errors import choose

from .base import CODE_COVERAGE, WAVES, Job, Records, Simulation, Simulator
from .icarus import Icarus
from .verilator import Verilator

__all__ = ["CODE_COVERAGE", "SIMULATORS", "WAVES", "Job", "Simulation", "Simulator", "simulator"]

_CLASSES: dict[str, type[Simulator]] = {"icarus": Icarus, "verilator": Verilator}
SIMULATORS = tuple(_CLASSES)


def simulator(name: str, *keep: str) -> Simulator:
    """A simulator by name. If it is missing or too old, the error says what to install.

    It records the files named in `keep` after each run. WAVES and CODE_COVERAGE also instrument its builds.
    """
    return _CLASSES[choose("simulator", name, SIMULATORS)](Records(keep))
