"""The three AXI4-Stream tops: what crosses their ports, and how long it takes."""

from collections.abc import Mapping
from typing import NamedTuple

from pairbp import Design, Words, trace
from pairbp.arrays import Ints
from pairbp.design import clog2, timing
from pairbp.mimo import constellation

from .packing import Bytes, Field, pack
from .sources import module_parameters

_UNTIMED_PATIENCE = 20_000


class Top(NamedTuple):
    module: str
    parameters: dict[str, int]
    inputs: list[Field]
    outputs: list[Field]
    latency: int
    clocks: int
    sources: dict[str, str] | None = None
    """By file name, in place of pairbp's RTL."""
    timed: bool = True
    """Whether it must keep `latency` and `clocks`. A user's module has its own."""

    @property
    def patience(self) -> int:
        """The clocks with no transfer after which a bench gives up."""
        return max(4 * (self.latency + self.clocks), 0 if self.timed else _UNTIMED_PATIENCE)

    def buses(self, signals: Mapping[str, Ints]) -> tuple[Bytes, Bytes]:
        """s_axis_tdata and m_axis_tdata for each vector."""
        given, expected = (
            pack(side, [signals[field.name] for field in side]) for side in (self.inputs, self.outputs)
        )
        return given, expected


def make_top(design: Design, part: str = "detector") -> Top:
    """The ``detector``, or its ``front_end`` or ``core`` alone."""
    f, rx, tx = design.formats, design.rx, design.tx
    channel = [
        Field("y", f.y.width, True, (rx, 2)),
        Field("H", f.h.width, True, (rx, tx, 2)),
        Field("noise_var", f.noise_var.width, False),
    ]
    graph = [
        Field("anchor", f.coefficient.width, True, (tx, 3), ("node", "term")),
        Field("edge", f.coefficient.width, True, (tx * timing.degree(design), 5), ("edge", "term")),
        Field("order", clog2(tx), False, (tx,), ("position",)),
    ]
    llr = [Field("llr", f.llr.width, True, (tx, constellation(design.modulation).bits), ("stream", "bit"))]
    module, inputs, outputs, latency = {
        "detector": ("pairbp_detector", channel, llr, design.latency),
        "front_end": ("pairbp_front_end_axis", channel, graph, timing.front_end(design) + timing.AXIS_SHELL),
        "core": ("pairbp_core_axis", graph, llr, timing.core(design) + timing.AXIS_SHELL),
    }[part]
    return Top(module, module_parameters(module, design), inputs, outputs, latency, design.clocks)


def all_signals(design: Design, words: Words) -> dict[str, Ints]:
    """The inputs and every signal of the model, by name."""
    return {**words._asdict(), **trace(*words, design).signals}
