"""Injects faults into the RTL, and runs the regression's checks of the corner designs on each."""

import os
import re
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from pairbp import Design
from pairbp.parallel.cores import core_count
from pairbp_cosim.dut.own_rtl import Rtl
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.regression.checks import DETECTOR, NAMES, PARTS, STREAM, Check, run_check
from pairbp_cosim.regression.matrix import DEFAULT_VECTORS

from .common import REPORTS, Row, resumed, save_rows
from .mutants import Mutant, mutants

CORNERS = REPORTS.parent / "tests" / "corners"
_SEED = 0
_EACH, _MORE = 3, {"pairbp_axis_shell.sv": 10, "pairbp_requantise.sv": 6}
_CPU_SECONDS = 120
_SLOW = ("qam64_array", "unrolled_paper_ring")
"""These get the stream in place of the detector's bench, which takes Icarus far longer."""


def faults() -> None:
    with ProcessPoolExecutor(core_count()) as pool:
        save_rows("faults.jsonl", [row for rows in pool.map(_faults_in, read_sources()) for row in rows])


def _faults_in(file: str) -> list[Row]:
    """A fault that does not compile is not counted, and the next takes its place."""
    text, rows = read_sources()[file], []
    for mutant in mutants(file, text, _SEED):
        if len(rows) == _MORE.get(file, _EACH):
            break
        if result := resumed(f"fault {mutant}", partial(_tried, mutant)):
            rows.append(mutant.described(text) | result)
    return rows


def _tried(mutant: Mutant) -> Row | None:
    sources = read_sources()
    rtl = Rtl(sources | {mutant.file: mutant.applied(sources[mutant.file])})
    # The simulators inherit this, so one that a fault sends into an endless loop fails its check.
    _, hard = resource.getrlimit(resource.RLIMIT_CPU)
    designs = {path.stem: Design.load(path) for path in sorted(CORNERS.glob("*.toml"))}
    with tempfile.TemporaryDirectory() as os.environ["PAIRBP_CACHE"]:
        for bench in _benches(mutant.file, sources):
            for label, design in designs.items():
                name = STREAM if label in _SLOW and bench in (DETECTOR, *PARTS) else bench
                resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + _CPU_SECONDS, hard))
                check = Check(design, "icarus", 0, name, DEFAULT_VECTORS["icarus"])
                outcome = run_check(rtl, check, explain=False)
                if outcome["message"].startswith("compiling") and "pairbp_error_" not in outcome["message"]:
                    return None
                if outcome["status"] in ("failed", "error"):
                    return {"caught_by": name, "design": label, "status": outcome["status"]}
    return {"caught_by": None}


def _benches(file: str, sources: dict[str, str]) -> list[str]:
    """The module's own, then the whole detector's if it is part of that, then its parents'."""
    module = file.removesuffix(".sv")
    parents = [name for name, text in sources.items() if re.search(rf"^ +{module} #", text, re.MULTILINE)]
    own, *others = (name.removeprefix("pairbp_").removesuffix(".sv") for name in (file, *parents))
    names = [own] if own in PARTS else [own, DETECTOR, *(name for name in others if name not in PARTS)]
    return [name for name in dict.fromkeys(names) if name in NAMES]
