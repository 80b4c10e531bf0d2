"""One check of a regression: a bench, on a design, under a simulator, with a seed."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pairbp import Design
from pairbp.errors import MismatchError, PairbpError
from pairbp.files.capture_words import Capture
from pairbp.fixed.engines import SpecEngine
from pairbp.fixed.spec.replacement import replacing

from ..benches.blocks import BLOCKS, Context
from ..benches.plan import FUNCTIONAL_COVERAGE
from ..benches.runner import run_axis_bench, run_block_bench
from ..dut.adapter import adapted
from ..dut.inputs import Inputs, all_signals, as_inputs, golden_model, input_signals, join, select
from ..dut.own_rtl import OURS, Rtl
from ..dut.ports import Ports, find_ports
from ..dut.tops import Top
from ..simulators import CODE_COVERAGE, Job, Simulator, simulator
from ..stimulus.chosen import USUAL_COUNT, chosen_inputs
from ..stimulus.constrained import KINDS
from ..stimulus.directed import crossed, directed, each_vectors_features
from ..streaming.stream import build_harness
from ..streaming.volume import CHUNK, chunk_of, compare_chunks, compare_power_ups
from . import coverage
from .diagnosis import diagnose

PARTS = {"front_end_axis": "front_end", "core_axis": "core"}
DETECTOR, STREAM = "detector", "stream"
NAMES = (*BLOCKS, *PARTS, DETECTOR, STREAM)
"""The smallest modules first, so that a fault is reported at the smallest that shows it."""
_LONG_STREAM = 5000
"""A stream of this many vectors includes a kit's, which take seconds to choose."""

Outcome = dict[str, Any]
"""JSON values. ``status`` is passed, failed (the RTL differs), error (it did not run) or absent."""


class Check(NamedTuple):
    design: Design
    sim: str
    seed: int
    name: str
    vectors: int = 0
    """Of a stream."""


@contextmanager
def held_to(engine: str) -> Iterator[None]:
    """Make `engine` the golden model. A block's bench calls the specification itself, so that changes too."""
    blocks = engine.blocks if isinstance(engine, SpecEngine) else {}
    with golden_model(engine), replacing(blocks) if blocks else nullcontext():
        yield


def run_check(
    rtl: Rtl,
    check: Check,
    *,
    measure_code: bool = False,
    explain: bool = True,
    progress: bool = False,
    capture: Capture | None = None,
) -> Outcome:
    """With `explain`, a wrong vector is run again to find the first stage that differs.

    A stream takes its vectors from `capture`, if there is one.
    """
    began, outcome = time.monotonic(), dict[str, Any](status="passed", message="")
    kept = (FUNCTIONAL_COVERAGE, CODE_COVERAGE) if measure_code else (FUNCTIONAL_COVERAGE,)
    sim = simulator(check.sim, *kept)
    try:
        run_bench(sim, rtl, check, outcome, progress, capture)
    except MismatchError as error:
        outcome |= {"status": "failed", "message": str(error)}
        wrong_vector = re.match(r"vector (\d+)[,:]", str(error))
        if explain and wrong_vector and check.name in (DETECTOR, STREAM):
            outcome |= _diagnosed(rtl, check, int(wrong_vector[1]), capture)
    except PairbpError as error:
        outcome |= {"status": "error", "message": str(error)}
    records = sim.records.found
    bins = records.get(FUNCTIONAL_COVERAGE, []) if check.name == DETECTOR else []
    outcome["functional"] = coverage.functional(bins)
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


def run_bench(
    sim: Simulator,
    rtl: Rtl,
    check: Check,
    outcome: Outcome,
    progress: bool = False,
    capture: Capture | None = None,
) -> None:
    """Raises MismatchError if it fails, and adds to `outcome` what it counted."""
    if check.name in BLOCKS:
        case = BLOCKS[check.name](Context(check.design, KINDS, check.seed))
        if case and not rtl.lacks(case.module):
            run_block_bench(sim, case, rtl.sources)
        else:
            outcome["status"] = "absent"
        return
    part = PARTS.get(check.name, DETECTOR)
    has_part = part == DETECTOR or part in check.design.architecture.parts
    if not has_part or rtl.lacks(rtl.top(check.design, part).module):
        outcome["status"] = "absent"
        return
    top, ports = wired(sim, rtl, check.design, part)
    if ports:
        outcome["ports"] = f"its ports were taken as: {ports}"
    try:
        if check.name == STREAM:
            _run_stream(sim, top, check, outcome, progress, capture)
        else:
            _run_protocol(sim, top, check.design, check.seed)
    except MismatchError as error:
        if ports and ports.undriven:
            raise PairbpError(
                f"nothing drives {', '.join(ports.undriven)}, so the module cannot be blamed: "
                f"give each a value with --tie, or name it with --clock or --reset\n{error}"
            ) from None
        raise


def _run_stream(
    sim: Simulator, top: Top, check: Check, outcome: Outcome, progress: bool, capture: Capture | None
) -> None:
    harness = build_harness(sim, top)
    comparison = compare_chunks(harness, check.design, stimulus_of(check, capture), check.vectors, progress)
    outcome |= {
        "vectors": comparison.vectors,
        "mismatches": comparison.mismatches,
        "summary": str(comparison),
    }
    comparison.require_clean(top)
    if CODE_COVERAGE in sim.records.wanted:  # a build that counts takes seconds to start, every time
        harness = build_harness(simulator(sim.name), top)
    compare_power_ups(harness, check.design, check.seed, sim.power_ups(check.seed))


def stimulus_of(check: Check, capture: Capture | None, start: int = 0) -> Iterator[tuple[Inputs, int]]:
    """A stream's stimulus from the chunk that holds vector `start`, each with the number of its first."""
    if capture is None:
        for first in range(start - (start % CHUNK), check.vectors, CHUNK):
            words, _ = chunk_of(check.design, check.vectors, check.seed, first)
            if first == 0 and check.vectors >= _LONG_STREAM:
                drawn = select(check.design, words, slice(-USUAL_COUNT))
                words = join(check.design, drawn, _kit_vectors(check.design, check.seed))
            yield words, first
        return
    for span, words in capture.words(check.design, CHUNK):
        if span.start >= check.vectors:
            return
        if span.stop > start:
            yield select(check.design, words, slice(check.vectors - span.start)), span.start


@lru_cache(maxsize=16)
def _kit_vectors(design: Design, seed: int) -> Inputs:
    return chosen_inputs(design, USUAL_COUNT, seed)


def _run_protocol(sim: Simulator, top: Top, design: Design, seed: int) -> None:
    words = _directed(design, seed)
    features = list(each_vectors_features(design, words))
    run_axis_bench(sim, top, *top.buses(all_signals(design, crossed(design, words))), seed, features)


@lru_cache(maxsize=16)
def _directed(design: Design, seed: int) -> Inputs:
    """The last is all zeros: the bench fills the pipeline with it, many times."""
    with golden_model("fixed"):  # the search tries many vectors, and its result is cached
        words = directed(design, seed)
    zeros = {name: np.zeros_like(part[:1]) for name, part in input_signals(design, words).items()}
    return join(design, words, as_inputs(zeros))


def _diagnosed(rtl: Rtl, check: Check, vector: int, capture: Capture | None) -> Outcome:
    """The mismatch stands, whatever goes wrong here."""
    if check.name == STREAM:
        words, first = next(stimulus_of(check, capture, min(vector, check.vectors - 1)))
    else:
        words, first = crossed(check.design, _directed(check.design, check.seed)), 0
    try:
        sim = simulator(check.sim)
        return diagnose(sim, wired(sim, rtl, check.design)[0], check.design, words, vector, first)
    except PairbpError as error:
        return {"cause": f"its stage could not be found: {error}"}
