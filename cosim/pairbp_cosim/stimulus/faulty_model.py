"""The specification with faults in it, to tell which vectors would show each at the output port.

A fault lies in one place where a value enters a format. It is one that hardware often has there: the wrong
overflow, a saturation that sees too few of the high bits or stops one short, or a slip in the rounding.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pairbp import Design, Format
from pairbp.arrays import Ints
from pairbp.design import bus_fields
from pairbp.fixed.spec import Numbers, run_blocks, words_of
from pairbp.fixed.spec.numbers import number, quick_numbers, raw, rounded_and_limited, saturating_shift

from ..dut.inputs import Inputs

_MOST_HIGH_BITS = 6
_MOST_TURNS = 4
"""Values that enter under one name, such as each step's messages, count as at most this many places."""


class _Entry(NamedTuple):
    """Values on their way into a format, with the vectors on the first axis."""

    form: Format
    exact: Ints
    dropped_bits: int
    rounded: Ints
    limited: Ints

    def at(self, which: Ints | tuple[Ints, ...]) -> "_Entry":
        return self._replace(
            exact=self.exact[which], rounded=self.rounded[which], limited=self.limited[which]
        )


def _other_overflow(entry: _Entry) -> Ints:
    form = entry.form
    wrapped = (entry.rounded - form.min) % (1 << form.width) + form.min
    return entry.rounded.clip(form.min, form.max) if form.overflow == "wrap" else wrapped


def _few_high_bits(count: int, entry: _Entry) -> Ints:
    bits, negative = entry.form.max.bit_length(), entry.rounded < 0
    size = np.where(negative, ~entry.rounded, entry.rounded)
    high = size >> bits
    unseen = (high != 0) & (high % (1 << count) == 0) & (entry.form.signed | ~negative)
    return np.where(unseen, (size & entry.form.max) ^ -negative.astype(np.int64), entry.limited)


def _one_short(entry: _Entry) -> Ints:
    outward: Ints = np.sign(entry.rounded - entry.limited)
    return entry.limited if entry.form.overflow == "wrap" else entry.limited - outward


def _other_neighbour(entry: _Entry, ties_only: bool = False) -> Ints:
    """Rounded up where it should be down, and down where it should be up."""
    if entry.dropped_bits <= 0:
        return entry.limited
    half = 1 << (entry.dropped_bits - 1)
    floor, rest = entry.exact >> entry.dropped_bits, entry.exact & (2 * half - 1)
    slips = (rest == half) if ties_only else (rest != 0)
    other = (2 * floor + 1 - entry.rounded).clip(entry.form.min, entry.form.max)
    return np.where(slips & (entry.rounded == entry.limited), other, entry.limited)


_Kind = Callable[[_Entry], Ints]
_OF_ROUNDING: list[_Kind] = [_other_neighbour, partial(_other_neighbour, ties_only=True)]
_OF_OVERFLOW: list[_Kind] = [
    _other_overflow,
    _one_short,
    *(partial(_few_high_bits, count) for count in range(1, _MOST_HIGH_BITS + 1)),
]


class Fault(NamedTuple):
    name: str
    turn: int
    kind: _Kind


def _scale(numbers: Numbers, value: Any, gain: Any, exponent: Ints, name: str) -> Any:
    """The layered search's products stay within the exact range only while its pivots are right."""
    spread = (..., *[None] * (value.ndim - exponent.ndim))
    return numbers.quantise(saturating_shift(value * gain[spread], exponent[spread]), name)


class _Faulty(Numbers):
    """`at_entry` may change the limited words."""

    def __init__(self, design: Design, at_entry: Callable[[str, int, _Entry], None]) -> None:
        super().__init__(design)
        # A user's own blocks do not change the choice of vectors.
        self.replaced = {"scale": _scale} if design.nearest else {}
        self._at_entry, self._turns = at_entry, Counter[str]()

    def within(self, view: Design, **names: str) -> Numbers:
        return _Faulty(view, lambda name, turn, entry: self._at_entry(f"inner {name}", turn, entry))

    def quantise(self, value: Any, name: str) -> Any:
        form = self.format(name)
        rounded, limited = (words.astype(np.int64) for words in rounded_and_limited(value, form))
        entry = _Entry(form, raw(value), value.n_frac - form.frac, rounded, limited)
        self._at_entry(name, self._turns[name] % _MOST_TURNS, entry)
        self._turns[name] += 1
        return number(limited, form.frac)


def _llrs(design: Design, words: Inputs, at_entry: Callable[[str, int, _Entry], None]) -> Ints:
    """With any other fields of the output port after them: (vectors, words)."""
    with quick_numbers():
        signals = run_blocks(_Faulty(design, at_entry), words)
    fields = bus_fields(design, design.interface.output_bus)
    return np.hstack([words_of(signals[field.name]).reshape(len(words.y), -1) for field in fields])


def work_per_vector(design: Design, words: Inputs) -> int:
    """The values that enter a format, to which the time and the memory are in proportion."""
    sizes = list[int]()
    _llrs(design, words, lambda name, turn, entry: sizes.append(entry.limited[0].size))
    return sum(sizes)


def disturbed(design: Design, words: Inputs) -> tuple[Ints, dict[Fault, NDArray[np.bool_]]]:
    """The right LLRs, and for each fault the vectors in which it changes a value where it lies."""
    found: dict[Fault, NDArray[np.bool_]] = {}

    def note(name: str, turn: int, entry: _Entry) -> None:
        def vectors(kind: _Kind) -> NDArray[np.bool_]:
            return found.setdefault(Fault(name, turn, kind), np.zeros(len(entry.limited), np.bool_))

        for kind in _OF_ROUNDING:
            vectors(kind)[(kind(entry) != entry.limited).any(axis=tuple(range(1, entry.limited.ndim)))] = True
        places = np.nonzero(entry.rounded != entry.limited)
        overflowed = entry.at(places)
        for kind in _OF_OVERFLOW:
            vectors(kind)[places[0][kind(overflowed) != overflowed.limited]] = True

    return _llrs(design, words, note), found


def faulty_llrs(design: Design, words: Inputs, faults: Sequence[Fault]) -> Ints:
    """Each vector meets its own fault."""
    rows: dict[Fault, list[int]] = {}
    for row, fault in enumerate(faults):
        rows.setdefault(fault, []).append(row)

    def spoil(name: str, turn: int, entry: _Entry) -> None:
        for kind in (*_OF_ROUNDING, *_OF_OVERFLOW):
            if which := rows.get(Fault(name, turn, kind)):
                entry.limited[which] = kind(entry.at(np.array(which)))

    return _llrs(design, words, spoil)
