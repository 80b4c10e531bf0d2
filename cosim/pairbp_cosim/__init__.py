"""Runs pairbp's RTL: the ``icarus`` and ``verilator`` engines, the cocotb benches, and synthesis.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .benches.testbench import Driver, Scoreboard
    from .dut.sources import rtl_files, rtl_parameters
    from .stimulus.directed import hard_vectors

__all__ = ["Driver", "Scoreboard", "hard_vectors", "rtl_files", "rtl_parameters"]

# Loaded on first use, so that `pairbp --help` waits for neither cocotb nor numpy.
_HOMES = {
    "Driver": ".benches.testbench",
    "Scoreboard": ".benches.testbench",
    "hard_vectors": ".stimulus.directed",
    "rtl_files": ".dut.sources",
    "rtl_parameters": ".dut.sources",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pairbp_cosim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
