"""Random draws that stay the same at every SNR, and samples that keep the few vectors which can go wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats
from ..design.design import Design, with_default_formats
from ..detection import detect
from ..fixed.kernels import Datapath
from ..fixed.model import blocks
from ..fixed.words import quantise
from ..soundness import unwatched
from ..sweep.links import CHUNK, Link

_STREAM = 1 << 40
"""Keeps these seeds apart from a sweep's, so that a confirmation sees other draws."""
_SCALES = 2 ** np.arange(-5, 2.1, 0.25)


class Draws(NamedTuple):
    y: Complexes
    H: Complexes
    noise_var: float
    signs: Floats
    """(vectors, tx, bits): +1 where the bit sent is 0, and −1 where it is 1."""

    @unwatched()
    def agreement(self, design: Design, engine: str) -> Floats:
        """The LLRs, with the sign that makes a right one positive."""
        return detect(self.y, self.H, self.noise_var, engine=engine, design=design) * self.signs

    def take(self, index: np.ndarray | slice) -> "Draws":
        return Draws(self.y[index], self.H[index], self.noise_var, self.signs[index])


def information(agreement: Floats, scale: float) -> float:
    """Mutual information a coded bit, 1 − E log₂(1 + exp(−scale·agreement))."""
    return float(1 - np.logaddexp(0, -scale * agreement).mean() / np.log(2))


def best_scale(agreement: Floats) -> float:
    """The factor at which LLRs carry most. It is far below 1 for the paper's rule, which oversizes them."""
    return float(max(_SCALES, key=lambda scale: information(agreement, scale)))


@dataclass(frozen=True)
class Source:
    """Chunk k has the same channels, symbols and noise at any SNR."""

    link: Link
    seed: int

    def chunk(self, k: int, snr_db: float) -> Draws:
        rng, noise_var = np.random.default_rng([self.seed, k, _STREAM]), 10 ** (-snr_db / 10)
        y, H, sent = self.link.channels.transmit(rng, CHUNK, self.link.symbols.points, noise_var)
        return Draws(y, H, noise_var, np.where(self.link.symbols.labels[sent], -1.0, 1.0))

    def chunks_for(self, bits: float) -> range:
        return range(max(round(bits / (CHUNK * self.link.channels.tx * self.link.symbols.bits)), 1))


class Sample(NamedTuple):
    """Vectors that stand for many more, and floating point's verdict on them."""

    draws: Draws
    right: np.ndarray
    """Whether floating point decided each bit for the value sent."""
    stakes: Floats
    """What deciding a bit the other way adds to the BER, if floating point's LLR gives its true odds."""

    def excess(self, design: Design) -> float:
        """The BER that the design adds. Luck in the bits sent plays no part, so few vectors resolve it."""
        return float(
            self.stakes[_right(self.draws.agreement(design, "fixed"), self.draws) != self.right].sum()
        )


def _right(agreement: Floats, draws: Draws) -> np.ndarray:
    """An LLR of zero decides for 0."""
    return np.where(agreement == 0, draws.signs > 0, agreement > 0)


def _extremes(design: Design, draws: Draws) -> Floats:
    """(kinds, vectors): how hard each vector presses on the range or the precision of a signal."""
    datapath = Datapath(with_default_formats(design), counting=False)
    words = quantise(draws.y, draws.H, draws.noise_var, datapath.design)
    kinds = []
    for block in blocks(words):
        s = datapath.run(block)
        large = (
            s["gram"][:, -1],
            s["factor"][:, -1],
            s["estimate"],
            s["node"],
            s["edge"],
            s["variance"][:-1],
        )
        peaks = [abs(signal).reshape(-1, len(block.y)).max(axis=0) for signal in large]
        kinds.append([*peaks, -s["residual"].min(axis=0), s["shift"]])
    return np.concatenate(kinds, axis=1, dtype=np.float64)


def _risks(link: Link, design: Design, draws: Draws, agreement: Floats) -> Floats:
    """For each vector, with a mean of 1: a close decision, a loud noise, an extreme, or no cause at all."""
    labels = (draws.signs < 0) @ (1 << np.arange(link.symbols.bits))
    noise = draws.y - np.einsum("vij,vj->vi", draws.H, link.symbols.points[labels])
    features = np.vstack([(abs(noise) ** 2).sum(axis=1), _extremes(design, draws)])
    by_rank = 1 / (1 + np.argsort(np.argsort(-features, axis=1, kind="stable"), axis=1))
    close = np.exp(-abs(agreement) / 2).sum(axis=(1, 2)) + 1e-6
    shares = ((0.3, close), (0.1, by_rank[0]), (0.4, by_rank[1:].sum(axis=0)))
    return np.asarray(0.2 + sum(share * risk / risk.mean() for share, risk in shares), np.float64)


def thinned(
    source: Source, design: Design, k: int, snr_db: float, scale: float, share: float, chunks: int
) -> tuple[Sample, float]:
    """About `share` of chunk k, which is one of `chunks`, and floating point's BER on all of it.

    Risky vectors are the likelier to be kept. One kept with chance p counts 1/p times.
    """
    draws = source.chunk(k, snr_db)
    agreement = draws.agreement(design, "float")
    chance = np.minimum(share * _risks(source.link, design, draws, scale * agreement), 1)
    kept = np.random.default_rng([source.seed, k, _STREAM + 1]).random(CHUNK) < chance
    stakes = np.tanh(scale * abs(agreement[kept]) / 2) / chance[kept, None, None] / (chunks * agreement.size)
    right = _right(agreement, draws)
    return Sample(draws.take(kept), right[kept], stakes), float(1 - right.mean())


def regrouped(samples: list[Sample], size: int = CHUNK) -> Iterator[Sample]:
    """The same vectors in even pieces of at most `size`, which keep the kernels' lanes full."""
    y, H, signs, right, stakes = (
        np.concatenate(part)
        for part in zip(*((*s.draws[:2], s.draws.signs, *s[1:]) for s in samples), strict=True)
    )
    whole, pieces = Draws(y, H, samples[0].draws.noise_var, signs), -(-len(y) // size)
    for k in range(pieces):
        span = slice(k * len(y) // pieces, (k + 1) * len(y) // pieces)
        yield Sample(whole.take(span), right[span], stakes[span])
