"""Where each signal's values lie among its bits, seen in a wider copy of the design."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats
from ..design.design import Design
from ..design.formats import Format
from ..design.levels import slots
from ..design.signals import format_names
from ..fixed.model import trace, trace_packets
from ..fixed.words import Packets
from ..mimo.constellations import constellation
from .draws import Draws
from .space import INPUTS, SETTINGS, Space, ports

_BLOCK = 128
_MORE_INTEGER_BITS = dict.fromkeys(("gram", "factor", "filter", "correlation", "estimate", "score"), 1)
_MORE_INTEGER_BITS |= {"node": 2, "coefficient": 3}
_CLIPPING = {"error": 3, "cost": 3, "llr": 3}


@dataclass
class _Tally:
    form: Format
    values: int = 0
    saturated: int = 0
    underflowed: int = 0
    leading: Counter[int] = field(default_factory=Counter)
    """Values by the weight of their leading one: k counts magnitudes from 2**k to below 2**(k + 1)."""

    def add(self, values: Floats) -> None:
        words, half = values.ravel() / self.form.lsb, 0.5 * (self.form.rounding != "floor")
        rounded = np.rint(words) if self.form.rounding == "half_even" else np.floor(words + half)
        self.values += words.size
        self.saturated += int(np.count_nonzero((rounded < self.form.min) | (rounded > self.form.max)))
        self.underflowed += int(np.count_nonzero((rounded == 0) & (words != 0)))
        exponents, counts = np.unique(np.frexp(values[values != 0])[1] - 1, return_counts=True)
        self.leading.update(dict(zip(exponents.tolist(), counts.tolist(), strict=True)))


def _errors(design: Design, edge: Floats) -> Floats:
    """s·xj − g·xi − t on each axis, for every source symbol and every level of the target."""
    lattice = constellation(design.modulation).lattice
    s, g, t = edge[..., :1], edge[..., 1:3] @ [1, 1j], edge[..., 3:] @ [1, 1j]
    centres = g[..., None] * (lattice @ [1, 1j]) + t[..., None]
    axes = ((np.unique(lattice[:, 0]), centres.real), (np.unique(lattice[:, 1]), centres.imag))
    return np.concatenate([s * level - centre for levels, centre in axes for level in levels], axis=-1)


def _window_errors(design: Design, node: Floats, start: Floats) -> Floats:
    """A receiver's, from each estimate to the levels of its window, which `start` so far from the nearest."""
    return node[..., 1:, None] - 2 * node[..., :1, None] * (start[..., None] + np.arange(slots(design)))


def _signals(wide: Design, draws: Draws) -> Iterator[tuple[str, str, Floats]]:
    """The name of each format, of each signal held in it, and its values. No copy can widen a fixed port."""
    words = draws.words(wide)
    traced = trace_packets(wide, words) if isinstance(words, Packets) else trace(*words, wide)

    def scaled(signal: str) -> Floats:
        return traced.signals[signal].astype(np.float64) * traced.formats[signal].lsb

    for name, form in wide.formats.items():
        if name in ports(wide.messages):
            continue
        if name == "error" and wide.messages == "axis":
            yield name, name, _window_errors(wide, scaled("node"), scaled("first") - scaled("nearest"))
        elif name == "error":
            yield name, name, _errors(wide, scaled("edge"))
        elif held := [signal for signal, holder in format_names(wide).items() if holder == name]:
            yield from ((name, signal, scaled(signal)) for signal in held)
        elif name in INPUTS:
            yield name, name, getattr(words, "H" if name == "h" else name) * form.lsb


def ranges(design: Design, draws: Iterable[Draws]) -> list[dict[str, Any]]:
    """For each signal: its histogram, and the shares of its values that the design's format loses."""
    wide = Space(frozenset(SETTINGS)).widened(design, _MORE_INTEGER_BITS | _CLIPPING, 6)
    tallies: dict[tuple[str, str], _Tally] = {}
    for some in draws:
        for start in range(0, len(some.y), _BLOCK):
            for name, signal, values in _signals(wide, some.take(slice(start, start + _BLOCK))):
                tallies.setdefault((name, signal), _Tally(getattr(design.formats, name))).add(values)
    return [
        {
            "signal": signal,
            "format": name,
            "seen_in": str(getattr(wide.formats, name)),
            "values": tally.values,
            "saturation": tally.saturated / tally.values,
            "underflow": tally.underflowed / tally.values,
            "integer_bits_seen": max(max(tally.leading, default=-1) + 1, 0),
            "histogram": [[bit, count] for bit, count in sorted(tally.leading.items())],
        }
        for (name, signal), tally in tallies.items()
    ]
