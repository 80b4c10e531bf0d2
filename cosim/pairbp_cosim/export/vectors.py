"""A kit's vectors: which they are, and the words that they put on each port and each inner bus."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pairbp import Design
from pairbp.errors import PairbpError, whole_number
from pairbp.files.capture_words import Capture
from pairbp.fixed.words import unshared

from ..dut.inputs import Inputs, all_signals, join, select
from ..dut.packing import Bytes, Field
from ..dut.stages import Golden, inner_stages
from ..dut.tops import make_top
from ..stimulus.chosen import USUAL_COUNT, chosen_inputs
from ..stimulus.constrained import stimulus

_MOST_SIGNAL_WORDS = 1 << 27


class Bus(NamedTuple):
    """What one file of vectors/ holds."""

    fields: Sequence[Field]
    rows: Bytes


def generated_inputs(design: Design, count: int | None, seed: int) -> Inputs:
    most = _most_vectors(design, stimulus(design, 1, 0))
    count = whole_number("--vectors, for this design,", USUAL_COUNT if count is None else count, 1, most)
    return _kits(design, chosen_inputs(design, count, seed))


def _kits(design: Design, words: Inputs) -> Inputs:
    """The bench mixes the packets freely, so an uplink's frames have one channel each."""
    return unshared(design, words) if design.interface.has_frames else words


def captured_inputs(design: Design, count: int | None, capture: Capture) -> Inputs:
    """The capture's first `count` vectors, or all of them, as `detect` would quantise them."""
    if not capture.count:
        raise PairbpError(f"{capture.path} has no vectors")
    count = capture.count if count is None else count
    if count > capture.count:
        raise PairbpError(f"--vectors asks for {count}, and {capture.path} has {capture.count}")
    _, first = next(capture.words(design, 1))
    if count > (most := _most_vectors(design, first)):
        raise PairbpError(
            f"a kit of this design holds at most {most} vectors, not {count}: "
            f"--vectors N takes the first N of {capture.path}"
        )
    pieces = []
    for span, words in capture.words(design, count):
        pieces.append(words)
        if span.stop >= count:
            break
    return _kits(design, select(design, join(design, *pieces), slice(count)))


def _most_vectors(design: Design, one_vector: Inputs) -> int:
    """Every signal of every vector is held in memory."""
    return _MOST_SIGNAL_WORDS // sum(signal.size for signal in all_signals(design, one_vector).values())


def stage_buses(design: Design, golden: Golden) -> dict[str, dict[str, Bus]]:
    """By stage, and then by side: ``in``, ``out``, and any other port that the top has."""
    top = make_top(design)
    traffic, expected = top.buses(golden.signals)
    ports = {"in": Bus(top.inputs, traffic.vectors), "out": Bus(top.outputs, expected)}
    if design.interface.shares_channel:
        ports["channel"] = Bus(top.channel, traffic.channels)
        ports["last"] = Bus([Field("tlast", 1, False)], traffic.last[:, None].astype(np.uint8))
    buses = {"detector": ports}
    for stage in inner_stages(design):
        buses[stage.name] = {
            side: Bus(golden.fields(names), golden.bus(names)[golden.vectors_of(stage)])
            for side, names in (("in", stage.takes), ("out", stage.gives))
        }
    return buses
