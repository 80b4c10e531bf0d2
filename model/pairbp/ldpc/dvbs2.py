"""The 21 LDPC codes of DVB-S2, ETSI EN 302 307."""

import re
from fractions import Fraction
from functools import cache
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from ..errors import PairbpError
from .code import Code, table_lines
from .layers import Layers

_RATES = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")
_RATES_OF = {64800: _RATES, 16200: _RATES[:-1]}
_LIFTING = 360


class Dvbs2Code(Code):
    """A codeword is its k message bits, then n − k parity bits."""

    def __init__(self, rate: str, n: int) -> None:
        lines = table_lines(f"n{n}_r{rate.replace('/', '_')}.txt")
        addresses = [[int(word) for word in line.split()] for line in lines]
        self.rate, self.n, self.k = rate, n, _LIFTING * len(addresses)
        self.name = f"dvbs2-{rate}{'-short' if n == 16200 else ''}"
        self._layers = _layers(addresses, (n - self.k) // _LIFTING)

    def __repr__(self) -> str:
        return f"pairbp.dvbs2({self.rate!r}, n={self.n})"

    def _codeword(self, message: NDArray[np.uint8]) -> NDArray[np.uint8]:
        word = np.zeros(self.n, np.uint8)
        word[: self.k] = message
        sums = self._layers.sums(word.reshape(-1, _LIFTING))
        word[self.k :] = np.bitwise_xor.accumulate(sums.T.ravel())
        return word


def _layers(addresses: list[list[int]], count: int) -> Layers:
    """Check c is lane c // count of layer c % count, and parity bit c is held at the same place.

    Each check has its own parity bit and the one before, which the first check lacks.
    """
    edges: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for row, line in enumerate(addresses):
        for address in line:
            edges[address % count].append((row, address // count))
    parity = len(addresses)
    for layer, own in enumerate(edges):
        own += [(parity + layer, 0), (parity + (layer - 1) % count, int(layer == 0))]
    return Layers.of(_LIFTING, edges, woven=count, lacking=len(edges[0]) - 1)


_code = cache(Dvbs2Code)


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
    if not isinstance(n, Integral) or n not in _RATES_OF:
        raise PairbpError(f"a DVB-S2 frame has n = 64800 or 16200 bits, not {n!r}")
    for name in _RATES_OF[int(n)]:
        if _is_rate(name, rate):
            return _code(name, int(n))
    raise PairbpError(f"DVB-S2 has no rate {rate!r} at n = {n}: choose from {', '.join(_RATES_OF[int(n)])}")


def _is_rate(name: str, rate: object) -> bool:
    if isinstance(rate, Real):
        return float(Fraction(name)) == float(rate)
    return name == re.sub(r"\s", "", str(rate)).replace("_", "/")
