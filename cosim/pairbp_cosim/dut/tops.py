"""The AXI4-Stream tops: what crosses their ports, and how long it takes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pairbp import Design
from pairbp.arrays import Ints
from pairbp.design import INTERFACES, bus_fields
from pairbp.errors import PairbpError

from .inputs import Traffic, place_in_packet
from .inputs import all_signals as all_signals
from .packing import Bytes, Field, pack
from .ports import CHANNEL_PORT, Ports, Stream
from .sources import module_parameters

OUR_TOPS = tuple(interface.top for interface in INTERFACES.values())
WHOLE = "detector"
"""The name of the part that is the whole design, whatever its interface."""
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
    """Whether it must keep its latencies and clocks. A user's module has its own."""
    reset_clocks: int = 1
    wraps: str = ""
    """The user's module, where `module` is its adapter."""
    ports: Ports | None = None
    """Those that a bench uses, where they are not pairbp's."""
    channel: Sequence[Field] = ()
    """The fields of a receiver's channel port. Each packet of `inputs`, up to tlast, uses the next word."""
    channel_latency: int = 0
    """From accepting a channel to accepting the first vector of its packet."""
    channel_clocks: int = 0
    store: int = 0
    """The most channels in a frame, where a packet uses a frame of them. Its channel port then has tlast."""

    @property
    def streams(self) -> list[Stream]:
        """The channel's, if it has one, then the input and the output."""
        ends = [Stream("s_axis", True, self.inputs), Stream("m_axis", False, self.outputs)]
        channel = Stream(CHANNEL_PORT, True, self.channel, ("tlast",) if self.store else ())
        return [channel, *ends] if self.channel else ends

    @property
    def patience(self) -> int:
        """The clocks with no transfer after which a bench gives up."""
        stated = self.latency + self.clocks + self.channel_latency + self.channel_clocks * max(self.store, 1)
        return max(4 * stated, 0 if self.timed else _UNTIMED_PATIENCE)

    def traffic(self, signals: Mapping[str, Ints]) -> Traffic:
        """The words of its input ports, from `input_signals` or `all_signals`."""
        vectors = pack(self.inputs, [signals[field.name] for field in self.inputs])
        if not self.channel:
            return Traffic.of(vectors)
        last = signals["last"] != 0
        if not self.store:
            return Traffic(vectors, last, pack(self.channel, [signals[f.name][last] for f in self.channel]))
        after = signals["width"] - place_in_packet(signals["last"])
        channels = pack(self.channel, [signals[field.name][after > 0] for field in self.channel])
        return Traffic(vectors, last, channels, after[after > 0] == 1)

    def buses(self, signals: Mapping[str, Ints]) -> tuple[Traffic, Bytes]:
        """That, and m_axis_tdata for each vector."""
        return self.traffic(signals), self.results(signals)

    def results(self, signals: Mapping[str, Ints]) -> Bytes:
        """m_axis_tdata, from `model_outputs` or `all_signals`."""
        return pack(self.outputs, [signals[field.name] for field in self.outputs])


def make_top(design: Design, part: str = WHOLE) -> Top:
    """The whole design, or one of its architecture's parts alone."""
    architecture, interface = design.architecture, design.interface
    if part == WHOLE:
        module, takes, gives, latency = (
            interface.top,
            interface.input_bus,
            interface.output_bus,
            design.latency,
        )
    elif part in architecture.parts:
        module, takes, gives, latency_of = architecture.parts[part]
        latency = latency_of(design)
    else:
        raise PairbpError(
            f"a {interface.name} design has one top, {interface.top}, and no {part} with ports of its own"
        )
    return Top(
        module,
        module_parameters(module, design),
        bus_fields(design, takes),
        bus_fields(design, gives),
        latency,
        design.clocks,
        channel=bus_fields(design, interface.channel_bus) if interface.shares_channel else (),
        channel_latency=architecture.channel_latency(design),
        channel_clocks=design.channel_clocks or 0,
        store=design.store or 0,
    )
