"""Four streams of 5G LDPC over a 3GPP channel to four antennas, all from Sionna's blocks."""

from typing import Any, NamedTuple

import numpy as np
import torch
from sionna.phy import channel, config, mapping, mimo, ofdm
from sionna.phy.channel import tr38901
from sionna.phy.fec.ldpc import LDPC5GEncoder

STREAMS = 4
_CARRIER, _SPACING, _SUBCARRIERS, _SYMBOLS, _PILOT_SYMBOL = 3.5e9, 30e3, 48, 4, 1
_DELAY_SPREAD, _SPEED = 300e-9, 3 / 3.6


class Received(NamedTuple):
    """What Sionna's OFDM detectors are called with."""

    y: Any
    h_hat: Any
    err_var: Any
    no: Any


class Uplink:
    """A slot carries one code block on each stream. UMi has a user to each stream, and CDL one for all."""

    def __init__(self, model: str, bits: int) -> None:
        self.bits, self._model = bits, model
        users = STREAMS if model == "UMi" else 1
        self.grid = ofdm.ResourceGrid(
            _SYMBOLS,
            _SUBCARRIERS,
            _SPACING,
            num_tx=users,
            num_streams_per_tx=STREAMS // users,
            pilot_pattern="kronecker",
            pilot_ofdm_symbol_indices=[_PILOT_SYMBOL],
        )
        self.streams = mimo.StreamManagement(np.ones((1, users), bool), STREAMS // users)
        length = int(self.grid.num_data_symbols) * bits
        self.encoder = LDPC5GEncoder(length * 2 // 3, length, num_bits_per_symbol=bits)

    def send(self, slots: int, seed: int, snr_db: float, estimated: bool) -> tuple[Any, Received]:
        """The message bits, and what arrives. The seed alone settles the channels, the bits and the noise."""
        config.seed = seed
        h = channel.GenerateOFDMChannel(self._fading(slots), self.grid, normalize_channel=True)(slots)
        sent = mapping.BinarySource()([slots, self.grid.num_tx, self.grid.num_streams_per_tx, self.encoder.k])
        x = ofdm.ResourceGridMapper(self.grid)(mapping.Mapper("qam", self.bits)(self.encoder(sent)))
        no = torch.tensor(10 ** (-snr_db / 10))
        y = channel.ApplyOFDMChannel()(x, h, no)
        known = ofdm.LSChannelEstimator(self.grid, "lin")(y, no) if estimated else (h, torch.tensor(0.0))
        return sent, Received(y, known[0], known[1], no)

    def _fading(self, slots: int) -> Any:
        station = tr38901.AntennaArray(1, 2, "dual", "cross", "38.901", _CARRIER)
        if self._model == "CDL-B":
            user = tr38901.AntennaArray(1, 2, "dual", "cross", "omni", _CARRIER)
            speeds = {"min_speed": _SPEED, "max_speed": _SPEED}
            return tr38901.CDL("B", _DELAY_SPREAD, _CARRIER, user, station, "uplink", **speeds)
        user = tr38901.AntennaArray(1, 1, "single", "V", "omni", _CARRIER)
        model = tr38901.UMi(_CARRIER, "low", user, station, "uplink", False, False)
        speeds = {"min_ut_velocity": _SPEED, "max_ut_velocity": _SPEED}
        model.set_topology(*channel.gen_single_sector_topology(slots, STREAMS, "umi", **speeds))
        return model
