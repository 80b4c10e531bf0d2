"""Injects faults into the RTL, and gives each to the regression's checks and to the exported bench."""

import hashlib
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from pairbp_cosim.benches.blocks import BLOCKS, Context
from pairbp_cosim.dut.own_rtl import Rtl
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.export.folder import export
from pairbp_cosim.regression.checks import DETECTOR, PARTS, STREAM, Check, run_check
from pairbp_cosim.regression.matrix import DEFAULT_VECTORS

from .common import CHECKPOINTS, Row, resumed, save_rows
from .equivalence import same_logic, same_when_valid
from .instances import CORNERS, instances
from .mutants import Mutant, mutants

_SEED = 0
_EACH, _MORE = 3, {"pairbp_axis_shell.sv": 10, "pairbp_requantise.sv": 6}
_PACKAGES = ("pkg", "plan_pkg")
_EXPORTED_VECTORS = 100
_NO_FAULT = Mutant("pairbp_pkg.sv", "none", 0, 0, "")
_CPU_SECONDS = 120
_REFUSED = "pairbp_error_"
"""pairbp_limits stops the compiler so. If a fault makes it refuse a good design, that is a catch."""


def faults() -> None:
    modules = {module for corner in CORNERS for module in instances(corner)}
    modules |= {f"pairbp_{name}" for name in (*_PACKAGES, *PARTS)}
    files = [file for file in read_sources() if file.removesuffix(".sv") in modules]
    save_rows("faults.jsonl", [row for file in files for row in _faults_in(file)])


def _faults_in(file: str) -> Iterator[Row]:
    """A fault that does not compile is not counted, and the next takes its place."""
    text, wanted = read_sources()[file], _MORE.get(file, _EACH)
    for mutant in mutants(file, text, _SEED):
        if wanted and (result := _judged(mutant)):
            wanted -= 1
            yield mutant.described(text) | result


def _judged(mutant: Mutant) -> Row | None:
    """The cheapest check comes first, and the first catch ends the search."""
    block = mutant.file.removeprefix("pairbp_").removesuffix(".sv")
    homes = [corner for corner in CORNERS if block in _PACKAGES or f"pairbp_{block}" in instances(corner)]
    streams, benches = ([(name, corner) for corner in homes] for name in (STREAM, DETECTOR))
    found = _first_catch(mutant, [*((block, corner) for corner in _own_benches(block)), *streams[:1]])
    if not found and (proof := _once(same_logic, mutant) or _once(same_when_valid, mutant)):
        return {"caught_by": None, "proof": proof}
    found = found or _first_catch(mutant, streams[1:] + benches[:1])
    if found.get("status") == "uncompiled":
        return None
    result = {"caught_by": None} | found
    # An export's bench has only the whole detector, so the other tops have no homes.
    if not homes:
        return result
    corner = found["design"] if found.get("design") in homes else homes[0]
    if (status := _checked(_exported, mutant, corner)) != "passed":
        return None if status == "uncompiled" else result | {"exported": corner}
    at_ports = _first_catch(mutant, [(STREAM, corner), (DETECTOR, corner)])
    return result | {"exported": None, "caught_at_ports": bool(at_ports)}


@cache
def _own_benches(block: str) -> list[str]:
    """The corners at which the block's bench differs."""
    if block not in BLOCKS:
        return list(CORNERS)[:3] if block in PARTS else []
    cases = {corner: BLOCKS[block](Context(design, 4, _SEED)) for corner, design in CORNERS.items()}
    settings = {corner: (case.parameters, case.sources) for corner, case in cases.items() if case}
    return [
        corner for k, corner in enumerate(settings) if settings[corner] not in list(settings.values())[:k]
    ]


def _first_catch(mutant: Mutant, checks: list[tuple[str, str]]) -> Row:
    for name, corner in checks:
        if (status := _checked(_status, mutant, name, corner)) != "passed":
            return {"caught_by": name, "design": corner, "status": status}
    return {}


def _checked(check, mutant: Mutant, *arguments: str) -> str:
    """A catch counts only if the same check passes the RTL as it is."""
    status = _once(check, mutant, *arguments)
    if status not in ("passed", "uncompiled") and _once(check, _NO_FAULT, *arguments) != "passed":
        sys.exit(f"{check.__name__} of {' '.join(arguments)} fails with no fault")
    return status


def _once(measure, mutant: Mutant, *arguments: str):
    digest = hashlib.sha256(mutant.sources()[mutant.file].encode()).hexdigest()[:8]
    key = " ".join((measure.__name__, mutant.file, digest, *arguments))
    return resumed(key, partial(measure, mutant, *arguments))


@contextmanager
def _scratch() -> Iterator[Path]:
    """Simulators inherit its limit on CPU time, so one that a fault sends into an endless loop fails."""
    limits = resource.getrlimit(resource.RLIMIT_CPU)
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + _CPU_SECONDS, limits[1]))
    try:
        with tempfile.TemporaryDirectory() as directory:
            os.environ["PAIRBP_CACHE"] = directory
            yield Path(directory)
    finally:
        resource.setrlimit(resource.RLIMIT_CPU, limits)
        del os.environ["PAIRBP_CACHE"]


def _status(mutant: Mutant, name: str, corner: str) -> str:
    check = Check(CORNERS[corner], "icarus", _SEED, name, DEFAULT_VECTORS["icarus"])
    with _scratch():
        outcome = run_check(Rtl(mutant.sources()), check, explain=False)
    uncompiled = outcome["message"].startswith("compiling") and _REFUSED not in outcome["message"]
    return "uncompiled" if uncompiled else outcome["status"]


@cache
def _kit(corner: str) -> Path:
    export(CORNERS[corner], CHECKPOINTS / corner, _EXPORTED_VECTORS, _SEED)
    return CHECKPOINTS / corner


def _exported(mutant: Mutant, corner: str) -> str:
    kit = _kit(corner)
    with _scratch() as directory:
        changed, program = directory / mutant.file, directory / "sim.vvp"
        changed.write_text(mutant.sources()[mutant.file], encoding="utf-8")
        listed = (kit / "files.f").read_text(encoding="utf-8").split()
        files = [changed if name == f"rtl/{mutant.file}" else name for name in listed]
        assert changed in files
        run = partial(subprocess.run, cwd=kit, capture_output=True, text=True)
        done = run(["iverilog", "-g2012", "-s", "pairbp_tb", "-o", program, *files, "tb/pairbp_tb.v"])
        if done.returncode:
            return "error" if _REFUSED in done.stderr else "uncompiled"
        return "passed" if "PASS" in run(["vvp", "-n", program]).stdout else "failed"
