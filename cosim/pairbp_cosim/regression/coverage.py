"""Hit counts of the benches' functional coverage, and of Verilator's line and toggle coverage.

A line or a bit is one point, however many instances and designs have it, and its count is the sum of theirs.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from pairbp.errors import PairbpError

from ..dut.records import RecordFormat
from ..dut.sources import without_comments

COVERAGE = RecordFormat("pairbp-coverage", 1, size_limit=1 << 28)
KINDS = ("functional", "line", "toggle")
Counts = list[int | None]
"""The hits of each point at a place. A bin, a block or a branch is one point. A signal has the rise and
the fall of bit 0, then those of bit 1, and so on, with None for a bit that it lacks."""

_IN_SOURCE = re.compile(r"(?s)(\S+):(\d{1,9}) (.*)")
_TOGGLE = re.compile(r"(?:.*\.)?(.*?)(?:\[(\d+)\])?(:0->1|:1->0)?")
"""It leaves out the generate blocks, so that a signal is the same in each."""


class Place(NamedTuple):
    kind: str
    file: str
    """Empty for a functional bin."""
    line: int
    what: str

    @classmethod
    def named(cls, kind: str, name: str) -> "Place":
        found = None if kind == "functional" else _IN_SOURCE.fullmatch(name)
        return cls(kind, found[1], int(found[2]), found[3]) if found else cls(kind, "", 0, name)

    @property
    def name(self) -> str:
        return f"{self.file}:{self.line} {self.what}" if self.file else self.what


class Source(NamedTuple):
    path: str
    """From the directory of the run, if it lies under that."""
    text: str


class Coverage(NamedTuple):
    hits: dict[Place, Counts]
    sources: dict[str, Source]
    """Those that have points, by the name that their places give."""

    @classmethod
    def of_checks(cls, outcomes: Iterable[Mapping[str, Any]], sources: Mapping[str, Source]) -> "Coverage":
        """A bench's own Verilog, which is not among `sources`, does not count."""
        hits: dict[Place, Counts] = {}
        for outcome in outcomes:
            for name, count in outcome["functional"].items():
                _add(hits, Place.named("functional", name), [count])
            for key, counts in outcome["code"].items():
                if (place := Place.named(*key.split(" ", 1))).file in sources:
                    _add(hits, place, counts)
        files = {place.file for place in hits}
        return cls(hits, {name: source for name, source in sources.items() if name in files})

    @classmethod
    def merged(cls, parts: Iterable["Coverage"]) -> "Coverage":
        whole = cls({}, {})
        for part in parts:
            whole.sources.update(part.sources)
            for place, counts in part.hits.items():
                _add(whole.hits, place, counts)
        return whole

    def places(self) -> dict[Place, Counts]:
        """All, in order. An always block that no design elaborates is a missed point."""
        counted = {(place.file, place.line) for place in self.hits}
        unseen: dict[Place, Counts] = {
            Place("line", name, number, "never elaborated"): [0]
            for name, source in self.sources.items()
            for number, line in enumerate(source.text.split("\n"), 1)
            if (name, number) not in counted and re.search(r"\balways(_ff|_comb)?\b", without_comments(line))
        }
        return dict(sorted((self.hits | unseen).items()))

    def save(self, path: Path) -> None:
        hits = sorted(self.hits.items())
        tables = {
            kind: {place.name: counts for place, counts in hits if place.kind == kind} for kind in KINDS
        }
        sources = {name: source._asdict() for name, source in sorted(self.sources.items())}
        COVERAGE.write(path, tables | {"sources": sources})

    @classmethod
    def load(cls, path: Path) -> "Coverage":
        record = COVERAGE.read(path, dict.fromkeys((*KINDS, "sources"), dict))
        hits = {Place.named(kind, name): counts for kind in KINDS for name, counts in record[kind].items()}
        if not all(map(_are_counts, hits.values())) or not all(map(_is_source, record["sources"].values())):
            raise PairbpError(f"{path} is damaged: a hit count or a source is of the wrong kind")
        return cls(hits, {name: Source(**source) for name, source in record["sources"].items()})


def functional(files: Iterable[bytes]) -> dict[str, int]:
    """Hits by bin, from the files that the benches leave."""
    total = Counter[str]()
    for data in files:
        total.update(json.loads(data))
    return dict(total)


def code(files: Iterable[bytes]) -> dict[str, Counts]:
    """From Verilator's coverage.dat. A key is ``line FILE:LINE WHAT`` or ``toggle FILE:LINE SIGNAL``."""
    hits: dict[str, Counts] = {}
    for data in files:
        for text, count in re.findall(r"(?m)^C '(.*)' (\d+)$", data.decode(errors="replace")):
            point = dict(pair.split("\x02", 1) for pair in text.split("\x01")[1:])
            file = PurePosixPath(point["f"]).name
            if point["page"].startswith("v_toggle") and (toggle := _TOGGLE.fullmatch(point["o"])):
                signal, bit, edge = toggle.groups()
                key, index = f"toggle {file}:{point['l']} {signal}", 2 * int(bit or 0) + (edge == ":1->0")
            else:
                key, index = f"line {file}:{point['l']} {point['o']}, column {point['n']}", 0
            counts = hits.setdefault(key, [])
            counts += [None] * (index + 1 - len(counts))
            counts[index] = (counts[index] or 0) + int(count)
    return hits


def summarise(places: Mapping[Place, Counts], waived: Mapping[Place, str]) -> dict[str, dict[str, Any]]:
    """For each kind that was measured: its points, how many were hit, and what was missed or waived."""
    summary: dict[str, dict[str, Any]] = {}
    for place, counts in places.items():
        entry = summary.setdefault(
            place.kind, {"points": 0, "hit": 0, "waived": 0, "missed": [], "waivers": {}}
        )
        points, missed = len(counts) - counts.count(None), counts.count(0)
        entry["points"] += points
        entry["hit"] += points - missed
        if place in waived:
            entry["waived"] += missed
            entry["waivers"][place.name] = waived[place]
        elif missed:
            entry["missed"].append(place.name)
    return summary


def percent(entry: Mapping[str, Any]) -> float:
    """Of the points of one kind that are not waived. It is rounded down, so 100 means every one."""
    counted = entry["points"] - entry.get("waived", 0)
    return (10_000 * entry["hit"] // counted) / 100 if counted else 100.0


def _add(hits: dict[Place, Counts], place: Place, counts: Counts) -> None:
    hits[place] = [
        None if old is None and new is None else (old or 0) + (new or 0)
        for old, new in zip_longest(hits.get(place, []), counts)
    ]


def _are_counts(counts: object) -> bool:
    return isinstance(counts, list) and all(n is None or (type(n) is int and n >= 0) for n in counts)


def _is_source(table: object) -> bool:
    return isinstance(table, dict) and {k: type(v) for k, v in table.items()} == {"path": str, "text": str}
