"""The fault campaigns: which designs each builds, and which folders of the RTL get its faults."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pairbp import Design

_SMALL = {"clocks": 4, "channel_clocks": 10}
_NARROW = {"estimate": "s17/16", "node": "s12/7", "coefficient": "s11/5", "cost": "u7/3 floor"}
"""Formats that saturate often."""
DESIGNS = {
    "2x2 64-QAM BP3": Design.default(2, 2, "qam64", preset="receiver", soft_input=True),
    "1x3 64-QAM BP2, narrow": Design.default(
        1,
        3,
        "qam64",
        "bp2",
        preset="receiver",
        iterations=2,
        window=3,
        clocks=9,
        channel_clocks=40,
        **_NARROW,
    ),
    "1x2 16-QAM BP3": Design.default(
        1, 2, "qam16", preset="receiver", iterations=2, clocks=8, filter="s12/11"
    ),
    "1x2 QPSK BP3": Design.default(1, 2, "qpsk", preset="receiver", iterations=1, **_SMALL),
    "2x3 64-QAM layered": Design.default(
        2, 3, "qam64", "layered", soft_input=True, clocks=8, channel_clocks=32
    ),
    "1x2 256-QAM layered, narrow": Design.default(
        1, 2, "qam256", "layered", window=5, filter="s17/15", triangle="s12/11", **_NARROW
    ),
    "1x2 QPSK layered": Design.default(1, 2, "qpsk", "layered", **_SMALL),
    "3x2 64-QAM layered uplink": Design.default(
        3, 2, "qam64", "layered", preset="uplink", store=5, clocks=8, channel_clocks=32
    ),
    "1x2 16-QAM BP3 uplink, symmetric": Design.default(
        1, 2, "qam16", preset="uplink", store=2, whiten=False, white_y="s16/14 half_up symmetric"
    ),
    "2x1 QPSK layered uplink": Design.default(
        2, 1, "qpsk", "layered", preset="uplink", store=3, clocks=4, channel_clocks=16
    ),
}


class Campaign(NamedTuple):
    designs: Sequence[str]
    """A fault meets each at full rate, until it is caught. Faults are put in what the first builds."""
    smallest: str
    """The design in which faults of control meet stalls, resets and power-up, which take long."""
    folders: Collection[str]
    each: int
    """The most faults in a file."""
    whole: Collection[str] = ()
    """The files that get every fault."""

    @property
    def built(self) -> list[str]:
        return [*self.designs, self.smallest]


CAMPAIGNS = {
    "receiver": Campaign(
        ["2x2 64-QAM BP3", "1x3 64-QAM BP2, narrow", "1x2 16-QAM BP3"],
        "1x2 QPSK BP3",
        ("channel_path", "vector_path", "lib", "top"),
        5,
        ("pairbp_paced_queue.sv", "pairbp_receiver_shell.sv"),
    ),
    "layered": Campaign(
        ["2x3 64-QAM layered", "1x2 256-QAM layered, narrow"],
        "1x2 QPSK layered",
        ("triangle_path", "search_path"),
        5,
    ),
    "uplink": Campaign(
        ["3x2 64-QAM layered uplink", "1x2 16-QAM BP3 uplink, symmetric"],
        "2x1 QPSK layered uplink",
        ("uplink",),
        5,
    ),
}
