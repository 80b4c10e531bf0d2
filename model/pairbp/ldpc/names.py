"""The codes that a sweep's arguments name: by a standard and a rate, or by an MCS of 3GPP TS 38.214."""

import re
from fractions import Fraction
from typing import NamedTuple

from ..errors import PairbpError, whole_number
from .code import Code, table_lines
from .dvbs2 import dvbs2
from .nr import HIGHEST_RATE, at_rate, one_of

_LOWEST_RATE = Fraction(30, 1024)
"""That of any MCS, which is in table 3."""
_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"


class Mcs(NamedTuple):
    """A modulation and coding scheme."""

    number: int
    table: int
    bits: int
    """A symbol."""
    code: str
    """The name of its rate."""

    def __str__(self) -> str:
        return f"MCS {self.number} of table {self.table}"


def named_mcs(number: object, table: object) -> Mcs | None:
    """The default table is 1."""
    if number is None:
        if table is not None:
            raise PairbpError("an MCS table needs an MCS, as in --mcs 17")
        return None
    table = 1 if table is None else whole_number("the MCS table", table, 1, 2)
    rows = [line.split(",") for line in table_lines(f"nr_mcs{table}.csv")[1:]]
    number = one_of("MCS", number, range(len(rows)), f"Table {table} has no rate for it")
    _, bits, rate = rows[number]
    return Mcs(number, table, int(bits), f"nr-{rate}/1024")


def named_code(name: str, block_size: int | None = None, bits: int = 1) -> Code:
    """``dvbs2-3/4``, ``dvbs2-3/4-short``, or ``nr-3/4`` with that block size and so many bits a symbol."""
    spelt = name.strip().lower()
    if match := re.fullmatch(rf"nr[-_ ]?({_NUMBER})(?:[/_]([1-9]\d{{0,8}}))?", spelt):
        rate, words = Fraction(match[1]) / int(match[2] or 1), "/".join(filter(None, match.groups()))
        if not _LOWEST_RATE <= rate <= HIGHEST_RATE:
            nearest = "30/1024" if rate < _LOWEST_RATE else "0.95, and that of an MCS is 948/1024"
            raise PairbpError(f"NR has no rate of {words}: the nearest is {nearest}")
        return at_rate(rate, words, block_size, bits)
    match = re.fullmatch(r"dvb-?s2[-_ ]?(\d+[/_]\d+)([-_ ]short)?", spelt)
    if not match:
        raise PairbpError(f"a code is named as in dvbs2-3/4, dvbs2-3/4-short or nr-3/4, not {name!r}")
    if block_size is not None:
        raise PairbpError(f"{spelt} has its own size: a block size needs an NR code, as in nr-3/4")
    return dvbs2(match[1], 16200 if match[2] else 64800)
