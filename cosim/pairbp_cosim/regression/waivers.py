"""A file of coverage holes that a team has accepted, each with its reason."""

import tomllib
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from pairbp.disk import read_text
from pairbp.errors import PairbpError, choose, unknown

from .coverage import KINDS, Coverage, Place

_VERSION = 1
_SIZE_LIMIT = 1 << 20


class Waiver(NamedTuple):
    kind: str
    point: str
    """As a report names it, with ``*`` for any text."""
    reason: str
    code: str = ""
    """Text that the point's line must hold, so that a waiver does not slip to another as a file is edited."""

    def __str__(self) -> str:
        return f"{self.kind} {self.point}" + (f", with code {self.code!r}" if self.code else "")

    def covers(self, place: Place, line: str) -> bool:
        pattern = self.point.replace("[", "[[]")  # a bracket is a signal's index
        return place.kind == self.kind and fnmatchcase(place.name, pattern) and self.code in line


def read_waivers(path: Path) -> list[Waiver]:
    try:
        file = tomllib.loads(read_text(path, _SIZE_LIMIT))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise PairbpError(f"{path} is not valid TOML: {error}") from None
    version, tables = file.pop("version", _VERSION), file.pop("waiver", [])
    if version != _VERSION:
        raise PairbpError(f"{path} has format version {version!r}, and this pairbp reads {_VERSION}")
    if file or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise PairbpError(f"{path} must hold only tables that start with [[waiver]]")
    waivers = []
    for number, table in enumerate(tables, 1):
        try:
            waivers.append(_waiver(table))
        except PairbpError as error:
            raise PairbpError(f"{path}, waiver {number}: {error}") from None
    return waivers


def _waiver(table: dict[str, object]) -> Waiver:
    for key in table:
        if key not in Waiver._fields:
            raise unknown("key", key, Waiver._fields)
    texts = {}
    for key in ("kind", "point", "reason", *table):
        text = table.get(key)
        if not isinstance(text, str) or not text.strip():
            raise PairbpError(f"it needs a {key}, in quotes")
        texts[key] = text.strip()
    return Waiver(**texts | {"kind": choose("kind", texts["kind"], KINDS)})


def apply_waivers(waivers: Sequence[Waiver], coverage: Coverage) -> tuple[dict[Place, str], list[Waiver]]:
    """The reason for each hole that is waived, and the waivers that match no hole."""
    lines = {
        (name, number): line
        for name, source in coverage.sources.items()
        for number, line in enumerate(source.text.split("\n"), 1)
    }
    holes = [place for place, counts in coverage.places().items() if 0 in counts]
    reasons: dict[Place, str] = {}
    unused = []
    for waiver in waivers:
        covered = [hole for hole in holes if waiver.covers(hole, lines.get((hole.file, hole.line), ""))]
        reasons = dict.fromkeys(covered, waiver.reason) | reasons
        if not covered:
            unused.append(waiver)
    return reasons, unused
