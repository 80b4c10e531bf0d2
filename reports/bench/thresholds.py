"""The SNR at which half the frames decode, for each detector ahead of pairbp's DVB-S2 3/4 decoder."""

from bisect import bisect_left
from functools import partial
from statistics import median

import numpy as np

import pairbp
from pairbp.ldpc.decoder import Decoder
from pairbp.mimo.constellations import constellation
from pairbp.sweep.links import CodedLink

from . import peer
from .detectors import OURS
from .workload import CHANNELS, MODULATIONS

_FRAMES, _STEP_DB, _STEPS, _BATCH = 7, 0.05, 127, 1 << 12
_LOWEST_DB = {"qpsk": -1.0, "qam16": 7.0}


def measure() -> dict[str, dict[str, dict[str, float]]]:
    return {
        modulation: {name: _threshold(name, modulation) for name in (*OURS, *peer.DETECTORS)}
        for modulation in MODULATIONS
    }


def _threshold(name: str, modulation: str) -> dict[str, float]:
    """Each frame keeps its draws while bisection finds the least SNR at which it decodes."""
    snrs = [round(_LOWEST_DB[modulation] + k * _STEP_DB, 2) for k in range(_STEPS)]
    places = [bisect_left(snrs, True, key=partial(_decodes, name, modulation, k)) for k in range(_FRAMES)]
    if not all(0 < place < _STEPS for place in places):
        raise SystemExit(f"the threshold of {name} at {modulation} is not within {snrs[0]} to {snrs[-1]} dB")
    found = [snrs[place] for place in places]
    return {"median": median(found), "least": min(found), "most": max(found)}


def _decodes(name: str, modulation: str, frame: int, snr_db: float) -> bool:
    link, noise_var = (
        CodedLink(CHANNELS, constellation(modulation), pairbp.dvbs2(), Decoder()),
        10 ** (-snr_db / 10),
    )
    received, H, errors = link.send([np.random.default_rng(frame)], 1)
    y = received(noise_var)
    if name in OURS:
        llr = pairbp.detect(y, H, noise_var, modulation, *OURS[name])
    else:
        llr = peer.as_llrs(peer.detection(name, modulation, y, H, noise_var, _BATCH)())
    return not errors(llr).any()
