"""A failure as a file, and running it again with waveforms."""

from pathlib import Path
from typing import Any

import numpy as np

from pairbp import Design
from pairbp.design import as_table, from_table
from pairbp.disk import require_ours, write_output
from pairbp.errors import MismatchError, PairbpError, choose, whole_number
from pairbp.mimo.inputs import as_numbers

from ..dut.inputs import Inputs, as_inputs
from ..dut.own_rtl import OURS, Rtl
from ..dut.packing import Field
from ..dut.ports import Wiring
from ..dut.records import RecordFormat
from ..dut.tops import make_top
from ..simulators import WAVES, simulator
from .checks import DETECTOR, NAMES, STREAM, Check, Outcome, run_bench, wired
from .diagnosis import first_difference, probed

FAILURE = RecordFormat("pairbp-failure", 1)
_WAVES_MARK = b"$comment pairbp waveforms $end\n"
_LONGEST_STREAM = 64


def save_failure(path: Path, check: Check, outcome: Outcome, rtl: Rtl | None = None) -> None:
    told = {key: outcome.get(key) for key in ("message", "cause", "first", "words")}
    settings = {"check": check.name, "seed": check.seed, "design": as_table(check.design)}
    own = {"top": rtl.module, "wiring": rtl.wiring.given()} if rtl and rtl.module != OURS else {}
    FAILURE.write(path, settings | own | told)


def saved_module(path: Path) -> tuple[str | None, Wiring]:
    """The user's module that failed, if it was one, and what they said of its ports."""
    record = FAILURE.read(path, {})
    module, table = record.get("top"), record.get("wiring", {})
    if not isinstance(module, str | None) or not isinstance(table, dict) or set(table) - set(Wiring._fields):
        raise PairbpError(f"{path} is damaged: its top or its wiring is of the wrong kind")
    try:
        return module, Wiring(**table).checked()
    except PairbpError as error:
        raise PairbpError(f"{path}: {error}") from None


def _saved_words(design: Design, table: dict[str, Any]) -> Inputs:
    top, signals = make_top(design), dict[str, Any]()
    for field in (*top.inputs, *top.channel, *[Field("last", 1, False)] * bool(top.channel)):
        words = signals[field.name] = as_numbers(field.name, table.get(field.name, ()))
        least, shape = -field.signed << field.width - 1, (*signals["y"].shape[:1], *field.shape)
        if words.shape != shape or words.dtype.kind != "i" or np.any(words - least >> field.width):
            raise PairbpError(
                f"{field.name} must have words of {field.width} bits, {field.shape} for each vector"
            )
    return as_inputs(signals)


def replay(path: Path, rtl: Rtl, sim_name: str, output: Path) -> None:
    """Run the saved words, or else the bench that failed. Raises MismatchError if it fails again."""
    record = FAILURE.read(path, {"check": str, "design": dict, "words": dict | None})
    design, sim = from_table(record["design"], path), simulator(sim_name, WAVES)
    try:
        name = choose("check", record["check"], NAMES)
        seed = whole_number("seed", record.get("seed"), 0, 10**30)
        words = record["words"] and _saved_words(design, record["words"])
        first = whole_number("first", record.get("first") or 0, 0, 10**15)
    except PairbpError as error:
        raise PairbpError(f"{path}: {error}") from None
    if rtl.lacks(module := rtl.top(design).module if name in (DETECTOR, STREAM) else f"pairbp_{name}"):
        raise PairbpError(f"--sources has no entity {module}, in which this failure was found")
    require_ours(output, _WAVES_MARK)
    try:
        if not words:
            run_bench(
                sim,
                rtl,
                Check(design, sim.name, seed, name, _LONGEST_STREAM * (name == STREAM)),
                dict[str, Any](),
            )
        elif cause := first_difference(
            *probed(sim, wired(sim, rtl, design)[0], design), design, words, first
        ):
            raise MismatchError(cause)
    finally:
        if waves := sim.records.found.get(WAVES):
            write_output(output, _WAVES_MARK + waves[-1], _WAVES_MARK)
            print(f"waveforms: {output}", flush=True)
