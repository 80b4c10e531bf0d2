"""Runs pairbp's RTL: the ``icarus`` and ``verilator`` engines, the cocotb benches, and synthesis.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .directed import hard_vectors
    from .sources import rtl_files, rtl_parameters
    from .testbench import Driver, Scoreboard

__all__ = ["Driver", "Scoreboard", "hard_vectors", "rtl_files", "rtl_parameters"]

# Loaded on first use, so that `pairbp --help` waits for neither cocotb nor numpy.
_HOMES = dict(zip(__all__, (".testbench", ".testbench", ".directed", ".sources", ".sources"), strict=True))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pairbp_cosim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
