"""Vectors a second of the layered search in fixed point, beside Sionna's LMMSE and K-best."""

import numpy as np

from . import peer, receiver

_BATCHES = {"qam16": (96, 384), "qam64": (24, 96), "qam256": (12, 48)}


def measure() -> dict[str, dict[str, float]]:
    works = receiver.calls("layered")
    for name, link in receiver.LINKS.items():
        if link.has_peer:
            count = max(_BATCHES[link.modulation])
            y, H, noise_var = receiver.received(link)
            y, H = y.reshape(-1, y.shape[-1])[:count], np.repeat(H[:count], link.sharing, 0)[:count]
            for batch in _BATCHES[link.modulation]:
                works[name, "k_best", count, batch] = peer.detection(
                    peer.K_BEST_64, link.modulation, y, H.reshape(count, *H.shape[-2:]), noise_var, batch
                )
    return receiver.best_rates(works, rounds=9)
