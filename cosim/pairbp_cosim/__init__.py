"""Runs pairbp's RTL: the ``icarus`` and ``verilator`` engines, the cocotb benches, and synthesis.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from typing import TYPE_CHECKING

from pairbp.lazy import on_first_use

if TYPE_CHECKING:
    from .benches.driver import Driver
    from .benches.scoreboard import Scoreboard
    from .dut.sources import rtl_files, rtl_parameters
    from .stimulus.vectors import Vectors, hard_vectors
else:
    __getattr__ = on_first_use(__name__, __file__)

__all__ = ["Driver", "Scoreboard", "Vectors", "hard_vectors", "rtl_files", "rtl_parameters"]


def __dir__() -> list[str]:
    return __all__
