"""Fixed-point formats, and the set of them that a design chooses."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any

from ..errors import PairbpError, choose, whole_number

ROUNDINGS = ("floor", "half_up", "half_even")
OVERFLOWS = ("saturate", "wrap")
EXACT_BITS = 53
"""The widest word that fxpmath requantises without loss."""


@dataclass(frozen=True)
class Format:
    """A word of `width` bits, sign included, whose LSB is worth 2**-frac.

    `rounding` says how lower bits are dropped: ``floor``, ``half_up`` (add half an LSB, then floor) or
    ``half_even``. `overflow` says what becomes of a value out of range: ``saturate`` or ``wrap``.
    """

    signed: bool
    width: int
    frac: int
    rounding: str = "half_up"
    overflow: str = "saturate"

    def __post_init__(self) -> None:
        if not isinstance(self.signed, bool):
            raise PairbpError(f"signed must be True or False, not {self.signed!r}")
        width = whole_number("the width", self.width, 2, EXACT_BITS)
        object.__setattr__(self, "width", width)
        object.__setattr__(self, "frac", whole_number("the fraction", self.frac, 0, width - self.signed))
        object.__setattr__(self, "rounding", choose("rounding", self.rounding, ROUNDINGS))
        object.__setattr__(self, "overflow", choose("overflow", self.overflow, OVERFLOWS))

    @classmethod
    def parse(cls, text: str) -> "Format":
        """Read ``s18/17`` or ``u6/2``, then optionally a rounding and an overflow: ``s18/17 floor wrap``."""
        match = re.fullmatch(r"([su])([0-9]{1,3})/([0-9]{1,3})((?:\s+\w+){0,2})", str(text).strip().lower())
        if not match:
            raise PairbpError(f"{text!r} is not a format such as 's18/17' or 'u6/2 floor saturate'")
        modes: dict[str, str] = {}
        for word in match[4].split():
            choose("rounding or overflow", word, ROUNDINGS + OVERFLOWS)
            if modes.setdefault("rounding" if word in ROUNDINGS else "overflow", word) != word:
                raise PairbpError(f"{text!r} names two modes of one kind")
        return cls(match[1] == "s", int(match[2]), int(match[3]), **modes)

    def __str__(self) -> str:
        return f"{'s' if self.signed else 'u'}{self.width}/{self.frac} {self.rounding} {self.overflow}"

    @property
    def lsb(self) -> float:
        """The value of a raw 1."""
        return 2.0**-self.frac

    @property
    def min(self) -> int:
        """The least raw word."""
        return -(1 << self.width - 1) if self.signed else 0

    @property
    def max(self) -> int:
        """The greatest raw word."""
        return (1 << self.width - self.signed) - 1


def integer_bits(form: Format) -> int:
    """Bits above the binary point, not counting the sign."""
    return form.width - form.frac - form.signed


def _signal(signed: bool, widest: int) -> Any:
    return field(metadata={"signed": signed, "widest": widest})


@dataclass(frozen=True)
class Formats:
    """One format for each place that loses bits. Every other width is derived, and exact."""

    h: Format = _signal(True, 32)
    y: Format = _signal(True, 32)
    noise_var: Format = _signal(False, 36)
    gram: Format = _signal(True, 32)
    root: Format = _signal(False, 23)
    factor: Format = _signal(True, 32)
    variance: Format = _signal(False, 48)
    correlation: Format = _signal(True, 32)
    node: Format = _signal(True, 32)
    residual: Format = _signal(False, 48)
    score: Format = _signal(False, 16)
    coefficient: Format = _signal(True, 24)
    error: Format = _signal(True, 9)  # it indexes the table of squares
    cost: Format = _signal(False, 12)
    llr: Format = _signal(True, 24)

    def __post_init__(self) -> None:
        for signal in fields(self):
            name, signed, widest = signal.name, signal.metadata["signed"], signal.metadata["widest"]
            form = getattr(self, name)
            try:
                form = form if isinstance(form, Format) else Format.parse(form)
            except PairbpError as error:
                raise PairbpError(f"format {name}: {error}") from None
            if form.signed != signed:
                raise PairbpError(f"format {name} must be {'signed' if signed else 'unsigned'}, not {form}")
            if form.width > widest:
                raise PairbpError(f"format {name} is {form.width} bits wide; the limit is {widest}")
            object.__setattr__(self, name, form)

    def items(self) -> Iterator[tuple[str, Format]]:
        """Names and formats, in the order of the datapath."""
        return ((name, getattr(self, name)) for name in FORMAT_NAMES)


FORMAT_NAMES = tuple(signal.name for signal in fields(Formats))
