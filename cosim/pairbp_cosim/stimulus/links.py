"""Input words of real links, within stated ranges of SNR, condition number, modulation and packet length."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pairbp import Design, quantise
from pairbp.arrays import Complexes, Floats, Ints
from pairbp.errors import PairbpError, real_number, whole_number
from pairbp.mimo import constellation

from ..dut.inputs import Inputs, as_inputs, noise_name
from .constrained import (
    USUAL_SNR_DB,
    llr_gains,
    modes,
    packet_lengths,
    priors,
    qam_symbols,
    rayleigh,
    received,
)

_LEAST_SPAN_DB = 0.2
"""A narrower range is widened to this, since rounding to words moves a link a little."""
_SPARE, _DRAWS = 64, 40
_MOST_SNR_DB, _MOST_CONDITION, _LONGEST = 300, 1e12, 1_000_000
_Number = TypeVar("_Number", int, float)


class Constraints(NamedTuple):
    """The arguments of `hard_vectors`. Each range includes its ends."""

    snr_db: tuple[float, float] = USUAL_SNR_DB
    condition: tuple[float, float] | None = None
    """None for Rayleigh fading."""
    bits: Sequence[int] | None = None
    """None for every valid value."""
    lengths: tuple[int, int] | None = None
    """None for the usual mix."""

    @classmethod
    def checked(cls, design: Design, snr_db: Any, condition: Any, bits: Any, lengths: Any) -> "Constraints":
        """From a user's arguments, any of which may be None."""

        def snr(value: Any) -> float:
            return real_number("snr_db", value, f"within ±{_MOST_SNR_DB}", lambda x: abs(x) <= _MOST_SNR_DB)

        def ratio(value: Any) -> float:
            rule = f"a ratio from 1 to {_MOST_CONDITION:g}"
            return real_number("condition", value, rule, lambda x: 1 <= x <= _MOST_CONDITION)

        if bits is not None:
            bits = [whole_number("bits", value, 0, 255) for value in _listed(bits)]
            if not bits:
                raise PairbpError("bits must list at least one value")
        condition = _range("condition", condition, ratio)
        if condition and condition[0] > 1 and min(design.rx, design.tx) == 1:
            raise PairbpError("with one antenna, every channel has a condition number of 1")
        lengths = _range("lengths", lengths, lambda value: whole_number("lengths", value, 1, _LONGEST))
        return cls(_range("snr_db", snr_db, snr) or USUAL_SNR_DB, condition, bits, lengths)


def links(design: Design, count: int, seed: int | tuple[int, int], wanted: Constraints) -> Inputs:
    """`count` vectors. Each keeps to `wanted` as words: one that rounding takes out of range is dropped."""
    rng, kept = np.random.default_rng(seed), list[dict[str, Ints]]()
    for _ in range(_DRAWS):
        signals = drawn(rng, design, count, wanted)
        noise_var = signals["noise_cov"][:, 0, 0, 0] if design.whiten else signals["noise_var"]
        fits = _within(design, signals["H"], noise_var, wanted)
        kept.append({name: signal[fits] for name, signal in signals.items()})
        if sum(len(each["y"]) for each in kept) >= count:
            return as_inputs(
                {name: np.concatenate([each[name] for each in kept])[:count] for name in signals}
            )
    ranges = "an SNR from {:g} to {:g} dB".format(*wanted.snr_db)
    if wanted.condition:
        ranges += " and a condition number from {:g} to {:g}".format(*wanted.condition)
    raise PairbpError(
        f"too few links have {ranges} once they are rounded to h = {design.formats.h} and "
        f"noise_var = {design.formats.noise_var}: choose other ranges, or wider formats"
    )


def drawn(rng: Generator, design: Design, count: int, wanted: Constraints) -> dict[str, Ints]:
    """Whole packets, of at least `count` vectors in all. Each range is drawn evenly in dB."""
    lengths, most = _lengths(rng, design, count, wanted), constellation(design.modulation).bits
    channel = np.repeat(np.arange(len(lengths)), lengths)
    H = rayleigh(rng, design, len(lengths))
    if wanted.condition:
        H = _conditioned(H, rng.uniform(*_spread_db(wanted.condition), len(H)).clip(0))
    noise_var = _power(H) / 10 ** (rng.uniform(*_widened(*wanted.snr_db), len(H)) / 10)
    H, noise_var, signals = H[channel], noise_var[channel], dict[str, Ints]()

    if design.interface.takes_bits:
        values = wanted.bits or [0, *range(2, most + 1, 2), *range(2, most + 1, 2), most]
        signals["bits"] = rng.choice(values, (len(lengths), design.tx))[channel]
        sent = qam_symbols(rng, modes(design, signals["bits"]))
    else:
        sent = rng.choice(constellation(design.modulation).points, (len(channel), design.tx))
    if design.interface.shares_channel:
        signals["last"] = (np.diff(channel, append=-1) != 0).astype(np.int64)
    if (prior := priors(rng, design, len(channel))) is not None:
        form = design.formats.llr
        signals["prior"] = np.rint(prior / form.lsb).clip(-form.max, form.max).astype(np.int64)
    words = quantise(received(rng, H, sent, noise_var), H, noise_var, design)
    if design.interface.has_frames:  # each of one channel
        signals |= {
            "llr_gain": llr_gains(rng, len(lengths))[channel],
            "width": 1 + 0 * channel,
            "frame": 0 * channel,
        }
    return signals | {
        "y": words.y,
        "H": words.H,
        noise_name(design): words.noise_var,
    }


def _lengths(rng: Generator, design: Design, count: int, wanted: Constraints) -> Ints:
    if not design.interface.shares_channel:
        return np.ones(count + _SPARE, np.int64)
    if not wanted.lengths:
        return np.concatenate([packet_lengths(rng, count), np.ones(_SPARE, np.int64)])
    lengths = rng.integers(*wanted.lengths, count + _SPARE, endpoint=True).clip(max=count)
    return lengths[: np.searchsorted(np.cumsum(lengths), count + _SPARE) + 1]


def _conditioned(H: Complexes, spread_db: Floats) -> Complexes:
    """With singular values that fall in equal steps of dB."""
    left, values, right = np.linalg.svd(H, full_matrices=False)
    values = 10 ** (-spread_db[:, None] * np.linspace(0, 1, values.shape[1]) / 20)
    shaped: Complexes = (left * values[:, None]) @ right
    return shaped


def _within(design: Design, H: Ints, noise_var: Ints, wanted: Constraints) -> NDArray[np.bool_]:
    gains: Complexes = (H @ [1, 1j]).astype(np.complex128) * design.formats.h.lsb
    with np.errstate(divide="ignore", invalid="ignore"):
        snr_db = 10 * np.log10(_power(gains) / (noise_var * design.formats.noise_var.lsb))
        measured = [(snr_db, _widened(*wanted.snr_db))]
        if wanted.condition:
            measured.append((20 * np.log10(np.linalg.cond(gains)), _spread_db(wanted.condition)))
    fits: NDArray[np.bool_] = np.all(
        [(low <= each) & (each <= high) for each, (low, high) in measured], axis=0
    )
    return fits


def _power(H: Complexes) -> Floats:
    power: Floats = np.square(np.abs(H)).mean(axis=(1, 2))
    return power


def _spread_db(condition: tuple[float, float]) -> tuple[float, float]:
    return _widened(20 * math.log10(condition[0]), 20 * math.log10(condition[1]))


def _widened(low: float, high: float) -> tuple[float, float]:
    margin = max(_LEAST_SPAN_DB - (high - low), 0) / 2
    return low - margin, high + margin


def _listed(value: Any) -> list[Any]:
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]


def _range(name: str, value: Any, number: Callable[[Any], _Number]) -> tuple[_Number, _Number] | None:
    if value is None:
        return None
    ends = [number(end) for end in _listed(value)]
    if len(ends) not in (1, 2) or ends[0] > ends[-1]:
        raise PairbpError(f"{name} must be one value, or the lowest and the highest, not {value!r}")
    return ends[0], ends[-1]
