"""The receivers: each is a detector in a loop with pairbp's 5G decoder."""

from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from sionna.phy import mimo

import pairbp
from pairbp.mimo.constellations import SQUARE_QAM

from .uplink import DATA_SYMBOLS, LAYERS, Received, Slots, Uplink

Detector = Callable[[Received, NDArray[Any] | None], NDArray[Any]]
"""From any priors to extrinsic LLRs, in pairbp's sign."""
_ITERATIONS, _WALKING_KM_H, _SLOTS_A_CALL = 18, 3, 25


class Outcome(NamedTuple):
    failed: NDArray[np.bool_]
    """(slots, users)."""
    seconds: float
    """The processor's, in the detector."""


class Receiver(NamedTuple):
    link: Uplink
    detector: Detector
    symbols: int
    """Those of a frame, which share a channel on each subcarrier."""
    passes: int = 1
    posterior: bool = False
    """Whether it feeds back the decoder's whole LLRs, and not its extrinsic ones."""

    def __call__(self, slots: Slots, snr_db: float, chosen: NDArray[Any]) -> Outcome:
        calls = np.split(chosen, range(_SLOTS_A_CALL, len(chosen), _SLOTS_A_CALL))
        found = [self._run(slots.at(snr_db, own, self.symbols), slots.sent[own]) for own in calls]
        return Outcome(np.concatenate([own.failed for own in found]), sum(own.seconds for own in found))

    def _run(self, received: Received, sent: NDArray[Any]) -> Outcome:
        link, prior, seconds = self.link, None, 0.0
        decoder = link.code.soft_decoder(algorithm="int16")
        for _ in range(self.passes):
            start = process_time()
            detected = self.detector(received, prior)
            seconds += process_time() - start
            llr = link.by_block(detected)
            if self.passes == 1:
                message = link.code.decode(llr, algorithm="int16", iterations=_ITERATIONS)
            else:
                extrinsic, message = decoder.run(llr, _ITERATIONS // self.passes), decoder.message
                prior = link.by_vector(extrinsic + llr if self.posterior else extrinsic, detected.shape)
        return Outcome((message[..., : sent.shape[-1]] != sent).any(-1), seconds)


def in_hardware(detector: str, bits: int, soft_input: bool = False) -> Detector:
    """The default uplink for 256-QAM, in fixed point, with `bits` on every layer."""
    design = pairbp.Design.default(LAYERS, LAYERS, "qam256", detector, preset="uplink", soft_input=soft_input)

    def run(received: Received, prior: NDArray[Any] | None) -> NDArray[Any]:
        y, H, noise_cov = received
        if prior is not None:
            prior = np.pad(prior, [(0, 0)] * (prior.ndim - 1) + [(0, 8 - bits)])
        llr = pairbp.detect(y, H, noise_cov=noise_cov, design=design, engine="fixed", bits=bits, prior=prior)
        return llr[..., :bits]

    return run


def _ml(bits: int, received: Received, _: None) -> NDArray[Any]:
    y, H, noise_cov = received
    return pairbp.detect(y, H, None, SQUARE_QAM[bits], "ml", noise_cov=noise_cov, maxlog=True, clip=20)


def _in_sionna(block: Any, bits: int, slots_a_call: int, received: Received, prior: Any) -> NDArray[Any]:
    """Only its linear detector broadcasts, and only MMSE-PIC takes priors."""
    y, *known = (torch.tensor(part, dtype=torch.complex64) for part in received)
    if not isinstance(block, mimo.LinearDetector):
        known = [part.expand(*y.shape, LAYERS) for part in known]
    if isinstance(block, mimo.MMSEPICDetector):
        known.append(torch.zeros(*y.shape, bits) if prior is None else torch.tensor(-prior).float())
    calls = zip(*(part.split(slots_a_call) for part in (y, *known)), strict=True)
    return np.asarray(-torch.cat([block(*parts) for parts in calls]).numpy())


def receivers(link: Uplink) -> dict[str, Receiver]:
    """All get the slot's mean estimate. At speed, the layered search also tries shorter frames."""
    bits, walking = link.bits, link.scenario.km_h <= _WALKING_KM_H
    layered = in_hardware("layered", bits)

    def rival(block: Any, slots_a_call: int = 4, **loop: Any) -> Receiver:
        return Receiver(link, partial(_in_sionna, block, bits, slots_a_call), DATA_SYMBOLS, **loop)

    return {
        "layered": Receiver(link, layered, DATA_SYMBOLS),
        **({} if walking else {"layered, frames of 3": Receiver(link, layered, 3)}),
        "layered, 3 passes": Receiver(link, in_hardware("layered", bits, soft_input=True), DATA_SYMBOLS, 3),
        "BP3": Receiver(link, in_hardware("bp3", bits), DATA_SYMBOLS),
        "LMMSE": rival(mimo.LinearDetector("lmmse", "bit", "maxlog", "qam", bits)),
        "EP": rival(mimo.EPDetector("bit", bits)),
        "K-best 64": rival(mimo.KBestDetector("bit", LAYERS, 64, "qam", bits), 1),
        "MMSE-PIC, 3 passes": rival(
            mimo.MMSEPICDetector("bit", "maxlog", 1, "qam", bits), passes=3, posterior=True
        ),
        "ML": Receiver(link, partial(_ml, bits), DATA_SYMBOLS),
    }
