"""Four layers of PUSCH over a 3GPP channel to four antennas, all from Sionna's blocks."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from sionna.phy import channel, config, mapping, nr, utils
from sionna.phy.channel import tr38901

import pairbp

LAYERS, DATA_SYMBOLS = 4, 12
CARRIER_HZ = 3.5e9
_RESOURCE_BLOCKS, _DELAY_SPREAD = 4, 100e-9
_DATA = [symbol for symbol in range(14) if symbol not in (2, 11)]


class Scenario(NamedTuple):
    """CDL-B has one user with four layers, and UMi four users with one each."""

    name: str
    model: str
    mcs: int
    km_h: float = 3
    interferer_db: float | None = None
    """Over the noise."""


class Received(NamedTuple):
    """As `pairbp.detect` takes them. The axes start with slots, frames, a frame's symbols and subcarriers."""

    y: NDArray[Any]
    H: NDArray[Any]
    noise_cov: NDArray[Any]


def transmitter(users: int, mcs: int, resource_blocks: int = _RESOURCE_BLOCKS) -> Any:
    configs, layers = [], LAYERS // users
    for user in range(users):
        pusch = nr.PUSCHConfig(num_layers=layers, num_antenna_ports=layers, n_rnti=user + 1)
        pusch.carrier.subcarrier_spacing, pusch.carrier.n_size_grid = 30, resource_blocks
        pusch.dmrs.additional_position, pusch.tb.mcs_index = 1, mcs
        pusch.dmrs.dmrs_port_set = list(range(user * layers, (user + 1) * layers))
        configs.append(pusch)
    return nr.PUSCHTransmitter(configs), configs


def on_data(grid: Any) -> NDArray[Any]:
    """(slots, data symbols, subcarriers, rx, and any layers), from Sionna's y or h."""
    grid = grid[:, 0, ..., _DATA, :]
    grid = grid.flatten(2, 3) if grid.ndim > 4 else grid
    return np.ascontiguousarray(grid.movedim((-2, -1), (1, 2)).numpy())


def in_frames(values: NDArray[Any], symbols: int) -> NDArray[Any]:
    return values.reshape(len(values), -1, symbols, *values.shape[2:])


def held(values: NDArray[Any], symbols: int) -> NDArray[Any]:
    """The mean over each frame of so many symbols."""
    return np.asarray(in_frames(values, symbols).mean(2, keepdims=True))


class Uplink:
    """Each user's transport block fills the slot, and is one code block."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.users = scenario, LAYERS if scenario.model == "UMi" else 1
        self.transmitter, configs = transmitter(self.users, scenario.mcs)
        pusch, self.grid = configs[0], self.transmitter.resource_grid
        self.bits, size, n = map(int, (pusch.tb.num_bits_per_symbol, pusch.tb_size, pusch.num_coded_bits))
        self.code = pairbp.nr_ldpc(size + (24 if size > 3824 else 16), n, bits=self.bits)
        sequences = [nr.generate_prng_seq(n, (own.n_rnti << 15) + own.carrier.n_cell_id) for own in configs]
        self._signs = 1 - 2 * np.array(sequences, np.float32)
        self.estimator = nr.PUSCHLSChannelEstimator(self.grid, 1, 1, 2, "lin")

    def by_block(self, llr: NDArray[Any]) -> NDArray[Any]:
        """(slots, users, n), descrambled, from a detector's LLRs."""
        users = llr.reshape(len(llr), -1, self.users, LAYERS // self.users * self.bits).swapaxes(1, 2)
        return np.asarray(users.reshape(len(llr), self.users, -1) * self._signs)

    def by_vector(self, llr: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
        """The inverse of `by_block`."""
        users = (llr * self._signs).reshape(len(llr), self.users, -1, LAYERS // self.users * self.bits)
        return np.asarray(users.swapaxes(1, 2).reshape(shape))

    def fading(self, slots: int) -> Any:
        speed = self.scenario.km_h / 3.6
        station = tr38901.AntennaArray(1, 2, "dual", "cross", "38.901", CARRIER_HZ)
        if self.scenario.model == "CDL-B":
            user = tr38901.AntennaArray(1, 2, "dual", "cross", "omni", CARRIER_HZ)
            speeds = {"min_speed": speed, "max_speed": speed}
            return tr38901.CDL("B", _DELAY_SPREAD, CARRIER_HZ, user, station, "uplink", **speeds)
        user = tr38901.AntennaArray(1, 1, "single", "V", "omni", CARRIER_HZ)
        model = tr38901.UMi(CARRIER_HZ, "low", user, station, "uplink", False, False)
        speeds = {"min_ut_velocity": speed, "max_ut_velocity": speed}
        model.set_topology(*channel.gen_single_sector_topology(slots, LAYERS, "umi", **speeds))
        return model


class Slots:
    """Draws that serve every SNR. The estimator is linear, so the signal and the noise pass it apart."""

    def __init__(self, link: Uplink, count: int, seed: int) -> None:
        config.seed, scenario, apply = seed, link.scenario, channel.ApplyOFDMChannel()

        def channels(model: Any) -> Any:
            return channel.GenerateOFDMChannel(model, link.grid, normalize_channel=True)(count)

        x, sent = link.transmitter(count)
        signal = apply(x, channels(link.fading(count)))
        noise = utils.complex_normal(signal.shape)
        covariance = np.broadcast_to(np.eye(LAYERS), (count, DATA_SYMBOLS, 1, LAYERS, LAYERS))
        if scenario.interferer_db is not None:
            model = tr38901.TDL("C", 300e-9, CARRIER_HZ, min_speed=scenario.km_h / 3.6, num_rx_ant=LAYERS)
            g = channels(model) * 10 ** (scenario.interferer_db / 20)
            noise += apply(mapping.QAMSource(4)([count, 1, 1, *x.shape[-2:]]), g)
            covariance = covariance + on_data(g) @ on_data(g).conj().swapaxes(-1, -2)
        (h, err_var), (error, _) = (link.estimator(part, torch.tensor(1.0)) for part in (signal, noise))
        # The pilots meet the same noise and interference as the data, so the error has their covariance.
        covariance = covariance * (1 + LAYERS * float(err_var.mean()))
        parts = on_data(h), on_data(error), covariance
        self.sent, self._y = sent.numpy(), (on_data(signal), on_data(noise))
        self._held = cache(lambda symbols: [held(part, symbols) for part in parts])

    def at(self, snr_db: float, chosen: NDArray[Any], symbols: int) -> Received:
        """The chosen slots, with each subcarrier's channel held for frames of so many symbols."""
        sigma = 10 ** (-snr_db / 20)
        signal, noise, h, error, covariance = (part[chosen] for part in (*self._y, *self._held(symbols)))
        return Received(in_frames(signal + sigma * noise, symbols), h + sigma * error, sigma**2 * covariance)
