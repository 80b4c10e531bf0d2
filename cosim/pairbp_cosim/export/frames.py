"""A kit's test of an uplink's framing: the kit's own vectors, in sound and broken frames."""

import random

import numpy as np

from pairbp import Design
from pairbp.arrays import Ints

from ..dut.framing import NO_CHANNEL, Framing, Paired
from ..dut.inputs import Inputs, as_inputs, input_signals, model_outputs
from ..dut.packing import Field, pack
from ..dut.tops import make_top
from ..stimulus.framing import Mark, fills_quickly, frames_after, slots
from .vectors import Bus

_TLAST = Field("tlast", 1, False)


def frame_buses(design: Design, inputs: Inputs, seed: int, engine: str) -> dict[str, Bus]:
    """The words of each port. Both inputs have their tlast above them."""
    top, rng, model = make_top(design), random.Random(seed), Framing(design.store)
    signals = input_signals(design, inputs)
    made = slots(rng, design.store, fills_quickly(design.store, design.channel_clocks))
    channels, vectors = ([mark for marks in port for mark in marks] for port in zip(*made, strict=True))
    for mark in channels:
        model.channel(*mark)
    pairs, later = list[Paired](), frames_after(made)
    for mark in vectors:
        while not (paired := model.vector(*mark)):
            channels.append(next(later))
            model.channel(*channels[-1])
        pairs.append(paired)

    def drawn(fields: list[Field], marks: list[Mark]) -> dict[str, Ints]:
        rows, (number, last) = rng.choices(range(len(signals["y"])), k=len(marks)), np.array(marks, int).T
        return {field.name: signals[field.name][rows] for field in fields} | {"frame": number, "tlast": last}

    given = {"channel": (list(top.channel), channels), "in": (top.inputs, vectors)}
    words = {side: drawn(*each) for side, each in given.items()}
    flags, ones = np.array([pair.flags for pair in pairs]), np.ones(len(pairs), np.int64)
    used = np.array([pair.channel or 0 for pair in pairs])
    link = {name: part[used] for name, part in words["channel"].items()} | words["in"]
    lacks = (flags & NO_CHANNEL) != 0
    link["H"][lacks] = 0  # so that only y can be clipped
    outputs = dict(model_outputs(design, as_inputs(link | {"last": ones, "width": ones}), engine))
    clipped = outputs["flags"] & 1
    for part in outputs.values():
        part[lacks] = 0
    outputs["flags"] |= flags | clipped

    buses = {"out": Bus(top.outputs, top.results(outputs))}
    for side, (fields, _) in given.items():
        buses[side] = Bus([*fields, _TLAST], pack([*fields, _TLAST], list(words[side].values())))
    return buses
