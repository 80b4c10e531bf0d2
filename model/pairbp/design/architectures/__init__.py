"""A design's architecture: the stages between its ports. Each architecture has a file here."""

from typing import Protocol

from .base import OUTPUT_PORT as OUTPUT_PORT
from .base import Architecture as Architecture
from .base import Stage as Stage
from .joint import JOINT
from .layered import LAYERED
from .receiver import RECEIVER

ARCHITECTURES = {architecture.name: architecture for architecture in (JOINT, RECEIVER, LAYERED)}
_BY_MESSAGES = {architecture.messages: architecture for architecture in ARCHITECTURES.values()}


class Algorithm(Protocol):
    """A design, or the options of a floating-point detector."""

    @property
    def messages(self) -> str: ...


def architecture_of(algorithm: Algorithm) -> Architecture:
    return _BY_MESSAGES[algorithm.messages]
