"""A fixed-point format, and the table of those that a design chooses."""

# ruff: noqa: RUF009

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ..errors import PairbpError, choose, whole_number
from .rows import Row, rows_at, rows_in

ROUNDINGS = ("floor", "half_up", "half_even", "toward_zero", "half_away")
OVERFLOWS = ("saturate", "wrap", "symmetric")
"""A mode's place in these two is its code in the RTL."""
EXACT_BITS = 53
"""The widest word that fxpmath requantises without loss."""


@dataclass(frozen=True)
class Format:
    """A word of `width` bits, sign included, whose LSB is worth 2**-frac.

    `rounding` says how lower bits are dropped: ``floor``, ``half_up`` (add half an LSB, then floor),
    ``half_even``, ``toward_zero`` or ``half_away`` (from zero). `overflow` says what becomes of a value out
    of range: ``saturate``, ``wrap``, or ``symmetric``, which saturates a signed word at minus its greatest.
    A raw word is the integer that the hardware holds, and its value is that times `lsb`.

    Example:
        >>> from pairbp import Format
        >>> form = Format.parse("s6/2 floor")
        >>> form == Format(signed=True, width=6, frac=2, rounding="floor")
        True
        >>> form.min * form.lsb, form.max * form.lsb
        (-8.0, 7.75)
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
        return -(1 << (self.width - 1)) if self.signed else 0

    @property
    def max(self) -> int:
        """The greatest raw word."""
        return (1 << (self.width - self.signed)) - 1


def lower_limit(form: Format) -> int:
    """The least word that a value entering the format can become."""
    return -form.max if form.signed and form.overflow == "symmetric" else form.min


def round_words(words: Any, drop: int, rounding: str) -> Any:
    """An integer, or an array of them, less its lowest `drop` bits. Each mode adds something, then floors."""
    if drop <= 0:
        return words << -drop
    half = 1 << (drop - 1)
    match rounding:
        case "half_up":
            words = words + half
        case "half_even":
            words = words + (half - 1) + ((words >> drop) & 1)
        case "toward_zero":
            words = words + (words < 0) * (2 * half - 1)
        case "half_away":
            words = words + half - (words < 0)
    return words >> drop


def limit_words(words: Any, form: Format) -> Any:
    """An array of rounded words, brought into the format's range."""
    if form.overflow == "wrap":
        return ((words - form.min) & ((1 << form.width) - 1)) + form.min
    return words.clip(lower_limit(form), form.max)


def integer_bits(form: Format) -> int:
    """Bits above the binary point, not counting the sign."""
    return form.width - form.frac - form.signed


@dataclass(frozen=True)
class FormatRow(Row):
    default: str
    """Its sign is every design's. defaults.py varies the rest by link."""
    widest: int
    meaning: str
    is_input: bool = False
    operand: bool = False
    """Whether it enters a multiplier."""
    per_octave: int = 0
    """Fractional bits that it needs for each octave of the noise floor."""
    least_frac: int | str = 0
    """Those that it needs anyway: a number, or a setting or a format that it must match."""
    least_whole: int = 0
    why: str = "to hold the noise floor"
    narrowest: int = 2
    roundings: tuple[str, ...] = ROUNDINGS
    overflows: tuple[str, ...] = OVERFLOWS
    mid_step: bool = False
    """Whether a word stands for the middle of its step. Then ``saturate`` is what ``symmetric`` asks for."""

    @property
    def signed(self) -> bool:
        return self.default.startswith("s")

    def check(self, name: str, value: object) -> Format:
        form = _parsed(name, value)
        if self.mid_step and form.overflow == "symmetric":
            form = replace(form, overflow="saturate")
        if form.signed != self.signed:
            raise PairbpError(f"format {name} must be {'signed' if self.signed else 'unsigned'}, not {form}")
        if self.narrowest == self.widest != form.width:
            raise PairbpError(f"format {name} must be {self.widest} bits wide, as its port is, not {form}")
        if form.width < self.narrowest:
            raise PairbpError(
                f"format {name} must be {self.narrowest} to {self.widest} bits wide, not {form}"
            )
        for mode, allowed in ((form.rounding, self.roundings), (form.overflow, self.overflows)):
            if mode not in allowed:
                raise PairbpError(f"in this design, format {name} must {' or '.join(allowed)}, not {mode}")
        if form.width > self.widest:
            raise PairbpError(f"format {name} is {form.width} bits wide; the limit is {self.widest}")
        return form


def _parsed(name: str, value: Any) -> Format:
    try:
        return value if isinstance(value, Format) else Format.parse(value)
    except PairbpError as error:
        raise PairbpError(f"format {name}: {error}") from None


def _row(*columns: Any, **more: Any) -> Any:
    return FormatRow(*columns, **more).as_field()


def _axis(**columns: Any) -> dict[str, dict[str, Any]]:
    """Slicing needs a step that is never negative, so nothing wraps beside per-axis messages."""
    return {"axis": {"overflows": ("saturate", "symmetric"), **columns}}


def _port(default: str) -> dict[str, dict[str, Any]]:
    """The receiver's ports have fixed widths."""
    width = Format.parse(default).width
    return _axis(default=default, narrowest=width, widest=width)


_AXIS: dict[str, Any] = {"only": ("axis", "none"), "since": 2, "on": _axis()}
_BP: dict[str, Any] = {"only": ("joint", "axis")}
_RAW: dict[str, Any] = {"only": ("uplink",), "since": 3, "overflows": ("saturate", "symmetric")}


@dataclass(frozen=True, kw_only=True)
class Formats:
    """One format for each place that loses bits. Every other width is derived, and exact."""

    h: Format = _row("s12/11", 32, "the input H", is_input=True, operand=True, on=_port("s16/15"))
    y: Format = _row("s14/11", 32, "the input y", is_input=True, operand=True, on=_port("s16/14"))
    noise_var: Format = _row("u20/18", 36, "the input σ²", is_input=True, on=_port("u32/32"))
    covariance: Format = _row(
        "s18/17",
        26,
        "the scaled covariance, and its elimination",
        operand=True,
        least_frac=16,
        why="to hold the loading",
        **_RAW,
    )
    whitener: Format = _row(
        "s18/17",
        24,
        "the covariance's factor, and its inverse",
        operand=True,
        least_frac=8,
        why="to hold the inverse",
        **_RAW,
    )
    white_h: Format = _row("s16/15", 16, "H, whitened and scaled", operand=True, **_RAW)
    white_y: Format = _row("s16/14", 16, "y, whitened and scaled", operand=True, **_RAW)
    gram: Format = _row(
        "s18/17",
        32,
        "the scaled Gram matrix, and its elimination",
        operand=True,
        per_octave=2,
        on=_axis(default="s24/23"),
    )
    root: Format = _row(
        "u17/16",
        23,
        "the mantissa of a reciprocal square root",
        operand=True,
        least_frac=2,
        least_whole=1,
        why="to interpolate from 1 to 2",
        on=_axis(),
    )
    factor: Format = _row(
        "s18/17",
        32,
        "the Cholesky factor, its inverse, and the unit columns",
        operand=True,
        per_octave=1,
        least_frac="headroom",
        why="to hold the inverse",
        on=_axis(default="s23/22", least_frac=0, meaning="the Cholesky factor and its inverse"),
    )
    variance: Format = _row(
        "u30/30 floor", 48, "squared column lengths", per_octave=2, on=_axis(default="u24/24 floor"), **_BP
    )
    triangle: Format = _row(
        "s16/15 floor",
        32,
        "each root's triangle, as it is stored",
        operand=True,
        only=("none",),
        since=3,
        on=_axis(),
    )
    filter: Format = _row(
        "s16/15", 32, "the MMSE filter, and the unit and balanced columns", operand=True, **_AXIS
    )
    correlation: Format = _row(
        "s18/17",
        32,
        "correlations, estimates and spacings",
        operand=True,
        on=_axis(default="s16/15", meaning="correlations and spacings"),
    )
    estimate: Format = _row("s21/17", 26, "the filter's output and a lattice step, in y's unit", **_AXIS)
    node: Format = _row(
        "s18/9",
        32,
        "r, z and the edge terms before their last scaling",
        operand=True,
        on=_axis(default="s14/7"),
    )
    residual: Format = _row(
        "u19/18 floor", 48, "1 − |c|²", per_octave=2, on=_axis(default="u16/16 floor"), **_BP
    )
    score: Format = _row("u9/5 floor", 16, "the ring order's scores", on=_axis(default="u7/4 floor"), **_BP)
    coefficient: Format = _row(
        "s15/5",
        24,
        "r, z and the terms of each edge, in units of σ",
        least_frac="error",
        why="to match the error format",
        on=_axis(default="s13/5"),
    )
    error: Format = _row(
        "s6/3",
        9,
        "one axis of s·xj − g·xi − t, in units of σ",
        on=_axis(
            default="s9/3 floor",
            widest=12,
            least_frac=1,
            why="to hold the knee",
            roundings=("floor",),
            overflows=("saturate",),
            mid_step=True,
        ),
    )
    cost: Format = _row(
        "u6/2",
        12,
        "squares, priors and messages",
        on=_axis(
            default="u10/3 floor", least_frac="llr", why="to hold a prior", meaning="costs and messages"
        ),
    )
    gap: Format = _row(
        "s12/3", 16, "an LLR before its gain", operand=True, least_frac="llr", why="to hold a prior", **_RAW
    )
    ratio: Format = _row("s24/12", 28, "a lattice step over σ, for the report", operand=True, **_RAW)
    reach: Format = _row("s18/9", 20, "a stream's levels over its own σ", operand=True, **_RAW)
    sinr: Format = _row("u28/12", 32, "the output SINR, as a ratio of powers", **_RAW)
    symbol: Format = _row("s16/12", 16, "the output symbols", **_RAW)
    llr: Format = _row("s8/3", 24, "the output, and a receiver's priors", on=_port("s8/3"))

    def __post_init__(self) -> None:
        for name, form in self.items():
            object.__setattr__(self, name, _parsed(name, form))

    def items(self) -> Iterator[tuple[str, Format]]:
        """Names and formats, in the order of the datapath."""
        return ((name, form) for name in FORMATS if (form := getattr(self, name)) is not None)


FORMATS: dict[str, FormatRow] = rows_in(Formats)
"""Of every datapath."""
FORMAT_NAMES = tuple(FORMATS)
_LAYERED: dict[str, dict[str, Any]] = {
    "gram": {"default": "s28/27", "meaning": "the scaled noise, and the products of columns"},
    "factor": {"default": "s18/17", "meaning": "the columns during Gram-Schmidt, and its results"},
    "filter": {"default": "s27/15", "meaning": "the MMSE filter"},
    "correlation": {
        "default": "s18/17",
        "meaning": "the unit columns' overlaps, and a lattice unit",
        "least_frac": 1,
        "why": "to hold a half",
    },
    "estimate": {"default": "s22/17"},
    "node": {"default": "s18/6", "meaning": "a lattice unit and an offset, in units of σ"},
    "coefficient": {"default": "s16/5", "widest": 20, "meaning": "slopes and centres, in units of σ"},
    "error": {"default": "s10/4 floor", "meaning": "one axis of a layer's error, in units of σ"},
    "cost": {"meaning": "costs, of which it sets only the fraction and the rounding"},
}
"""Where the layered search's rows differ from those of per-axis messages."""
_INT16: dict[str, Any] = {
    "default": "s16/15",
    "least_frac": 15,
    "why": "as an int16",
    "overflows": ("saturate",),
}
_UPLINK: dict[str, dict[str, Any]] = {
    "h": _INT16,
    "y": _INT16,
    "noise_var": {
        "default": "s32/30",
        "meaning": "the input covariance, or σ²",
        "least_frac": 30,
        "least_whole": 1,
        "why": "to be in the square of H's LSB",
    },
    "estimate": {"default": "s25/20"},
    "cost": {"least_frac": "gap"},
    "llr": {"narrowest": 4, "meaning": "the output, and the priors"},
}
"""Where an uplink's differ from those of the receiver within it."""


@cache
def formats_at(datapath: str) -> dict[str, FormatRow]:
    rows = rows_at(FORMATS, datapath)
    if "none" in datapath.split():
        rows = {name: replace(row.at("axis"), **_LAYERED.get(name, {})) for name, row in rows.items()}
    if "uplink" in datapath.split():
        rows = {name: replace(row, **_UPLINK.get(name, {})) for name, row in rows.items()}
    return rows


def inner_formats(datapath: str) -> list[str]:
    """Those after the inputs, in which the model counts what overflows."""
    return [name for name, row in formats_at(datapath).items() if not row.is_input]
