"""Runs a saved failure again, with waveforms."""

import shlex
import sys
from pathlib import Path

from pairbp.errors import MismatchError, PairbpError, unknown

from ..benches.failures import Failure, Origin, saved_words
from ..dut.own_rtl import OURS, Rtl
from ..simulators import WAVES, Simulator, simulator
from . import waveforms
from .checks import DETECTOR, NAMES, STREAM, Check, Outcome, held_to, run_bench, wired
from .diagnosis import show_difference
from .origins import Subject
from .page import link_waveforms

_VECTORS_IN_WAVEFORMS = 64


def failure_of(check: Check, outcome: Outcome, rtl: Rtl, origin: Origin) -> Failure:
    return Failure(
        check.design,
        outcome["message"],
        origin._replace(simulator=check.sim),
        saved_words(check.design, outcome["words"]) if outcome.get("words") else None,
        outcome.get("first", 0),
        None if rtl.module == OURS else rtl.module,
        rtl.wiring,
        outcome.get("cause", ""),
        check.name,
        check.seed,
        check.vectors if check.name == STREAM else 0,
    )


def replay(path: Path, failure: Failure, subject: Subject, directory: Path | None) -> None:
    """Raises MismatchError if it fails again. The waveforms go in `directory`, or else beside the failure."""
    if (name := failure.check) not in NAMES:
        raise PairbpError(f"{path}: {unknown('check', name, NAMES)}")
    rtl, design = subject.rtl, failure.design
    module = rtl.top(design).module if name in (DETECTOR, STREAM) else f"pairbp_{name}"
    if rtl.lacks(module):
        raise PairbpError(f"--sources has no entity {module}, in which this failure was found")
    stem = (directory or path.parent) / path.stem
    waveforms.require_writable(stem)
    sim, view = simulator(subject.simulator, WAVES), waveforms.View()
    try:
        with held_to(subject.engine):
            if failure.words is None:
                cause, view = _run_again(sim, rtl, failure)
            else:
                top, _ = wired(sim, rtl, design)
                cause, view = show_difference(sim, top, design, failure.words, failure.first)
    finally:
        if files := waveforms.save_waveforms(sim, stem, view):
            print(f"waveforms: {files[0]}", flush=True)
            print(f"to see them: {shlex.join(['gtkwave', str(files[1])])}", file=sys.stderr)
            if stem.parent == path.parent:
                link_waveforms(path, files)
    if cause:
        raise MismatchError(cause)


def _run_again(sim: Simulator, rtl: Rtl, failure: Failure) -> tuple[str, waveforms.View]:
    """The whole check, and its mismatch if any. A long stream runs in full only if a short one passes."""
    check = Check(failure.design, sim.name, failure.seed, failure.check, failure.vectors)
    short = min(check.vectors or _VECTORS_IN_WAVEFORMS, _VECTORS_IN_WAVEFORMS)
    outcome: Outcome = {}
    try:
        run_bench(sim, rtl, check._replace(vectors=short), outcome)
        if outcome.get("status") == "absent":
            raise PairbpError(f"this failure's design has no {check.name} to check")
        if check.name == STREAM and failure.origin and failure.origin.capture:
            raise PairbpError(
                "this failure does not show on a few vectors, and needs the whole capture: "
                f"run cosim again with --capture {failure.origin.capture}"
            )
        if check.name == STREAM and check.vectors > short:
            sim.records.found.clear()  # the short one's waveforms show no fault, and these would be too large
            run_bench(simulator(sim.name), rtl, check, outcome)
    except MismatchError as error:
        return str(error), waveforms.bench_view(error)
    return "", waveforms.View()
