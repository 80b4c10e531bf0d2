"""Finds the first stage and signal at which the RTL leaves the model, by running a vector with probes."""

import re
from typing import Any

import numpy as np

from pairbp import Design, Words
from pairbp.errors import PairbpError

from ..dut.inputs import Traffic, select
from ..dut.own_rtl import OURS
from ..dut.packing import from_integers, unpack
from ..dut.stages import INPUTS, OUTPUT_PORT, Golden, Stage, whole_stages
from ..dut.tops import Top
from ..simulators import Simulation, Simulator
from ..streaming.stream import build_harness, play

# A stage's result must stand still for a vector's clocks, so it is printed on each of them.
_PROBE = """\
  integer pulses_{k} = 0, age_{k} = {hold};
  always @(posedge clk) if (!rst) begin
    age_{k} = {valid} ? 0 : age_{k} + 1;
    if ({valid}) pulses_{k} = pulses_{k} + 1;
    if (age_{k} < {hold}) $display("probe {k} %0d %b", pulses_{k} - 1, {bus});
  end
"""


def diagnose(
    sim: Simulator, top: Top, design: Design, words: Words, vector: int, first: int
) -> dict[str, Any]:
    """The ``cause`` of a wrong vector, and if it recurs, the fewest ``words`` that show it.

    `words` are numbered from `first`. A vector that is right alone is tried among its neighbours.
    """
    harness, stages = probed(sim, top, design)
    at, reach = vector - first, top.latency // top.clocks + 2
    for span in (slice(at, at + 1), slice(max(at - reach, 0), at + reach)):
        window = select(design, words, span)
        if len(window.y) and (cause := first_difference(harness, stages, design, window, first + span.start)):
            saved = {name: part.tolist() for name, part in window._asdict().items()}
            return {"cause": cause, "words": saved, "first": first + span.start}
    return {"cause": "its words are right when it runs again at full rate, so look to timing or control"}


def probed(sim: Simulator, top: Top, design: Design) -> tuple[Simulation, list[Stage]]:
    """A harness that prints each stage's result. Of another hierarchy than ours it sees only the port."""

    def build(stages: list[Stage]) -> tuple[Simulation, list[Stage]]:
        probes = [
            _PROBE.format(
                k=k, valid=stage.valid, bus=stage.bus, hold=1 if stage == OUTPUT_PORT else top.clocks
            )
            for k, stage in enumerate(stages)
        ]
        return build_harness(sim, top, "".join(probes)), stages

    if top.module == OURS:
        try:
            return build(whole_stages(design))
        except PairbpError:
            pass  # an edited copy may have renamed a net
    return build([OUTPUT_PORT])


def first_difference(
    harness: Simulation, stages: list[Stage], design: Design, words: Words, first: int
) -> str:
    """In words, or empty if there is none."""
    golden = Golden(design, words)
    log, _ = play(harness, Traffic.of(golden.bus(INPUTS)))
    for k, stage in enumerate(stages):
        seen: dict[int, list[str]] = {}
        for number, bits in dict.fromkeys(re.findall(rf"(?m)^probe {k} (\d+) ([01xXzZ]+)$", log)):
            seen.setdefault(int(number), []).append(bits)
        for vector, expected in enumerate(golden.bus(stage.gives)):
            at_pulse, *later = [
                _difference(golden, stage, vector, bits, len(expected)) for bits in seen.get(vector, [])
            ] or ["no result"]
            if found := at_pulse or next((f"a few clocks after its pulse, {it}" for it in later if it), ""):
                return f"first difference: stage {stage.name}, vector {first + vector}: {found}"
        if len(seen) > len(words.y):
            return f"first difference: stage {stage.name}: {len(seen)} results for {len(words.y)} vectors"
    return ""


def _difference(golden: Golden, stage: Stage, vector: int, bits: str, size: int) -> str:
    fields, bits = golden.fields(stage.gives), bits[-8 * size :]
    known, unknown = (int(re.sub(zero, "0", bits).translate(_ONES), 2) for zero in ("[^1]", "[01]"))
    for field, (theirs, holes) in zip(
        fields, unpack(fields, from_integers([known, unknown], size)), strict=True
    ):
        ours, lsb = golden.signals[field.name][vector], golden.formats[field.name].lsb
        if (wrong := (ours != theirs) | (holes != 0)).any():
            index = np.unravel_index(np.argmax(wrong), wrong.shape)
            model, rtl = (f"{word} ({word * lsb:.10g})" for word in (int(ours[index]), int(theirs[index])))
            place = "".join(f"[{k}]" for k in index)
            rtl = "X" if holes[index] else rtl
            return f"signal {field.name}{place} is {model} in the model and {rtl} in the RTL"
    return ""


_ONES = str.maketrans("xXzZ", "1111")
