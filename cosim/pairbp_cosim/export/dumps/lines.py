"""Finds a dump's numbers among the other text of a transcript, a memory file or a listing.

A line is a label, which may be empty, and then numbers. Lines whose labels differ only in their digits are of
one kind. The data is the kind with the most digits, if no other kind could be taken for it.
"""

import re
from collections import defaultdict
from itertools import pairwise, takewhile
from typing import NamedTuple

from pairbp.errors import PairbpError

from .form import EXPECTED, NUMBER, Numbers, Row, may_count, quoted, stated_radix

_RADIX = re.compile(r"(?:initialization_radix|data_?radix)\s*=\s*(\w+)")
_COMMENT = re.compile(
    r"//.*|(?<=[^\s#])\s*#(?!\d+\s*[:=]).*|^\s*(?:;|--).*|memory_initialization_(?:radix.*?;|vector\s*=)"
)
_SIMULATOR = re.compile(
    r"\$(?:finish|stop)|\berrors: \d+, warnings|\btime: .* iteration:|^\W*(?:pass|fail): "
)
_TOKEN = re.compile(r"(?<=\w)(?:\[\d+\])+|^\s*\[\d+\](?=.*\w)|[:=]|[^\s,;:=\"(){}\[\]]+")
_QUOTES = re.compile(r"(?<!\w)'(\w+)'|\bx\"(?=\w+\")")
_LAST_WORDS = {"done", "end", "exit", "finished", "ok", "pass", "passed", "quit"}
_CHOOSE = "give the text before the design's output with --after, or --after '' if there is none"


class Line(NamedTuple):
    number: int
    label: list[str]
    values: list[str]

    @property
    def kind(self) -> str:
        return " ".join("0" if NUMBER.fullmatch(word) else re.sub(r"\d+", "0", word) for word in self.label)


def from_lines(text: str, after: str | None) -> Numbers:
    stated = _RADIX.search(text)
    radix = stated_radix(stated[1]) if stated else None
    texts = [_COMMENT.sub("", line) for line in text.split("\n")]
    if after is not None:
        return Numbers(_after(texts, after), radix)
    lines = [_split(k, line) for k, line in enumerate(texts, 1) if not _SIMULATOR.search(line)]
    lines = [line for line in lines if line.label or line.values]
    if any(not line.label for line in lines):  # then `#` starts a comment, and not a line of a transcript
        lines = [line for line in lines if not line.kind.startswith("#")]
    data = _data(lines)
    return Numbers([Row(line.number, line.values) for line in data], radix)


def _tokens(text: str) -> list[str]:
    text = _QUOTES.sub(lambda found: found[1] or "0x", text)
    return [token.strip() for token in _TOKEN.findall(text) if not re.fullmatch(r"@[0-9a-f_]+", token)]


def _split(number: int, text: str) -> Line:
    tokens = _tokens(re.sub(r"^\s*#", "# ", text))
    start = len(tokens) - len(list(takewhile(NUMBER.fullmatch, reversed(tokens))))
    return Line(number, tokens[:start], tokens[start:])


def _after(texts: list[str], label: str) -> list[Row]:
    marker = re.compile(r"(?<![a-z])" + r"\s*".join(map(re.escape, label.lower().split())) + r"[\s:=]*")
    rows = []
    for number, text in enumerate(texts, 1):
        if found := marker.search(text):
            pairs = pairwise([*_tokens(text[found.end() :]), ""])
            numbers = takewhile(lambda pair: NUMBER.fullmatch(pair[0]) and pair[1] not in (":", "="), pairs)
            rows.append(Row(number, [word for word, _ in numbers]))
    if not any(row.numbers for row in rows):
        raise PairbpError(f"no line has a number after --after {label!r}")
    return [row for row in rows if row.numbers]


def _data(lines: list[Line]) -> list[Line]:
    kinds = defaultdict(list)
    for line in lines:
        if line.values:
            kinds[line.kind].append(line)
    if not kinds:
        if lines:
            raise PairbpError(f"no line ends in a whole number: {_CHOOSE}, or --radix raw if it holds bytes")
        return []
    data, *others = sorted(kinds.values(), key=_digits, reverse=True)
    longest = _longest(data)
    for other in others:
        alike = _longest(other) == longest > 3 or len(other[0].values) == len(data[0].values) > 2
        if alike or 4 * _digits(other) > _digits(data):
            first, second = sorted((data[0].number, other[0].number))
            raise PairbpError(f"lines {first} and {second} have numbers under different labels: {_CHOOSE}")
    _require_plain_labels(data)
    _require_no_damage(lines, data, longest)
    return data


def _digits(lines: list[Line]) -> int:
    return sum(len(value) for line in lines for value in line.values)


def _longest(lines: list[Line]) -> int:
    return max(len(value) for line in lines for value in line.values)


def _require_plain_labels(data: list[Line]) -> None:
    """A label may count lines or time. Another number in it may be the real output, or qualify it."""
    columns = zip(*([word for word in line.label if NUMBER.fullmatch(word)] for line in data), strict=True)
    label = " ".join(data[0].label)
    doubtful = bool(EXPECTED.search(label) or re.search(r"valid|ready|vld|rdy", label))
    for k, column in enumerate(columns):
        falls = sum((len(b), b) < (len(a), a) for a, b in pairwise(column))
        inner_index = k > 0 and all(word.isdigit() and len(word) < 3 for word in column)
        doubtful |= (falls > 1 and not inner_index) or not may_count(column[0], data[0].values[0])
    if doubtful:
        raise PairbpError(f"line {data[0].number} may hold more than the output: {_CHOOSE}")


def _require_no_damage(lines: list[Line], data: list[Line], longest: int) -> None:
    """Prose is skipped. A line that starts as the data does, and goes on otherwise, is not prose."""
    kind, start = data[0].kind, len(data[0].label)
    for line in lines:
        rest = [*line.label, *line.values][start:]
        if not rest or line.kind == kind or line._replace(label=line.label[:start]).kind != kind:
            continue
        numeric = [bool(re.fullmatch(r"[-+]?[0-9a-f]*\d\S*", word)) for word in rest]
        stray = (
            len(rest) == 1
            and line.number > data[0].number
            and rest[0].isalpha()
            and rest[0] not in _LAST_WORDS
        )
        if stray or (numeric[0] and (all(numeric) or len(rest[0]) == longest > 3)):
            word = next((word for word in rest if not NUMBER.fullmatch(word)), rest[0])
            raise PairbpError(f"line {line.number}: {quoted(word)} is not a hex word, nor any whole number")
