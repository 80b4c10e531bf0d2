"""Constrained-random designs: any size, algorithm, folding, format, rounding and overflow."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pairbp import Design, Format, PairbpError
from pairbp.design import ROUNDINGS, settings_at

# Each is as likely as its share of the list. Build time grows quickly with the streams and the symbols.
_STREAMS = (2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 8)
_ANTENNAS = (1, 2, 2, 3, 3, 4, 4, 5, 8, 16)
_LIKELY: dict[str, Iterable[Any]] = {
    "iterations": (1, 1, 2, 3, 4),
    "rule": ("anchored", "anchored", "paper"),
    "headroom": range(1, 5),
    "noise_floor": range(4, 15),
    "clocks": (1, 2, 3, 4, 5, 7, 8, 12, 16, 21, 32, 64),
    "schedule": ("serial", "flooding"),
    "order": ("best", "best", "natural"),
}
"""Any other setting takes each value in its row."""
_RING = ("schedule", "order")
_MODULATIONS = {name: 1 << bits for name, bits in settings_at("joint")["modulation"].values.items()}
_MOST_SYMBOLS = 192
_MOST_ADDERS = 600
"""Add-compare-selects in the graph. A design with more is drawn again."""


def random_design(seed: int, index: int) -> Design:
    """The same for a seed and an index, whatever others are drawn."""
    rng = np.random.default_rng([seed, index])
    link = int(rng.choice(_ANTENNAS)), int(rng.choice(_STREAMS))
    modulation = str(
        rng.choice([name for name, size in _MODULATIONS.items() if size * link[1] <= _MOST_SYMBOLS])
    )
    while True:
        try:
            design = _draw(rng, *link, modulation)
        except PairbpError:  # formats that do not fit together
            continue
        edges = design.tx * (2 if design.detector == "bp3" else design.tx - 1)
        work = design.iterations * edges * _MODULATIONS[design.modulation] ** 2
        if work <= _MOST_ADDERS * design.clocks and design.tx**2 * max(link) <= 32 * design.clocks:
            return design


def _draw(rng: np.random.Generator, rx: int, tx: int, modulation: str) -> Design:
    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    base = Design.default(rx, tx, modulation, pick("bp3", "bp2"))
    rows = settings_at(base.messages)
    names = [name for name, row in rows.items() if row.role not in ("link", "datapath") and name not in _RING]
    names += _RING if base.detector == "bp3" else ()
    changes = {name: pick(*_LIKELY.get(name, rows[name].values)) for name in names}
    for name, form in base.formats.items():
        frac = max(form.frac + pick(-4, -2, -1, 0, 0, 1), 0)
        whole = max(form.width - form.frac + pick(-2, -1, 0, 0, 0, 1), form.signed)
        overflow = pick(*["saturate"] * 7, "wrap")
        changes[name] = Format(form.signed, whole + frac, frac, pick(*ROUNDINGS), overflow)
    return base.replace(**changes)
