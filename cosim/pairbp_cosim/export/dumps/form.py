"""What the user may say of a dump's form, and what a number in it looks like."""

import re
from typing import NamedTuple

from pairbp.errors import PairbpError

NUMBER = re.compile(r"([-+]?)(0x|\d*'s?[hdbo])?([0-9a-fxzu][0-9a-fxzu_]*)", re.ASCII)
"""In lower case: the sign, the prefix and the digits."""
EXPECTED = re.compile(r"(?<![a-z])(exp|ref|gold|model|want)")
"""In a name, it marks what a bench compared with, and not what the design gave."""
_LONGEST_QUOTE = 40


class Radix(NamedTuple):
    name: str
    digits: str
    spellings: tuple[str, ...]
    """In a file's header, or as the last letter of a number's prefix."""


RADIXES = {
    "hex": Radix("hex", "0123456789abcdef", ("16", "h", "x", "hexadecimal")),
    "dec": Radix("decimal", "0123456789", ("10", "d", "u", "uns", "unsigned", "signed")),
    "bin": Radix("binary", "01", ("2", "b")),
    "oct": Radix("octal", "01234567", ("8", "o")),
}


class Form(NamedTuple):
    """The flags of `pairbp check`. What is None is settled from the file."""

    radix: str | None = None
    each: str | int | None = None
    """What a number holds: a ``word``, a ``value`` such as one LLR, or a slice of so many bits."""
    first: str | None = None
    """The end of a word that comes first, if it is cut up: ``low`` or ``high``."""
    column: str | None = None
    after: str | None = None
    padded: bool = False


class Row(NamedTuple):
    line: int
    numbers: list[str]


class Numbers(NamedTuple):
    """The numbers that a file holds, as text in lower case."""

    rows: list[Row]
    radix: str | None = None
    """If the file states it."""
    doubt: str = ""
    """Why too many words would not be the design's fault."""
    transfers: bool = False
    """Whether a valid signal vouches for each row, so that none is unwritten memory."""


def stated_radix(name: str) -> str:
    for key, radix in RADIXES.items():
        if name in (key, radix.name, *radix.spellings):
            return key
    raise PairbpError(f"its radix is {quoted(name)}: save it in hex, binary or decimal")


def may_count(number: str, data: str) -> bool:
    """Whether a number before the data looks like an index, an address or a time, and not like more data."""
    return number.isdigit() or len(number) != len(data) or len(number) < 3


def quoted(text: str) -> str:
    return repr(text) if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]!r}..."
