"""Random draws that stay the same at every SNR, and samples that keep the few vectors which can go wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complexes, Floats
from ..design.design import Design, with_default_formats
from ..detection import detect
from ..fixed.model import blocks, make_datapath
from ..fixed.words import Flat, float_pieces, piece_words, unshared
from ..mimo.inputs import make_batch
from ..mimo.streams import with_streams
from ..soundness import unwatched
from ..sweep.links import CHUNK, Link
from .hints import hints_for

_STREAM = 1 << 40
"""Keeps these seeds apart from a sweep's, so that a confirmation sees other draws."""
_SCALES = 2 ** np.arange(-5, 2.1, 0.25)
PRIOR_MEANS = (0.0, 2.0, 6.0, 24.0)
"""Of a vector's priors, which are Gaussian as a decoder's: they carry 0, 0.49, 0.87 and 0.999 of a bit."""


class Draws(NamedTuple):
    y: Complexes
    H: Complexes
    signs: Floats
    """(vectors, tx, bits): +1 where the bit sent is 0, and −1 where it is 1."""
    prior: Floats | None
    noise_var: float
    """As the detector is told it."""
    link: Link

    def measured(self, values: Floats) -> Floats:
        """From (vectors, tx, bits) to (vectors, the bits that the link measures)."""
        return values.reshape(len(values), self._mask.size).compress(self._mask.ravel(), axis=1)

    @property
    def _mask(self) -> np.ndarray:
        return np.arange(self.link.symbols.bits) < self.link.widths[:, None]

    @unwatched()
    def agreement(self, design: Design, engine: str) -> Floats:
        """The LLRs that are measured, with the sign that makes a right one positive."""
        streams: dict[str, Any] = {"bits": self.link.stream_bits, "prior": self.prior}
        llr = detect(self.y, self.H, self.noise_var, engine=engine, design=design, **streams)
        return self.measured(llr * self.signs)

    def right(self, agreement: Floats) -> np.ndarray:
        """Whether each bit is decided as sent. An LLR of zero decides for 0."""
        return np.where(agreement == 0, self.measured(self.signs) > 0, agreement > 0)

    def words(self, design: Design) -> Flat:
        """As the design's kernels take them."""
        batch = make_batch(self.y, self.H, self.noise_var)
        batch = with_streams(batch, self.link.symbols, self.link.stream_bits, self.prior)
        ((_, piece),) = float_pieces(design, batch, len(self.y))
        return unshared(design, piece_words(design, piece))

    def take(self, index: np.ndarray | slice) -> "Draws":
        prior = None if self.prior is None else self.prior[index]
        return self._replace(y=self.y[index], H=self.H[index], signs=self.signs[index], prior=prior)


class Estimate(NamedTuple):
    value: float
    variance: float
    """That which it would have over other draws."""


def surprise(agreement: Floats, scale: float) -> Floats:
    """For each bit, −ln of the chance that its scaled LLR gave to the value sent."""
    return np.logaddexp(0, -scale * agreement)


def information(agreement: Floats, scale: float) -> float:
    """Mutual information a coded bit, 1 − E log₂(1 + exp(−scale·agreement))."""
    return float(1 - surprise(agreement, scale).mean() / np.log(2))


def best_scale(agreement: Floats) -> float:
    """The factor at which LLRs carry most. It is far below 1 for the paper's rule, which oversizes them."""
    return float(max(_SCALES, key=lambda scale: information(agreement, scale)))


@dataclass(frozen=True)
class Source:
    """Chunk k has the same channels, symbols and noise at any SNR."""

    link: Link
    seed: int
    priors: bool = False

    def chunk(self, k: int, snr_db: float) -> Draws:
        link, rng = self.link, np.random.default_rng([self.seed, k, _STREAM])
        noise_var = 10 ** (-snr_db / 10)
        y, H, sent = link.channels.transmit(rng, CHUNK, link.points, noise_var)
        signs, prior = np.where(link.symbols.labels[sent], -1.0, 1.0), None
        if self.priors:
            mean = rng.choice(PRIOR_MEANS, (CHUNK, 1, 1))
            prior = signs * rng.normal(mean, np.sqrt(2 * mean), signs.shape)
        return Draws(y, H, signs, prior, link.stated(noise_var), link)

    def chunks_for(self, bits: float) -> range:
        return range(max(round(bits / (CHUNK * self.link.bits)), 1))


class Sample(NamedTuple):
    """Vectors that stand for many more, and floating point's verdict on them."""

    draws: Draws
    right: np.ndarray
    """Whether floating point decided each bit for the value sent."""
    stakes: Floats
    """What deciding a bit the other way adds to the BER, if floating point's LLR gives its true odds."""

    def excess(self, design: Design) -> Estimate:
        """The BER that the design adds. Luck in the bits sent plays no part, so few vectors resolve it."""
        differs = self.draws.right(self.draws.agreement(design, "fixed")) != self.right
        by_vector = np.bincount(np.nonzero(differs)[0], self.stakes[differs])
        return Estimate(float(self.stakes[differs].sum()), float(by_vector @ by_vector))


def _extremes(design: Design, draws: Draws) -> Floats:
    """(kinds, vectors): how hard each vector presses on the range or the precision of a signal."""
    datapath = make_datapath(with_default_formats(design), counting=False)
    words, hints, kinds = draws.words(datapath.design), hints_for(design), []
    for block in blocks(words):
        s = datapath.run(block)
        of_y = [s[name][:, -1] for name in hints.with_y]
        large = (*of_y, s["estimate"], s["node"], *(s[name][rows] for name, rows in hints.large.items()))
        peaks = [abs(signal).reshape(-1, len(block.y)).max(axis=0) for signal in large]
        troughs = [-s[name].min(axis=0) for name in hints.small]
        kinds.append([*peaks, *troughs, np.atleast_2d(s["shift"])[-1]])
    return np.concatenate(kinds, axis=1, dtype=np.float64)


def _risks(design: Design, draws: Draws, agreement: Floats) -> Floats:
    """For each vector, with a mean of 1: a close decision, a loud noise, an extreme, or no cause at all."""
    link, tx = draws.link, draws.link.channels.tx
    labels = (draws.signs < 0) @ (1 << np.arange(link.symbols.bits))
    sent = np.broadcast_to(link.points, (tx, 1 << link.symbols.bits))[np.arange(tx), labels]
    noise = draws.y - np.einsum("vij,vj->vi", draws.H, sent)
    features = np.vstack([(abs(noise) ** 2).sum(axis=1), _extremes(design, draws)])
    by_rank = 1 / (1 + np.argsort(np.argsort(-features, axis=1, kind="stable"), axis=1))
    close = np.exp(-abs(agreement) / 2).sum(axis=1) + 1e-6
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
    chance = np.minimum(share * _risks(design, draws, scale * agreement), 1)
    kept = np.random.default_rng([source.seed, k, _STREAM + 1]).random(CHUNK) < chance
    stakes = np.tanh(scale * abs(agreement[kept]) / 2) / chance[kept, None] / (chunks * agreement.size)
    right = draws.right(agreement)
    return Sample(draws.take(kept), right[kept], stakes), float(1 - right.mean())


def regrouped(samples: list[Sample], size: int = CHUNK) -> Iterator[Sample]:
    """The same vectors in even pieces of at most `size`, which keep the kernels' lanes full."""
    columns = zip(*((*s.draws[:4], *s[1:]) for s in samples), strict=True)
    joined: list[Any] = [None if part[0] is None else np.concatenate(part) for part in columns]
    y, H, signs, prior, right, stakes = joined
    whole, pieces = samples[0].draws._replace(y=y, H=H, signs=signs, prior=prior), -(-len(y) // size)
    for k in range(pieces):
        span = slice(k * len(y) // pieces, (k + 1) * len(y) // pieces)
        yield Sample(whole.take(span), right[span], stakes[span])
