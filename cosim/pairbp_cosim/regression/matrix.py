"""Runs every check of a matrix side by side, and saves each outcome as it comes."""

import hashlib
import json
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from pairbp import Design
from pairbp.design import as_table, upgraded
from pairbp.disk import Journal
from pairbp.parallel import Cluster, open_workers

from ..dut.own_rtl import Rtl
from .checks import DETECTOR, STREAM, Check, Outcome, run_check

DEFAULT_VECTORS = {"verilator": 10_000, "icarus": 64}


class Matrix(NamedTuple):
    designs: dict[str, Design]
    """By label."""
    sims: Sequence[str]
    seeds: Sequence[int]
    blocks: Sequence[str]
    vectors: int | None
    rtl: Rtl
    measure_code: bool = False
    stream_only: bool = False

    @property
    def names(self) -> list[str]:
        return [STREAM] if self.stream_only else [*self.blocks, DETECTOR, STREAM]

    def checks(self) -> list[tuple[str, Check]]:
        """Each with its design's label."""
        return [
            (
                label,
                Check(
                    design,
                    sim,
                    seed,
                    name,
                    self.vectors or DEFAULT_VECTORS.get(sim, DEFAULT_VECTORS["icarus"]),
                ),
            )
            for label, design in self.designs.items()
            for sim in self.sims
            for seed in self.seeds
            for name in self.names
        ]

    def settings(self) -> dict[str, object]:
        return {
            "pairbp": version("pairbp"),
            "designs": {label: as_table(design) for label, design in self.designs.items()},
            "simulators": list(self.sims),
            "seeds": list(self.seeds),
            "benches": self.names,
            "vectors": self.vectors,
            "top": self.rtl.module,
            **self.rtl.wiring.given(),
            "sources": hashlib.sha256(json.dumps(self.rtl.sources).encode()).hexdigest(),
            "code_coverage": self.measure_code,
        }


class Result(NamedTuple):
    label: str
    check: Check
    outcome: Outcome


def run_matrix(
    matrix: Matrix, checkpoint: Path | None, cluster: Cluster, report: Callable[[Result], None]
) -> list[Result]:
    """`report` gets the results in the order of the checks, each as soon as those before it are in."""
    checks, results = matrix.checks(), list[Result]()
    # A verdict says nothing of other RTL, nor of what another version's benches would find.
    journal = Journal(checkpoint, matrix.settings(), upgraded, void_with=("sources", "pairbp"))
    alone = len(checks) == len(matrix.names)
    run = partial(_run_numbered, matrix.rtl, matrix.measure_code, alone and cluster is None)
    todo = [(k, check) for k, (_, check) in enumerate(checks) if str(k) not in journal]
    errors: dict[str, Outcome] = {}  # not saved, so that a resumed run tries them again

    def report_those_ready() -> None:
        while (key := str(len(results))) in journal or key in errors:
            results.append(Result(*checks[len(results)], errors.get(key) or journal[key]))
            report(results[-1])

    progress = tqdm(
        total=len(checks), initial=len(journal), unit=" checks", disable=alone or None, leave=False
    )
    with open_workers(cluster) as workers, progress:
        report_those_ready()
        for (k, _), outcome in workers.finished(run, todo):
            (errors if outcome["status"] == "error" else journal)[str(k)] = outcome
            progress.update()
            report_those_ready()
    journal.discard()
    return [result for result in results if result.outcome["status"] != "absent"]


def _run_numbered(rtl: Rtl, measure_code: bool, progress: bool, numbered: tuple[int, Check]) -> Outcome:
    check = numbered[1]
    return run_check(rtl, check, measure_code=measure_code and check.sim == "verilator", progress=progress)
