"""Reads a dump of hex words, however a simulator, a board or an editor wrote it."""

import re
from pathlib import Path
from typing import NamedTuple

from pairbp.disk import read_text
from pairbp.errors import MismatchError, PairbpError

SIZE_LIMIT = 1 << 28
_WORD = re.compile(r"(?:0[xX]|\d*'[hH])?([0-9a-fA-FxXzZuU][0-9a-fA-FxXzZuU_]*)")


class Dump(NamedTuple):
    words: list[int]
    lines: list[int]
    """The line that each word is on."""


def read_dump(path: Path, bits: int) -> Dump:
    """Words of at most `bits` bits, apart by white space or commas. Comments and @addresses are skipped."""
    text = read_text(path, SIZE_LIMIT).replace("\ufeff", "").replace("\x1a", "")
    dump, digits = Dump([], []), -(-bits // 4)
    for number, line in enumerate(text.split("\n"), 1):
        for token in re.split(r"//|#", line, maxsplit=1)[0].replace(",", " ").replace(";", " ").split():
            if token.startswith("@"):
                continue
            where, found = (
                f"{path}, line {number}: {token[:40]!r}{'...' * (len(token) > 40)}",
                _WORD.fullmatch(token),
            )
            if not found:
                raise PairbpError(f"{where} is not a hex word")
            word = found[1].replace("_", "").lstrip("0") or "0"
            if word.lower().strip("0123456789abcdef"):
                raise MismatchError(f"{where} has unknown digits: the design gave X or Z")
            if len(word) > digits:
                raise MismatchError(f"{where} is wider than the {bits} bits of a word")
            dump.words.append(int(word, 16))
            dump.lines.append(number)
    return dump
