"""A design's interface: how its channels and vectors reach it, whatever it then does with them."""

from typing import NamedTuple


class Interface(NamedTuple):
    name: str
    """The noun for such a design in messages, and the key of the tables that upper layers hold."""
    top: str
    """The RTL module."""
    input_bus: str
    output_bus: str
    channel_bus: str = ""
    """These three are keys of `BUSES`. With no channel bus, each vector brings its own channel."""
    takes_bits: bool = False
    """Whether each stream's modulation is chosen at run time."""
    takes_priors: bool = False
    """Whether it can be built with ``soft_input``."""
    has_frames: bool = False
    """Whether it takes raw samples, with channels in numbered frames, and reports on each vector."""

    @property
    def shares_channel(self) -> bool:
        """Whether a channel is sent once, for a packet of vectors."""
        return bool(self.channel_bus)


DETECTOR = Interface("detector", "pairbp_detector", "channel", "LLRs")
RECEIVER = Interface(
    "receiver",
    "pairbp_receiver",
    "receiver data",
    "receiver LLRs",
    "receiver channel",
    takes_bits=True,
    takes_priors=True,
)
UPLINK = Interface(
    "uplink",
    "pairbp_uplink",
    "uplink data",
    "uplink results",
    "uplink channel",
    takes_bits=True,
    takes_priors=True,
    has_frames=True,
)
INTERFACES = {interface.name: interface for interface in (DETECTOR, RECEIVER, UPLINK)}
