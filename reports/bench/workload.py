"""The link that every step measures: 4x4, with a new Rayleigh channel for each vector."""

from typing import Any

import numpy as np

import pairbp
from pairbp.arrays import Complexes
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation

CHANNELS = Channels(4, 4)
MODULATIONS = ("qpsk", "qam16")
SNR_DB = 10
NOISE_VAR = 10 ** (-SNR_DB / 10)
ENDLESS = 10**15
"""More errors than any sweep finds, so that its vectors end it."""


def received(modulation: str, vectors: int) -> tuple[Complexes, Complexes, float]:
    """y, H and the noise variance."""
    y, H, _ = CHANNELS.transmit(
        np.random.default_rng(0), vectors, constellation(modulation).points, NOISE_VAR
    )
    return y, H, NOISE_VAR


def sweep(modulation: str, engine: str, trials: int, code: str | None = None) -> dict[str, Any]:
    """One point of BP3."""
    return pairbp.ber(
        SNR_DB, modulation, "bp3", engine, code=code, trials=trials, errors=ENDLESS, progress=False
    )
