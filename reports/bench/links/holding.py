"""What the uplink loses when one channel serves a frame's symbols, or the subcarriers of a resource block."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from reports.steps.common import Row, resumed
from scipy.optimize import brentq, minimize_scalar
from sionna.phy import channel, config
from sionna.phy.channel import tr38901

from pairbp.mimo.constellations import SQUARE_QAM, constellation

from .receivers import in_hardware
from .uplink import CARRIER_HZ, LAYERS, Received, held, in_frames, on_data, transmitter

_MODELS = {"A": 30, "B": 100, "C": 300}
"""The delay spread of each, in ns."""
_SPEEDS, _FRAMES, _BITS = (3, 30, 120), (3, 6, 12), (4, 6, 8)
_SLOTS, _INFORMATION, _HIGHEST_DB = 100, 0.75, 45


def _channels(model: str, km_h: float) -> NDArray[Any]:
    """Of one resource block in each slot."""
    config.seed, antennas = 0, {"num_rx_ant": LAYERS, "num_tx_ant": LAYERS}
    fading = tr38901.TDL(model, _MODELS[model] * 1e-9, CARRIER_HZ, min_speed=km_h / 3.6, **antennas)
    grid = transmitter(1, 16, resource_blocks=1)[0].resource_grid
    return on_data(channel.GenerateOFDMChannel(fading, grid)(_SLOTS))


def _needed_db(H: NDArray[Any], told: NDArray[Any], bits: int, low_db: float) -> float | None:
    """The SNR at which the LLRs, at their best scale, carry `_INFORMATION`. None if no SNR is enough."""
    rng, symbols, detector = (
        np.random.default_rng(0),
        constellation(SQUARE_QAM[bits]),
        in_hardware("layered", bits),
    )
    sent = rng.integers(1 << bits, size=H.shape[:-1])
    signal, noise = (H @ symbols.points[sent, None])[..., 0], rng.normal(size=(*sent.shape, 2)) @ [1, 1j]
    signs, error = 1 - 2 * symbols.labels[sent], LAYERS * np.mean(abs(H - told) ** 2)

    @cache
    def spare_bits(snr_db: float) -> float:
        noise_var = 10 ** (-snr_db / 10)
        received = Received(
            signal + (noise_var / 2) ** 0.5 * noise, told, (noise_var + error) * np.eye(LAYERS)
        )
        values, counts = np.unique(detector(received, None) * signs, return_counts=True)
        nats = minimize_scalar(lambda scale: np.logaddexp(0, -scale * values) @ counts, bounds=(0, 4)).fun
        return float(1 - nats / signs.size / np.log(2) - _INFORMATION)

    high_db = next((high for high in (low_db + 3, _HIGHEST_DB) if spare_bits(high) > 0), None)
    return None if high_db is None else float(brentq(spare_bits, low_db, high_db, xtol=0.02))


def _row(model: str, km_h: float, bits: int) -> Row:
    H = _channels(model, km_h)
    exact_db = _needed_db(H, H, bits, 3 * bits - 4.5)
    assert exact_db is not None, "with its own channel every vector is detected"

    def loss(H: NDArray[Any], told: NDArray[Any]) -> float | None:
        found = _needed_db(H, told, bits, exact_db - 0.5)
        return None if found is None else round(found - exact_db, 2)

    losses = {str(symbols): loss(in_frames(H, symbols), held(H, symbols)) for symbols in _FRAMES}
    if km_h == min(_SPEEDS):
        losses["subcarriers"] = loss(H, H.mean(2, keepdims=True))
    return {
        "model": model,
        "ns": _MODELS[model],
        "km_h": km_h,
        "bits": bits,
        "snr_db": round(exact_db, 2),
        "loss": losses,
    }


def losses() -> Iterator[Row]:
    for case in product(_MODELS, _SPEEDS, _BITS):
        yield resumed(f"links holding {case}", partial(_row, *case))
