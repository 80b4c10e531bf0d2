"""Mechanical faults: every place in the RTL where a rule applies, in a seeded order."""

import itertools
import random
import re
from collections.abc import Callable
from typing import NamedTuple

from pairbp_cosim.dut.sources import read_sources

_SWAPS = {"+": "-", "-": "+", "*": "+", "&&": "||", "||": "&&", "==": "!=", "!=": "==", "&": "|", "|": "&"}
_SWAPS |= {"<<": ">>", ">>": "<<", "<<<": ">>>", "<": ">=", ">": "<=", ">=": "<", "^": "|"}
_RULES: dict[str, list[tuple[str, str | Callable[[re.Match[str]], str]]]] = {
    "operator": [(f"(?<= ){re.escape(old)}(?= )", new) for old, new in _SWAPS.items()],
    "constant": [  # one less, because one more mostly widens a word, which is no fault
        (r"(?<![\w'.])\d+(?![\w'])", lambda found: str(abs(int(found[0]) - 1))),
        (r"(?<=')(b?)([01])\b", lambda found: f"{found[1]}{1 - int(found[2])}"),
    ],
    "sign": [
        (r"\$signed", "$unsigned"),
        (r"(?<=wire|ogic) signed", ""),
        (r">>>", ">>"),
        (r"(?<=[?:=] )[-~](?=[\w(])", ""),
        (r"(?<=\) \{)\w+\[[^\]]*-1\](?=\}\})", "1'b0"),  # a sign extension
    ],
    "saturation": [
        (r"\.FORMAT\((\w+)\)", r".FORMAT(\1 + 10000 * (1 - pairbp_pkg::overflow(\1)))"),  # now it wraps
        (r"\b(outside|full) \?", "1'b0 ?"),
    ],
    "stall": [
        (r"\bif \((?=[^)]*(valid|accept|send|ready|output_free))[^)]*\)(?= [^;]*<=)", "if (1'b1)"),
        (r" && (!full|s_axis_tready)\b|\boutput_free && ", ""),
        (r"(?<=\|\| )m_axis_tready", "1'b1"),
    ],
    "reset": [(r"(?<=[!(])rst(_i)?\b(?=\) begin| &&)|\brst_i(?= \?)", "1'b0")],
}
KINDS = tuple(_RULES)
# Comments, ports, lint sinks, loop headers and the ranges of declarations.
_LEFT_ALONE = re.compile(
    r"//.*|(?s:^module .*?^\);)|^.*unused.*|^`.*|for \([^;]*;[^;]*;[^)]*\)"
    r"|(?:(?<=wire )|(?<=logic )|(?<=signed ))\[[^\]]*\]( \w+\[[^\]]*\])?",
    re.MULTILINE,
)


class Mutant(NamedTuple):
    file: str
    kind: str
    start: int
    end: int
    new: str

    def applied(self, text: str) -> str:
        return text[: self.start] + self.new + text[self.end :]

    def sources(self) -> dict[str, str]:
        """All of the RTL, with this fault in it."""
        sources = read_sources()
        return sources | {self.file: self.applied(sources[self.file])}

    def described(self, text: str) -> dict[str, str | int]:
        line = text.count("\n", 0, self.start)
        before, after = (version.split("\n")[line].strip() for version in (text, self.applied(text)))
        return {"file": self.file, "line": line + 1, "kind": self.kind, "before": before, "after": after}


def mutants(file: str, text: str, seed: int) -> list[Mutant]:
    """All of a file's, shuffled, with the kinds taking turns so that a rare one comes early."""
    spared = [found.span() for found in _LEFT_ALONE.finditer(text)]
    rng, by_kind = random.Random(f"{seed} {file}"), []
    for kind, rules in _RULES.items():
        found = [
            Mutant(file, kind, *match.span(), match.expand(new) if isinstance(new, str) else new(match))
            for pattern, new in rules
            for match in re.finditer(pattern, text)
            if not any(start <= match.start() < end for start, end in spared)
        ]
        by_kind.append(rng.sample(found, len(found)))
    rng.shuffle(by_kind)
    return [mutant for turn in itertools.zip_longest(*by_kind) for mutant in turn if mutant]
