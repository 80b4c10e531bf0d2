"""The specification: the datapath on fxpmath, a function for each RTL block.

Tests hold the kernels equal to it. Sums and products are exact; bits are lost only in `Numbers.quantise`.
Arrays have the vectors on their first axis.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Ints
from ...design.architectures import UPLINKS
from ...design.design import Design
from ...design.levels import axis_bits
from ...design.signals import format_names
from ...design.uplink import detector_of
from ..frames import receiver_packets
from ..words import Flat, Frames, Packets, Words
from . import channel_path, core, front_end, report, roots, search, triangles, vector_path, whitening
from .blocks import BLOCKS, Numbers, Observer
from .front_end import factor_step
from .numbers import conjugate_product, number, raw, shift, total


def _joint(numbers: Numbers, words: Words) -> dict[str, Any]:
    signals = front_end.front_end(numbers, words)
    return signals | core.core(numbers, signals["order"], signals["anchor"], signals["edge"])


def _unpacked(numbers: Numbers, packets: Packets) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """y, prior, H, σ² and each stream's highest level. A stream whose `bits` is not valid is off."""
    y, prior, H, noise_var, bits, _ = packets.unshared()
    most = 2 * axis_bits(numbers.design)
    top = np.where(np.isin(bits, range(2, most + 1, 2)), (1 << (np.minimum(bits, most) // 2)) - 1, 0)
    prior = np.zeros((*top.shape, most), np.int64) if prior is None else prior
    return y, prior, H, noise_var, top


def _receiver(numbers: Numbers, packets: Packets) -> dict[str, Any]:
    y, prior, H, noise_var, top = _unpacked(numbers, packets)
    signals = channel_path.channel_path(numbers, H, noise_var, top)
    return signals | vector_path.vector_path(numbers, y, prior, top, signals)


def _layered(numbers: Numbers, packets: Packets) -> dict[str, Any]:
    y, prior, H, noise_var, top = _unpacked(numbers, packets)
    signals = triangles.triangle_path(numbers, H, noise_var, top)
    return signals | search.search_path(numbers, y, prior, signals)


def _uplink(numbers: Numbers, frames: Frames) -> dict[str, Any]:
    y, prior, H, noise, bits, llr_gain, *_ = frames.unshared()
    design, inner = numbers.design, numbers.within(detector_of(numbers.design), llr="gap")
    s = whitening.white_channel(numbers, H, noise, bits)
    s["white_y"] = whitening.white_vector(numbers, y, s["whitener"], s["white_shift"])
    s["white_prior"] = whitening.white_prior(numbers, prior, len(y))
    words = raw(s["white_y"]), s["white_prior"], raw(s["white_h"]), s["white_noise"], s["white_bits"]
    within = SPECIFICATIONS[inner.design.architecture.name](inner, receiver_packets(design, *words))
    s |= within | {"gap": within["llr"][:, : design.tx]}
    s |= report.report(numbers, *report.operands(numbers, s))
    s["flags"] = report.flags(numbers, y, H, raw(s["white_y"]), s["singular"], s["weak"], s["misfit"])
    return s | {"llr": report.llr_gain(numbers, s["gap"], llr_gain)}


SPECIFICATIONS: dict[str, Callable[[Numbers, Any], dict[str, Any]]] = {
    "joint": _joint,
    "receiver": _receiver,
    "layered": _layered,
    **dict.fromkeys(UPLINKS, _uplink),
}
"""By architecture."""


def run_blocks(numbers: Numbers, words: Flat) -> dict[str, Any]:
    """Every named signal of a flat batch, as an Fxp or as integers."""
    signals = SPECIFICATIONS[numbers.design.architecture.name](numbers, words)
    return {name: signals[name] for name in format_names(numbers.design)}


def words_of(signal: Any) -> Ints:
    return signal.astype(np.int64) if isinstance(signal, np.ndarray) else raw(signal)


def specify(design: Design, words: Flat) -> tuple[dict[str, Ints], dict[str, int]]:
    """Raw words of every named signal, and the saturation counts, by fxpmath's own arithmetic."""
    numbers = Numbers(design)
    signals = run_blocks(numbers, words)
    return {name: words_of(signal) for name, signal in signals.items()}, numbers.saturations
