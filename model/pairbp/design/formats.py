"""Fixed-point formats, and the set of them that a design chooses."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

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


# Whether each format is signed, and its greatest width.
_LIMITS = {
    "h": (True, 32),
    "y": (True, 32),
    "noise_var": (False, 36),
    "gram": (True, 32),
    "root": (False, 23),
    "factor": (True, 32),
    "variance": (False, 48),
    "correlation": (True, 32),
    "node": (True, 32),
    "residual": (False, 48),
    "score": (False, 16),
    "coefficient": (True, 24),
    "error": (True, 9),  # it indexes the table of squares
    "cost": (False, 12),
    "llr": (True, 24),
}
FORMAT_NAMES = tuple(_LIMITS)
WIDEST = {name: widest for name, (_, widest) in _LIMITS.items()}


@dataclass(frozen=True)
class Formats:
    """One format for each place that loses bits. Every other width is derived, and exact."""

    h: Format
    y: Format
    noise_var: Format
    gram: Format
    root: Format
    factor: Format
    variance: Format
    correlation: Format
    node: Format
    residual: Format
    score: Format
    coefficient: Format
    error: Format
    cost: Format
    llr: Format

    def __post_init__(self) -> None:
        for name, (signed, widest) in _LIMITS.items():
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
