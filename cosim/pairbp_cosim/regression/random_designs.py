"""Constrained-random designs: any size, algorithm, folding, format, rounding and overflow."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pairbp import Design, Format, PairbpError
from pairbp.design import ROUNDINGS, formats_at, settings_at

# Each is as likely as its share of the list. Build time grows quickly with the streams and the symbols.
_STREAMS = (2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 8)
_RECEIVER_STREAMS = (2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5, 8)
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
_RECEIVER_LIKELY = _LIKELY | {
    "iterations": (1, 1, 1, 2, 3),
    "rule": ("anchored",),
    "window": (2, 3, 4, 4, 4, 5, 6, 8, 16),
    "noise_floor": range(6, 19),
    "clocks": (3, 4, 4, 5, 6, 7, 8, 9, 12, 16, 21, 32),
    "channel_clocks": (2, 3, 5, 8, 12, 17, 24, 32, 48, 48, 64, 100),
}
_MOST_SYMBOLS = 192
_MOST_ADDERS = 600
"""Add-compare-selects in the graph. A design with more is drawn again."""
_MOST_TARGETS = 24
"""The same for the pairs of levels that a receiver's graph tries in a clock."""


def random_design(seed: int, index: int, messages: str = "joint") -> Design:
    """The same for a seed and an index, whatever others are drawn."""
    rng = np.random.default_rng([seed, index])
    link = int(rng.choice(_ANTENNAS)), int(rng.choice(_RECEIVER_STREAMS if messages == "axis" else _STREAMS))
    bits = settings_at(messages)["modulation"].values
    fitting = [name for name in bits if messages == "axis" or link[1] << bits[name] <= _MOST_SYMBOLS]
    modulation = str(rng.choice(fitting))
    while True:
        try:
            design = _draw(rng, *link, modulation, "receiver" if messages == "axis" else None)
        except PairbpError:  # formats that do not fit together
            continue
        if _builds_quickly(design, 1 << bits[modulation]):
            return design


def _builds_quickly(design: Design, symbols: int) -> bool:
    updates = design.iterations * design.tx * (2 if design.detector == "bp3" else design.tx - 1)
    products = design.tx**2 * max(design.rx, design.tx)
    if design.messages == "joint":
        return updates * symbols**2 <= _MOST_ADDERS * design.clocks and products <= 32 * design.clocks
    targets = updates * min(design.window**2, symbols)
    return targets <= _MOST_TARGETS * design.clocks and products <= 12 * design.channel_clocks


def _draw(rng: np.random.Generator, rx: int, tx: int, modulation: str, preset: str | None) -> Design:
    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    base = Design.default(rx, tx, modulation, pick("bp3", "bp2"), preset=preset)
    rows = settings_at(base.messages)
    names = [name for name, row in rows.items() if row.role not in ("link", "datapath") and name not in _RING]
    names += _RING if base.detector == "bp3" else ()
    likely, formats = _RECEIVER_LIKELY if preset else _LIKELY, formats_at(base.messages)
    changes = {name: pick(*likely.get(name, rows[name].values)) for name in names}
    for name, form in base.formats.items():
        frac = max(form.frac + pick(-4, -2, -1, 0, 0, 1), 0)
        whole = max(form.width - form.frac + pick(-2, -1, 0, 0, 0, 1), form.signed)
        overflow = pick(*["saturate"] * 7, "wrap")
        rounding, row = pick(*ROUNDINGS), formats[name]
        changes[name] = Format(
            form.signed,
            form.width if row.narrowest == row.widest else whole + frac,
            frac,
            rounding if rounding in row.roundings else form.rounding,
            overflow if overflow in row.overflows else form.overflow,
        )
    return base.replace(**changes)
