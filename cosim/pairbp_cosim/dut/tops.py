"""The three AXI4-Stream tops: what crosses their ports, and how long it takes."""

from collections.abc import Mapping
from typing import NamedTuple

from pairbp import Design, Words, trace
from pairbp.arrays import Ints
from pairbp.design import bus_fields, timing

from .packing import Bytes, Field, pack
from .ports import Stream
from .sources import module_parameters

_UNTIMED_PATIENCE = 20_000
_PARTS = {
    "detector": ("pairbp_detector", "channel", "LLRs", [timing.front_end, timing.core]),
    "front_end": ("pairbp_front_end_axis", "channel", "coefficients", [timing.front_end]),
    "core": ("pairbp_core_axis", "coefficients", "LLRs", [timing.core]),
}
"""Each top's module, the buses that it takes and gives, and the latencies between them."""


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
    reset_clocks: int = 1
    wraps: str = ""
    """The user's module, where `module` is its adapter."""
    signals: dict[str, list[str]] | None = None
    """Those that each of its streams has, where they are not pairbp's."""

    @property
    def streams(self) -> list[Stream]:
        return [Stream("s_axis", True, self.inputs), Stream("m_axis", False, self.outputs)]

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
    module, takes, gives, stages = _PARTS[part]
    latency = sum(stage(design) for stage in stages) + timing.AXIS_SHELL
    inputs, outputs = bus_fields(design, takes), bus_fields(design, gives)
    return Top(module, module_parameters(module, design), inputs, outputs, latency, design.clocks)


def all_signals(design: Design, words: Words) -> dict[str, Ints]:
    """The inputs and every signal of the model, by name."""
    return {**words._asdict(), **trace(*words, design).signals}
