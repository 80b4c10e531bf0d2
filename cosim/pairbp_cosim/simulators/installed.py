"""cocotb, which installs with pairbp only where it has a wheel."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from pairbp.errors import PairbpError

_PACKAGES = ("cocotb", "cocotb_coverage", "cocotbext", "find_libpython")


def require_cocotb() -> None:
    if not all(map(find_spec, _PACKAGES)):
        raise PairbpError(
            "the benches need cocotb. Build it with \"pip install '.[cocotb]'\" in pairbp's folder, which "
            "takes a C++ compiler and Python's headers. 'pairbp cosim --stream-only' runs without it"
        )


def cocotb_config() -> ModuleType:
    require_cocotb()
    return import_module("cocotb_tools.config")
