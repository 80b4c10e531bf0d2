"""The hard links that a winner must tolerate, besides the link that it is sized for."""

from collections.abc import Callable, Mapping
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes
from ..design.design import Design
from ..errors import PairbpError, choose, real_number
from ..mimo.channels import Channels
from ..mimo.draws import Generators
from ..sweep.links import Link
from .hints import hints_for

_MOST_ADDED = 0.01

Levels = dict[str, float | None]
"""What is asked, by kind. None is the usual level, or as much of it as the default formats tolerate."""


class _Kind(NamedTuple):
    words: str
    levels: tuple[float, ...]
    """Those that are reported."""
    usual: float
    most: float


_KINDS = {
    "correlation": _Kind("a correlation of {:g}", (0.5, 0.7, 0.8, 0.9, 0.95), 0.9, 0.99),
    "spread_db": _Kind("a stream {:g} dB louder", (20, 30, 40, 50), 40, 80),
    "understate_db": _Kind("noise understated by {:g} dB", (10, 20, 30, 40), 20, 60),
}


class _Turning(Channels):
    """`powers_db` moves on by a stream with each vector, so that a search cannot favour one stream."""

    def draw(self, rng: np.random.Generator | Generators, count: int) -> Complexes:
        H = super().draw(rng, count)
        turned = (np.arange(len(H))[:, None, None] + np.arange(self.tx)) % self.tx
        return np.take_along_axis(H, turned, axis=2)


class HardLink(NamedTuple):
    kind: str
    level: float

    def __str__(self) -> str:
        return _KINDS[self.kind].words.format(self.level)

    def on(self, link: Link) -> Link:
        """Rayleigh channels that are hard in this way alone, of that link's size and modulations."""
        rx, tx, understate_db = link.channels.rx, link.channels.tx, 0.0
        if self.kind == "correlation":
            channels = Channels.kronecker(rx, tx, self.level, self.level)
        elif self.kind == "spread_db":
            channels = _Turning(rx, tx, powers_db=(self.level, *[0] * (tx - 1)))
        else:
            channels, understate_db = Channels(rx, tx), self.level
        return Link(channels, link.symbols, stream_bits=link.stream_bits, understate_db=understate_db)

    def reported(self) -> list["HardLink"]:
        """Milder and harsher ones, with this among them."""
        levels = sorted({*_KINDS[self.kind].levels, self.level})
        return [HardLink(self.kind, float(level)) for level in levels]

    def and_milder(self) -> list["HardLink"]:
        """From the mildest up to this. To tolerate it, a design must tolerate them all."""
        return [link for link in self.reported() if link <= self]


def allowance(ber: float) -> float:
    """What a design may add to floating point's BER, and still tolerate the link."""
    return min(ber, _MOST_ADDED)


def settled(levels: Levels, default_tolerates: Callable[[HardLink], bool]) -> list[HardLink]:
    """A usual level comes down to what the default formats tolerate, but not below the mildest reported."""

    def usual(kind: str) -> HardLink:
        rising = HardLink(kind, _KINDS[kind].usual).and_milder()
        tolerated = list(takewhile(default_tolerates, rising))
        return tolerated[-1] if tolerated else rising[0]

    return [HardLink(kind, level) if level else usual(kind) for kind, level in levels.items()]


def parse(items: list[str] | None) -> dict[str, Any] | bool | None:
    """From ``none``, ``usual``, or items such as ``spread_db=30``."""
    if items is None:
        return None
    if items in (["none"], ["usual"]):
        return items == ["usual"]
    try:
        return {name.strip(): float(level) for name, level in (item.split("=") for item in items)}
    except ValueError:
        raise PairbpError(
            f"--bear takes none, usual, or levels as in correlation=0.7,spread_db=30, not {','.join(items)!r}"
        ) from None


def checked(bear: object, design: Design) -> Levels:
    """From `explore`'s argument."""
    bear = hints_for(design).hard_links if bear is None else bear
    if not isinstance(bear, bool | Mapping):
        raise PairbpError(f"bear must be True, False, or levels as in {{'spread_db': 30}}, not {bear!r}")
    levels: Levels = {} if bear is False else dict.fromkeys(_KINDS)
    given = bear if isinstance(bear, Mapping) else {}
    for name, level in given.items():
        kind = choose("hard link", str(name).replace("-", "_"), _KINDS)
        levels[kind] = _level(kind, level, _KINDS[kind].most)
    return {kind: level for kind, level in levels.items() if level != 0}


def _level(kind: str, level: object, most: float) -> float:
    return real_number(f"the {kind} to bear", level, f"from 0 to {most:g}", lambda x: 0 <= x <= most)
