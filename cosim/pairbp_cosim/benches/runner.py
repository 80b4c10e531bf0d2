"""Runs the cocotb benches, and turns what they find into errors."""

import json
import math
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pairbp.errors import MismatchError, PairbpError

from ..dut.inputs import Traffic
from ..dut.own_rtl import USER_BITS
from ..dut.packing import Bytes, to_integers
from ..dut.ports import usual_ports
from ..dut.sources import declared_parameters, read_sources
from ..dut.tops import Top
from ..simulators import Job, Simulator
from ..simulators.installed import cocotb_config
from ..simulators.processes import excerpt
from ..stimulus.constrained import LONGEST_PACKET
from .blocks import Case
from .plan import PLAN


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
    traffic: Traffic,
    expected: Bytes,
    seed: int,
    features: Sequence[Mapping[str, bool]] = (),
) -> None:
    """Hold a top to the expected outputs at full rate, under stalls and across resets.

    Each vector's `features` go into the functional coverage. A receiver's traffic is from `crossed`.
    """
    if not len(traffic.vectors):
        raise PairbpError(f"the bench of {top.module} has no vectors to compare")
    count = math.isqrt(len(expected)) if top.channel else len(expected)
    inputs = zip(to_integers(traffic.channels), to_integers(traffic.vectors), strict=True)
    plan = {
        "inputs": [(f"{channel:x}", f"{word:x}") for channel, word in inputs],
        "expected": [f"{word:x}" for word in to_integers(expected)],
        "features": list(features[0]) if features else ["any"],
        "vectors": [[name for name, has in each.items() if has] for each in features] or [["any"]] * count,
        "longest": LONGEST_PACKET,
        "seed": seed,
        **top_plan(top),
    }
    sources = top.sources or read_sources()
    wide = "USER_W" in declared_parameters(top.module, "\n".join(sources.values()))
    parameters = top.parameters | ({"USER_W": USER_BITS} if wide else {})
    job = Job(top.module, parameters, sources, cocotb=True, assertions=bool(top.wraps))
    _run(sim, job, "axis", plan, top.wraps)


def top_plan(top: Top) -> dict[str, Any]:
    """What a bench must know of a top."""
    stated = ("latency", "clocks", "channel_latency", "channel_clocks", "timed", "patience", "reset_clocks")
    ports = {"ports": top.ports or usual_ports(top.streams), "fields": [s.fields for s in top.streams]}
    return ports | {name: getattr(top, name) for name in stated}


def _run(sim: Simulator, job: Job, bench: str, plan: dict[str, Any], shown: str = "") -> None:
    shown, power_up = shown or job.top, next(iter(sim.power_ups(plan.get("seed", 0))), [])
    what, env = f"the bench of {shown}", _environment(sim, job.top, bench)
    log, results = sim.build(job).run(what, {PLAN: json.dumps(plan)}, "results.xml", power_up, env)
    try:
        tests = list(ElementTree.fromstring(results).iter("testcase"))
    except ElementTree.ParseError:
        tests = []
    for test in tests:
        for failure in (*test.iter("failure"), *test.iter("error")):
            if failure.get("type") != "AssertionError":
                raise PairbpError(f"{what} stopped: {failure.get('message')}\n{excerpt(log)}")
            raise MismatchError(f"{failure.get('message')} ({shown} under {sim.name}, {test.get('name')})")
    # A simulator exits 0 whatever its tests found, and also when it ran none.
    written = Path(__file__).with_name(f"{bench}.py").read_text(encoding="utf-8").count("@cocotb.test(")
    if sum(test.find("skipped") is None for test in tests) != written:
        raise PairbpError(f"{what} did not run:\n{excerpt(log)}")


def _environment(sim: Simulator, top: str, bench: str) -> dict[str, str]:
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
        "COCOTB_TEST_MODULES": f"{__package__}.{bench}",
        "COCOTB_MAX_FAILURES": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_RANDOM_SEED": "1",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(sim.name == "verilator")),
    }
