"""Runs the cocotb benches, and turns what they find into errors."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from pairbp.errors import MismatchError, PairbpError

from ..dut.inputs import Traffic
from ..dut.own_rtl import USER_BITS
from ..dut.packing import Bytes, to_integers
from ..dut.ports import usual_ports
from ..dut.sources import read_sources, settable
from ..dut.tops import Top
from ..simulators import Job, Simulation, Simulator
from ..simulators.installed import cocotb_environment
from ..simulators.processes import excerpt
from .blocks import Case
from .plan import PLAN


class BenchFailure(MismatchError):
    def __init__(self, message: str, time_ns: float | None = None) -> None:
        super().__init__(message)
        self.time_ns = time_ns
        """Of the simulation, when its test failed."""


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
    ports = traffic.channels, traffic.vectors
    if top.store:  # the bench numbers the frames itself
        ports = traffic.channels[:, :-1], traffic.vectors[:, :-1]
    inputs = zip(*map(to_integers, ports), strict=True)
    plan = {
        "inputs": [(f"{channel:x}", f"{word:x}") for channel, word in inputs],
        "expected": [f"{word:x}" for word in to_integers(expected)],
        "features": list(features[0]) if features else ["any"],
        "vectors": [[name for name, has in each.items() if has] for each in features] or [["any"]] * count,
        "seed": seed,
        **top_plan(top),
    }
    sources = top.sources or read_sources()
    parameters = top.parameters | settable(top.module, sources, {"USER_W": USER_BITS})
    job = Job(top.module, parameters, sources, cocotb=True, assertions=bool(top.wraps))
    _run(sim, job, "axis", plan, top.wraps)


def top_plan(top: Top) -> dict[str, Any]:
    """What a bench must know of a top."""
    stated = "latency clocks channel_latency channel_clocks store timed patience reset_clocks"
    ports = {"ports": top.ports or usual_ports(top.streams), "fields": [s.fields for s in top.streams]}
    return ports | {name: getattr(top, name) for name in stated.split()}


def prepared(sim: Simulator, job: Job, bench: str, plan: dict[str, Any]) -> Simulation:
    """One of this package's cocotb benches, with its plan."""
    built, env = sim.build(job), cocotb_environment(sim.name, job.top, f"{__package__}.{bench}")
    return built._replace(env={**built.env, **env}, files={**built.files, PLAN: json.dumps(plan)})


def _run(sim: Simulator, job: Job, bench: str, plan: dict[str, Any], shown: str = "") -> None:
    shown, power_up = shown or job.top, next(iter(sim.power_ups(plan.get("seed", 0))), [])
    what = f"the bench of {shown}"
    log, results = prepared(sim, job, bench, plan).run(what, {}, "results.xml", power_up)
    try:
        tests = list(ElementTree.fromstring(results).iter("testcase"))
    except ElementTree.ParseError:
        tests = []
    for test in tests:
        for failure in (*test.iter("failure"), *test.iter("error")):
            if failure.get("type") != "AssertionError":
                raise PairbpError(f"{what} stopped: {failure.get('message')}\n{excerpt(log)}")
            message = f"{failure.get('message')} ({shown} under {sim.name}, {test.get('name')})"
            stop = test.find(".//property[@name='sim_time_stop']")
            raise BenchFailure(message, None if stop is None else float(stop.attrib["value"]))
    # A simulator exits 0 whatever its tests found, and also when it ran none.
    written = Path(__file__).with_name(f"{bench}.py").read_text(encoding="utf-8").count("@cocotb.test(")
    if sum(test.find("skipped") is None for test in tests) != written:
        raise PairbpError(f"{what} did not run:\n{excerpt(log)}")
