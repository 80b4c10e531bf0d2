"""Runs pairbp's RTL: the ``icarus`` and ``verilator`` engines, the cocotb benches, and synthesis.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from .sources import rtl_files, rtl_parameters

__all__ = ["rtl_files", "rtl_parameters"]
