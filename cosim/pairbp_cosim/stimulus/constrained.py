"""Input words for the benches: ordinary links from −5 to 40 dB, and the inputs that break detectors.

`hard_vectors` returns these words, and a saved failure names them by its seed, so no draw here may change.
"""

from enum import IntEnum

import numpy as np
from numpy.random import Generator

from pairbp import Design, Format, Words, quantise
from pairbp.arrays import Complexes, Floats, Ints
from pairbp.design.buses import LLR_GAIN
from pairbp.fixed.frames import quantise_frames
from pairbp.fixed.words import Frames, Packets, quantise_packets
from pairbp.mimo import constellation

from ..dut.inputs import Inputs, as_inputs, input_signals

KINDS = 16
USUAL_SNR_DB = (-5, 40)
LONGEST_PACKET = 200
_MOST_SYMBOLS, _LEAST_FRAMES = 14, 8
_LENGTHS = {
    (1, 1): 0.35,
    (2, 4): 0.25,
    (5, 16): 0.33,
    (17, LONGEST_PACKET): 0.06,
    (LONGEST_PACKET,) * 2: 0.01,
}
"""The share of packets in each range of lengths."""


class Kind(IntEnum):
    """A channel's number modulo `KINDS`. The second group are plain links, unless the design takes bits."""

    EQUAL_COLUMNS = 1
    ZERO_COLUMN = 3
    NEARLY_RANK_ONE = 5
    IDENTITY_OR_ZERO = 7
    LOW_GAIN = 9
    FULL_SCALE = 11
    RANDOM_WORDS = 13
    EXTREME_WORDS = 14
    ONE_EXTREME_WORD = 15

    LARGEST_MODULATION = 0
    UNEQUAL_POWERS = 2
    MISJUDGED_NOISE = 4
    CORRELATED = 6
    INVALID_BITS = 8
    STREAMS_OFF = 10
    EVERY_STREAM_OFF = 12
    """On one turn in four."""


_SOME_STREAMS_OFF = (
    Kind.MISJUDGED_NOISE,
    Kind.STREAMS_OFF,
    Kind.FULL_SCALE,
    Kind.EVERY_STREAM_OFF,
    Kind.EXTREME_WORDS,
)


def stimulus(
    design: Design, count: int, seed: int | tuple[int, int], longest: int = LONGEST_PACKET
) -> Inputs:
    """`count` vectors. Of every 16 channels, seven are ordinary and nine are each one hard kind."""
    rng = np.random.default_rng(seed)
    if design.interface.has_frames:
        return _frames(rng, design, count, longest)
    if design.interface.shares_channel:
        return _packets(rng, design, packet_lengths(rng, count, longest))
    kind, f = np.arange(count) % KINDS, design.formats
    H, noise_var = _channels(rng, design, kind)
    sent = rng.choice(constellation(design.modulation).points, (count, design.tx))
    words: Words = quantise(received(rng, H, sent, noise_var), H, noise_var, design)
    weak = rng.integers(1, f.h.width, count)
    for array, form, power in zip(words, (f.y, f.h, f.noise_var), (1, 1, 2), strict=True):
        _spoil(rng, array, form, kind, power * weak)
    return words


def _packets(rng: Generator, design: Design, lengths: Ints) -> Packets:
    """The modes change with every channel. Of the ordinary kinds, four become hard links and bad modes."""
    count = int(lengths.sum())
    kind, f, tx = np.arange(len(lengths)) % KINDS, design.formats, design.tx
    channel, most = np.repeat(np.arange(len(kind)), lengths), constellation(design.modulation).bits

    H, noise_var = _channels(rng, design, kind)
    unequal, correlated = kind == Kind.UNEQUAL_POWERS, kind == Kind.CORRELATED
    H[unequal] *= 10 ** rng.uniform(-1, 2, (unequal.sum(), 1, tx))  # up to 60 dB apart
    common = 2 * H[correlated].mean(axis=1, keepdims=True) + 2 * H[correlated].mean(axis=2, keepdims=True)
    H[correlated] += common
    misjudged = kind == Kind.MISJUDGED_NOISE
    if design.interface.has_frames:  # `out_of_range` rises where such a channel meets the floor on σ²
        misjudged |= np.isin(kind, (Kind.EQUAL_COLUMNS, Kind.NEARLY_RANK_ONE))
    stated = noise_var * np.where(misjudged, 10 ** rng.uniform(-4, 1, len(kind)), 1)
    bits = 2 * rng.integers(1, most // 2, (len(kind), tx), endpoint=True)
    bits[(rng.random(bits.shape) < 0.15) & np.isin(kind, _SOME_STREAMS_OFF)[:, None]] = 0
    bits[kind == Kind.LARGEST_MODULATION] = most
    bits[np.flatnonzero(kind == Kind.EVERY_STREAM_OFF)[3::4]] = 0

    y = received(rng, H[channel], qam_symbols(rng, bits[channel]), noise_var[channel])
    link = Packets(y, priors(rng, design, count), H, stated, bits, lengths)
    words = _raw_words(rng, design, link) if design.interface.has_frames else quantise_packets(design, link)

    # A stream that is off keeps a column that is not zero, and any byte may stand in `bits`.
    off = np.broadcast_to((bits == 0)[:, None, :, None], words.H.shape)
    words.H[off] = rng.integers(f.h.min, f.h.max, off.sum(), endpoint=True)
    draw = rng.random(bits.shape)
    bad = (kind == Kind.INVALID_BITS)[:, None] & (draw <= np.maximum(draw.min(axis=1, keepdims=True), 0.3))
    near = bits ^ (1 << rng.choice([0, 4, 5, 6, 7], bits.shape))  # one bit from a valid value
    odd = 2 * rng.integers(128, size=bits.shape) + 1
    words.bits[bad] = np.choose(rng.integers(4, size=bits.shape), [near, near, most + 2, odd])[bad]

    weak = rng.integers(1, f.h.width, len(kind))
    _spoil(rng, words.H, f.h, kind, weak)
    _spoil(rng, words.noise_var, f.noise_var, kind, 2 * weak)
    stray = np.where(rng.random(count) < 0.05, rng.integers(Kind.FULL_SCALE, KINDS, count), kind[channel])
    _spoil(rng, words.y, f.y, stray, weak[channel])
    if words.prior is not None:
        _spoil(rng, words.prior, f.llr, (np.arange(count) + channel + 3) % KINDS, weak[channel])
    return words


def _frames(rng: Generator, design: Design, count: int, longest: int) -> Frames:
    """Frames of 1 to `store` channels, as far as `count` has room. Some packets end inside a symbol."""
    symbols, widths, room = packet_lengths(rng, count, min(longest, _MOST_SYMBOLS)), list[int](), count
    for length in symbols:
        most = min(design.store, max(count // (_LEAST_FRAMES * length), 1), -(-room // length))
        widths.append(
            int(rng.choice([1, min(2, most), int(rng.integers(most)) + 1, most])) if longest > 1 else 1
        )
        if (room := room - widths[-1] * length) <= 0:
            break
    width, symbols = np.array(widths), symbols[: len(widths)]
    y, prior, H, noise, bits, _ = _packets(rng, design, np.repeat(symbols, width))
    for words, form in ((y, design.formats.y), (H, design.formats.h)):
        _plant_edges(rng, words, form)
    frames = Frames(y, prior, H, noise, bits, llr_gains(rng, len(H)), symbols * width, width)
    signals = input_signals(design, frames)
    by_frequency = np.argsort(np.argsort(frames.channel_of(), kind="stable"))
    signals |= {name: signals[name][by_frequency] for name in ("y", "prior") if name in signals}
    return Frames(*as_inputs({name: signal[:count] for name, signal in signals.items()}))


def _plant_edges(rng: Generator, array: Ints, form: Format) -> None:
    """One row in 32 gets a lone word at a rail or beside it, so that `clipped` hangs on that word."""
    rows = np.flatnonzero(rng.integers(32, size=len(array)) == 0)
    places = rng.integers(array.shape[1:], size=(len(rows), array.ndim - 1)).T
    array[rows, *places] = rng.choice([form.min, form.min + 1, form.max - 1, form.max], len(rows))


def llr_gains(rng: Generator, count: int) -> Ints:
    unit, any_word = 1 << LLR_GAIN.frac, rng.integers(LLR_GAIN.max, size=count) >> rng.integers(8, size=count)
    return np.choose(rng.integers(8, size=count), [0, LLR_GAIN.max, *[unit] * 3, *[any_word] * 3])


def _raw_words(rng: Generator, design: Design, link: Packets) -> Packets:
    """At any level. Half have an interferer up to 40 dB over the noise, and junk below R's diagonal."""
    count, f, channel = len(link.H), design.formats, np.repeat(np.arange(len(link.H)), link.lengths)
    y, noise = link.y, link.noise_var
    if design.whiten:
        level = np.sqrt(noise) * 10 ** rng.uniform(0, 2, count) * rng.integers(2, size=count)
        path = rayleigh(rng, design, count)[..., :1] * level[:, None, None]
        y = y + path[channel, :, 0] * qam_symbols(rng, np.full((len(y), 1), 4))
        noise = noise[:, None, None] * np.eye(design.rx) + path @ path.conj().swapaxes(1, 2)
    ones = np.ones(count, np.int64)
    words = quantise_frames(design, Frames(y, link.prior, link.H, noise, link.bits, ones, link.lengths, ones))
    down = rng.integers(6, size=count) * rng.integers(2, size=count)
    for array, shift in ((words.y, down[channel]), (words.H, down), (words.noise_var, 2 * down)):
        array >>= shift.reshape(-1, *[1] * (array.ndim - 1))
    if design.whiten:
        unread = np.broadcast_to(
            np.stack([np.tri(design.rx, k=k) for k in (-1, 0)], -1) > 0, (*noise.shape, 2)
        )
        words.noise_var[unread] = rng.integers(f.noise_var.min, f.noise_var.max, unread.sum())
    return Packets(*words[:5], link.lengths)


def packet_lengths(rng: Generator, count: int, longest: int = LONGEST_PACKET) -> Ints:
    """Packets are short enough for `count` vectors to meet every kind of channel."""
    low, high = rng.choice(list(_LENGTHS), count, p=list(_LENGTHS.values())).T
    lengths = np.minimum(rng.integers(low, high, endpoint=True), np.clip(count // KINDS, 1, longest))
    return np.diff(np.unique(np.minimum(np.cumsum(lengths), count)), prepend=0)


def modes(design: Design, bits: Ints) -> Ints:
    """The bits a symbol that each byte of a channel's `bits` stands for. One that is not valid means off."""
    return np.where(np.isin(bits, range(0, constellation(design.modulation).bits + 1, 2)), bits, 0)


def qam_symbols(rng: Generator, bits: Ints) -> Complexes:
    """Of unit mean power, or 0 for a stream that is off."""
    levels = 1 << (np.maximum(bits, 2) // 2)
    axes = 2 * rng.integers(levels[..., None], size=(*bits.shape, 2)) + 1 - levels[..., None]
    symbols: Complexes = axes @ [1, 1j] / np.sqrt(2 * (levels**2 - 1) / 3)
    return np.where(bits > 0, symbols, 0)


def priors(rng: Generator, design: Design, count: int) -> Floats | None:
    """From none at all to far past their format. None for a design with no soft input."""
    spread = rng.choice([0, 1, 4, 30], (count, 1, 1))
    shape = count, design.tx, constellation(design.modulation).bits
    return rng.normal(size=shape) * spread if design.soft_input else None


def rayleigh(rng: Generator, design: Design, count: int) -> Complexes:
    H: Complexes = rng.normal(size=(count, design.rx, design.tx, 2)) @ [1, 1j] * 0.5**0.5
    return H


def received(rng: Generator, H: Complexes, sent: Complexes, noise_var: Floats) -> Complexes:
    noise = rng.normal(size=(*H.shape[:2], 2)) @ [1, 1j] * np.sqrt(noise_var / 2)[:, None]
    y: Complexes = np.einsum("vij,vj->vi", H, sent) + noise
    return y


def _channels(rng: Generator, design: Design, kind: Ints) -> tuple[Complexes, Floats]:
    H = rayleigh(rng, design, len(kind))
    equal, rank_one = kind == Kind.EQUAL_COLUMNS, kind == Kind.NEARLY_RANK_ONE
    H[equal, :, -1] = H[equal, :, 0]
    H[kind == Kind.ZERO_COLUMN, :, rng.integers(design.tx)] = 0
    H[rank_one] = H[rank_one, :, :1] + 0.02 * H[rank_one]
    H[kind == Kind.IDENTITY_OR_ZERO] = np.eye(design.rx, design.tx)  # ties in the ring order
    H[np.flatnonzero(kind == Kind.IDENTITY_OR_ZERO)[1::2]] = 0
    return H, 10 ** (-rng.uniform(*USUAL_SNR_DB, len(kind)) / 10)


def _spoil(rng: Generator, array: Ints, form: Format, kind: Ints, weak: Ints) -> None:
    """The kinds that no link gives. `weak` is the bits by which a gain is too low."""
    each, ends = (-1, *[1] * (array.ndim - 1)), [form.min, form.max]
    low, full, uniform = kind == Kind.LOW_GAIN, kind == Kind.FULL_SCALE, kind == Kind.RANDOM_WORDS
    extremes, same = kind == Kind.EXTREME_WORDS, kind == Kind.ONE_EXTREME_WORD
    array[low] >>= weak[low].reshape(each)
    array[full] = rng.choice(ends, array[full].shape)
    array[uniform] = rng.integers(form.min, form.max, array[uniform].shape, endpoint=True)
    array[extremes] = rng.choice([*ends, 0, 1, form.min + 1], array[extremes].shape)
    array[same] = rng.choice(ends, same.sum()).reshape(each)
