"""Lists the readings that a run of numbers allows: a radix, and what each number holds."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pairbp.errors import PairbpError

from ...dut.packing import Field, bus_bytes
from .files import RAW, Run
from .form import RADIXES, Form, quoted
from .layouts import Layout, layouts

_SLICES = (8, 16, 32, 64)
_LONGEST_DECIMAL = 4000  # digits; Python converts no more


class Reading(NamedTuple):
    run: Run
    radix: str
    layout: Layout
    values: list[int]
    """An unknown digit counts as 0."""
    misfits: list[int]
    full: bool
    """Whether the numbers are padded to just the length that this layout needs."""

    @property
    def name(self) -> str:
        if self.run.note == RAW:
            return f"{self.layout.name} in {RAW}"
        return f"{self.layout.name} in {RADIXES[self.radix].name} {self.run.note}".strip()

    @property
    def words(self) -> float:
        return self.layout.words_in(len(self.values))

    @property
    def spare_bits(self) -> int:
        """At the top of a number, that no value needs."""
        low, high = min(self.values), max(self.values)
        sign_bits = 1 if low < 0 else 0
        return max(self.layout.widths) - max(~low, high, 0).bit_length() - sign_bits


def readings(run: Run, fields: Sequence[Field], form: Form, named_hex: bool) -> Iterator[Reading]:
    digits = [number.lstrip("-") for number in run.numbers]
    lengths = Counter(map(len, digits))
    length, alike = lengths.most_common(1)[0]
    padded = run.note == RAW or any(len(number) > 1 and number[0] == "0" for number in digits)
    radixes = _radixes(run, form)
    if named_hex and "hex" in radixes and set(lengths) == {2 * bus_bytes(fields)}:
        radixes = ["hex"]
    known = [re.sub("[xzu]", "0", number) for number in run.numbers]
    for radix in radixes:
        if radix == "dec" and max(lengths) > _LONGEST_DECIMAL:
            continue
        base = len(RADIXES[radix].digits)
        values, digit_bits = [int(number, base) for number in known], base.bit_length() - 1
        fixed = radix != "dec" and 2 * alike > len(digits) and (padded or len(lengths) == 1)
        bits = length * digit_bits if fixed else 0
        # With no leading zero, numbers may be of one length by chance, unless it is a word's.
        slices = {bits} if padded and radix != "dec" else {bits, *_SLICES}
        if bits == 8 * bus_bytes(fields):
            slices = set()
        sizes = [form.each] if isinstance(form.each, int) else sorted(n for n in slices if n and n % 8 == 0)
        for layout in layouts(fields, sizes):
            widest = max(layout.widths)
            if form.each not in (None, layout.each) or (run.note == RAW and widest > bits and not form.each):
                continue
            if run.note == RAW and layout.packed:  # that is the run of single bytes
                continue
            if radix == "dec" and padded and len(radixes) > 1 and 10 ** min(lengths) < 2**widest:
                continue  # decimal has leading zeros only when it is padded to its full length
            needed = (widest, sum(field.bits for field in fields)) if layout.each == "word" else (widest,)
            full = any(0 <= bits - width < digit_bits for width in needed)
            own = _sign_extended(values, bits, layout)
            misfits = layout.misfits(own)
            tolerated = max(1, len(own) // 16) if len(own) > 2 else int(full)
            if form.each or len(misfits) <= tolerated:
                yield Reading(run, radix, layout, own, misfits, full)


def _radixes(run: Run, form: Form) -> list[str]:
    """Those that the flag, the file's own word and the digits allow."""
    stated = run.radix if form.radix in (None, "raw") else form.radix
    if run.radix and stated != run.radix:
        raise PairbpError(f"it says that it is in {RADIXES[run.radix].name}: leave out --radix")

    def stranger(radix: str) -> int | None:
        allowed = RADIXES[radix].digits + ("xzu-" if radix == "dec" else "xzu")
        return next((k for k, number in enumerate(run.numbers) if number.strip(allowed)), None)

    strangers = {radix: stranger(radix) for radix in ([stated] if stated else ["hex", "dec", "bin"])}
    if None not in strangers.values():
        radix, k = max(((radix, k or 0) for radix, k in strangers.items()), key=lambda pair: pair[1])
        raise PairbpError(
            f"line {run.places[k]}: {quoted(run.numbers[k])} is not a {RADIXES[radix].name} word"
        )
    return [radix for radix, k in strangers.items() if k is None]


def _sign_extended(values: list[int], bits: int, layout: Layout) -> list[int]:
    """Single values as a signed variable of `bits` holds them, if some are too wide to be anything else."""
    if layout.each != "value" or bits <= max(layout.widths) or not layout.misfits(values):
        return values
    return [value - (1 << bits) if (value >> (bits - 1)) == 1 else value for value in values]
