"""Merges the benches' functional coverage, and Verilator's line and toggle coverage.

A line or a bit counts once, however many instances and designs have it, and is hit if any of them hits it.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

from ..dut.sources import without_comments

Masks = dict[str, list[int]]
"""For a place in the RTL, two sets of bits: its points, and those that were hit."""
_HARNESS = "pairbp_harness.sv"


def functional(files: Iterable[bytes]) -> dict[str, int]:
    """Hits by bin."""
    return add_hits(json.loads(data) for data in files)


def add_hits(tables: Iterable[Mapping[str, int]]) -> dict[str, int]:
    total = Counter[str]()
    for table in tables:
        total.update(table)
    return dict(total)


def code(files: Iterable[bytes]) -> Masks:
    """From Verilator's coverage.dat. A key is ``line FILE:LINE WHAT`` or ``toggle FILE:LINE SIGNAL``."""
    masks: Masks = {}
    for data in files:
        for text, count in re.findall(r"(?m)^C '(.*)' (\d+)$", data.decode(errors="replace")):
            point = dict(pair.split("\x02", 1) for pair in text.split("\x01")[1:])
            name, bit = PurePosixPath(point["f"]).name, 0
            if name == _HARNESS:
                continue
            if point["page"].startswith("v_toggle"):
                signal, index, edge = re.findall(r"^(.*?)(?:\[(\d+)\])?(:0->1|:1->0)?$", point["o"])[0]
                signal = re.sub(r"^.*\.", "", signal)  # the same signal in each generate block
                key, bit = f"toggle {name}:{point['l']} {signal}", 2 * int(index or 0) + (edge == ":1->0")
            else:
                key = f"line {name}:{point['l']} {point['o']}, column {point['n']}"
            entry = masks.setdefault(key, [0, 0])
            entry[0] |= 1 << bit
            entry[1] |= (count != "0") << bit
    return masks


def summarise(outcomes: list[dict[str, Any]], sources: Mapping[str, str]) -> dict[str, Any]:
    """For each kind that was measured: its points, how many were hit, and what was missed."""
    hits, masks = add_hits(outcome["functional"] for outcome in outcomes), Masks()
    for outcome in outcomes:
        for key, (points, hit) in outcome["code"].items():
            before = masks.get(key, [0, 0])
            masks[key] = [before[0] | points, before[1] | hit]
    masks |= {f"line {place} never elaborated": [1, 0] for place in _unseen_blocks(masks, sources)}
    masks |= {f"functional {name}": [1, int(count > 0)] for name, count in hits.items()}
    summary: dict[str, Any] = {}
    for key, (points, hit) in masks.items():
        kind, place = key.split(" ", 1)
        entry = summary.setdefault(kind, {"points": 0, "hit": 0, "missed": []})
        entry["points"] += points.bit_count()
        entry["hit"] += hit.bit_count()
        entry["missed"] += [place] * (hit != points)
    return {kind: entry | {"missed": sorted(entry["missed"])} for kind, entry in sorted(summary.items())}


def _unseen_blocks(masks: Masks, sources: Mapping[str, str]) -> list[str]:
    """Verilator has no point for a generate branch that no design takes. Its always blocks still count."""
    seen = {key.split()[1] for key in masks}
    used = {place.partition(":")[0] for place in seen}
    return [
        f"{name}:{number}"
        for name in used & set(sources)
        for number, line in enumerate(sources[name].splitlines(), 1)
        if re.search(r"\balways(_ff|_comb)?\b", without_comments(line)) and f"{name}:{number}" not in seen
    ]
