"""The designs that a search may visit, and the steps between them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..design import timing
from ..design.design import Design
from ..design.formats import FORMAT_NAMES, FORMATS, Format, Formats, formats_at, integer_bits
from ..design.settings import settings_at, with_role
from ..design.widths import octaves
from ..errors import PairbpError

SETTINGS = with_role("scaling")[::-1]  # a checkpoint replays the search, so the order of its moves is fixed
INPUTS = tuple(name for name, row in FORMATS.items() if row.is_input)
_ROUNDINGS = ("floor", "half_up", "half_even")
"""Those that the search moves between, in order of cost. The others cost more than half_up for no gain."""
_CUT_IN_TWO = {"axis": ("gram", "factor")}
"""Operands that may span two multipliers. They serve once a channel, and a loud stream needs the bits."""
_MORE_RANGE = {
    "joint": dict.fromkeys(("coefficient", "error", "cost", "llr", "score"), 1),
    "axis": dict.fromkeys(("coefficient", "error", "cost", "node", "estimate", "score"), 1),
}
"""The integer bits that a search starts with, beyond the default design's."""


class Move(NamedTuple):
    """`part` is ``fraction``, ``integer``, ``point`` (one for the other), ``rounding`` or ``value``.

    ``rounded`` trades a fractional bit for rounding, which errs about as much as flooring with that bit.
    """

    name: str
    part: str
    step: int


def resized(form: Format, whole: int = 0, frac: int = 0) -> Format:
    """With more integer bits and more fractional ones."""
    return replace(form, width=form.width + whole + frac, frac=form.frac + frac)


def ports(datapath: str) -> list[str]:
    """The formats whose widths are fixed."""
    return [name for name, row in formats_at(datapath).items() if row.narrowest == row.widest]


def fitted(design: Design, changes: Mapping[str, Any], pinned: Collection[str] = ()) -> Design:
    """`Design.replace`, where a format and what it must hold, such as the noise floor, give way in turn."""
    fixed, changes = {*pinned, *changes}, dict(changes)
    formats: Formats = replace(design.formats, **{n: changes[n] for n in FORMAT_NAMES if n in changes})
    floor = changes.get("noise_floor", design.noise_floor)
    floors = settings_at(design.messages)["noise_floor"].values
    holders = {name: row.per_octave for name, row in formats_at(design.messages).items() if row.per_octave}
    if "noise_floor" not in fixed:
        floor = min(floor, *(getattr(formats, n).frac // each * 2 for n, each in holders.items()))
        changes["noise_floor"] = floor = max(floor, min(floors))
    for name, each in holders.items() if isinstance(floor, int) and floor in floors else ():
        if name not in fixed and (short := each * ((floor + 1) // 2) - getattr(formats, name).frac) > 0:
            changes[name] = resized(getattr(formats, name), frac=short)
    for name, row in formats_at(design.messages).items():
        if (held := str(row.least_frac)) not in FORMATS:
            continue
        form, other = getattr(formats, name), getattr(formats, held)
        if (short := other.frac - form.frac) > 0 and held in changes:
            changes.setdefault(name, resized(form, frac=short * (name not in fixed)))
        elif short > 0 and held not in fixed:
            changes[held] = resized(other, whole=short * (held in ports(design.messages)), frac=-short)
    return design.replace(**changes)


@dataclass(frozen=True)
class Space:
    """Every design that keeps what is pinned, and whose products fit the multipliers."""

    pinned: frozenset[str]
    multiplier_width: int
    datapath: str = "joint"

    def free(self, design: Design) -> list[str]:
        """The formats that may change. One that the RTL leaves out stays as it is."""
        kept = {*self.pinned, *ports(self.datapath), *([] if timing.ring_order(design) else ["score"])}
        return [name for name, _ in design.formats.items() if name not in kept]

    def widest(self, name: str) -> int:
        """A multiplier is signed, so an unsigned operand needs one bit more."""
        row, width = formats_at(self.datapath)[name], self.multiplier_width
        width += (width - 1) * (name in _CUT_IN_TWO.get(self.datapath, ()))
        return min(row.widest, width - (not row.signed)) if row.operand else row.widest

    def too_wide(self, design: Design) -> list[str]:
        return [name for name, form in design.formats.items() if form.width > self.widest(name)]

    def moves(self, design: Design, parts: Iterable[str], steps: Iterable[int]) -> list[Move]:
        settings = [
            name for name in SETTINGS if name not in self.pinned and getattr(design, name) is not None
        ]
        return [
            Move(name, part, step)
            for part in parts
            for name in (settings if part == "value" else self.free(design))
            for step in steps
        ]

    def moved(self, design: Design, *moves: Move) -> Design | None:
        """None if a move leaves the space."""
        try:
            for move in moves:
                if (value := _after(design, move)) is None:
                    return None
                design = fitted(design, {move.name: value}, self.pinned)
        except PairbpError:
            return None
        return None if self.too_wide(design) else design

    def widened(self, design: Design, whole: Mapping[str, int], frac: int) -> Design:
        """Up to so many more bits, dealt out in turn, since the model's exact range is shared."""
        for turn in range(max(frac, *whole.values())):
            for name in self.free(design):
                for part, most in (("integer", whole.get(name, 0)), ("fraction", frac)):
                    design = (turn < most and self.moved(design, Move(name, part, 1))) or design
        return design

    def generous(self, design: Design) -> Design:
        """The search's start, from a default design: as near to floating point as the space allows."""
        narrow = {
            name: self.uniform_format(design, name, self.widest(name)) for name in self.too_wide(design)
        }
        design = fitted(design, narrow, self.pinned)
        if "node" in narrow and self.datapath == "joint":  # its range follows the noise floor
            spare = integer_bits(design.formats.node) - octaves(design) - 1
            design = self.moved(design, Move("node", "point", max(spare, 0))) or design
        return self.widened(design, _MORE_RANGE[self.datapath], 4)

    def uniform_format(self, design: Design, name: str, width: int) -> Format:
        """With the design's integer bits, as far as they fit."""
        form: Format = getattr(design.formats, name)
        width = min(width, self.widest(name))
        return replace(form, width=width, frac=max(form.frac + width - form.width, 0))

    def uniform(self, design: Design, width: int) -> Design | None:
        """Every free format at one width, or at its own limit if that is less."""
        changes = {name: self.uniform_format(design, name, width) for name in self.free(design)}
        error, coefficient = (
            changes.get(name, getattr(design.formats, name)) for name in ("error", "coefficient")
        )
        if "error" in changes:
            changes["error"] = replace(error, frac=min(error.frac, coefficient.frac))
        try:
            return fitted(design, changes, self.pinned)
        except PairbpError:
            return None


def _after(design: Design, move: Move) -> Format | int | None:
    if move.part == "value":
        return int(getattr(design, move.name) + move.step)
    form: Format = getattr(design.formats, move.name)
    if move.part == "rounding":
        if form.rounding not in _ROUNDINGS:
            return None
        index = _ROUNDINGS.index(form.rounding) + move.step
        return replace(form, rounding=_ROUNDINGS[index]) if 0 <= index < len(_ROUNDINGS) else None
    if move.part == "rounded":
        applies = move.step < 0 and form.rounding == "floor"
        return replace(resized(form, frac=-1), rounding="half_up") if applies else None
    whole, frac = {"integer": (1, 0), "fraction": (0, 1), "point": (-1, 1)}[move.part]
    return resized(form, whole * move.step, frac * move.step)
