"""Sionna's detectors and decoder, on one thread and in its default single precision."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.mimo import EPDetector, KBestDetector, LinearDetector

from pairbp.arrays import Complexes, Floats
from pairbp.ldpc.code import Code
from pairbp.mimo.constellations import constellation

from .workload import CHANNELS

torch.set_num_threads(1)

DETECTORS: dict[str, Callable[[int], Any]] = {
    "Sionna LMMSE": lambda bits: LinearDetector("lmmse", "bit", "maxlog", "qam", bits, device="cpu"),
    "Sionna EP": lambda bits: EPDetector("bit", bits, device="cpu"),
    "Sionna K-best, K = 16": lambda bits: KBestDetector("bit", CHANNELS.tx, 16, "qam", bits, device="cpu"),
}
K_BEST_64 = "Sionna K-best, K = 64"
_ALL = DETECTORS | {K_BEST_64: lambda bits: KBestDetector("bit", CHANNELS.tx, 64, "qam", bits, device="cpu")}
CHECK_RULES = ("boxplus", "boxplus-phi")
"""Its two forms of sum-product."""


def detection(
    name: str, modulation: str, y: Complexes, H: Complexes, noise_var: float, batch: int
) -> Callable[[], list[Any]]:
    """A call that detects the vectors, `batch` at a time. The tensors are made beforehand."""
    detector = _ALL[name](constellation(modulation).bits)
    batches = [
        *zip(*(torch.tensor(part, dtype=torch.complex64).split(batch) for part in (y, H)), strict=True)
    ]
    covariance = noise_var * torch.eye(CHANNELS.rx, dtype=torch.complex64)

    def run() -> list[Any]:
        with torch.inference_mode():
            # LMMSE is quickest with one covariance for all. The others need one for each vector.
            shared = isinstance(detector, LinearDetector)
            return [
                detector(y, H, covariance if shared else covariance.expand(len(y), -1, -1))
                for y, H in batches
            ]

    return run


def as_llrs(batches: list[Any]) -> Floats:
    """In pairbp's sign."""
    return -np.asarray(torch.cat(batches), np.float64)


def decoding(code: Code, rule: str, iterations: int, llr: Floats, batch: int) -> Callable[[], NDArray[Any]]:
    """A call that gives the message bits of each frame, `batch` frames at a time."""
    decoder = LDPCBPDecoder(_parity_checks(code), cn_update=rule, num_iter=iterations, device="cpu")
    batches = torch.tensor(-llr, dtype=torch.float32).split(batch)

    def run() -> NDArray[Any]:
        with torch.inference_mode():
            return np.asarray(torch.cat([decoder(frames) for frames in batches]))[:, : code.k]

    return run


def _parity_checks(code: Code) -> Any:
    """The code's matrix: its taps on the message, and an accumulator on the parity bits."""
    starts, checks = code._layers.starts, np.arange(code.n - code.k)
    taps = 360 * code._layers.rows[:, None] + (np.arange(360) - code._layers.shifts[:, None]) % 360
    layers = len(starts) - 1
    check_of = np.repeat(np.arange(layers), np.diff(starts))[:, None] + layers * np.arange(taps.shape[1])
    rows = np.r_[check_of[taps < code.k], checks, checks[1:]]
    columns = np.r_[taps[taps < code.k], code.k + checks, code.k + checks[:-1]]
    return csr_matrix((np.ones(len(rows)), (rows, columns)))
