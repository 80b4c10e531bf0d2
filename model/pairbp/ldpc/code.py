"""What every code has: an encoder, and the decoder with hard or soft output."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cache, lru_cache
from importlib.resources import files
from threading import get_ident
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..errors import PairbpError
from ..mimo.inputs import as_numbers, require_all
from .decoder import Decoder, Frame, checked_iterations
from .layers import Layers

_SUREST = np.float64(1000)
"""A soft decoder's input saturates here, so that single precision can take it off again."""


class Code(ABC):
    """A quasi-cyclic code. The decoder works on a frame, which starts with the k message bits.

    A frame is the n bits sent, unless the code punctures or repeats some.
    """

    name: str
    rate: str
    n: int
    k: int
    _layers: Layers

    @abstractmethod
    def _codeword(self, message: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The bits sent for one message."""

    def _frame(self, llr: NDArray[Any]) -> NDArray[Any]:
        """The frame's LLRs, from those of the bits sent."""
        return llr

    def _extrinsic(self, replies: Floats, frame: Floats, llr: Floats) -> Floats:
        """For the bits sent, from the sum of the checks' `replies` to each bit of the `frame` of `llr`."""
        return replies

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Codewords, (..., n), from message bits, (..., k)."""
        message = _frames("bits", bits, self.k, kinds="biuf")
        require_all((message == 0) | (message == 1), "bits", message, "0 or 1")
        words = np.empty((*message.shape[:-1], self.n), np.uint8)
        for word, own in zip(words.reshape(-1, self.n), message.reshape(-1, self.k), strict=True):
            word[:] = self._codeword(own)
        return words

    def decode(
        self,
        llr: ArrayLike,
        *,
        algorithm: str = Decoder.algorithm,
        iterations: int = Decoder.iterations,
        scale: float = Decoder.scale,
        early_stop: bool = Decoder.early_stop,
    ) -> NDArray[np.uint8]:
        """Message bits, (..., k), by layered belief propagation.

        Args:
            llr: ln P(0)/P(1) of each codeword bit, (..., n). Zero is an erasure and ±inf a known bit.
            algorithm: ``sum-product``; ``int16``, which comes close to it in integers and is much quicker; or
                normalised ``min-sum``.
            iterations: the most passes over the layers.
            scale: min-sum's factor on each check's replies.
            early_stop: whether a frame ends once its decisions are a codeword.
        """
        decoder, frames = Decoder(algorithm, iterations, scale, early_stop), _llrs(llr, self.n)
        bits = np.empty((*frames.shape[:-1], self.k), np.uint8)
        frame = _kept_frame(decoder, self._layers, get_ident())
        for index in np.ndindex(frames.shape[:-1]):
            frame.forget()
            frame.run(self._frame(frames[index]), decoder.iterations)
            bits[index] = frame.ones().ravel()[: self.k]
        return bits

    def soft_decoder(
        self,
        *,
        algorithm: str = Decoder.algorithm,
        scale: float = Decoder.scale,
        early_stop: bool = Decoder.early_stop,
    ) -> SoftDecoder:
        """A decoder that gives LLRs and keeps its state, for one batch of frames. The options are `decode`'s.

        Example:
            >>> import numpy as np, pairbp
            >>> code = pairbp.dvbs2("3/4", n=16200)
            >>> decoder, llr = code.soft_decoder(), np.full(code.n, 4.0)
            >>> llr[0] = -1  # the other bits put it right
            >>> extrinsic = decoder.run(llr, iterations=10)
            >>> print(extrinsic[0] > 1, decoder.converged, decoder.message.any())
            True True False
        """
        return SoftDecoder(self, Decoder(algorithm, 1, scale, early_stop))


class SoftDecoder:
    """The decoder's side of a turbo loop.

    Attributes:
        message: the bits, (..., k), as the last `run` left them.
        converged: whether each frame's decisions were then a codeword, (...).
    """

    def __init__(self, code: Code, decoder: Decoder) -> None:
        self._code, self._frame_at = code, cache(lambda _: decoder.frame(code._layers))
        self._shape: tuple[int, ...] | None = None
        self.message: NDArray[np.uint8] = np.empty((0, code.k), np.uint8)
        self.converged: NDArray[np.bool_] | np.bool_ = np.False_

    def run(self, llr: ArrayLike, iterations: int = Decoder.iterations) -> Floats:
        """Extrinsic LLRs, (..., n): what the other bits say of each. Add `llr` for the posterior.

        `llr`, (..., n), replaces that of the last call, and the checks go on from where they were.
        """
        code = self._code
        frames, iterations, k = _llrs(llr, code.n), checked_iterations(iterations), code.k
        if self._shape not in (None, frames.shape):
            raise PairbpError(
                f"this decoder holds frames of shape {self._shape}, not {frames.shape}: make a new one"
            )
        self._shape, batch, extrinsic = frames.shape, frames.shape[:-1], np.empty(frames.shape)
        self.message, converged = np.empty((*batch, k), np.uint8), np.empty(batch, bool)
        for index in np.ndindex(batch):
            frame, own = self._frame_at(index), frames[index].clip(-_SUREST, _SUREST)
            given = code._frame(own)
            _, converged[index] = frame.run(given, iterations)
            extrinsic[index] = code._extrinsic(code._layers.in_order(frame.extrinsic()), given, own)
            self.message[index] = frame.ones().ravel()[:k]
        self.converged = converged[()]
        return extrinsic


@lru_cache(maxsize=16)
def _kept_frame(decoder: Decoder, layers: Layers, thread: int) -> Frame:
    """New memory for each frame would take as long as twenty iterations in integers."""
    return decoder.frame(layers)


def _llrs(llr: ArrayLike, n: int) -> np.ndarray:
    frames = _frames("llr", llr, n)
    if np.isnan(frames.max(initial=0)):
        require_all(~np.isnan(frames), "llr", frames, "a number")
    return frames


def _frames(name: str, value: ArrayLike, length: int, kinds: str = "iuf") -> np.ndarray:
    array = as_numbers(name, value, kinds)
    if array.shape[-1:] != (length,):
        raise PairbpError(f"{name} must have shape (..., {length}) for this code, not {array.shape}")
    return array


def table_lines(name: str) -> list[str]:
    """Of a file in tables/."""
    return files(__package__).joinpath("tables", name).read_text(encoding="ascii").splitlines()
