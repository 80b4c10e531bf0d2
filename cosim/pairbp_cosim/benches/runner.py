"""Runs the cocotb benches, and turns what they find into errors."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pairbp.errors import MismatchError, PairbpError

from ..dut.packing import Bytes, to_integers
from ..dut.sources import declared_parameters, read_sources
from ..dut.tops import Top
from ..simulators import Job, Simulator
from ..simulators.processes import excerpt
from .blocks import Case
from .plan import PLAN

_USER_BITS = 5


def run_block_bench(sim: Simulator, case: Case, sources: dict[str, str] | None = None) -> None:
    """Hold one block to its table of clocks. `sources` stand in for the RTL."""
    if not any(expect for _, expect in case.clocks):
        raise PairbpError(f"the bench of {case.module} has nothing to compare")

    def written(ports: dict[str, Any]) -> dict[str, str | None]:
        return {port: None if word is None else f"{word:x}" for port, word in ports.items()}

    plan = {
        "clock": case.clock,
        "clocks": [(written(drive), written(expect)) for drive, expect in case.clocks],
    }
    files = (sources or read_sources()) | (case.sources or {})
    _run(sim, Job(case.module, case.parameters, files, cocotb=True), "block", plan)


def run_axis_bench(
    sim: Simulator,
    top: Top,
    inputs: Bytes,
    expected: Bytes,
    seed: int,
    features: Sequence[Mapping[str, bool]] = (),
) -> None:
    """Hold a top to the expected outputs at full rate, under stalls and across resets.

    Each vector's `features` go into the functional coverage.
    """
    if not len(inputs):
        raise PairbpError(f"the bench of {top.module} has no vectors to compare")
    plan = {
        "inputs": [f"{word:x}" for word in to_integers(inputs)],
        "expected": [f"{word:x}" for word in to_integers(expected)],
        "fields": [top.inputs, top.outputs],
        "features": list(features[0]) if features else ["any"],
        "vectors": [[name for name, has in each.items() if has] for each in features]
        or [["any"]] * len(inputs),
        **{name: getattr(top, name) for name in ("latency", "clocks", "timed", "patience")},
        "seed": seed,
    }
    sources = top.sources or read_sources()
    wide = "USER_W" in declared_parameters(top.module, "\n".join(sources.values()))
    parameters = top.parameters | ({"USER_W": _USER_BITS} if wide else {})
    _run(sim, Job(top.module, parameters, sources, cocotb=True), "axis", plan)


def _run(sim: Simulator, job: Job, bench: str, plan: dict[str, Any]) -> None:
    log, results = sim.build(job).run(
        f"the bench of {job.top}",
        {PLAN: json.dumps(plan)},
        "results.xml",
        env=_environment(sim, job.top, bench),
    )
    tests = list(ElementTree.fromstring(results).iter("testcase")) if results else []
    # A simulator exits 0 whatever its tests found, and also when it ran none.
    if not tests or any(test.find("skipped") is not None for test in tests):
        raise PairbpError(f"the bench of {job.top} did not run:\n{excerpt(log)}")
    for test in tests:
        for failure in (*test.iter("failure"), *test.iter("error")):
            message = failure.get("message") or failure.get("error_msg") or excerpt(log)
            raise MismatchError(f"{message} ({job.top} under {sim.name}, {test.get('name')})")


def _environment(sim: Simulator, top: str, bench: str) -> dict[str, str]:
    from cocotb_tools import config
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
        "COCOTB_TEST_MODULES": f"{__package__}.{bench}",
        "COCOTB_TEST_FILTER": "",
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_RANDOM_SEED": "1",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(sim.name == "verilator")),
    }
