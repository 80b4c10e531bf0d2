"""Input words, and the gain control that turns data in any unit into them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats, Ints
from ..design.buses import bus_fields, bus_formats
from ..design.design import Design, require_design
from ..design.formats import Format, lower_limit
from ..errors import PairbpError, warn
from ..jit import LANES
from ..mimo.constellations import constellation
from ..mimo.inputs import Batch, as_numbers, common_shape, make_batch, require_all
from ..mimo.streams import with_llr_gain, with_streams
from . import frames
from .flat import Flat as Flat
from .flat import Frames as Frames
from .flat import Packets as Packets
from .flat import Words as Words
from .flat import saturated, y_words
from .kernels.inputs import quantise_batch
from .kernels.packets import quantise_channels

_PIECE = 1 << 12
_NOISE_TAIL = 1e-6
"""Of the words of y. Gain control leaves room for 4σ, which Gaussian noise exceeds in under 2e-8 of them."""


def quantise(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike | None = None,
    design: Design | None = None,
    *,
    noise_cov: ArrayLike | None = None,
    err_var: ArrayLike | None = None,
    bits: ArrayLike | None = None,
) -> Words:
    """The words that the fixed-point engines feed to the detector.

    Each vector's y, H and σ are scaled by the largest power of two at which all three fit their formats.
    With `noise_cov` in place of `noise_var`, y and H are whitened first.

    A receiver design finds that power from H and σ alone, and y then saturates. Its H and σ² keep their own
    leading axes, so that `detect_words` still factors each channel once.

    An uplink does the same, but whitens nothing: its words have one LSB, and the third is the covariance.

    Args:
        y, H, noise_var, noise_cov: as for `detect`: (..., rx), (..., rx, tx), (...) and (..., rx, rx).
        design: gives the formats.
        err_var: as for `detect`. It is added to the noise.
        bits: as for `detect`, with a receiver design. The column of a stream that is off becomes zero.

    Returns:
        `Words`: integers of shape (..., rx, 2), (..., rx, tx, 2) and (...).

    Warns:
        PairbpWarning: if y saturates.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> words.H[..., 0].tolist()  # halved, since a 1 does not fit the format s12/11
        [[1024, 0], [0, 1024]]
    """
    batch = make_batch(y, H, noise_var, noise_cov, err_var=err_var, bits=bits)
    if design is None:
        raise PairbpError("quantise needs a design, whose formats the words are in")
    require_design(design, batch.H.shape[-2:])
    require_streams(design, bits, None)
    batch = with_streams(batch, constellation(design.modulation), bits, None)
    words = _form(design).quantise(design, batch, np.ndim(H) - 2)
    warn_of_saturation(design, saturated_words(design, words), math.prod(batch.shape))
    return words


def _vector_words(design: Design, batch: Batch, _: int) -> Words:
    words = _empty_words(design, math.prod(batch.shape))
    for span, piece in batch.pieces(_PIECE):
        quantise_batch(design, (words.y[span], words.H[span], words.noise_var[span]), piece)
    return Words(*(part.reshape(batch.shape + part.shape[1:]) for part in words))


def _receiver_words(design: Design, batch: Batch, axes: int) -> Words:
    """H and σ² get the leading axes on which the channel varies, and at least the last `axes`."""
    varies = [batch.varies(axis) for axis in range(len(batch.shape))]
    index = (*(slice(None) if each else slice(1) for each in varies), ...)
    y, H, noise_var = (part[index] for part in batch[:3])
    channels = Batch(y, H, noise_var, noise_var.shape, None if batch.bits is None else batch.bits[index])
    count = math.prod(channels.shape)
    found: list[Any] = [
        np.empty((count, design.rx, design.tx, 2), np.int64),
        np.empty(count, np.int64),
        np.empty(count),
    ]
    for span, (_, h, variances) in channels.pieces(_PIECE):
        parts = quantise_channels(design, h, variances, _bits(design, channels, span))
        for whole, part in zip(found, parts, strict=True):
            whole[span] = part
    shape = channels.shape[min(len(varies) - axes, [*varies, True].index(True)) :]
    H, noise_var, gain = (part.reshape(shape + part.shape[1:]) for part in found)
    return Words(y_words(design, batch.y, gain), H, noise_var)


def quantise_packets(design: Design, packets: Packets) -> Packets:
    """Words from checked packets in floating point."""
    H, noise_var, gain = quantise_channels(design, packets.H, packets.noise_var, packets.bits)
    y, form = y_words(design, packets.y, np.repeat(gain, packets.lengths)), design.formats.llr
    prior = None if packets.prior is None else saturated(packets.prior, form, -form.max)
    return packets._replace(y=y, prior=prior, H=H, noise_var=noise_var)


def packets_of(design: Design, batch: Batch, size: int) -> Iterator[tuple[slice, Packets]]:
    """Runs of at most `size` vectors in floating point. Only a packet that is longer than that is split."""
    total, sharing = math.prod(batch.shape), batch.sharing
    if sharing <= size < total:
        count = size // sharing
        # The lanes are full with whole blocks of channels, or with a power of two of them.
        size = sharing * (count - count % LANES if count >= LANES else 1 << (count.bit_length() - 1))
    for start in range(0, total, size):
        span = slice(start, min(start + size, total))
        yield span, _packets(design, batch, span, np.complex128, np.float64)


def _packets(design: Design, batch: Batch, span: slice, complexes: type, reals: type) -> Packets:
    sharing, channels = batch.sharing, batch.channels()
    used = slice(span.start // sharing, -(-span.stop // sharing))
    lengths = np.full(used.stop - used.start, sharing)
    lengths[:1] -= span.start % sharing
    lengths[-1:] -= -span.stop % sharing
    return Packets(
        batch.take(batch.y, span, complexes),
        None if batch.prior is None else batch.take(batch.prior, span, reals),
        channels.take(channels.H, used, complexes),
        channels.take(channels.noise_var, used, reals),
        _bits(design, channels, used),
        lengths,
    )


def _bits(design: Design, batch: Batch, span: slice) -> Ints:
    if batch.bits is None:
        return np.full((span.stop - span.start, design.tx), constellation(design.modulation).bits)
    return batch.take(batch.bits, span, np.int64)


def require_streams(design: Design, bits: object, prior: object, llr_gain: object = None) -> None:
    """Refuse `bits`, a `prior` or an `llr_gain`, unless it is None, that the design has no port for."""
    interface = design.interface
    if llr_gain is not None and not interface.has_frames:
        raise PairbpError(
            "in fixed point, llr_gain needs preset 'uplink': other designs have a fixed llr_scale"
        )
    for name, value, taken in (
        ("bits", bits, interface.takes_bits),
        ("prior", prior, interface.takes_priors),
    ):
        if value is not None and not taken:
            raise PairbpError(
                f"designs with {design.messages} messages take no {name}: "
                "use preset 'receiver', or engine 'float'"
            )
    if prior is not None and not design.soft_input:
        raise PairbpError(
            "this design takes no prior, since it lacks soft_input: use design.replace(soft_input=True), "
            "or --set soft_input=true"
        )


def scale_and_quantise(design: Design, y: Complexes, H: Complexes, noise_var: Floats) -> Words:
    """`quantise` for a checked, flat batch."""
    words = _empty_words(design, len(y))
    quantise_batch(design, (words.y, words.H, words.noise_var), (y, H, noise_var))
    return words


def _empty_words(design: Design, count: int) -> Words:
    return Words(*(np.empty((count, *field.shape), np.int64) for field in bus_fields(design, "channel")))


def _flat_words(_: Design, batch: Batch) -> Words:
    flat = (part.reshape(-1, *part.shape[len(batch.shape) :]) for part in batch[:3])
    return Words(*(np.array(part, np.int64, order="C") for part in flat))


def _flat_packets(design: Design, batch: Batch) -> Packets:
    return _packets(design, batch, slice(0, math.prod(batch.shape)), np.int64, np.int64)


def _words_as_packets(design: Design, words: Words) -> Packets:
    bits = np.full((len(words.y), design.tx), constellation(design.modulation).bits)
    return Packets(words.y, None, words.H, words.noise_var, bits, np.ones(len(words.y), np.int64))


def _vector_gains(design: Design, piece: tuple[Complexes, Complexes, Floats]) -> Floats:
    (y, H, noise_var), words = piece, _empty_words(design, len(piece[0]))
    return quantise_batch(design, (words.y, words.H, words.noise_var), (y, H, noise_var))


def _packet_gains(design: Design, packets: Packets) -> Floats:
    return np.repeat(
        quantise_channels(design, packets.H, packets.noise_var, packets.bits)[2], packets.lengths
    )


class _Form(NamedTuple):
    """How an interface groups a batch. The functions below say what each of these does."""

    quantise: Callable[[Design, Batch, int], Words]
    float_pieces: Callable[[Design, Batch, int], Iterator[tuple[slice, Any]]]
    piece_words: Callable[[Design, Any], Flat]
    gains: Callable[[Design, Any], Floats]
    flat_batch: Callable[[Design, Batch], Flat]
    unshared: Callable[[Any], Flat]
    as_packets: Callable[[Design, Any], Packets]
    scales_by_y: bool
    """Whether gain control looks at y, so that y cannot saturate."""


FORMS = {
    "detector": _Form(
        quantise=_vector_words,
        float_pieces=lambda _, batch, size: ((span, Words(*piece)) for span, piece in batch.pieces(size)),  # type: ignore[arg-type]
        piece_words=lambda design, piece: scale_and_quantise(design, *piece),
        gains=_vector_gains,
        flat_batch=_flat_words,
        unshared=lambda words: words,
        as_packets=_words_as_packets,
        scales_by_y=True,
    ),
    "receiver": _Form(
        quantise=_receiver_words,
        float_pieces=packets_of,
        piece_words=quantise_packets,
        gains=_packet_gains,
        flat_batch=_flat_packets,
        unshared=Packets.unshared,
        as_packets=lambda _, packets: packets,
        scales_by_y=False,
    ),
    "uplink": _Form(
        quantise=frames.uplink_words,
        float_pieces=frames.frames_of,
        piece_words=frames.quantise_frames,
        gains=frames.frame_gains,
        flat_batch=frames.flat_frames,
        unshared=Frames.unshared,
        as_packets=frames.frames_as_packets,
        scales_by_y=False,
    ),
}
"""By interface."""


def _form(design: Design) -> _Form:
    return FORMS[design.interface.name]


def float_pieces(design: Design, batch: Batch, size: int) -> Iterator[tuple[slice, Flat]]:
    """Runs of at most `size` vectors in floating point, grouped as the design's ports take them."""
    return _form(design).float_pieces(design, batch, size)


def piece_words(design: Design, piece: Flat) -> Flat:
    """One of `float_pieces` as words, after gain control."""
    return _form(design).piece_words(design, piece)


def gains(design: Design, piece: Flat) -> Floats:
    """The power of two by which gain control scales each vector of one of `float_pieces`."""
    return _form(design).gains(design, piece)


def flat_batch(design: Design, batch: Batch) -> Flat:
    """A `word_batch` in the form that the design's engines take."""
    return _form(design).flat_batch(design, batch)


def unshared(design: Design, words: Flat) -> Flat:
    """The same vectors, each with a channel of its own, so that every part has a row for each."""
    return _form(design).unshared(words)


def as_packets(design: Design, words: Flat) -> Packets:
    """Any flat batch as `Packets`. Where channels are not shared, each vector is a packet."""
    return _form(design).as_packets(design, words)


def saturated_words(design: Design, words: Flat) -> int:
    """How many words of y gain control left at the end of their range. It always makes H and σ² fit."""
    if _form(design).scales_by_y:
        return 0
    form = design.formats.y
    return int(np.count_nonzero(words.y >= form.max) + np.count_nonzero(words.y <= lower_limit(form)))


def warn_of_saturation(design: Design, count: int, vectors: int) -> None:
    """For `count` `saturated_words` in so many vectors, unless the tail of the stated noise explains them."""
    words = 2 * design.rx * vectors
    if count > _NOISE_TAIL * words:
        warn(
            f"y saturates on the way in: {count} of its {words} words are clipped, so the LLRs of those "
            "vectors are unreliable. Gain control leaves room only for what H and the noise account for: "
            "make noise_var cover bursts and interference, and check the scale of H"
        )


def word_batch(
    design: Design, y: Any, H: Any, noise_var: Any, bits: Any = None, prior: Any = None, llr_gain: Any = None
) -> Batch:
    """Check a user's raw words or Fxp arrays, and broadcast them."""
    require_design(design)
    require_streams(design, bits, prior, llr_gain)
    arrays, leading, tails = [], [], word_shapes(design)
    for (name, form), value, tail in zip(
        bus_formats(design, "channel").items(), (y, H, noise_var), tails, strict=True
    ):
        array = _raw(name, value, form)
        split = array.ndim - len(tail)
        if split < 0 or array.shape[split:] != tail:
            raise PairbpError(f"{name} must have shape (..., {', '.join(map(str, tail))}), not {array.shape}")
        arrays.append(array)
        leading.append(array.shape[:split])
    shape = common_shape(leading)
    y, H, noise_var = (np.broadcast_to(a, shape + tail) for a, tail in zip(arrays, tails, strict=True))
    prior = None if prior is None else _raw("prior", prior, design.formats.llr)
    batch = with_streams(Batch(y, H[..., 0], noise_var, shape), constellation(design.modulation), bits, prior)
    return with_llr_gain(batch._replace(H=H), llr_gain)


def word_shapes(design: Design) -> list[tuple[int, ...]]:
    """Of one vector's y, H and noise."""
    y, H, noise_var = (field.shape for field in bus_fields(design, "channel"))
    return [y, H, (design.rx, design.rx, 2) if design.whiten else noise_var]


def is_fxp(value: object) -> bool:
    """Whether `value` is an fxpmath array, told without importing fxpmath."""
    return hasattr(value, "n_frac")


def _raw(name: str, value: Any, form: Format) -> Ints:
    if is_fxp(value):
        if (value.signed, value.n_word, value.n_frac) != (form.signed, form.width, form.frac):
            raise PairbpError(f"{name} is {value.dtype}, but the design has {form}")
        raw = np.asarray(value.val)
        value = (np.stack([raw.real, raw.imag], axis=-1) if raw.dtype.kind == "c" else raw).astype(np.int64)
    array = as_numbers(name, value)
    if array.dtype.kind not in "iu" and array.size:
        raise PairbpError(f"{name} must be integer words or an Fxp, not {array.dtype}: see pairbp.quantise")
    require_all((array >= form.min) & (array <= form.max), name, array, f"from {form.min} to {form.max}")
    return array
