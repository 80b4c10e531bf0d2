"""The 21 LDPC codes of DVB-S2, ETSI EN 302 307."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache
from importlib.resources import files
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import PairbpError
from ..mimo.inputs import as_numbers, require_all
from .decoder import LANES, Decoder, Layers

_RATES = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")
RATES_OF = {64800: _RATES, 16200: _RATES[:-1]}


class Code:
    """A systematic code: a codeword is its k message bits, then n − k parity bits."""

    def __init__(self, rate: str, n: int) -> None:
        table = f"n{n}_r{rate.replace('/', '_')}.txt"
        text = files(__package__).joinpath("tables", table).read_text(encoding="ascii")
        addresses = [[int(word) for word in line.split()] for line in text.splitlines()]
        self.rate, self.n, self.k = rate, n, LANES * len(addresses)
        self.name = f"dvbs2-{rate}{'-short' if n == 16200 else ''}"
        self._layers = _layers(addresses, (n - self.k) // LANES)
        lanes = (np.arange(LANES) - self._layers.shifts[:, None]) % LANES
        self._taps = self._layers.rows[:, None] * LANES + lanes

    def __repr__(self) -> str:
        return f"pairbp.dvbs2({self.rate!r}, n={self.n})"

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Codewords, (..., n), from message bits, (..., k)."""
        message = _frames("bits", bits, self.k, kinds="biuf")
        require_all((message == 0) | (message == 1), "bits", message, "0 or 1")
        words = np.zeros((*message.shape[:-1], self.n), np.uint8)
        words[..., : self.k] = message
        for word in words.reshape(-1, self.n):
            sums = np.bitwise_xor.reduceat(word[self._taps], self._layers.starts[:-1])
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
            algorithm: ``sum-product``, or normalised ``min-sum``.
            iterations: the most passes over the layers.
            scale: min-sum's factor on each check's replies.
            early_stop: whether a frame ends once its decisions are a codeword.
        """
        decoder, frames = Decoder(algorithm, iterations, scale, early_stop), _frames("llr", llr, self.n)
        require_all(~np.isnan(frames), "llr", frames, "a number")
        bits = np.empty((*frames.shape[:-1], self.k), np.uint8)
        for index in np.ndindex(frames.shape[:-1]):
            frame = frames[index]
            rows = np.concatenate([frame[: self.k].reshape(-1, LANES), frame[self.k :].reshape(LANES, -1).T])
            bits[index] = decoder.run(self._layers, rows)[0].ravel()[: self.k] < 0
        return bits


def _frames(name: str, value: ArrayLike, length: int, kinds: str = "iuf") -> np.ndarray:
    array = as_numbers(name, value, kinds)
    if array.shape[-1:] != (length,):
        raise PairbpError(f"{name} must have shape (..., {length}) for this code, not {array.shape}")
    return array


def _layers(addresses: list[list[int]], count: int) -> Layers:
    """Check c is lane c // count of layer c % count, and parity bit c is held at the same place."""
    edges: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for row, line in enumerate(addresses):
        for address in line:
            edges[address % count].append((row, address // count))
    parity = len(addresses)
    for layer, own in enumerate(edges):
        own += [(parity + layer, 0), (parity + (layer - 1) % count, int(layer == 0))]
    rows, shifts = np.array([edge for own in edges for edge in own]).T.copy()
    return Layers(np.cumsum([0, *map(len, edges)]), rows, shifts)


_code = cache(Code)


def dvbs2(rate: str | float = "3/4", n: int = 64800) -> Code:
    """A DVB-S2 LDPC code, with ``n``, ``k``, ``encode`` and ``decode``.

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
        if float(Fraction(name)) == float(rate) if isinstance(rate, Real) else name == _spelt(rate):
            return _code(name, int(n))
    raise PairbpError(f"DVB-S2 has no rate {rate!r} at n = {n}: choose from {', '.join(RATES_OF[int(n)])}")


def _spelt(rate: object) -> str:
    return re.sub(r"\s", "", str(rate)).replace("_", "/")


def named_code(name: str) -> Code:
    """The code that ``dvbs2-3/4`` or ``dvbs2-3/4-short`` names."""
    match = re.fullmatch(r"dvb-?s2[-_ ]?(\d+[/_]\d+)([-_ ]short)?", name.strip().lower())
    if not match:
        raise PairbpError(f"a code is named as in dvbs2-3/4 or dvbs2-3/4-short, not {name!r}")
    return dvbs2(match[1], 16200 if match[2] else 64800)
