"""Mechanical faults: every place in the RTL where a rule applies, in a seeded order."""

import itertools
import random
import re
from collections.abc import Callable, Iterator
from functools import cache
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
        (r"\((\w+) >> (\w+)\) != '0", r"\1[\2+:4] != '0"),  # it sees only four of the high bits
    ],
    "stall": [
        (
            r"(?<=\bif \()(?=[^)]*(valid|accept|send|ready|output_free|write_i|read_i))[^()]*(?=\) [^;]*<=)",
            "1'b1",
        ),
        (r" && (!full|!accept|s_axis_tready|s_ready_o|last)\b|\b(output_free|allow_i) && ", ""),
        (r"(?<=\|\| )m_(axis_tready|ready_i)|(?<=write_i\()\w+(?=\))|(?<=read_i\()\w+(?=\))", "1'b1"),
    ],
    "reset": [(r"(?<![.\w])rst(_i)?\b", "1'b0")],
}
KINDS = tuple(_RULES)
_HANDSHAKES = {
    "pairbp_axis_shell.sv": ["accept", "send", "valid_i", "full", "(m_axis_tvalid && m_axis_tready)"],
    "pairbp_paced_queue.sv": ["accept", "send", "valid_i", "valid_o", "full", "(m_valid_o && m_ready_i)"],
    "pairbp_receiver_shell.sv": ["(taken && last)", "(taken && !last)", "(m_axis_tvalid && m_axis_tready)"],
}
"""By file, the events that a fault lets outweigh a reset."""
# Comments, ports, assertions, refusals of bad parameters, lint sinks, loop headers and declared ranges.
_LEFT_ALONE = re.compile(
    r"//.*|(?s:^module .*?^\);)|(?s:^`ifdef PAIRBP_ASSERT.*?^`endif)|^.*\bg_bad.*|^`.*"
    r"|^ *(wire|assign) .*unused.*|for \([^;]*;[^;]*;[^)]*\)"
    r"|(?:(?<=wire )|(?<=logic )|(?<=signed ))\[[^\]]*\]( \w+\[[^\]]*\])?",
    re.MULTILINE,
)

_sources = cache(read_sources)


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
        return _sources() | {self.file: self.applied(_sources()[self.file])}

    def key(self) -> str:
        return "{file}:{line} {after}".format(**self.described())

    def described(self) -> dict[str, str | int]:
        text = _sources()[self.file]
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
        ]
        if kind == "reset":
            found += _partial_resets(file, text)
        found = [each for each in found if not any(start <= each.start < end for start, end in spared)]
        by_kind.append(rng.sample(found, len(found)))
    rng.shuffle(by_kind)
    return [mutant for turn in itertools.zip_longest(*by_kind) for mutant in turn if mutant]


def _partial_resets(file: str, text: str) -> Iterator[Mutant]:
    """A reset that an event outweighs, and one that passes over a single register."""
    for found in re.finditer(r"(?<=\()rst(_i)?(?=\))", text):
        for event in _HANDSHAKES.get(file, ()):
            yield Mutant(file, "reset", *found.span(), f"{found[0]} && !{event}")
    for found in re.finditer(r"\{([\w, ]+)\} <= ('0);", text):
        registers = found[1].split(", ")
        for kept in registers:
            values = (name if name == kept else f"$bits({name})'(0)" for name in registers)
            yield Mutant(file, "reset", *found.span(2), f"{{{', '.join(values)}}}")
