"""Compiles what Verilator writes.

g++ is called directly. Verilator's makefiles refuse a path with a space, and would compile its runtime
again for every design.
"""

import shutil
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from pairbp.errors import PairbpError
from pairbp.parallel import core_count

from .cache import cached
from .processes import run_tool

_SWITCHES = ("COVERAGE", "SC", "TIMING", "TRACE", "TRACE_FST", "TRACE_VCD", "TRACE_SAIF")
# VL_TIME_CONTEXT must stay undefined: it hides cocotb's clock, and a bench then waits for ever.
_FLAGS = ["-std=gnu++17", "-w", "-faligned-new", "-DVERILATOR=1"]
_FLAGS += ["-DVL_VALUE_STRING_MAX_WORDS=4096"]  # ports are thousands of bits wide
# -O1 takes three times as long to compile. Only coverage, which registers each point, repays that.
_EXTRAS = {
    "VPI": ("-O0", "verilated_dpi.cpp", "verilated_vpi.cpp"),
    "TRACE_VCD": ("-O0", "verilated_vcd_c.cpp"),
    "TRACE_FST": ("-O0", "verilated_fst_c.cpp"),
    "COVERAGE": ("-O1", "verilated_cov.cpp"),
}
FST_LIBRARIES = ("-llz4", "-lz")
_SMALL_DESIGN = 400_000  # bytes of C++ that are quickest compiled as one file


class Gxx:
    """g++, with the headers of one Verilator. A feature is VPI or one of its VM_ switches."""

    def __init__(self, include: Path, version: str) -> None:
        program = shutil.which("g++")
        if not program:
            raise PairbpError(
                "Verilator needs g++, which is not on PATH: "
                "install it with 'apt install g++' or 'xcode-select --install'"
            )
        self.program, self.include, self.key = program, include, [version, _FLAGS]

    def can_write_fst(self) -> bool:
        """Verilator's FST writer needs the headers and libraries of LZ4 and zlib."""
        with TemporaryDirectory(prefix="pairbp-") as temporary:
            Path(temporary, "try.cc").write_text("#include <lz4.h>\n#include <zlib.h>\nint main() {}\n")
            try:
                run_tool("g++", [self.program, "try.cc", *FST_LIBRARIES], Path(temporary))
            except PairbpError:
                return False
        return True

    def runtime(self, features: Collection[str]) -> list[Path]:
        """The objects of Verilator's own library."""

        def compiled(level: str, *files: str) -> Path:
            def compile_in(directory: Path) -> None:
                self._compile(directory / "runtime.cc", list(files), [level, *_defines(())])

            return cached("runtime", [self.key, level, files], compile_in) / "runtime.o"

        core = compiled("-O1", "verilated.cpp", "verilated_threads.cpp")
        return [core, *(compiled(*how) for name, how in _EXTRAS.items() if name in features)]

    def model(self, directory: Path, features: Collection[str]) -> list[Path]:
        """The objects of every C++ file in `directory`."""
        # A cocotb run is short and bound by Python, so there the compiler's time matters more.
        level = "-O0" if {"VPI", "TRACE"} & set(features) else "-O1"
        flags = [*_defines(features), *(self._headers() if "VPI" in features else [])]
        files = sorted(directory.glob("*.cpp"), key=lambda path: (-path.stat().st_size, path.name))
        if level == "-O0" and sum(path.stat().st_size for path in files) < _SMALL_DESIGN:
            return [self._compile(directory / "all.cc", [path.name for path in files], [level, *flags])]
        slow = [path.name for path in files if "__Slow" in path.name]  # these run once, at the start
        fast = [path.name for path in files if path.name not in slow]
        cores = core_count()
        units = [(fast[k::cores], [level, *flags]) for k in range(min(cores, len(fast)))]
        units.append((slow, ["-O0", *flags]))
        with ThreadPoolExecutor(cores) as pool:
            return list(
                pool.map(lambda k: self._compile(directory / f"unit{k}.cc", *units[k]), range(len(units)))
            )

    def _compile(self, source: Path, files: list[str], flags: list[str]) -> Path:
        """Several C++ files as one, which parses Verilator's headers once."""
        source.write_text("".join(f'#include "{file}"\n' for file in files))
        output = source.with_suffix(".h.gch" if source.suffix == ".h" else ".o")
        includes = ["-I", str(self.include), "-I", str(self.include / "vltstd")]
        command = [self.program, *_FLAGS, *includes, *flags, "-c", source.name, "-o", output.name]
        run_tool("g++", command, source.parent)
        return output

    def _headers(self) -> list[str]:
        """Flags for Verilator's headers, precompiled at -O0. Parsing them is most of a small build.

        If g++ or a switch has changed since, it falls back on their text.
        """

        def compile_in(directory: Path) -> None:
            self._compile(directory / "headers.h", ["verilated.h", "verilated_vpi.h"], ["-O0", *_defines(())])

        return ["-include", str(cached("headers", self.key, compile_in) / "headers.h")]


def _defines(features: Collection[str]) -> list[str]:
    return [f"-DVM_{name}={int(name in features)}" for name in _SWITCHES]
