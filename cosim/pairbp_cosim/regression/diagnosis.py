"""Finds the first stage and signal at which the RTL leaves the model, by running a vector with probes."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pairbp import Design

from ..dut.inputs import Inputs, input_signals, select
from ..dut.packing import Field, bus_bytes, from_integers, unpack
from ..dut.stages import Golden, Stage
from ..dut.tops import Top, make_top
from ..simulators import Simulation, Simulator
from ..stimulus.constrained import LONGEST_PACKET
from ..streaming.stream import play
from .probes import WATCHED_MODEL, WATCHED_RTL, WATCHED_VALID, Sample, read_probes, watching
from .probes import probed as probed
from .waveforms import HARNESS_TOP, Row, View


class _Word(NamedTuple):
    """One word of a stage's bus."""

    field: Field
    at: tuple[int, ...]
    offset: int
    model: str
    rtl: str

    @property
    def name(self) -> str:
        return self.field.name + "".join(f"[{k}]" for k in self.at)


class _Difference(NamedTuple):
    text: str
    stage: int
    sample: Sample | None = None
    word: _Word | None = None
    """None where results are missing, or too many."""


def diagnose(
    sim: Simulator, top: Top, design: Design, words: Inputs, vector: int, first: int
) -> dict[str, Any]:
    """The ``cause`` of a wrong vector, and if it recurs, the fewest ``words`` that show it.

    `words` are numbered from `first`. A vector that is right alone is tried among its neighbours.
    """
    harness, stages = probed(sim, top, design)
    at, ahead = vector - first, top.latency // top.clocks + 2
    behind = ahead + (LONGEST_PACKET if top.channel else 0)  # as far as the packet before
    for span in (slice(at, at + 1), slice(max(at - behind, 0), at + ahead)):
        window = select(design, words, span)
        if len(window.y) and (cause := first_difference(harness, stages, design, window, first + span.start)):
            saved = {name: part.tolist() for name, part in input_signals(design, window).items()}
            return {"cause": cause, "words": saved, "first": first + span.start}
    return {"cause": "its words are right when it runs again at full rate, so look to timing or control"}


def first_difference(
    harness: Simulation, stages: list[Stage], design: Design, words: Inputs, first: int
) -> str:
    """In words, or empty if there is none."""
    found = _locate(harness, stages, design, Golden(design, words), first)
    return found.text if found else ""


def show_difference(sim: Simulator, top: Top, design: Design, words: Inputs, first: int) -> tuple[str, View]:
    """`first_difference`, and a view of it in the last run of `sim`, which must record waveforms."""
    harness, stages = probed(sim, top, design)
    golden = Golden(design, words)
    found = _locate(harness, stages, design, golden, first)
    if not found:
        return "", View()
    stage, sample, word = stages[found.stage], found.sample, found.word
    rows = [Row(f"first difference: {stage.name}")]
    if sample and word and sample.scope:
        model = golden.signals[word.field.name][(golden.vectors_of(stage), *word.at)]
        play(watching(harness, found.stage, word.field, word.offset, model), top.traffic(golden.signals))
        rows += [
            Row("valid", f"{sample.scope}.{WATCHED_VALID}"),
            Row(f"RTL {word.name}", f"{sample.scope}.{WATCHED_RTL}", decimal=True),
            Row(f"model {word.name}", f"{sample.scope}.{WATCHED_MODEL}", decimal=True),
            Row("the stage's result"),
            *(Row("", f"{sample.scope}.{net.removeprefix('dut.')}") for net in stage.nets),
        ]
    elif word:  # the simulator takes no Verilog of ours
        rows += [Row(f"RTL {word.name} = {word.rtl}"), Row(f"model {word.name} = {word.model}")]
    return found.text, View(rows, sample.time_fs if sample else None)


def _locate(
    harness: Simulation, stages: list[Stage], design: Design, golden: Golden, first: int
) -> _Difference | None:
    top, port = make_top(design), len(stages) - 1
    seen = read_probes(play(harness, top.traffic(golden.signals))[0])
    instances = {s.scope for k in range(port) for samples in seen[k].values() for s in samples}
    at_port = _in_stage(golden, stages[port], port, seen[port], first)
    # Several instances share out the vectors in a way that is the user's own. And inside a user's top, only
    # what reaches the port is a fault.
    if instances == {HARNESS_TOP} or (len(instances) == 1 and at_port):
        for k in range(port):
            if found := _in_stage(golden, stages[k], k, seen[k], first):
                return found
    if at_port and at_port.word and at_port.sample and at_port.sample.scope:
        # A run ends on its last output. With one vector more, the probe sees whether that only came late.
        longer = {name: np.concatenate([signal, signal[-1:]]) for name, signal in golden.signals.items()}
        results = read_probes(play(harness, top.traffic(longer))[0])[port]
        results.pop(len(golden.signals["y"]), None)
        return _in_stage(golden, stages[port], port, results, first) or at_port
    return at_port


def _in_stage(
    golden: Golden, stage: Stage, k: int, results: Mapping[int, list[Sample]], first: int
) -> _Difference | None:
    vectors, start = golden.vectors_of(stage), f"first difference: stage {stage.name}"
    whose = "the channel of vector" if stage.per_channel else "vector"
    for number, vector in enumerate(vectors):
        place = f"{start}, {whose} {first + vector}"
        if number not in results:
            return _Difference(f"{place}: no result", k)
        words = {sample: _wrong_word(golden, stage, vector, sample.bits) for sample in results[number]}
        for sample, word in words.items():
            if word and sample.is_read:
                what = f"signal {word.name} is {word.model} in the model and {word.rtl} in the RTL"
                if sample.age:
                    what = f"a few clocks after its pulse, {what}"
                elif late := next((later.age for later, wrong in words.items() if not wrong), 0):
                    clocks = "1 clock" if late == 1 else f"{late} clocks"
                    what += f". It is right {clocks} after its valid pulse, so its latency has changed"
                return _Difference(f"{place}: {what}{_widths(golden, stage, sample)}", k, sample, word)
    if len(results) > len(vectors):
        given = f"{len(vectors)} {'channels' if stage.per_channel else 'vectors'}"
        return _Difference(f"{start}: {len(results)} results for {given}", k, results[max(results)][0])
    return None


def _wrong_word(golden: Golden, stage: Stage, vector: int, bits: str) -> _Word | None:
    fields = golden.results(stage)
    size, offset = bus_bytes(fields), 0
    bits = re.sub("[^01]", "x", bits[-8 * size :])
    ones, unknown = int(bits.replace("x", "0"), 2), int(bits.replace("1", "0").replace("x", "1"), 2)
    for field, (theirs, holes) in zip(
        fields, unpack(fields, from_integers([ones, unknown], size)), strict=True
    ):
        ours, lsb = golden.signals[field.name][vector], golden.formats[field.name].lsb
        if (wrong := (ours != theirs) | (holes != 0)).any():
            flat = int(np.argmax(wrong))
            index = tuple(int(k) for k in np.unravel_index(flat, wrong.shape))
            model, rtl = (f"{word} ({word * lsb:.10g})" for word in (int(ours[index]), int(theirs[index])))
            return _Word(field, index, offset + flat * field.width, model, "X" if holes[index] else rtl)
        offset += field.bits
    return None


def _widths(golden: Golden, stage: Stage, sample: Sample) -> str:
    """A remark, if the bus is not as wide as the design makes it."""
    fields = golden.results(stage)
    bits = sum(field.bits for field in fields)
    if len(sample.bits) in (bits, 8 * bus_bytes(fields)):
        return ""
    return f". The stage gives {len(sample.bits)} bits, and the design {bits}: check the RTL's parameters"
