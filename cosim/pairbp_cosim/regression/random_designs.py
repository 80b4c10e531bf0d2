"""Constrained-random designs: any size, algorithm, folding, format, rounding and overflow."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pairbp import Design, Format, PairbpError
from pairbp.design import ARCHITECTURES, OVERFLOWS, ROUNDINGS, formats_at, settings_at
from pairbp.design.layered_timing import chain_turns, turns
from pairbp.design.levels import slots
from pairbp.design.timing import lanes, pairs
from pairbp.design.uplink import detector_of
from pairbp.mimo import constellation

# In each list, a value is as likely as its share. Build time grows quickly with the streams and the symbols.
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
_RECEIVER_LIKELY = _LIKELY | {
    "iterations": (1, 1, 1, 2, 3),
    "rule": ("anchored",),
    "window": (2, 3, 4, 4, 4, 5, 6, 8, 16),
    "noise_floor": range(6, 19),
    "clocks": (3, 4, 4, 5, 6, 7, 8, 9, 12, 16, 21, 32),
    "channel_clocks": (2, 3, 5, 8, 12, 17, 24, 32, 48, 48, 64, 100),
}
_LAYERED_LIKELY = _RECEIVER_LIKELY | {
    "window": (2, 2, 3, 4, 4, 4, 5, 6, 8),
    "noise_floor": range(8, 21),
    "channel_clocks": (10, 12, 17, 24, 32, 48, 48, 64, 96, 96, 150, 300),
}
_UPLINK_LIKELY = {"store": (2, 3, 4, 7, 12, 33), "whiten": (True, True, False)}
_RING = ("schedule", "order")
_FIRST_ROUNDINGS, _FIRST_OVERFLOWS = ("floor", "half_up", "half_even"), ("saturate", "wrap")
"""The other modes have draws of their own, so that a new one changes no seed's sizes, settings or widths."""
_MOST_ADDERS = 600
"""Add-compare-selects in a joint design's graph."""
_MOST_TARGETS = 24
"""The pairs of levels that a receiver's graph tries in a clock."""
_MOST_SLICINGS, _MOST_UPDATES = 12, 28
"""The candidates that a layered search takes through a layer in a clock, and the columns that it updates."""


class Space(NamedTuple):
    """The designs of one architecture that are drawn."""

    streams: Sequence[int]
    most_symbols: int
    """Over all streams."""
    likely: Mapping[str, Iterable[Any]]
    """Any other setting takes each value in its row."""
    builds_quickly: Callable[[Design], bool]
    """A design that does not is drawn again."""


def _updates(design: Design) -> int:
    """The messages that are computed for a vector."""
    return design.iterations * design.tx * (2 if design.detector == "bp3" else design.tx - 1)


def _products(design: Design) -> int:
    """About how many it takes to factor a channel."""
    return design.tx**2 * max(design.rx, design.tx)


def _is_small_joint(design: Design) -> bool:
    adders = _updates(design) * len(constellation(design.modulation).points) ** 2
    return adders <= _MOST_ADDERS * design.clocks and _products(design) <= 32 * design.clocks


def _is_small_receiver(design: Design) -> bool:
    targets = _updates(design) * min(design.window**2, len(constellation(design.modulation).points))
    return targets <= _MOST_TARGETS * design.clocks and _products(design) <= 12 * design.channel_clocks


def _is_small_layered(design: Design) -> bool:
    units, chains = lanes(design.tx, turns(design)), lanes(design.tx, chain_turns(design))
    slicings = units * slots(design) * (design.tx - 1)
    return slicings <= max(_MOST_SLICINGS, 2 * design.tx) and chains * pairs(design.tx) <= _MOST_UPDATES


def _round_the(inner: Space) -> Space:
    """Uplinks that hold a receiver of this space."""

    def builds_quickly(design: Design) -> bool:
        whitening = design.rx**3 if design.whiten else 0
        return inner.builds_quickly(detector_of(design)) and whitening <= 4 * design.channel_clocks

    return Space((1, 1, 2, 2, 2, 2, 3, 3, 4), 1024, {**inner.likely, **_UPLINK_LIKELY}, builds_quickly)


SPACES = {
    "joint": Space((2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 8), 192, _LIKELY, _is_small_joint),
    "receiver": Space((2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5, 8), 2048, _RECEIVER_LIKELY, _is_small_receiver),
    "layered": Space((2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5, 8), 2048, _LAYERED_LIKELY, _is_small_layered),
}
SPACES |= {"uplink": _round_the(SPACES["receiver"]), "layered uplink": _round_the(SPACES["layered"])}


def random_design(seed: int, index: int, datapath: str = "joint") -> Design:
    """The same for a seed and an index, whatever others are drawn. `datapath` chooses the architecture."""
    architecture = next(each for each in ARCHITECTURES.values() if each.datapath == datapath)
    space, rng = SPACES[architecture.name], np.random.default_rng([seed, index])
    rx, tx = int(rng.choice(_ANTENNAS)), int(rng.choice(space.streams))
    bits = settings_at(datapath)["modulation"].values
    modulation = str(rng.choice([name for name in bits if tx * 2 ** bits[name] <= space.most_symbols]))
    while True:
        with suppress(PairbpError):  # formats that do not fit together
            base = Design.default(
                rx, tx, modulation, _pick(rng, architecture.detectors), preset=architecture.preset
            )
            settings, formats = _settings(rng, base, space), _formats(rng, base)
            if base.ports:  # it has too many formats for all of them to fit by chance
                design = _with_those_that_fit(base.replace(**settings), formats)
            else:
                design = base.replace(**settings, **formats)
            if space.builds_quickly(design):
                return _with_other_modes(np.random.default_rng([seed, index, 1]), design)


def _pick(rng: Generator, choices: Iterable[Any]) -> Any:
    listed = list(choices)
    return listed[rng.integers(len(listed))]


def _settings(rng: Generator, base: Design, space: Space) -> dict[str, Any]:
    rows = settings_at(base.datapath)
    names = [name for name, row in rows.items() if row.role not in ("link", "datapath") and name not in _RING]
    if base.detector == "bp3":
        names += _RING
    return {name: _pick(rng, space.likely.get(name, rows[name].values)) for name in names}


def _formats(rng: Generator, base: Design) -> dict[str, Format]:
    formats, rows = {}, formats_at(base.datapath)
    for name, form in base.formats.items():
        frac = max(form.frac + _pick(rng, (-4, -2, -1, 0, 0, 1)), 0)
        whole = max(form.width - form.frac + _pick(rng, (-2, -1, 0, 0, 0, 1)), form.signed)
        overflow = _pick(rng, [*["saturate"] * 7, "wrap"])
        rounding, row = _pick(rng, _FIRST_ROUNDINGS), rows[name]
        width = form.width if row.narrowest == row.widest else whole + frac
        formats[name] = Format(
            form.signed,
            width,
            min(frac, width - form.signed) if base.ports else frac,
            rounding if rounding in row.roundings else form.rounding,
            overflow if overflow in row.overflows else form.overflow,
        )
    return formats


def _with_those_that_fit(design: Design, formats: Mapping[str, Format]) -> Design:
    for name, form in formats.items():
        with suppress(PairbpError):
            design = design.replace(**{name: form})
    return design


def _with_other_modes(rng: Generator, design: Design) -> Design:
    """Each format takes each of the other modes at its share of all modes, if it can have it."""
    for name, _ in design.formats.items():
        for key, modes in (("rounding", ROUNDINGS), ("overflow", OVERFLOWS)):
            if (mode := _pick(rng, modes)) not in (*_FIRST_ROUNDINGS, *_FIRST_OVERFLOWS):
                with suppress(PairbpError):
                    design = design.replace(**{name: replace(getattr(design.formats, name), **{key: mode})})
    return design
