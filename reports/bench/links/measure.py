"""For each receiver and each block, the least SNR on a grid at which it decodes."""

from collections.abc import Iterator
from functools import cache, lru_cache, partial
from statistics import median

import numpy as np
from reports.steps.common import Row, resumed
from scipy.optimize import bisect

from ..timing import figure
from .receivers import Receiver, receivers
from .uplink import Scenario, Slots, Uplink

STEP_DB, DIGITS = 0.5, "0123456789abcdefghijklmnopqrstuvwxyz"
"""A block has the digit of the step at which it first decodes, or else that of one past the last."""
_ROUND, _FAILING_AT_START, _CHECKED_ROUNDS, _CHECK_STEP = 100, 0.25, 2, 8
_SCENARIOS = {
    Scenario("CDL-B", "CDL-B", 16): (90, 20, 8, 5),
    Scenario("30 km/h", "CDL-B", 16, km_h=30): (60, 6, 4, 2),
    Scenario("interferer", "CDL-B", 16, interferer_db=10): (95, 6, 4, 2),
    Scenario("64-QAM", "CDL-B", 20): (70, 4, 3, 2),
    Scenario("UMi", "UMi", 16): (40, 6, 3, 2),
}
"""The rounds for the receivers of each tier."""
_TIERS = {"ML": 1, "layered, 3 passes": 2, "EP": 2, "MMSE-PIC, 3 passes": 2, "K-best 64": 3}
"""Of the slower receivers. The others are in tier 0."""
_STEPS = 27, 17, 11, 7
"""The most, in each tier."""
_OFFSETS_DB = {"layered, 3 passes": -1, "MMSE-PIC, 3 passes": -0.5, "BP3": 0.5, "EP": 1}
"""Where a receiver starts, beside the layered search. Only that and LMMSE search for their starts."""


@cache
def _built(scenario: Scenario) -> tuple[Uplink, dict[str, Receiver]]:
    link = Uplink(scenario)
    return link, receivers(link)


@lru_cache(maxsize=1)
def _slots(scenario: Scenario, turn: int) -> Slots:
    return Slots(_built(scenario)[0], _ROUND, seed=turn)


def _start_db(scenario: Scenario, name: str) -> float:
    """Where about a quarter of the first round's blocks fail."""
    if name not in ("layered", "LMMSE"):
        return _start_db(scenario, "layered") + _OFFSETS_DB.get(name, 0)

    def excess(snr_db: float) -> float:
        failed = _built(scenario)[1][name](_slots(scenario, 0), snr_db, np.arange(_ROUND)).failed
        return float(failed.mean() - _FAILING_AT_START) or 1.0

    found = resumed(f"links {scenario} {name}", lambda: bisect(excess, 6, 30, xtol=STEP_DB))
    return float(found // STEP_DB * STEP_DB)


def _climb(scenario: Scenario, name: str, start_db: float, steps: int, turn: int) -> Row:
    """Only the slots with a block that has not yet decoded go on to the next SNR."""
    (link, built), slots = _built(scenario), _slots(scenario, turn)
    first, found = np.zeros((_ROUND, link.users), int), Row()
    for step in range(steps):
        if len(chosen := np.flatnonzero((first == step).any(1))):
            failed, seconds = built[name](slots, start_db + step * STEP_DB, chosen)
            first[chosen] += failed & (first[chosen] == step)
            found.setdefault("ms", 1e3 * seconds / _ROUND)
    if name not in _TIERS and turn < _CHECKED_ROUNDS:
        failed, _ = built[name](slots, start_db + _CHECK_STEP * STEP_DB, np.arange(_ROUND))
        found["relapses"] = int(failed[first <= _CHECK_STEP].sum()), int((first <= _CHECK_STEP).sum())
    return found | {"first": "".join(DIGITS[step] for step in first.flat)}


def errors() -> Iterator[Row]:
    """A row for each scenario and receiver. Every receiver takes a round before the next is drawn."""
    for scenario, rounds in _SCENARIOS.items():
        link, built = _built(scenario)
        starts = {name: _start_db(scenario, name) for name in built}
        parts: dict[str, list[Row]] = {}
        for turn in range(max(rounds)):
            for name in (name for name in built if turn < rounds[_TIERS.get(name, 0)]):
                task = scenario, name, starts[name], _STEPS[_TIERS.get(name, 0)], turn
                parts.setdefault(name, []).append(resumed(f"links {task}", partial(_climb, *task)))
        for name, own in parts.items():
            yield {
                "scenario": scenario.name,
                "receiver": name,
                "users": link.users,
                "start_db": starts[name],
                "steps": _STEPS[_TIERS.get(name, 0)],
                "ms": figure(median(part["ms"] for part in own)),
                "relapses": np.sum([part.get("relapses", (0, 0)) for part in own], 0).tolist(),
                "first": "".join(part["first"] for part in own),
            }
