"""cocotb, which installs with pairbp only where it has a wheel."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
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


def cocotb_environment(sim: str, top: str, tests: str) -> dict[str, str]:
    """What a simulation needs to run the Python module `tests`."""
    config = cocotb_config()
    from find_libpython import find_libpython

    library = find_libpython()
    if not library:
        raise PairbpError(
            "cocotb needs Python's shared library: install it, as with 'apt install libpython3-dev'"
        )
    return {
        "GPI_USERS": f"{library};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path if entry),
        "TOPLEVEL_LANG": "verilog",
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": tests,
        "COCOTB_MAX_FAILURES": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_RANDOM_SEED": "1",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(sim == "verilator")),
    }
