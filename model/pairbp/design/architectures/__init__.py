"""A design's architecture: the stages between its ports. Each architecture has a file here."""

from typing import Protocol

from .base import OUTPUT_PORT as OUTPUT_PORT
from .base import Architecture as Architecture
from .base import Stage as Stage
from .joint import JOINT
from .layered import LAYERED
from .receiver import RECEIVER
from .uplink import round_the

UPLINKS = {
    name: round_the(inner, name) for name, inner in (("uplink", RECEIVER), ("layered uplink", LAYERED))
}
"""An upper layer's entry for these wraps its entry for the receiver within."""
ARCHITECTURES = {architecture.name: architecture for architecture in (JOINT, RECEIVER, LAYERED)} | UPLINKS
_BY_DATAPATH = {architecture.datapath: architecture for architecture in ARCHITECTURES.values()}


class Algorithm(Protocol):
    """A design, or the options of a floating-point detector."""

    @property
    def datapath(self) -> str: ...


def architecture_of(algorithm: Algorithm) -> Architecture:
    return _BY_DATAPATH[algorithm.datapath]
