"""One check of a regression: a bench, on a design, under a simulator, with a seed."""

import re
import time
from functools import lru_cache
from typing import Any, NamedTuple

from pairbp import Design, Words
from pairbp.errors import MismatchError, PairbpError

from ..benches.blocks import BLOCKS, Context
from ..benches.plan import FUNCTIONAL_COVERAGE
from ..benches.runner import run_axis_bench, run_block_bench
from ..dut.own_rtl import Rtl
from ..dut.tops import all_signals
from ..simulators import CODE_COVERAGE, Simulator, simulator
from ..stimulus.constrained import KINDS
from ..stimulus.directed import directed, each_vectors_features
from ..streaming.stream import build_harness
from ..streaming.volume import chunk_of, compare_volume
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
            words, first = _stimulus_near(check, int(found[1]))
            outcome |= diagnose(
                simulator(check.sim), rtl.top(check.design), check.design, words, int(found[1]), first
            )
    except PairbpError as error:
        outcome |= {"status": "error", "message": str(error)}
    records = sim.records.found
    outcome["functional"] = coverage.functional(
        records.get(FUNCTIONAL_COVERAGE, []) if check.name == DETECTOR else []
    )
    outcome["code"] = coverage.code(records.get(CODE_COVERAGE, []))
    return outcome | {"seconds": round(time.monotonic() - began, 2)}


def run_bench(sim: Simulator, rtl: Rtl, check: Check, outcome: Outcome, progress: bool = False) -> None:
    """Raises MismatchError if it fails, and adds to `outcome` what it counted."""
    design, seed = check.design, check.seed
    if check.name == STREAM:
        top = rtl.top(design)
        comparison = compare_volume(build_harness(sim, top), design, check.vectors, seed, progress)
        outcome |= {
            "vectors": comparison.vectors,
            "mismatches": comparison.mismatches,
            "summary": str(comparison),
        }
        comparison.require_clean(top)
    elif check.name not in BLOCKS:
        top, words = rtl.top(design, PARTS.get(check.name, DETECTOR)), _directed(design, seed)
        features = list(each_vectors_features(design, words))
        run_axis_bench(sim, top, *top.buses(all_signals(design, words)), seed, features)
    elif case := BLOCKS[check.name](Context(design, KINDS, seed)):
        run_block_bench(sim, case, rtl.sources)
    else:
        outcome["status"] = "absent"


_directed = lru_cache(maxsize=16)(directed)


def _stimulus_near(check: Check, vector: int) -> tuple[Words, int]:
    if check.name == STREAM:
        return chunk_of(check.design, check.vectors, check.seed, vector)
    return _directed(check.design, check.seed), 0
