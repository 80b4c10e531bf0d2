"""Constellations, labelled as in 3GPP TS 38.211. Bit k of a symbol's index is bit k of its label."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Complexes, Ints
from ..errors import unknown


@dataclass(frozen=True)
class Constellation:
    """A square constellation. Even label bits set I and odd ones set Q; BPSK has no Q."""

    name: str
    bits: int

    @cached_property
    def labels(self) -> Ints:
        """(symbols, bits): each symbol's bits."""
        return (np.arange(1 << self.bits)[:, None] >> np.arange(self.bits)) & 1

    @cached_property
    def lattice(self) -> Ints:
        """(symbols, 2): I and Q as odd integers."""
        return np.array([[_level(label[axis::2]) for axis in (0, 1)] for label in self.labels.tolist()])

    @cached_property
    def energy(self) -> int:
        """The mean of I² + Q² on the lattice."""
        return int((self.lattice**2).sum()) >> self.bits

    @cached_property
    def points(self) -> Complexes:
        """(symbols,): the symbols, at unit mean energy."""
        return np.asarray(self.lattice @ [1, 1j] / np.sqrt(self.energy), dtype=np.complex128)


def _level(bits: list[int]) -> int:
    """The Gray-coded amplitude of one axis: the first bit is the sign, each later one halves the region."""
    if not bits:
        return 0
    return (1 - 2 * bits[0]) * ((1 << len(bits) - 1) - _level(bits[1:]))


_BITS = {"bpsk": 1, "qpsk": 2, "qam16": 4, "qam64": 6}
_CONSTELLATIONS = {name: Constellation(name, bits) for name, bits in _BITS.items()}
MODULATIONS = tuple(_BITS)


def constellation(modulation: object) -> Constellation:
    """Look a modulation up by any usual spelling: ``qam16``, ``16QAM``, ``16-qam``."""
    name = re.sub(r"^(\d+)(\D+)$", r"\2\1", re.sub(r"[-_\s]", "", str(modulation).lower()))
    name = "qpsk" if name == "qam4" else name
    if name not in _CONSTELLATIONS:
        raise unknown("modulation", modulation, MODULATIONS)
    return _CONSTELLATIONS[name]
