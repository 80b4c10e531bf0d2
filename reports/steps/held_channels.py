"""What a receiver loses when one channel serves several subcarriers, or several OFDM symbols."""

from functools import partial

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import brentq, minimize_scalar
from scipy.special import j0

from pairbp import detect
from pairbp.arrays import Complexes
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.soundness import unwatched

from .common import Row, load_rows, markdown, resumed, save_rows
from .receiver_range import NAMES

_VECTORS, _RATE, _HIGHEST_DB = 24_000, 0.75, 45
_SPACING_HZ, _SYMBOL_SECONDS, _WAVELENGTH_M = 30e3, 500e-6 / 14, 3e8 / 3.5e9
# TDL-C of 3GPP TR 38.901: each tap's delay over the delay spread, and its power in dB.
_DELAYS = "0 0.2099 0.2219 0.2329 0.2176 0.6366 0.6448 0.656 0.6584 0.7935 0.8213 0.9336 1.2285 1.3083 2.1704"
_DELAYS += " 2.7105 4.2589 4.6003 5.4902 5.6077 6.3065 6.6374 7.0427 8.6523"
_POWERS_DB = "-4.4 -1.2 -3.5 -5.2 -2.5 0 -2.2 -3.9 -7.4 -7.1 -10.7 -11.1 -5.1 -6.8 -8.7 -13.2 -13.9 -13.9"
_POWERS_DB += " -15.8 -17.1 -16 -15.7 -21.6 -22.8"
_CASES = [
    *(("subcarriers", 12, nanoseconds) for nanoseconds in (30, 100, 300)),
    *(("symbols", 12, speed) for speed in (3, 30, 120)),
    *(("symbols", 4, speed) for speed in (30, 120)),
]
"""What a channel is held across, how many of them, and the delay spread in ns or the speed in km/h."""


def _correlation(across: str, count: int, amount: float) -> Complexes:
    """Of one entry of H, between the vectors that share a channel."""
    lags = np.arange(count)
    if across == "symbols":
        return np.asarray(
            toeplitz(j0(2 * np.pi * amount / 3.6 / _WAVELENGTH_M * _SYMBOL_SECONDS * lags)), complex
        )
    delays, powers_db = (np.array(text.split(), float) for text in (_DELAYS, _POWERS_DB))
    powers, turns = 10 ** (powers_db / 10), np.outer(lags * _SPACING_HZ, delays * amount * 1e-9)
    return np.asarray(toeplitz(np.exp(-2j * np.pi * turns) @ powers / powers.sum()))


def _loss_db(modulation: str, across: str, count: int, amount: float) -> float | None:
    """Against a channel for each vector, on the same draws. None if no SNR is enough."""
    rng, symbols, groups = np.random.default_rng(0), constellation(modulation), _VECTORS // count
    variances, modes = np.linalg.eigh(_correlation(across, count, amount))
    white = Channels(4, 4).draw(rng, _VECTORS).reshape(groups, count, 4, 4)
    H = np.einsum("vk,gkij->gvij", modes * np.sqrt(variances.clip(0)), white)
    sent = rng.integers(len(symbols.points), size=(groups, count, 4))
    signal, signs = (H @ symbols.points[sent, None])[..., 0], 1 - 2 * symbols.labels[sent]
    noise = Channels(4, 1).draw(rng, _VECTORS).reshape(signal.shape)

    def spare_bits(told: Complexes, snr_db: float) -> float:
        """The LLRs' information at their best scale, in bits a coded bit, less the code's rate."""
        noise_var, err_var = 10 ** (-snr_db / 10), np.mean(abs(H - told) ** 2)
        y = signal + noise_var**0.5 * noise
        llr = detect(y, told, noise_var, modulation, engine="fixed", preset="receiver", err_var=err_var)
        values, counts = np.unique(llr * signs, return_counts=True)
        nats = minimize_scalar(lambda scale: np.logaddexp(0, -scale * values) @ counts, bounds=(0, 4)).fun
        return float(1 - nats / llr.size / np.log(2) - _RATE)

    held = H.mean(axis=1, keepdims=True)
    with unwatched():
        if spare_bits(held, _HIGHEST_DB) < 0:
            return None
        exact_db, held_db = (
            brentq(partial(spare_bits, told), -5, _HIGHEST_DB, xtol=0.01) for told in (H, held)
        )
    return round(float(held_db - exact_db), 2)


def _row(across: str, count: int, amount: float) -> Row:
    losses = {modulation: _loss_db(modulation, across, count, amount) for modulation in NAMES}
    return {"across": across, "count": count, "amount": amount} | losses


def held_channels() -> None:
    save_rows("receiver/held.jsonl", [resumed(f"{case}", partial(_row, *case)) for case in _CASES])


def table() -> str:
    rows = [
        [
            f"{row['count']} {row['across']}",
            f"{row['amount']} {'km/h' if row['across'] == 'symbols' else 'ns'}",
            *("fails" if row[name] is None else f"{abs(row[name]):.1f}" for name in NAMES),
        ]
        for row in load_rows("receiver/held.jsonl")
    ]
    return markdown(["one channel for", "delay spread or speed", *NAMES.values()], rows)
