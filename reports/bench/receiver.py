"""Vectors a second of the receiver preset in fixed point, and of Sionna's LMMSE on the same links."""

from functools import partial
from typing import NamedTuple

import numpy as np

import pairbp
from pairbp.arrays import Complexes
from pairbp.mimo.constellations import constellation

from . import peer
from .timing import Work, best_times, figure, on_cores
from .workload import CHANNELS


class Link(NamedTuple):
    modulation: str
    sharing: int
    snr_db: float
    prior: bool = False

    @property
    def has_peer(self) -> bool:
        """Sionna's detectors take no prior, and their time does not depend on the SNR."""
        return not self.prior and self.snr_db < 40


Calls = dict[tuple[str, str, int, int], Work]
"""By link, side, vectors and batch."""


LINKS = {
    "16-QAM, a new channel with every vector": Link("qam16", 1, 10),
    "16-QAM, 12 vectors a channel": Link("qam16", 12, 10),
    "16-QAM, 12 vectors a channel, with priors": Link("qam16", 12, 10, prior=True),
    "64-QAM, 12 vectors a channel": Link("qam64", 12, 16),
    "256-QAM, 12 vectors a channel": Link("qam256", 12, 22),
    "256-QAM, 12 vectors a channel, at 45 dB": Link("qam256", 12, 45),
}
# Each side's call takes about as long, so that a busy machine disturbs both alike.
_VECTORS, _PEER_VECTORS = 12 << 13, 12 << 10
_BATCHES = 12 << 6, 12 << 8, 12 << 10


def measure() -> dict[str, dict[str, float]]:
    return best_rates(calls("bp3"), rounds=15)


def calls(detector: str) -> Calls:
    works: Calls = {}
    for name, link in LINKS.items():
        y, H, noise_var = received(link)
        ours = partial(pairbp.detect, y, H, noise_var, link.modulation, detector, "fixed", preset="receiver")
        works[name, "pairbp", _VECTORS, 0] = partial(ours, prior=ours() / 4) if link.prior else ours
        if not link.has_peer:
            continue
        count = _PEER_VECTORS if link.modulation == "qam16" else _BATCHES[1]
        some = y[: count // link.sharing], H[: count // link.sharing], noise_var
        for batch in (batch for batch in _BATCHES if batch <= count):
            works[name, "sionna", count, batch] = peer.detection(
                "Sionna LMMSE", link.modulation, *some, batch // link.sharing
            )
    return works


def best_rates(works: Calls, rounds: int) -> dict[str, dict[str, float]]:
    rates: dict[str, dict[str, float]] = {name: {} for name in LINKS}
    with on_cores(1):
        for (name, side, count, _), time in best_times(works, rounds).items():
            rates[name][side] = max(rates[name].get(side, 0), figure(count / time))
    return rates


def received(link: Link) -> tuple[Complexes, Complexes, float]:
    """y, H and the noise variance. Vectors that share a channel have an axis of their own."""
    rng, noise_var = np.random.default_rng(0), 10 ** (-link.snr_db / 10)
    channels, rx, tx = _VECTORS // link.sharing, CHANNELS.rx, CHANNELS.tx

    def normal(*shape: int) -> Complexes:
        return rng.normal(0, 0.5**0.5, (*shape, 2)).view(np.complex128)[..., 0]

    H = normal(channels, 1, rx, tx)
    x = rng.choice(constellation(link.modulation).points, (channels, link.sharing, tx, 1))
    y = (H @ x)[..., 0] + noise_var**0.5 * normal(channels, link.sharing, rx)
    return (y, H, noise_var) if link.sharing > 1 else (y[:, 0], H[:, 0], noise_var)
