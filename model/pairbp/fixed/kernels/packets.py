"""A receiver's ports: packets dealt to the lanes, as words or through gain control, and their LLRs.

Each lane keeps one channel, and takes that channel's vectors in turn. So no channel's signals are copied.
"""

from typing import Any, TypeAlias

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.levels import axis_bits as most_axis_bits
from ...jit import (
    LANES,
    Lanes,
    Rows,
    block_array,
    count_true,
    inline_kernel,
    inner_kernel,
    lanes,
    look_up,
    outer_kernel,
    prefetch,
    rows,
    scatter,
    sqrt,
    where,
)
from .inputs import (
    H_ROW,
    LEAST,
    LIMIT,
    NOISE_ROW,
    PRIOR_ROW,
    ROUNDING,
    UNIT,
    Y_ROW,
    all_finite,
    input_formats,
    peak_of,
    power_of_two,
    room_in,
    to_word,
)

PacketParts: TypeAlias = tuple[Any, Any, Any, Any]
"""y, prior, H and σ² of some `Packets`, in floating point or as words. With no priors, prior is empty."""

_LANE_NUMBERS = np.arange(LANES)
_COMPLEXES_A_LINE, _DOUBLES_A_LINE = 4, 8  # of the cache
_SYMBOL_REACH, _NOISE_REACH = 1.25, 4.0  # above the outermost level of any QAM, and in σ


@inner_kernel
def deal(channel: Rows, start: Rows, stop: Rows, starts: Ints, first: int) -> None:
    """Give each lane a channel from `first` on, and a run of its vectors.

    Where channels are few, each takes several lanes, which share out its vectors.
    """
    channels, lane, split = len(starts) - 1, rows(_LANE_NUMBERS)[()], 0
    while ((channels - first) << (split + 1)) <= LANES and starts[channels] > channels:
        split += 1
    wanted = first + (lane >> split)
    channel[()] = min(wanted, channels - 1)
    begin, end = look_up(starts, 0, channel[()]), look_up(starts, 1, channel[()])
    share = (end - begin + (1 << split) - 1) >> split
    start[()] = where(wanted < channels, begin + share * (lane & ((1 << split) - 1)), end)
    stop[()] = min(start[()] + share, end)


@inline_kernel
def fetch_ahead(
    llr: Floats, values: PacketParts, start: Ints, onward: tuple[int, int], share: int, shares: int
) -> None:
    """Start to read a share of what the next turn needs.

    `onward` is how far its vectors lie from each lane's `start`, and its first channel if that is new, or 0.
    So many strides defeat the processor's own prefetching, and fetching all at once would stall it.
    """
    (y, prior, H, _), (offset, channel) = values, onward
    rx, tx, llrs = H.shape[1], H.shape[2], llr.shape[1] * llr.shape[2]
    for lane in range(share, LANES, shares):
        _fetch(y, start[lane] + offset, rx, _COMPLEXES_A_LINE)
        _fetch(llr, start[lane] + offset, llrs, _DOUBLES_A_LINE)
        if len(prior):
            _fetch(prior, start[lane] + offset, llrs, _DOUBLES_A_LINE)
        if channel:
            _fetch(H, channel + lane, rx * tx, _COMPLEXES_A_LINE)


@inline_kernel
def _fetch(array: Any, row: int, size: int, per_line: int) -> None:
    for k in range(size - 1, -1, -per_line):
        prefetch(array, row * size + k)


@inner_kernel
def modes(axis_bits: Rows, bits: Ints, channel: Lanes, most: int) -> None:
    """The bits of one axis of each stream. Any `bits` that is not valid is off."""
    for j in range(len(axis_bits)):
        given = look_up(bits, j, channel * bits.shape[1])
        axis_bits[j] = where((given > 0) & (given < 2 * most + 1) & ((given & 1) == 0), given >> 1, 0)


@inner_kernel
def load_channels(block: Rows, H: Complexes, noise_var: Floats, channel: Lanes) -> Lanes:
    """H of each lane. Returns σ²."""
    _, rx, tx = H.shape
    for n in range(rx):
        for j in range(tx):
            block[n, j, 0], block[n, j, 1] = look_up(H, n * tx + j, channel * (rx * tx))
    return look_up(noise_var, 0, channel)


@inner_kernel
def gain_control(
    h: Rows, block: Rows, noise_var: Lanes, axis_bits: Rows, forms: Floats
) -> tuple[Lanes, Lanes]:
    """The words of H, at the largest gain that leaves room for any likely y. Returns σ²'s, and the gain."""
    rx, tx, _ = block.shape
    loudest = lanes(0, np.float64)
    for n in range(rx):
        total = lanes(0, np.float64)
        for j in range(tx):
            for part in range(2):
                block[n, j, part] = where(axis_bits[j] > 0, block[n, j, part], 0.0)
            total += abs(block[n, j, 0]) + abs(block[n, j, 1])
        loudest = max(loudest, total)
    room = room_in(_SYMBOL_REACH * loudest + _NOISE_REACH * sqrt(noise_var), forms[Y_ROW])
    room = min(room, room_in(peak_of(block, 0, tx), forms[H_ROW]))
    gain = power_of_two(min(room, room_in(noise_var, forms[NOISE_ROW]) >> 1))
    unit, rounding = forms[H_ROW, UNIT], int(forms[H_ROW, ROUNDING])
    for n in range(rx):
        for j in range(tx):
            for part in range(2):
                h[n, j, part] = to_word(block[n, j, part] * gain, unit, rounding)
    return to_word(noise_var * gain * gain, forms[NOISE_ROW, UNIT], int(forms[NOISE_ROW, ROUNDING])), gain


@inline_kernel
def _saturated(value: Lanes, form: Floats) -> Lanes:
    """`value` as a word, within its format's range."""
    return to_word(min(max(value, form[LEAST]), form[LIMIT]), form[UNIT], int(form[ROUNDING]))


@inner_kernel
def load_vectors(
    y: Rows, prior: Rows, block: Rows, values: PacketParts, vector: Lanes, gain: Lanes, forms: Floats
) -> bool:
    """The words of each lane's y and prior. Returns whether y is finite."""
    for n in range(len(y)):
        block[n, 0, 0], block[n, 0, 1] = look_up(values[0], n, vector * len(y))
        for part in range(2):
            y[n, 0, part] = _saturated(block[n, 0, part] * gain, forms[Y_ROW])
    tx, bits = prior.shape
    for j in range(tx if len(values[1]) else 0):
        for bit in range(bits):
            given = look_up(values[1], j * bits + bit, vector * (tx * bits))
            prior[j, bit] = lanes(_saturated(given, forms[PRIOR_ROW]), np.int32)
    return all_finite(block)


@inner_kernel
def count_saturated(y: Rows, in_use: Lanes, forms: Floats) -> int:
    """The words of y that are at an end of their range, in the lanes that are in use."""
    form, count = forms[Y_ROW], 0
    least, most = int(form[LEAST] * form[UNIT]), int(form[LIMIT] * form[UNIT])
    for n in range(len(y)):
        for part in range(2):
            count += count_true(in_use & ((y[n, 0, part] == least) | (y[n, 0, part] == most)))
    return count


@inner_kernel
def load_channel_words(h: Ints, noise_var: Ints, words: PacketParts, channel: Ints, axis_bits: Ints) -> None:
    """H and σ² of each lane. The column of a stream that is off is zero."""
    for lane in range(LANES):
        noise_var[lane] = words[3][channel[lane]]
        for n in range(len(h)):
            for j in range(h.shape[1]):
                for part in range(2):
                    h[n, j, part, lane] = words[2][channel[lane], n, j, part] * (axis_bits[j, lane] > 0)


@inner_kernel
def load_vector_words(y: Ints, prior: Ints, words: PacketParts, vector: Ints) -> None:
    """y and the prior of each lane."""
    for lane in range(LANES):
        for n in range(len(y)):
            for part in range(2):
                y[n, 0, part, lane] = words[0][vector[lane], n, part]
        for j in range(len(prior) if len(words[1]) else 0):
            for bit in range(prior.shape[1]):
                prior[j, bit, lane] = words[1][vector[lane], j, bit]


@inner_kernel
def store_whole_block(out: Floats, llr: Rows, vector: Lanes, unit: float) -> None:
    """`store_llrs` for a turn in which every lane has a vector."""
    tx, bits = llr.shape
    for j in range(tx):
        for bit in range(0, bits, 2):
            i, q = lanes(llr[j, bit], np.float64) * unit, lanes(llr[j, bit + 1], np.float64) * unit
            scatter(out, j * bits + bit, vector * (tx * bits), i, q)


@inner_kernel
def store_llrs(out: Floats, llr: Ints, start: Ints, stop: Ints, turn: int, unit: float) -> None:
    """Each lane's LLRs times `unit`, if it has a vector in this turn."""
    for lane in range(LANES):
        if start[lane] + turn < stop[lane]:
            for j in range(len(llr)):
                stream = out[np.uint64(start[lane] + turn), j]
                for bit in range(len(stream)):
                    stream[bit] = llr[j, bit, lane] * unit


def quantise_channels(
    design: Design, H: Complexes, noise_var: Floats, bits: Ints
) -> tuple[Ints, Ints, Floats]:
    """The words of a flat batch of channels, and the gain that each gives its y."""
    out = np.empty((*H.shape, 2), np.int64), np.empty(len(H), np.int64), np.empty(len(H))
    shape = design.rx, design.tx, 2
    space = block_array(*shape), block_array(*shape, dtype=np.int64), block_array(design.tx, dtype=np.int64)
    results = block_array(dtype=np.int64), block_array()
    _quantise_channels(
        out, H, noise_var, bits, space + results, input_formats(design), most_axis_bits(design)
    )
    return out


@outer_kernel
def _quantise_channels(
    out: tuple[Ints, Ints, Floats], H: Complexes, noise_var: Floats, bits: Ints, space: Any, forms: Floats,
    most: int,
) -> None:  # fmt: skip
    block, h, axis_bits, noise, gain = space
    for first in range(0, len(H), LANES):
        channel = min(rows(_LANE_NUMBERS)[()] + first, len(H) - 1)
        modes(rows(axis_bits), bits, channel, most)
        given = load_channels(rows(block), H, noise_var, channel)
        rows(noise)[()], rows(gain)[()] = gain_control(rows(h), rows(block), given, rows(axis_bits), forms)
        for lane in range(min(LANES, len(H) - first)):
            out[1][first + lane], out[2][first + lane] = noise[lane], gain[lane]
            for n in range(len(h)):
                for j in range(h.shape[1]):
                    for part in range(2):
                        out[0][first + lane, n, j, part] = h[n, j, part, lane]
