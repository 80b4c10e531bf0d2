"""What an architecture says of itself. It describes the datapath, and executes none of it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..formats import Format
from ..interfaces import Interface
from ..settings import Settings, settings_at

BODY = "dut.g_body"
"""The scope of a top's logic, under an instance `dut` of it."""


class Stage(NamedTuple):
    """A block that the datapath holds directly, or a port or a queue between such blocks."""

    name: str
    """Its RTL module is pairbp_NAME. The specification, the kernels and the benches use the name too."""
    takes: tuple[str, ...]
    gives: tuple[str, ...]
    valid: str = ""
    """The RTL's pulse that comes with the result."""
    nets: tuple[str, ...] = ()
    """The net of each signal that it gives."""
    per_channel: bool = False
    """Whether it has a result for each shared channel, and not for each vector."""
    read: int = 0
    """The clocks for which its result must stand still, if they are fewer than it has."""
    latency: int = 0
    instances: tuple[str, ...] = ()
    """Yosys's patterns for those that synthesis counts as this stage. With none, it counts as its holder."""

    @property
    def bus(self) -> str:
        """Its result as a Verilog expression."""
        return f"{{{', '.join(reversed(self.nets))}}}"

    def passing_on(self, **nets: str) -> "Stage":
        """With signals that it only carries, and their nets in its own scope."""
        scope = self.valid.rpartition(".")[0]
        carried = (f"{scope}.{net}" for net in nets.values())
        return self._replace(gives=(*self.gives, *nets), nets=(*self.nets, *carried))


class Scope(NamedTuple):
    """An instance in the RTL that holds stages."""

    path: str
    per_channel: bool = False

    def stage(
        self,
        name: str,
        takes: str,
        gives: str,
        valid: str,
        latency: int = 0,
        *,
        nets: str = "",
        read: int = 0,
        instances: str | None = None,
    ) -> Stage:
        """From lists of names. By default its nets are named as its signals, and its instance is u_NAME."""
        return Stage(
            name,
            tuple(takes.split()),
            tuple(gives.split()),
            f"{self.path}.{valid}",
            tuple(f"{self.path}.{net}" for net in (nets or gives).split()),
            self.per_channel,
            read,
            latency,
            tuple((f"u_{name}" if instances is None else instances).split()),
        )


OUTPUT_PORT = Stage("the output port", ("llr",), ("llr",), "m_axis_tvalid", ("m_axis_tdata",), read=1)


class Part(NamedTuple):
    """A share of the datapath that has a top of its own."""

    top: str
    input_bus: str
    output_bus: str
    latency: Callable[[Settings], int]


class Architecture(NamedTuple):
    name: str
    """The key of the tables that upper layers hold."""
    datapath: str
    """The key that selects its rows of the settings and the formats."""
    preset: str
    """The one that gives such a design by default."""
    per_axis: bool
    """Whether a message has a cost for each level of I and of Q, and not for each symbol."""
    interface: Interface
    signals: Mapping[str, str | None]
    """Each traced signal, in order, and the design's format that holds it. The others are exact."""
    derived_formats: Callable[[Settings], dict[str, Format]]
    """Of the exact signals that only this architecture has, or that it holds differently."""
    stages: Callable[[Settings], list[Stage]]
    """In the order of the datapath, each with the results that it computes."""
    probes: Callable[[Settings], list[Stage]]
    """From port to port, each with all that it hands on. A word spoilt in passing is that stage's fault."""
    holders: Mapping[str, str]
    """By instance, the blocks that synthesis charges with what lies between the stages."""
    latency: Callable[[Settings], int]
    """Clocks from accepting a vector to its LLRs being valid."""
    channel_latency: Callable[[Settings], int] = lambda design: 0
    """From accepting a shared channel to accepting the first vector of its packet."""
    parts: Mapping[str, Part] = {}

    @property
    def detectors(self) -> tuple[str, ...]:
        """Those that it can be built as, the default first."""
        return tuple(settings_at(self.datapath)["detector"].values)

    def blocks(self, design: Settings) -> dict[str, str]:
        """The name under which each instance is synthesised and priced. A later one lies in an earlier."""
        stages = {instance: stage.name for stage in self.stages(design) for instance in stage.instances}
        return {**self.holders, **stages}
