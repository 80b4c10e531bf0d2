"""The two simulators, behind one interface."""

from pairbp.errors import choose

from .base import Job, Simulator
from .icarus import Icarus
from .verilator import Verilator

__all__ = ["SIMULATORS", "Job", "Simulator", "simulator"]

_CLASSES: dict[str, type[Simulator]] = {"icarus": Icarus, "verilator": Verilator}
SIMULATORS = tuple(_CLASSES)


def simulator(name: str) -> Simulator:
    """A simulator by name. If it is missing or too old, the error says what to install."""
    return _CLASSES[choose("simulator", name, SIMULATORS)]()
