"""Input words for the benches: ordinary links from −5 to 40 dB, and the inputs that break detectors."""

import numpy as np
from numpy.random import Generator

from pairbp import Design, Format, Words, quantise
from pairbp.arrays import Complexes, Floats, Ints
from pairbp.fixed.words import Packets, quantise_packets
from pairbp.mimo import constellation

from ..dut.inputs import Inputs

KINDS = 16
LONGEST_PACKET = 200
_LENGTHS = {
    (1, 1): 0.35,
    (2, 4): 0.25,
    (5, 16): 0.33,
    (17, LONGEST_PACKET): 0.06,
    (LONGEST_PACKET,) * 2: 0.01,
}
"""The share of packets in each range of lengths."""


def stimulus(design: Design, count: int, seed: int | tuple[int, int]) -> Inputs:
    """`count` vectors. Of every 16 channels, seven are ordinary and nine are each one hard kind."""
    rng = np.random.default_rng(seed)
    if design.messages == "axis":
        return _packets(rng, design, count)
    kind, f = np.arange(count) % KINDS, design.formats
    H, noise_var = _channels(rng, design, kind)
    sent = rng.choice(constellation(design.modulation).points, (count, design.tx))
    words: Words = quantise(_received(rng, H, sent, noise_var), H, noise_var, design)
    weak = rng.integers(1, f.h.width, count)
    for array, form, power in zip(words, (f.y, f.h, f.noise_var), (1, 1, 2), strict=True):
        _spoil(rng, array, form, kind, power * weak)
    return words


def _packets(rng: Generator, design: Design, count: int) -> Packets:
    """The modes change with every channel. Of the ordinary kinds, four become unkind links and bad modes."""
    lengths = _lengths(rng, count)
    kind, f, tx = np.arange(len(lengths)) % KINDS, design.formats, design.tx
    channel, most = np.repeat(np.arange(len(kind)), lengths), constellation(design.modulation).bits

    H, noise_var = _channels(rng, design, kind)
    H[kind == 2] *= 10 ** (rng.uniform(-1, 2, H[kind == 2][:, :1].shape))  # powers up to 60 dB apart
    H[kind == 6] += 2 * H[kind == 6].mean(axis=1, keepdims=True) + 2 * H[kind == 6].mean(
        axis=2, keepdims=True
    )
    stated = noise_var * np.where(kind == 4, 10 ** rng.uniform(-4, 1, len(kind)), 1)  # misjudged noise
    bits = 2 * rng.integers(1, most // 2, (len(kind), tx), endpoint=True)
    bits[(rng.random(bits.shape) < 0.15) & np.isin(kind, (4, 10, 11, 12, 14))[:, None]] = 0
    bits[kind == 0] = most
    bits[np.arange(len(kind)) % (4 * KINDS) == 4 * KINDS - 4] = 0

    levels = 1 << np.maximum(bits[channel], 2) // 2
    axes = 2 * rng.integers(levels[..., None], size=(count, tx, 2)) + 1 - levels[..., None]
    sent = axes @ [1, 1j] / np.sqrt(2 * (levels**2 - 1) / 3) * (bits[channel] > 0)
    y = _received(rng, H[channel], sent, noise_var[channel])
    spread = rng.choice([0, 1, 4, 30], (count, 1, 1))
    prior = rng.normal(size=(count, tx, most)) * spread if design.soft_input else None
    words = quantise_packets(design, Packets(y, prior, H, stated, bits, lengths))

    # A stream that is off keeps a column that is not zero, and any byte may stand in `bits`.
    off = np.broadcast_to((bits == 0)[:, None, :, None], words.H.shape)
    words.H[off] = rng.integers(f.h.min, f.h.max, off.sum(), endpoint=True)
    draw = rng.random(bits.shape)
    bad = (kind == 8)[:, None] & (draw <= np.maximum(draw.min(axis=1, keepdims=True), 0.3))
    near = bits ^ 1 << rng.choice([0, 4, 5, 6, 7], bits.shape)  # one bit from a valid value
    odd = 2 * rng.integers(128, size=bits.shape) + 1
    words.bits[bad] = np.choose(rng.integers(4, size=bits.shape), [near, near, most + 2, odd])[bad]

    weak = rng.integers(1, f.h.width, len(kind))
    _spoil(rng, words.H, f.h, kind, weak)
    _spoil(rng, words.noise_var, f.noise_var, kind, 2 * weak)
    stray = np.where(rng.random(count) < 0.05, rng.integers(11, KINDS, count), kind[channel])
    _spoil(rng, words.y, f.y, stray, weak[channel])
    if words.prior is not None:
        _spoil(rng, words.prior, f.llr, (np.arange(count) + channel + 3) % KINDS, weak[channel])
    return words


def _lengths(rng: Generator, count: int) -> Ints:
    """Packets are short enough for `count` vectors to meet every kind of channel."""
    low, high = rng.choice(list(_LENGTHS), count, p=list(_LENGTHS.values())).T
    lengths = np.minimum(rng.integers(low, high, endpoint=True), max(count // KINDS, 1))
    return np.diff(np.unique(np.minimum(np.cumsum(lengths), count)), prepend=0)


def _channels(rng: Generator, design: Design, kind: Ints) -> tuple[Complexes, Floats]:
    count, rx, tx = len(kind), design.rx, design.tx
    H = rng.normal(size=(count, rx, tx, 2)) @ [1, 1j] * 0.5**0.5
    H[kind == 1, :, -1] = H[kind == 1, :, 0]  # equal columns
    H[kind == 3, :, rng.integers(tx)] = 0  # a stream not received
    H[kind == 5] = H[kind == 5, :, :1] + 0.02 * H[kind == 5]  # nearly rank one
    H[kind == 7] = np.eye(rx, tx)  # ties in the ring order
    H[np.flatnonzero(kind == 7)[1::2]] = 0
    return H, 10 ** (-rng.uniform(-5, 40, count) / 10)


def _received(rng: Generator, H: Complexes, sent: Complexes, noise_var: Floats) -> Complexes:
    noise = rng.normal(size=(*H.shape[:2], 2)) @ [1, 1j] * np.sqrt(noise_var / 2)[:, None]
    y: Complexes = np.einsum("vij,vj->vi", H, sent) + noise
    return y


def _spoil(rng: Generator, array: Ints, form: Format, kind: Ints, weak: Ints) -> None:
    """The kinds that no link gives."""
    each = (-1, *[1] * (array.ndim - 1))
    array[kind == 9] >>= weak[kind == 9].reshape(each)  # a gain control that is far off
    array[kind == 11] = rng.choice([form.min, form.max], array[kind == 11].shape)  # full scale
    array[kind == 13] = rng.integers(form.min, form.max, array[kind == 13].shape, endpoint=True)
    array[kind == 14] = rng.choice([form.min, form.max, 0, 1, form.min + 1], array[kind == 14].shape)
    array[kind == 15] = rng.choice([form.min, form.max], (kind == 15).sum()).reshape(each)
