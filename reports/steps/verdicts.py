"""What `pairbp cosim` and a kit's bench say of some RTL: the first line of their failure, or nothing."""

import hashlib
import re
import resource
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from pairbp.errors import MismatchError
from pairbp_cosim.dut.inputs import Inputs, select
from pairbp_cosim.dut.own_rtl import Rtl
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.export.folder import export, read_manifest
from pairbp_cosim.export.texts import BENCH
from pairbp_cosim.regression.checks import STREAM, Check, run_check, stimulus_of
from pairbp_cosim.regression.matrix import DEFAULT_VECTORS
from pairbp_cosim.simulators import simulator
from pairbp_cosim.stimulus.chosen import USUAL_COUNT
from pairbp_cosim.streaming.stream import build_harness
from pairbp_cosim.streaming.volume import compare_chunks

from .campaigns import DESIGNS
from .common import CHECKPOINTS

SEED = 0
_CPU_SECONDS = 60
_VERILATOR = [
    str(Path(sys.executable).with_name("pairbp")),
    "verilator",
    "-F",
    "verilator.f",
    "-UPAIRBP_ASSERT",
]
_ICARUS = ["iverilog", "-g2012", "-s", "pairbp_tb", "-f", "files.f", "-o", "sim"]
FULL_RATE_ONLY = "+full_rate_only"
"""Ends the bench after its first test, which has every vector. Only the campaign's copy has this option."""
_EARLY_END = f"""\
  reg brief;
  initial brief = $test$plusargs("{FULL_RATE_ONLY[1:]}");
  always @(posedge clk) if (brief && received >= VECTORS && u_report.fault == 0) $finish;
endmodule"""
_simulator = cache(simulator)
_QUICK_BUILD = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O1 VM_PARALLEL_BUILDS=0"]


def cosim(sources: dict[str, str], design: str, sim: str, check: str) -> str:
    outcome = run_check(
        Rtl(sources), Check(DESIGNS[design], sim, SEED, check, DEFAULT_VECTORS[sim]), explain=False
    )
    if outcome["status"] == "error":
        sys.exit(f"the {check} check of {design} did not run: {outcome['message']}")
    return outcome["message"].partition("\n")[0]


def stream(sources: dict[str, str], name: str, part: str) -> str:
    """cosim's check of that name, whole or only the kit's vectors at its end, from one state at power-up."""
    design, words = DESIGNS[name], _stream_of(name)
    words = words if part == "whole" else select(design, words, slice(-USUAL_COUNT, None))
    top = make_top(design)._replace(sources=sources)
    harness = build_harness(_simulator("verilator"), top)
    try:
        compare_chunks(harness, design, [(words, 0)], len(words.y), False).require_clean(top)
    except MismatchError as failure:
        return str(failure)
    return ""


@cache
def _stream_of(name: str) -> Inputs:
    [(words, _)] = stimulus_of(
        Check(DESIGNS[name], "verilator", SEED, STREAM, DEFAULT_VECTORS["verilator"]), None
    )
    return words


def bench(sources: Mapping[str, str], design: str, *options: str) -> str:
    """With no assertions, as a user's module has none. A bench that runs too long has caught nothing."""
    return _failure([_built(sources, design), *options], design)


def bench_under_icarus(sources: Mapping[str, str], design: str) -> str:
    """At the ports, and without the slow resets."""
    with _kit_with(sources, design) as copy:
        subprocess.run([*_ICARUS, BENCH], cwd=copy, check=True)
        return _failure(["vvp", copy / "sim", "+ports_only", "+resets=0"], design)


def _failure(command: list[str | Path], design: str) -> str:
    run = subprocess.run(command, cwd=kit(design), capture_output=True, text=True, preexec_fn=_limit)
    failure = re.search(r"FAIL: (.*)", run.stdout)
    return failure[1] if failure else ""


@cache
def kit(design: str) -> Path:
    """As `pairbp export` writes it by default."""
    folder = CHECKPOINTS / f"kit-{digest(design)}"
    export(DESIGNS[design], folder, None, SEED)
    return folder


@cache
def kit_digest(design: str, *folders: str) -> str:
    sums = read_manifest(kit(design))["sha256"]
    return digest([each for name, each in sums.items() if name.startswith(folders)])


def digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


def _limit() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))


@contextmanager
def _kit_with(sources: Mapping[str, str], design: str) -> Iterator[Path]:
    with TemporaryDirectory(dir=CHECKPOINTS) as directory:
        copy = Path(shutil.copytree(kit(design), directory, dirs_exist_ok=True))
        for name, text in sources.items():
            (copy / "rtl" / name).write_text(text, encoding="utf-8")
        yield copy


def _built(sources: Mapping[str, str], design: str) -> Path:
    program = CHECKPOINTS / f"bench-{digest((sources, design, _EARLY_END, kit_digest(design, 'tb')))}"
    if not program.exists():
        with _kit_with(sources, design) as copy:
            bench = (copy / BENCH).read_text(encoding="utf-8").replace("endmodule", _EARLY_END, 1)
            (copy / BENCH).write_text(bench, encoding="utf-8")
            done = subprocess.run([*_VERILATOR, *_QUICK_BUILD], cwd=copy, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"the kit of {design} does not build:\n{done.stderr[-2000:]}")
            (copy / "obj_dir" / "Vpairbp_tb").rename(program)
    return program
