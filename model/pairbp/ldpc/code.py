"""The 21 LDPC codes of DVB-S2, ETSI EN 302 307."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, lru_cache
from importlib.resources import files
from numbers import Integral, Real
from threading import get_ident

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..errors import PairbpError
from ..mimo.inputs import as_numbers, require_all
from .decoder import Decoder, Frame, checked_iterations
from .layers import LANES, Layers, layers_of

_RATES = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")
RATES_OF = {64800: _RATES, 16200: _RATES[:-1]}
_SUREST = np.float64(1000)
"""A soft decoder's input saturates here, so that single precision can take it off again."""


class Code:
    """A systematic code: a codeword is its k message bits, then n − k parity bits."""

    def __init__(self, rate: str, n: int) -> None:
        table = f"n{n}_r{rate.replace('/', '_')}.txt"
        text = files(__package__).joinpath("tables", table).read_text(encoding="ascii")
        addresses = [[int(word) for word in line.split()] for line in text.splitlines()]
        self.rate, self.n, self.k = rate, n, LANES * len(addresses)
        self.name = f"dvbs2-{rate}{'-short' if n == 16200 else ''}"
        self._layers = layers_of(addresses, (n - self.k) // LANES)

    def __repr__(self) -> str:
        return f"pairbp.dvbs2({self.rate!r}, n={self.n})"

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Codewords, (..., n), from message bits, (..., k)."""
        message = _frames("bits", bits, self.k, kinds="biuf")
        require_all((message == 0) | (message == 1), "bits", message, "0 or 1")
        words = np.zeros((*message.shape[:-1], self.n), np.uint8)
        words[..., : self.k] = message
        for word in words.reshape(-1, self.n):
            sums = self._layers.sums(word.reshape(-1, LANES))
            word[self.k :] = np.bitwise_xor.accumulate(sums.T.ravel())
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
            frame.run(frames[index], decoder.iterations)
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
        return SoftDecoder(self._layers, self.n, self.k, Decoder(algorithm, 1, scale, early_stop))


class SoftDecoder:
    """The decoder's side of a turbo loop.

    Attributes:
        message: the bits, (..., k), as the last `run` left them.
        converged: whether each frame's decisions were then a codeword, (...).
    """

    def __init__(self, layers: Layers, n: int, k: int, decoder: Decoder) -> None:
        self._n, self._k, self._frame_at = n, k, cache(lambda _: decoder.frame(layers))
        self._shape: tuple[int, ...] | None = None
        self.message: NDArray[np.uint8] = np.empty((0, k), np.uint8)
        self.converged: NDArray[np.bool_] | np.bool_ = np.False_

    def run(self, llr: ArrayLike, iterations: int = Decoder.iterations) -> Floats:
        """Extrinsic LLRs, (..., n): what the other bits say of each. Add `llr` for the posterior.

        `llr`, (..., n), replaces that of the last call, and the checks go on from where they were.
        """
        frames, iterations, k = _llrs(llr, self._n), checked_iterations(iterations), self._k
        if self._shape not in (None, frames.shape):
            raise PairbpError(
                f"this decoder holds frames of shape {self._shape}, not {frames.shape}: make a new one"
            )
        self._shape, batch, extrinsic = frames.shape, frames.shape[:-1], np.empty(frames.shape)
        self.message, converged = np.empty((*batch, k), np.uint8), np.empty(batch, bool)
        for index in np.ndindex(batch):
            frame = self._frame_at(index)
            _, converged[index] = frame.run(frames[index].clip(-_SUREST, _SUREST), iterations)
            rows, out = frame.extrinsic(), extrinsic[index]
            out[:k], out[k:] = rows.ravel()[:k], rows[k // LANES :].T.ravel()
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


_code = cache(Code)


def dvbs2(rate: str | float = "3/4", n: int = 64800) -> Code:
    """A DVB-S2 LDPC code, with ``n``, ``k``, ``encode``, ``decode`` and ``soft_decoder``.

    Args:
        rate: ``"1/4"`` to ``"9/10"``. A short frame goes by its nominal rate, which may differ from k/n.
        n: 64800, or 16200 for a short frame.

    Returns:
        A code whose ``encode`` takes bits, (..., k), to codewords, (..., n), and whose ``decode`` takes
        LLRs, (..., n), to bits, (..., k).

    Example:
        >>> import numpy as np, pairbp
        >>> code = pairbp.dvbs2("3/4", n=16200)
        >>> message = np.arange(code.k) % 2
        >>> llr = 2.0 - 4.0 * code.encode(message)
        >>> llr[:100] = 0  # erased
        >>> np.array_equal(code.decode(llr), message)
        True
    """
    if not isinstance(n, Integral) or n not in RATES_OF:
        raise PairbpError(f"a DVB-S2 frame has n = 64800 or 16200 bits, not {n!r}")
    for name in RATES_OF[int(n)]:
        if _is_rate(name, rate):
            return _code(name, int(n))
    raise PairbpError(f"DVB-S2 has no rate {rate!r} at n = {n}: choose from {', '.join(RATES_OF[int(n)])}")


def _is_rate(name: str, rate: object) -> bool:
    if isinstance(rate, Real):
        return float(Fraction(name)) == float(rate)
    return name == re.sub(r"\s", "", str(rate)).replace("_", "/")


def named_code(name: str) -> Code:
    """The code that ``dvbs2-3/4`` or ``dvbs2-3/4-short`` names."""
    match = re.fullmatch(r"dvb-?s2[-_ ]?(\d+[/_]\d+)([-_ ]short)?", name.strip().lower())
    if not match:
        raise PairbpError(f"a code is named as in dvbs2-3/4 or dvbs2-3/4-short, not {name!r}")
    return dvbs2(match[1], 16200 if match[2] else 64800)
