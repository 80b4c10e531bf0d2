"""The ways in which a run of numbers can make up words."""

from collections.abc import Sequence
from itertools import cycle
from math import ceil
from typing import Literal, NamedTuple

from ...dut.packing import Field, bus_bytes


class Layout(NamedTuple):
    each: str | int
    """As the flag --each says it."""
    name: str
    widths: tuple[int, ...]
    """The bits of each number that makes up a word, from its low end."""
    word_bits: int
    packed: bool = False
    """Whether slices run on from one word into the next."""

    def numbers_in(self, words: int) -> int:
        if self.packed:
            return ceil(words * self.word_bits / self.widths[0])
        return words * len(self.widths)

    def words_in(self, numbers: int) -> float:
        return numbers * self.widths[0] / self.word_bits if self.packed else numbers / len(self.widths)

    def start_of(self, word: int) -> int:
        return word * self.word_bits // self.widths[0] if self.packed else word * len(self.widths)

    def misfits(self, values: Sequence[int]) -> list[int]:
        """The places of values that are too wide. One minus sign makes them all signed."""
        sign = 1 if min(values) < 0 else 0
        return [
            k
            for k, (value, width) in enumerate(zip(values, cycle(self.widths)))
            if (value + (sign << (width - 1))) >> width
        ]

    def join(self, values: Sequence[int], high_first: bool) -> list[int]:
        """The whole words. One may be wider than the bus, if the padding of its last slice is not zero."""
        if self.packed:
            order: Literal["big", "little"] = "big" if high_first else "little"
            size, step = self.widths[0] // 8, self.word_bits // 8
            data = b"".join((value % 256**size).to_bytes(size, order) for value in values)
            starts = range(0, len(data) - step + 1, step)
            return [int.from_bytes(data[k : k + step], order) for k in starts]
        words, count = [], len(self.widths)
        for start in range(0, len(values) - count + 1, count):
            word, parts = 0, values[start : start + count]
            for value, width in zip(parts if high_first else parts[::-1], self.widths[::-1], strict=True):
                word = (word << width) | (value % (1 << width))
            words.append(word)
        return words


def layouts(fields: Sequence[Field], slices: Sequence[int]) -> list[Layout]:
    bits = 8 * bus_bytes(fields)
    widths = tuple(field.width for field in fields for _ in range(field.bits // field.width))
    value = "LLRs" if [field.name for field in fields] == ["llr"] else "values"
    found = [Layout("word", "words", (bits,), bits), Layout("value", f"single {value}", widths, bits)]
    for size in slices:
        if size < bits:
            found.append(Layout(size, f"{size}-bit slices", (size,) * ceil(bits / size), bits))
        if bits % size and size % 8 == 0:
            found.append(Layout(size, f"{size}-bit slices of words run together", (size,), bits, packed=True))
        if size >= bits:
            found.append(Layout(size, f"words in {size} bits", (bits,), bits))
    return found
