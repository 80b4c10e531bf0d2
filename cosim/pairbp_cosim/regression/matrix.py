"""Runs the checks of a matrix side by side, and saves each outcome as it comes."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from pairbp import Design
from pairbp.design import as_table, upgraded
from pairbp.disk import Journal
from pairbp.files.capture_words import Capture
from pairbp.fixed.engines import changes_bits
from pairbp.parallel import Workers

from ..benches.failures import Origin
from ..dut.own_rtl import Rtl
from ..dut.sources import rtl_files
from .checks import DETECTOR, STREAM, Check, Outcome, held_to, run_check
from .coverage import Coverage, Source
from .origins import digest, portable
from .replay import failure_of
from .runs import FAILURES, Run, Verdict
from .shards import Cell, cells_of, deal
from .stopping import Stopper

DEFAULT_VECTORS = {"verilator": 10_000, "icarus": 64}
Task = tuple[str, Check]
"""With its key in the checkpoint, which is its place in the whole matrix."""


class Matrix(NamedTuple):
    designs: dict[str, Design]
    """By label."""
    sims: Sequence[str]
    seeds: Sequence[int]
    blocks: Sequence[str]
    vectors: int | None
    rtl: Rtl
    origin: Origin = Origin()
    measure_code: bool = False
    stream_only: bool = False
    shard: tuple[int, int] | None = None
    capture: Capture | None = None
    engine: str = "fixed"
    """The golden model."""

    @property
    def names(self) -> list[str]:
        return [STREAM] if self.stream_only else [*self.blocks, DETECTOR, STREAM]

    def check(self, cell: Cell) -> Check:
        if self.capture:
            vectors = min(self.vectors or self.capture.count, self.capture.count)
        else:
            vectors = self.vectors or DEFAULT_VECTORS.get(cell.simulator, DEFAULT_VECTORS["icarus"])
        return Check(self.designs[cell.design], cell.simulator, cell.seed, cell.check, vectors)

    def settings(self) -> dict[str, Any]:
        """All that the verdicts depend on, and nothing that depends on the machine."""
        if_given = {
            "shard": list(self.shard) if self.shard else None,
            "capture": _digest(self.capture) if self.capture else None,
            "engine": str(self.engine) if changes_bits(self.engine) else None,
        }
        return {
            "pairbp": version("pairbp"),
            "designs": {label: as_table(design) for label, design in self.designs.items()},
            "simulators": list(self.sims),
            "seeds": list(self.seeds),
            "benches": self.names,
            "vectors": self.vectors,
            "top": self.rtl.module,
            **self.rtl.wiring.given(),
            "sources": digest(self.rtl),
            "code_coverage": self.measure_code,
            **{name: value for name, value in if_given.items() if value},
        }


def open_checkpoint(matrix: Matrix, path: Path | None) -> Journal:
    """A verdict says nothing of other RTL or blocks, nor of what another version's benches would find."""
    # Earlier checkpoints hold whether each point of the code was hit, and not how often.
    settings = matrix.settings() | ({"hit_counts": True} if matrix.measure_code else {})
    return Journal(path, settings, upgraded, void_with=("sources", "engine", "pairbp", "hit_counts"))


def run_matrix(
    matrix: Matrix,
    journal: Journal,
    workers: Workers,
    stopper: Stopper,
    announce: Callable[[Cell, Outcome], None],
) -> Run:
    """`announce` gets the outcomes in the order of the checks, each as soon as those before it are in."""
    settings = matrix.settings()
    number, shards = matrix.shard or (1, 1)
    owners = deal(cells_of(settings), shards)
    cells = {str(key): cell for key, cell in enumerate(owners) if owners[cell] == number}
    outcomes = {key: journal[key] for key in cells if key in journal}
    unannounced = list(reversed(cells))

    def announce_those_ready() -> None:
        while unannounced and unannounced[-1] in outcomes:
            key = unannounced.pop()
            announce(cells[key], outcomes[key])

    alone = len(owners) == len(matrix.names)
    run = partial(_run_task, matrix, alone and not workers.remote)
    tasks = [(key, matrix.check(cell)) for key, cell in cells.items() if key not in outcomes]
    bar = tqdm(total=len(cells), initial=len(outcomes), unit=" checks", disable=alone or None, leave=False)
    with bar, closing(workers.finished(run, tasks)) as finished, stopper.stoppable():
        announce_those_ready()
        stopper.poll()
        for (key, _), outcome in finished:
            stopper.poll()
            outcomes[key] = outcome
            if outcome["status"] != "error":  # a resumed run tries those again
                journal[key] = outcome
            bar.update()
            announce_those_ready()

    unfinished = {"status": "unfinished", "message": stopper.reason}
    paths = {path.name: path for path in rtl_files()} | dict(matrix.rtl.paths)
    sources = {name: Source(portable(paths[name]), text) for name, text in matrix.rtl.sources.items()}
    result = Run(settings, [], Coverage.of_checks(outcomes.values(), sources), {})
    for key, cell in cells.items():
        _add_verdict(result, matrix, cell, outcomes.get(key, unfinished))
    return result


def _run_task(matrix: Matrix, progress: bool, task: Task) -> Outcome:
    _, check = task
    measure_code = matrix.measure_code and check.sim == "verilator"
    with held_to(matrix.engine):
        return run_check(
            matrix.rtl, check, measure_code=measure_code, progress=progress, capture=matrix.capture
        )


def _add_verdict(run: Run, matrix: Matrix, cell: Cell, outcome: Outcome) -> None:
    if outcome["status"] == "absent":
        return
    verdict = Verdict(*cell, **{key: value for key, value in outcome.items() if key in Verdict._fields})
    if verdict.status == "failed":
        check = matrix.check(cell)
        identity = repr(
            (
                check,
                matrix.rtl.module,
                matrix.rtl.wiring,
                matrix.origin.digest,
                str(matrix.engine),
                verdict.message,
            )
        )
        name = f"{FAILURES}/{check.name}-{hashlib.sha256(identity.encode()).hexdigest()[:8]}.json"
        run.failures[name] = failure_of(check, outcome, matrix.rtl, matrix.origin)
        verdict = verdict._replace(failure=name)
    run.verdicts.append(verdict)


def _digest(capture: Capture) -> str:
    total = hashlib.sha256()
    for name, value in sorted(capture.arguments.items()):
        array = np.ascontiguousarray(value)
        total.update(f"{name} {array.dtype} {array.shape}".encode())
        total.update(array.data)
    return total.hexdigest()
