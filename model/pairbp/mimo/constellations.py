"""Constellations, with square QAM as in 3GPP TS 38.211. Bit k of a symbol's index is bit k of its label."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Complexes, Ints
from ..errors import unknown


@dataclass(frozen=True)
class Constellation:
    """Even label bits set I and odd ones set Q, except that BPSK and PAM have no Q."""

    name: str
    bits: int

    @cached_property
    def labels(self) -> Ints:
        """(symbols, bits): each symbol's bits."""
        return (np.arange(1 << self.bits)[:, None] >> np.arange(self.bits)) & 1

    @cached_property
    def lattice(self) -> Ints:
        """(symbols, 2): I and Q as odd integers."""
        if self.name == "pam4":
            return np.array([[_level(label), 0] for label in self.labels.tolist()])
        lattice = np.array([[_level(label[axis::2]) for axis in (0, 1)] for label in self.labels.tolist()])
        if self.name == "qam32":  # the outer columns of the 8 by 4 rectangle become the cross's outer rows
            outer = abs(lattice[:, 0]) == 7
            lattice[outer] = [[np.sign(i) * (4 - abs(q)), np.sign(q) * 5] for i, q in lattice[outer]]
        return lattice

    @cached_property
    def energy(self) -> int:
        """The mean of I² + Q² on the lattice."""
        return int((self.lattice**2).sum()) >> self.bits

    @cached_property
    def points(self) -> Complexes:
        """(symbols,): the symbols, at unit mean energy."""
        if self.name == "psk8":  # two bits choose the quadrant, and the third the half nearer to Q
            angle, signs = np.pi / 8 * (1 + 2 * self.labels[:, 2]), 1 - 2 * self.labels
            return np.asarray(signs[:, 0] * np.cos(angle) + 1j * signs[:, 1] * np.sin(angle), np.complex128)
        return np.asarray(self.lattice @ [1, 1j] / np.sqrt(self.energy), dtype=np.complex128)

    @property
    def square(self) -> bool:
        """Whether it is square QAM, whose two axes can be detected apart."""
        return self.name in SQUARE_QAM.values()

    @cached_property
    def points_by_bits(self) -> Complexes:
        """(bits + 1, symbols): each row starts with the symbols of a stream that has that many bits."""
        table = np.zeros((self.bits + 1, len(self.points)), np.complex128)
        for bits in range(2, self.bits, 2):
            table[bits, : 1 << bits] = constellation(SQUARE_QAM[bits]).points
        table[self.bits] = self.points
        return table


def _level(bits: list[int]) -> int:
    """The Gray-coded amplitude of one axis: the first bit is the sign, each later one halves the region."""
    if not bits:
        return 0
    return (1 - 2 * bits[0]) * ((1 << (len(bits) - 1)) - _level(bits[1:]))


_BITS = {"bpsk": 1, "qpsk": 2, "qam16": 4, "qam64": 6, "qam256": 8, "pam4": 2, "psk8": 3, "qam32": 5}
_CONSTELLATIONS = {name: Constellation(name, bits) for name, bits in _BITS.items()}
MODULATIONS = tuple(_BITS)
SQUARE_QAM = {2: "qpsk", 4: "qam16", 6: "qam64", 8: "qam256"}


def constellation(modulation: object) -> Constellation:
    """Look a modulation up by any usual spelling: ``qam16``, ``16QAM``, ``16-qam``."""
    name = re.sub(r"^(\d+)(\D+)$", r"\2\1", re.sub(r"[-_\s]", "", str(modulation).lower()))
    name = "qpsk" if name == "qam4" else name
    if name not in _CONSTELLATIONS:
        raise unknown("modulation", modulation, MODULATIONS)
    return _CONSTELLATIONS[name]
