"""Finds the first stage and signal at which the RTL leaves the model, by running a vector with probes."""

import re
from typing import Any

import numpy as np

from pairbp import Design
from pairbp.errors import PairbpError

from ..dut.inputs import Inputs, input_signals, select
from ..dut.packing import bus_bytes, from_integers, unpack
from ..dut.stages import OUTPUT_PORT, Golden, Stage, whole_stages
from ..dut.tops import OUR_TOPS, Top, make_top
from ..simulators import Simulation, Simulator
from ..stimulus.constrained import LONGEST_PACKET
from ..streaming.stream import build_harness, play

# A stage's result must stand still while it may be read, so it is printed on each of those clocks.
_PROBE = """\
  integer pulses_{k} = 0, age_{k} = {hold};
  always @(posedge clk) if (!rst) begin
    age_{k} = {valid} ? 0 : age_{k} + 1;
    if ({valid}) pulses_{k} = pulses_{k} + 1;
    if (age_{k} < {hold}) $display("probe {k} %0d %b", pulses_{k} - 1, {bus});
  end
"""


def diagnose(
    sim: Simulator, top: Top, design: Design, words: Inputs, vector: int, first: int
) -> dict[str, Any]:
    """The ``cause`` of a wrong vector, and if it recurs, the fewest ``words`` that show it.

    `words` are numbered from `first`. A vector that is right alone is tried among its neighbours.
    """
    harness, stages = probed(sim, top, design)
    at, reach = vector - first, top.latency // top.clocks + 2
    back = reach + LONGEST_PACKET * bool(top.channel)  # to the packet before
    for span in (slice(at, at + 1), slice(max(at - back, 0), at + reach)):
        window = select(design, words, span)
        if len(window.y) and (cause := first_difference(harness, stages, design, window, first + span.start)):
            saved = {name: part.tolist() for name, part in input_signals(design, window).items()}
            return {"cause": cause, "words": saved, "first": first + span.start}
    return {"cause": "its words are right when it runs again at full rate, so look to timing or control"}


def probed(sim: Simulator, top: Top, design: Design) -> tuple[Simulation, list[Stage]]:
    """A harness that prints each stage's result. Of another hierarchy than ours it sees only the port."""

    def build(stages: list[Stage]) -> tuple[Simulation, list[Stage]]:
        holds = [s.read or (top.channel_clocks if s.per_channel else top.clocks) for s in stages]
        probes = [_PROBE.format(k=k, valid=s.valid, bus=s.bus, hold=holds[k]) for k, s in enumerate(stages)]
        return build_harness(sim, top, "".join(probes)), stages

    if top.module in OUR_TOPS and not sim.cocotb_only:
        try:
            return build(whole_stages(design))
        except PairbpError:
            pass  # an edited copy may have renamed a net
    return build([OUTPUT_PORT])


def first_difference(
    harness: Simulation, stages: list[Stage], design: Design, words: Inputs, first: int
) -> str:
    """In words, or empty if there is none."""
    golden = Golden(design, words)
    log, _ = play(harness, make_top(design).traffic(golden.signals))
    for k, stage in enumerate(stages):
        seen: dict[int, list[str]] = {}
        for number, bits in dict.fromkeys(re.findall(rf"(?m)^probe {k} (\d+) ([01xXzZ]+)$", log)):
            seen.setdefault(int(number), []).append(bits)
        vectors, size = golden.vectors_of(stage), bus_bytes(golden.fields(stage.gives))
        for number, vector in enumerate(vectors):
            at_pulse, *later = [
                _difference(golden, stage, vector, bits, size) for bits in seen.get(number, [])
            ] or ["no result"]
            if found := at_pulse or next((f"a few clocks after its pulse, {it}" for it in later if it), ""):
                whose = "the channel of vector" if stage.per_channel else "vector"
                return f"first difference: stage {stage.name}, {whose} {first + vector}: {found}"
        if len(seen) > len(vectors):
            given = f"{len(vectors)} {'channels' if stage.per_channel else 'vectors'}"
            return f"first difference: stage {stage.name}: {len(seen)} results for {given}"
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
