"""Checks a user's y, H and noise, and broadcasts them to one flat batch."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Complexes, Floats, Ints
from ..errors import PairbpError, entry, warn
from .whitening import whiten

MAX_DIMENSION = 256
_MOST_BYTES = 1 << 36
_USE_COVARIANCE = (
    "Noise that differs between antennas goes in noise_cov, (..., rx, rx), as np.diag(variances)"
)


class Streams(NamedTuple):
    """What is known of the streams of a flat batch. None stands for the modulation's bits, or no prior."""

    bits: Ints | None = None
    """(vectors, tx)"""
    prior: Floats | None = None
    """(vectors, tx, bits), which may be infinite."""

    def filled(self, vectors: int, tx: int, most: int) -> tuple[Ints, Floats]:
        """Both as arrays, for a modulation of `most` bits."""
        return (
            np.full((vectors, tx), most, np.int64) if self.bits is None else self.bits,
            np.zeros((vectors, tx, most)) if self.prior is None else self.prior,
        )


class Batch(NamedTuple):
    """Views of the inputs, each with the leading axes `shape`."""

    y: NDArray[Any]
    H: NDArray[Any]
    noise_var: NDArray[Any]
    shape: tuple[int, ...]
    bits: NDArray[Any] | None = None
    prior: NDArray[Any] | None = None
    llr_gain: NDArray[Any] | None = None
    unwhitened: tuple[NDArray[Any], NDArray[Any], NDArray[Any]] | None = None
    """y, H and the covariance, if the noise was coloured."""

    @property
    def sharing(self) -> int:
        """How many consecutive vectors have one channel: H, noise and bits broadcast on the last axes."""
        return max(math.prod(self.shape[len(self.channels().shape) :]), 1)

    def varies(self, axis: int) -> bool:
        """Whether the channel changes along a leading axis. An empty one counts."""
        channel = (part for part in (self.H, self.noise_var, self.bits, self.llr_gain) if part is not None)
        return self.shape[axis] != 1 and (not self.shape[axis] or any(part.strides[axis] for part in channel))

    def channels(self) -> "Batch":
        """The first of each `sharing` vectors, without priors."""
        kept = next((axis + 1 for axis in reversed(range(len(self.shape))) if self.varies(axis)), 0)
        index: Any = (*[slice(None)] * kept, *[0] * (len(self.shape) - kept), ...)
        bits = None if self.bits is None else self.bits[index]
        return Batch(self.y[index], self.H[index], self.noise_var[index], self.shape[:kept], bits)

    def pieces(self, size: int) -> Iterator[tuple[slice, tuple[Complexes, Complexes, Floats]]]:
        """Contiguous runs of at most `size` vectors, so that a shared channel is never copied in full."""
        total = math.prod(self.shape)
        for start in range(0, total, size):
            span = slice(start, min(start + size, total))
            yield span, self.piece(span)

    def piece(self, span: slice) -> tuple[Complexes, Complexes, Floats]:
        """y, H and σ² of these vectors."""
        y, H = (self.take(part, span, np.complex128) for part in (self.y, self.H))
        return y, H, self.take(self.noise_var, span, np.float64)

    def streams(self, span: slice) -> Streams:
        """The bits and the priors of one of the `pieces`."""
        bits = None if self.bits is None else self.take(self.bits, span, np.int64)
        prior = None if self.prior is None else self.take(self.prior, span, np.float64)
        return Streams(bits, prior)

    def at(self, places: NDArray[Any]) -> "Batch":
        """The vectors at these places, rounded down, as a flat batch."""
        index = np.unravel_index(places.astype(int), self.shape) if self.shape else np.newaxis
        bits, prior = (None if part is None else part[index] for part in (self.bits, self.prior))
        return Batch(self.y[index], self.H[index], self.noise_var[index], (len(places),), bits, prior)

    def take(self, array: NDArray[Any], span: slice, dtype: type) -> NDArray[Any]:
        """A run of one of the parts, flat and as kernels take it."""
        if len(self.shape) <= 1 or array.flags.c_contiguous:
            piece = array.reshape(-1, *array.shape[len(self.shape) :])[span]
        else:
            piece = array[np.unravel_index(np.arange(span.start, span.stop), self.shape)]
        # Kernels only read their inputs, but numba would compile them again for a read-only array.
        usable = piece.flags.writeable and piece.flags.aligned
        return np.array(piece, dtype=dtype, order="C", copy=None if usable else True)


def as_numbers(name: str, value: Any, kinds: str = "iufc") -> NDArray[Any]:
    """`value` as an array of one of numpy's `kinds`, without a copy where it is one already."""
    try:
        # A torch tensor may have a pending conjugate or a gradient, or lie on another device.
        array = np.asarray(value.numpy(force=True) if hasattr(value, "resolve_conj") else value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise PairbpError(f"{name} is not a rectangular array of numbers: {error}") from error
    if array.dtype.kind not in kinds:
        raise PairbpError(f"{name} must hold {'' if 'c' in kinds else 'real '}numbers, not {array.dtype}")
    return array


def require_all(good: NDArray[np.bool_], name: str, array: NDArray[Any], rule: str) -> None:
    """Refuse `array` at the first index where `good` is false."""
    if not good.all():
        index = np.unravel_index(np.argmin(good), good.shape)
        raise PairbpError(f"{entry(name, index)} is {array[index]}: it must be {rule}")


def common_shape(leading: Sequence[tuple[int, ...]], noise_name: str = "noise_var") -> tuple[int, ...]:
    """The batch shape that the leading axes of y, H and the noise broadcast to."""
    try:
        shape = np.broadcast_shapes(*leading)
    except ValueError:
        shapes = f"y {leading[0]}, H {leading[1]} and {noise_name} {leading[2]}"
        raise PairbpError(f"the leading axes of {shapes} do not broadcast together") from None
    *data, noise = leading
    vectors = np.broadcast_shapes(*data)
    if noise == (*vectors, 1) and math.prod(vectors) > 1:
        raise PairbpError(
            f"{noise_name} has shape {noise}, which would pair every variance with every vector: "
            f"give it shape {vectors}, or for all pairs give y a leading axis of 1"
        )
    return shape


def make_batch(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike | None = None,
    noise_cov: ArrayLike | None = None,
    *,
    err_var: ArrayLike | None = None,
    bits: ArrayLike | None = None,
    scan: bool = True,
    most_bytes: int = _MOST_BYTES,
) -> Batch:
    """Validate y (..., rx), H (..., rx, tx) and noise_var (...), or whiten by noise_cov (..., rx, rx).

    `err_var` is added to the noise, for the streams that `bits` leaves on. `with_streams` checks `bits`.
    Without `scan`, the caller must see that each vector's y and H are finite. That saves a pass over them.
    `most_bytes` limits the vectors that come of broadcasting, as when every y is paired with every H.
    """
    y, H = as_numbers("y", y), as_numbers("H", H)
    if H.ndim < 2 or not all(1 <= n <= MAX_DIMENSION for n in H.shape[-2:]):
        raise PairbpError(f"H must have shape (..., rx, tx), both from 1 to {MAX_DIMENSION}, not {H.shape}")
    if y.shape[-1:] != H.shape[-2:-1]:
        raise PairbpError(f"y must have shape (..., {H.shape[-2]}) to match H {H.shape}, not {y.shape}")
    if noise_var is not None and noise_cov is not None:
        raise PairbpError("give noise_var or noise_cov, not both")
    if noise_cov is not None:
        noise, shape = _coloured(y, H, as_numbers("noise_cov", noise_cov))
    elif noise_var is not None:
        noise, shape = _white(y, H, as_numbers("noise_var", noise_var))
    else:
        raise PairbpError("give noise_var, or noise_cov for coloured noise")
    coloured = noise_cov is not None
    if err_var is not None:
        leakage, shape = _estimation_noise(as_numbers("err_var", err_var, "iuf"), bits, H, shape)
    if 16 * max(H.shape[-2:]) * math.prod(shape) > max(most_bytes, 16 * max(y.size * H.shape[-1], H.size)):
        given = {"y": y, "H": H, "noise_cov" if coloured else "noise_var": noise, "err_var": err_var}
        shapes = ", ".join(
            f"{name} {tuple(np.shape(part))}" for name, part in given.items() if part is not None
        )
        raise PairbpError(
            f"{shapes} broadcast to {math.prod(shape)} vectors, on the leading axes {shape}, which pass the "
            f"limit of {most_bytes} bytes: check for an axis of 1 that pairs every y with every H or noise"
        )
    if err_var is not None:
        noise, coloured = _with_leakage(noise, coloured, leakage)
    if scan or coloured or 0 in shape:
        _require_finite("y", y)
        _require_finite("H", H)
    unwhitened: Any = None
    if coloured:
        unwhitened = tuple(
            _spread(part, shape + part.shape[-tail:]) for part, tail in ((y, 1), (H, 2), (noise, 2))
        )
        y, H, noise = whiten(y, _distinct(H, 2), _distinct(noise, 2))
        _require_finite("once whitened, y", y)
        _require_finite("once whitened, H", H)
    y, H = _spread(y, shape + y.shape[-1:]), _spread(H, shape + H.shape[-2:])
    return Batch(y, H, _spread(noise, shape), shape, unwhitened=unwhitened)


def _white(y: NDArray[Any], H: NDArray[Any], noise_var: NDArray[Any]) -> tuple[NDArray[Any], tuple[int, ...]]:
    """The real variances and the batch's shape."""
    rx, leading = y.shape[-1], (y.shape[:-1], H.shape[:-2])
    like_antennas = rx > 1 and (noise_var.shape[-1:] == (rx,) or noise_var.shape[-2:] == (rx, 1))
    try:
        if noise_var.dtype.kind == "c":
            require_all(noise_var.imag == 0, "noise_var", noise_var, "real")
            noise_var = noise_var.real
        require_all(np.isfinite(noise_var) & (noise_var > 0), "noise_var", noise_var, "positive and finite")
        shape = common_shape([*leading, noise_var.shape])
    except PairbpError as error:
        raise PairbpError(f"{error}. {_USE_COVARIANCE}" if like_antennas else str(error)) from None
    if like_antennas and math.prod(shape) > math.prod(np.broadcast_shapes(*leading)):
        warn(
            f"noise_var has shape {noise_var.shape}, so each vector is detected once for each of several "
            f"variances. {_USE_COVARIANCE}"
        )
    return noise_var, shape


def _coloured(
    y: NDArray[Any], H: NDArray[Any], noise_cov: NDArray[Any]
) -> tuple[NDArray[Any], tuple[int, ...]]:
    """The covariances and the batch's shape."""
    rx = y.shape[-1]
    if noise_cov.shape[-2:] != (rx, rx):
        raise PairbpError(
            f"noise_cov must have shape (..., {rx}, {rx}) to match H {H.shape}, not {noise_cov.shape}: "
            "for a variance at each antenna, give np.diag(variances)"
        )
    shape = common_shape([y.shape[:-1], H.shape[:-2], noise_cov.shape[:-2]], "noise_cov")
    _require_finite("noise_cov", noise_cov)
    return noise_cov, shape


def _estimation_noise(
    err_var: NDArray[Any], bits: ArrayLike | None, H: NDArray[Any], shape: tuple[int, ...]
) -> tuple[Floats, tuple[int, ...]]:
    """What H's error leaks into each antenna, (..., rx), and the batch's shape with err_var's axes."""
    size = H.shape[-2:]
    whole = common(err_var.shape, shape + size)
    if whole is None or whole[-2:] != size:
        raise PairbpError(
            f"err_var has shape {err_var.shape}, which does not broadcast with H {H.shape}: "
            "for one variance a channel, give it the shape (..., 1, 1)"
        )
    require_all(np.isfinite(err_var) & (err_var >= 0), "err_var", err_var, "finite, and 0 or more")
    err_var = _distinct(np.atleast_2d(err_var), 2)
    on = np.ones(size[1], bool)
    if bits is not None:
        stated = _distinct(np.atleast_1d(as_numbers("bits", bits, "iuf")), 1)
        if common(stated.shape, whole[:-2] + size[1:]) == whole[:-2] + size[1:]:
            on = on & (stated != 0)
    leakage = (err_var * on[..., None, :]).sum(axis=-1, dtype=np.float64)
    return np.broadcast_to(leakage, (*leakage.shape[:-1], size[0])), whole[:-2]


def _with_leakage(noise: NDArray[Any], coloured: bool, leakage: Floats) -> tuple[NDArray[Any], bool]:
    """The noise with `leakage` on each antenna, and whether it is now a covariance."""
    identity = np.eye(leakage.shape[-1])
    if coloured:
        return _distinct(noise, 2) + leakage[..., None] * identity, True
    if (leakage == leakage[..., :1]).all():
        return np.asarray(_distinct(noise, 0) + leakage[..., 0]), False
    return (_distinct(noise, 0)[..., None] + leakage)[..., None] * identity, True


def common(*shapes: tuple[int, ...]) -> tuple[int, ...] | None:
    """The shape that these broadcast to, if any."""
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        return None


def _distinct(array: NDArray[Any], tail: int) -> NDArray[Any]:
    """Undo any broadcasting along all but the last `tail` axes."""
    leading = array.strides[: array.ndim - tail]
    return array[(*(slice(None if stride else 1) for stride in leading), ...)]


def _require_finite(name: str, array: NDArray[Any]) -> None:
    """A finite sum clears every entry, in one pass and with no mask."""
    with np.errstate(all="ignore"):
        cleared = np.isfinite(array.sum())
    if not cleared:
        require_all(np.isfinite(array), name, array, "finite")


def _spread(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    return array if array.shape == shape else np.broadcast_to(array, shape)
