"""The designs that a search may visit, and the steps between them."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

from ..design import timing
from ..design.design import Design
from ..design.formats import FORMAT_NAMES, FORMATS, Format, formats_at, integer_bits
from ..design.settings import settings_at, with_role
from ..design.widths import octaves
from ..errors import PairbpError
from .hints import hints_for
from .multipliers import ANY_WIDTH, Multipliers

SETTINGS = with_role("scaling")[::-1]  # a checkpoint replays the search, so the order of its moves is fixed
INPUTS = tuple(name for name, row in FORMATS.items() if row.is_input)
_ROUNDINGS = ("floor", "half_up", "half_even")
"""Those that the search moves between, in order of cost. The others cost more than half_up for no gain."""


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
    fixed = {*pinned, *changes}
    following = _noise_floor_changes(design, changes, fixed)
    return design.replace(**{**changes, **following, **_fraction_changes(design, changes, fixed)})


def _formats_after(design: Design, changes: Mapping[str, Any]) -> dict[str, Format]:
    return dict(replace(design.formats, **{n: changes[n] for n in FORMAT_NAMES if n in changes}).items())


def _noise_floor_changes(design: Design, changes: Mapping[str, Any], fixed: set[str]) -> dict[str, Any]:
    """The floor rises to what its formats hold. If it is fixed, they gain the bits for it."""
    formats, following = _formats_after(design, changes), dict[str, Any]()
    floor = changes.get("noise_floor", design.noise_floor)
    floors = settings_at(design.datapath)["noise_floor"].values
    per_octave = {name: row.per_octave for name, row in formats_at(design.datapath).items() if row.per_octave}
    if "noise_floor" not in fixed:
        held = (2 * (formats[name].frac // bits) for name, bits in per_octave.items())
        floor = following["noise_floor"] = max(min(floor, *held), min(floors))
    if not isinstance(floor, int) or floor not in floors:
        return following  # the design will refuse it
    for name, bits in per_octave.items():
        short = bits * ((floor + 1) // 2) - formats[name].frac
        if short > 0 and name not in fixed:
            following[name] = resized(formats[name], frac=short)
    return following


def _fraction_changes(design: Design, changes: Mapping[str, Any], fixed: set[str]) -> dict[str, Format]:
    """Where one format needs another's fractional bits, the one that was not changed follows."""
    formats, following = _formats_after(design, changes), {}
    for name, row in formats_at(design.datapath).items():
        held = str(row.least_frac)
        if held not in FORMATS or (short := formats[held].frac - formats[name].frac) <= 0:
            continue
        if held in changes and name not in fixed:
            following[name] = resized(formats[name], frac=short)
        elif held not in fixed:
            whole = short if held in ports(design.datapath) else 0
            following[held] = resized(formats[held], whole, -short)
    return following


@dataclass(frozen=True)
class Space:
    """Every design that keeps what is pinned, and whose products fit the multipliers."""

    pinned: frozenset[str]
    multipliers: Multipliers = ANY_WIDTH

    def free(self, design: Design) -> list[str]:
        """The formats that may change. One that the RTL leaves out stays as it is."""
        kept = {*self.pinned, *ports(design.datapath), *hints_for(design).kept}
        kept |= set() if timing.ring_order(design) else {"score"}
        return [name for name, _ in design.formats.items() if name not in kept]

    def widest(self, design: Design, name: str, blocks: int = 2) -> int:
        """On at most so many multipliers. They are signed, so an unsigned operand needs one bit more."""
        row, hints, width = formats_at(design.datapath)[name], hints_for(design), self.multipliers.width
        if not row.operand or name in hints.kept:
            return row.widest
        if name in hints.long_operands:
            width = self.multipliers.long_width or width
        if name in hints.spanning:
            width = blocks * (width - 1) + 1  # only the top part has a sign
        return min(row.widest, width if row.signed else width - 1)

    def too_wide(self, design: Design) -> list[str]:
        return [name for name, form in design.formats.items() if form.width > self.widest(design, name)]

    def holds(self, design: Design) -> bool:
        return not self.too_wide(design) and self.multipliers.suffice(design)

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
        return design if self.holds(design) else None

    def widened(self, design: Design, whole: Mapping[str, int], frac: int) -> Design:
        """Up to so many more bits, dealt out in turn, since the model's exact range is shared."""
        for turn in range(max(frac, *whole.values())):
            for name in self.free(design):
                for part, most in (("integer", whole.get(name, 0)), ("fraction", frac)):
                    if turn < most:
                        design = self.moved(design, Move(name, part, 1)) or design
        return design

    def narrowed(self, design: Design) -> Design:
        """With no operand wider than a multiplier takes."""
        return self._cut(design, {name: self.widest(design, name) for name in self.too_wide(design)})

    def _cut(self, design: Design, widths: Mapping[str, int]) -> Design:
        cut = {name: self.uniform_format(design, name, width) for name, width in widths.items()}
        design = fitted(design, cut, self.pinned)
        for name in set(widths) & set(hints_for(design).noise_ranged):
            spare = integer_bits(getattr(design.formats, name)) - octaves(design) - 1
            design = self.moved(design, Move(name, "point", max(spare, 0))) or design
        return design

    def with_fewer_multipliers(self, design: Design) -> Design:
        """With as few formats cut down to one block as make the multipliers suffice, or else with all."""
        long_side, short_side = self.multipliers.block
        one_block = Space(self.pinned, Multipliers(short_side, long_side))
        widths = {name: one_block.widest(design, name, blocks=1) for name in self.free(design)}
        over = [name for name, width in widths.items() if getattr(design.formats, name).width > width]
        found = design
        for names in (names for count in range(len(over) + 1) for names in combinations(over, count)):
            with suppress(PairbpError):  # a pinned noise floor may need the bits
                found = self._cut(design, {name: widths[name] for name in names})
            if self.multipliers.suffice(found):
                break
        return found

    def generous(self, design: Design) -> Design:
        """The search's start, from a default design: as near to floating point as the space allows."""
        return self.widened(self.narrowed(design), hints_for(design).more_range, 4)

    def uniform_format(self, design: Design, name: str, width: int) -> Format:
        """With the design's integer bits, as far as they fit."""
        form: Format = getattr(design.formats, name)
        width = min(width, self.widest(design, name))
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
            design = fitted(design, changes, self.pinned)
        except PairbpError:
            return None
        return design if self.multipliers.suffice(design) else None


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
