"""One check of a regression: a bench, on a design, under a simulator, with a seed."""

import re
import time
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pairbp import Design
from pairbp.errors import MismatchError, PairbpError

from ..benches.blocks import BLOCKS, Context
from ..benches.plan import FUNCTIONAL_COVERAGE
from ..benches.runner import run_axis_bench, run_block_bench
from ..dut.adapter import adapted
from ..dut.inputs import Inputs, all_signals, as_inputs, input_signals, join
from ..dut.own_rtl import OURS, Rtl
from ..dut.ports import Ports, find_ports
from ..dut.tops import Top
from ..simulators import CODE_COVERAGE, Job, Simulator, simulator
from ..stimulus.constrained import KINDS
from ..stimulus.directed import crossed, directed, each_vectors_features
from ..streaming.stream import build_harness
from ..streaming.volume import chunk_of, compare_power_ups, compare_volume
from . import coverage
from .diagnosis import diagnose

PARTS = {"front_end_axis": "front_end", "core_axis": "core"}
DETECTOR, STREAM = "detector", "stream"
NAMES = (*BLOCKS, *PARTS, DETECTOR, STREAM)
"""The smallest modules first, so that a fault is reported at the smallest that shows it."""

Outcome = dict[str, Any]
"""JSON values. ``status`` is passed, failed (the RTL differs), error (it did not run) or absent."""


class Check(NamedTuple):
    design: Design
    sim: str
    seed: int
    name: str
    vectors: int = 0
    """Of a stream."""


def run_check(
    rtl: Rtl, check: Check, *, measure_code: bool = False, explain: bool = True, progress: bool = False
) -> Outcome:
    """With `explain`, a wrong vector is run again to find the first stage that differs."""
    began, outcome = time.monotonic(), dict[str, Any](status="passed", message="")
    sim = simulator(check.sim, FUNCTIONAL_COVERAGE, *[CODE_COVERAGE] * measure_code)
    try:
        run_bench(sim, rtl, check, outcome, progress)
    except MismatchError as error:
        outcome |= {"status": "failed", "message": str(error)}
        if (
            explain
            and (found := re.match(r"vector (\d+)[,:]", str(error)))
            and check.name in (DETECTOR, STREAM)
        ):
            outcome |= _diagnosed(rtl, check, int(found[1]))
    except PairbpError as error:
        outcome |= {"status": "error", "message": str(error)}
    records = sim.records.found
    outcome["functional"] = coverage.functional(
        records.get(FUNCTIONAL_COVERAGE, []) if check.name == DETECTOR else []
    )
    outcome["code"] = coverage.code(records.get(CODE_COVERAGE, []))
    return outcome | {"seconds": round(time.monotonic() - began, 2)}


def wired(sim: Simulator, rtl: Rtl, design: Design, part: str = DETECTOR) -> tuple[Top, Ports | None]:
    """The top to simulate. A user's module comes with its ports, and behind an adapter where it can."""
    top = rtl.top(design, part)
    if rtl.module == OURS or part != DETECTOR:
        return top, None
    pins = sim.pins(Job(top.module, top.parameters, rtl.sources, cocotb=False))
    ports = find_ports(pins, top.streams, rtl.wiring)
    return top._replace(ports=ports) if sim.cocotb_only else adapted(top, pins, ports), ports


def run_bench(sim: Simulator, rtl: Rtl, check: Check, outcome: Outcome, progress: bool = False) -> None:
    """Raises MismatchError if it fails, and adds to `outcome` what it counted."""
    if check.name in BLOCKS:
        case = BLOCKS[check.name](Context(check.design, KINDS, check.seed))
        if case and not rtl.lacks(case.module):
            run_block_bench(sim, case, rtl.sources)
        else:
            outcome["status"] = "absent"
        return
    part = PARTS.get(check.name, DETECTOR)
    if (part != DETECTOR and check.design.messages == "axis") or rtl.lacks(
        rtl.top(check.design, part).module
    ):
        outcome["status"] = "absent"
        return
    top, ports = wired(sim, rtl, check.design, part)
    outcome |= {"ports": f"its ports were taken as: {ports}"} if ports else {}
    try:
        _run_top(sim, top, check, outcome, progress)
    except MismatchError as error:
        if ports and ports.undriven:
            raise PairbpError(
                f"nothing drives {', '.join(ports.undriven)}, so the module cannot be blamed: "
                f"give each a value with --tie, or name it with --clock or --reset\n{error}"
            ) from None
        raise


def _run_top(sim: Simulator, top: Top, check: Check, outcome: Outcome, progress: bool) -> None:
    design, seed = check.design, check.seed
    if check.name == STREAM:
        harness = build_harness(sim, top)
        comparison = compare_volume(harness, design, check.vectors, seed, progress)
        outcome |= {
            "vectors": comparison.vectors,
            "mismatches": comparison.mismatches,
            "summary": str(comparison),
        }
        comparison.require_clean(top)
        if CODE_COVERAGE in sim.records.wanted:  # a build that counts takes seconds to start, every time
            harness = build_harness(simulator(sim.name), top)
        compare_power_ups(harness, design, seed, sim.power_ups(seed))
    else:
        words = _directed(design, seed)
        features = list(each_vectors_features(design, words))
        run_axis_bench(sim, top, *top.buses(all_signals(design, crossed(design, words))), seed, features)


@lru_cache(maxsize=16)
def _directed(design: Design, seed: int) -> Inputs:
    """The last is all zeros: the bench fills the pipeline with it, many times."""
    words = directed(design, seed)
    zeros = {name: np.zeros_like(part[:1]) for name, part in input_signals(design, words).items()}
    return join(design, words, as_inputs(zeros))


def _diagnosed(rtl: Rtl, check: Check, vector: int) -> Outcome:
    """The mismatch stands, whatever goes wrong here."""
    words, first = _stimulus_near(check, vector)
    try:
        sim = simulator(check.sim)
        return diagnose(sim, wired(sim, rtl, check.design)[0], check.design, words, vector, first)
    except PairbpError as error:
        return {"cause": f"its stage could not be found: {error}"}


def _stimulus_near(check: Check, vector: int) -> tuple[Inputs, int]:
    if check.name == STREAM:
        return chunk_of(check.design, check.vectors, check.seed, vector)
    return crossed(check.design, _directed(check.design, check.seed)), 0
