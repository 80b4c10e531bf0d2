"""A batch as an uplink's frames of raw words. It only scales and rounds, since the datapath does the rest."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..design.buses import LLR_GAIN
from ..design.design import Design
from ..mimo.constellations import constellation
from ..mimo.inputs import Batch
from .flat import Frames, Packets, Words, round_floats, saturated, y_words

_Array = NDArray[Any]
_SYMBOL_REACH, _NOISE_REACH = 1.25, 4.0  # above the outermost level of any QAM, and in σ


def _frame_shape(batch: Batch) -> tuple[int, int]:
    """The channels and the vectors of a frame."""
    if len(batch.shape) < 2 or not batch.varies(-1) or batch.varies(-2):
        return 1, batch.sharing
    symbols = next((axis for axis in reversed(range(len(batch.shape) - 1)) if batch.varies(axis)), -1) + 1
    return max(batch.shape[-1], 1), max(math.prod(batch.shape[symbols:]), 1)


def _raw(design: Design, batch: Batch) -> Batch:
    """With the covariance for its noise, if there was one and the design takes it."""
    if design.whiten and batch.unwhitened:
        y, H, noise = batch.unwhitened
        return batch._replace(y=y, H=H, noise_var=noise)
    return batch


def _frames(design: Design, batch: Batch, span: slice, complexes: type, reals: type) -> Frames:
    """Of a `span` that holds whole symbols. The gain on the LLRs is a word already."""
    (width, length), batch = _frame_shape(batch), _raw(design, batch)
    used = np.arange(span.start // length, -(-span.stop // length))
    lengths = np.minimum((used + 1) * length, span.stop) - np.maximum(used * length, span.start)
    places = (used[:, None] * length + np.arange(width)).ravel()
    at = np.unravel_index(places, batch.shape) if batch.shape else np.newaxis
    most, noise = constellation(design.modulation).bits, batch.noise_var[at]
    return Frames(
        batch.take(batch.y, span, complexes),
        None if batch.prior is None else batch.take(batch.prior, span, reals),
        batch.H[at].astype(complexes),
        noise.astype(reals if noise.ndim == 1 else complexes),
        np.full((len(places), design.tx), most) if batch.bits is None else batch.bits[at].astype(np.int64),
        saturated(np.ones(len(places)) * (1 if batch.llr_gain is None else batch.llr_gain[at]), LLR_GAIN, 0),
        lengths,
        np.full(len(used), width),
    )


def frames_of(design: Design, batch: Batch, size: int) -> Iterator[tuple[slice, Frames]]:
    """Runs of about `size` vectors in floating point: whole frames, or else whole symbols of one."""
    (width, length), total = _frame_shape(batch), math.prod(batch.shape)
    unit = length if length <= size else width
    size = unit * max(size // unit, 1)
    for start in range(0, total, size):
        span = slice(start, min(start + size, total))
        yield span, _frames(design, batch, span, np.complex128, np.float64)


def flat_frames(design: Design, batch: Batch) -> Frames:
    """A whole batch of words."""
    return _frames(design, batch, slice(0, math.prod(batch.shape)), np.int64, np.int64)


def _channel_words(
    design: Design, H: _Array, noise: _Array, bits: _Array | None
) -> tuple[Ints, Ints, Floats]:
    """The words of H and of the noise, at the greatest power of two that leaves y room, and that power."""
    f, coloured = design.formats, noise.ndim == H.ndim
    H = np.asarray(H if bits is None else H * (bits > 0)[..., None, :], np.complex128)
    variances = np.diagonal(noise, 0, -2, -1).real if coloured else noise[..., None]
    loudest = _SYMBOL_REACH * (abs(H.real) + abs(H.imag)).sum(-1) + _NOISE_REACH * np.sqrt(variances)
    gain = np.ldexp(1.0, -np.frexp(loudest.max(-1))[1].clip(-1000, 1000))
    scaled = _parts(H * gain[..., None, None])
    return round_floats(scaled, f.h), round_floats(scaled_noise(design, noise, gain), f.noise_var), gain


def scaled_noise(design: Design, noise: _Array, gain: Floats) -> Floats:
    """Variances or covariances at these gains, in the shape of the design's words for them."""
    if not design.whiten:
        return np.asarray(noise * gain * gain)
    matrix = noise if noise.ndim > gain.ndim else noise[..., None, None] * np.eye(design.rx)
    return _parts(matrix * gain[..., None, None]) * gain[..., None, None, None]


def _parts(values: _Array) -> Floats:
    return np.stack([values.real, values.imag], axis=-1, dtype=np.float64)


def uplink_words(design: Design, batch: Batch, axes: int) -> Words:
    """H and the noise get the leading axes on which the channel varies, and at least the last `axes`."""
    varies = [batch.varies(axis) for axis in range(len(batch.shape))]
    spare = min(len(varies) - axes, [*varies, True].index(True))
    index = (*[0] * spare, *(slice(None) if each else slice(1) for each in varies[spare:]), ...)
    y, H, noise, _, bits, *_ = _raw(design, batch)
    H, noise, gain = _channel_words(design, H[index], noise[index], None if bits is None else bits[index])
    return Words(y_words(design, y, gain), H, noise)


def quantise_frames(design: Design, frames: Frames) -> Frames:
    """Words from checked frames in floating point."""
    H, noise, gain = _channel_words(design, frames.H, frames.noise_var, frames.bits)
    y, form = y_words(design, frames.y, gain[frames.channel_of()]), design.formats.llr
    prior = None if frames.prior is None else saturated(frames.prior, form, -form.max)
    return frames._replace(y=y, prior=prior, H=H, noise_var=noise)


def frame_gains(design: Design, frames: Frames) -> Floats:
    """The power of two by which `quantise_frames` scales each vector."""
    return _channel_words(design, frames.H, frames.noise_var, frames.bits)[2][frames.channel_of()]


def frames_as_packets(_: Design, frames: Frames) -> Packets:
    """The same vectors in the same order, without the gain on their LLRs."""
    frames = frames if (frames.widths == 1).all() else frames.unshared()
    return Packets(*frames[:5], frames.lengths)


def receiver_packets(
    design: Design,
    y: _Array,
    prior: _Array,
    H: _Array,
    noise_var: _Array,
    bits: Ints,
    lengths: Ints | None = None,
) -> Packets:
    """White words as the receiver within takes them: a single stream gains a second, which is off."""
    if design.tx == 1:
        prior, H = np.concatenate([prior, 0 * prior], 1), np.concatenate([H, 0 * H], 2)
        bits = np.concatenate([bits, 0 * bits], 1)
    lengths = np.ones(len(y), np.int64) if lengths is None else lengths
    return Packets(y, prior if design.soft_input else None, H, noise_var, bits, lengths)


def within_store(design: Design, frames: Frames) -> tuple[Frames, Ints]:
    """With each frame of over `store` channels split, and the vector that now stands at each place."""
    channel, frame = frames.channel_of(), np.repeat(np.arange(len(frames.widths)), frames.widths)
    starts_part = (
        np.arange(len(frame)) - (np.cumsum(frames.widths) - frames.widths)[frame]
    ) % design.store == 0
    part = np.cumsum(starts_part) - 1
    order, widths = np.argsort(part[channel], kind="stable"), np.bincount(part)
    return frames._replace(
        y=frames.y[order],
        prior=None if frames.prior is None else frames.prior[order],
        lengths=np.bincount(part[channel], minlength=len(widths)),
        widths=widths,
    ), order
