"""The receivers: each is an OFDM detector in a loop with Sionna's 5G decoder."""

from time import process_time
from typing import Any

import torch
from sionna.phy import ofdm
from sionna.phy.fec.ldpc import LDPC5GDecoder

import pairbp.sionna

from .uplink import STREAMS, Received, Uplink

_ITERATIONS = 18


class Receiver:
    """It feeds back the decoder's extrinsic LLRs, or with `posterior` its whole ones."""

    def __init__(self, link: Uplink, detector: Any, passes: int = 1, posterior: bool = False) -> None:
        self._detector, self._passes, self._posterior = detector, passes, posterior
        share = _ITERATIONS // passes
        self._inner = LDPC5GDecoder(
            link.encoder, num_iter=share, hard_out=False, return_infobits=False, return_state=True
        )
        self._last = LDPC5GDecoder(link.encoder, num_iter=share)
        self._shape = link.grid.num_tx, link.grid.num_streams_per_tx, link.encoder.n
        self.detecting = 0.0
        """The processor's seconds in the detector, during the last call."""

    def __call__(self, received: Received) -> Any:
        """The message bits."""
        self.detecting, state = 0.0, None
        llr = self._detect(received, torch.zeros(len(received.y), *self._shape))
        for _ in range(self._passes - 1):
            belief, state = self._inner(llr, msg_v2c=state)
            heard = llr.clamp(-self._inner.llr_max, self._inner.llr_max)
            llr = self._detect(received, belief if self._posterior else belief - heard)
        return self._last(llr, msg_v2c=state)

    def _detect(self, received: Received, prior: Any) -> Any:
        start, (y, h_hat, *noise) = process_time(), received
        llr = self._detector(y, h_hat, *([prior] if self._passes > 1 else []), *noise)
        self.detecting += process_time() - start
        return llr


def receivers(link: Uplink) -> dict[str, Receiver]:
    layout, qam = (link.grid, link.streams), ("qam", link.bits)
    ours = pairbp.sionna.OFDMDetector(link.bits, *layout, engine="fixed")
    cancelling = ofdm.MMSEPICDetector("bit", "maxlog", *layout, 1, *qam)
    return {
        "pairbp": Receiver(link, ours),
        "pairbp, 3 passes": Receiver(link, ours, 3),
        "LMMSE": Receiver(link, ofdm.LinearDetector("lmmse", "bit", "maxlog", *layout, *qam)),
        "EP": Receiver(link, ofdm.EPDetector("bit", *layout, link.bits)),
        "K-best 16": Receiver(link, ofdm.KBestDetector("bit", STREAMS, 16, *layout, *qam)),
        "K-best 64": Receiver(link, ofdm.KBestDetector("bit", STREAMS, 64, *layout, *qam)),
        "MMSE-PIC, 3 passes": Receiver(link, cancelling, 3, posterior=True),
    }
