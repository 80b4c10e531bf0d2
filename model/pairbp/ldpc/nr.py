"""One code block of 5G NR's LDPC code: sections 5.2.2, 5.3.2 and 5.4.2 of 3GPP TS 38.212."""

import math
from bisect import bisect
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import PairbpError
from .checks import CEILING
from .code import Code, table_lines
from .layers import Layers

SYMBOL_BITS = (1, 2, 4, 6, 8, 10)
HIGHEST_RATE = Fraction(19, 20)
"""TS 38.214 lets a receiver skip a block above it."""
_LEAST_K, _MOST_N = 12, 1 << 20
_SET_OF = {
    base << power: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if (base << power) <= 384
}
"""The 51 lifting sizes, and the set of shifts that each takes."""
_PUNCTURED = 2
"""The first columns, which are never sent."""
_CORE = 4
"""The first layers, and as many columns of parity. Each later layer has a column to itself."""


class _Graph(NamedTuple):
    message_columns: int
    columns: int
    starts: tuple[int, ...]
    """The column of the circular buffer at which each redundancy version starts."""

    @property
    def most_k(self) -> int:
        return self.message_columns * max(_SET_OF)


_GRAPHS = {1: _Graph(22, 68, (0, 17, 33, 56)), 2: _Graph(10, 52, (0, 13, 25, 43))}


class NrCode(Code):
    """A codeword is the n bits that rate matching and the bit interleaver send.

    The decoder's frame leaves out the columns that hold only filler bits, and the layers whose own
    parity bits are not sent, since those say nothing of the other bits.
    """

    def __init__(self, k: int, n: int, bits: int, rv: int, base_graph: int, rate: str) -> None:
        self.k, self.n, self.bits, self.rv, self.base_graph = k, n, bits, rv, base_graph
        self.rate, self.name = rate, f"nr-{rate}"
        self.lifting_size = size = _lifting_size(k, base_graph)
        graph, self._first_parity = _GRAPHS[base_graph], -(-k // size)
        sent = _rate_matched(graph, size, k, n, rv).reshape(bits, -1).T.ravel()
        core = graph.message_columns + np.arange(_CORE)
        columns = np.union1d(np.r_[: self._first_parity, core], sent // size)
        self._places = np.searchsorted(columns, sent // size) * size + sent % size
        self._layers, self._length = _layers(base_graph, size, columns.tolist()), len(columns) * size
        # In the sum of the core's layers all the parity cancels, but for one rotation of its first column.
        in_core = slice(self._layers.starts[_CORE])
        shifts = self._layers.shifts[in_core][self._layers.rows[in_core] == self._first_parity]
        self._first_parity_lanes = (np.arange(size) + np.bitwise_xor.reduce(shifts)) % size

    def __repr__(self) -> str:
        options = f"bits={self.bits}, rv={self.rv}, base_graph={self.base_graph}"
        return f"pairbp.nr_ldpc({self.k}, {self.n}, {options})"

    def _codeword(self, message: NDArray[np.uint8]) -> NDArray[np.uint8]:
        frame, sums = np.zeros(self._length, np.uint8), self._layers.sums
        frame[: self.k] = message
        rows = frame.reshape(-1, self.lifting_size)
        parity = rows[self._first_parity :]
        parity[0] = np.bitwise_xor.reduce(sums(rows)[:_CORE])[self._first_parity_lanes]
        parity[1:_CORE] = np.bitwise_xor.accumulate(sums(rows)[: _CORE - 1])
        parity[_CORE:] = sums(rows)[_CORE:]
        return frame.take(self._places)

    def _frame(self, llr: NDArray[Any]) -> Floats:
        """The copies of a repeated bit add up, and are limited first so that inf and −inf cancel."""
        limit = np.float64(CEILING)
        frame = np.asarray(np.bincount(self._places, llr.clip(-limit, limit), self._length), np.float64)
        frame[self.k : self._first_parity * self.lifting_size] = np.inf
        return frame

    def _extrinsic(self, replies: Floats, frame: Floats, llr: Floats) -> Floats:
        """A repeated bit hears its other copies too."""
        return np.asarray(replies[self._places] + (frame[self._places] - llr))


def _lifting_size(k: int, base_graph: int) -> int:
    columns = 22 if base_graph == 1 else (6, 8, 9, 10)[bisect((193, 561, 641), k)]
    return min(size for size in _SET_OF if columns * size >= k)


def _rate_matched(graph: _Graph, size: int, k: int, n: int, rv: int) -> Ints:
    """The place in the whole codeword of each bit that is read from the circular buffer."""
    buffer = np.roll(np.arange(_PUNCTURED * size, graph.columns * size), -graph.starts[rv] * size)
    return np.resize(buffer[(buffer < k) | (buffer >= graph.message_columns * size)], n)


@cache
def _edges(base_graph: int) -> Ints:
    """A row for each edge: its layer, its column, and its shift in each set."""
    return np.loadtxt(table_lines(f"nr_bg{base_graph}.csv"), np.int64, delimiter=",", skiprows=1)


def _layers(base_graph: int, size: int, columns: list[int]) -> Layers:
    """The part of the graph that has these columns. The standard's shifts turn the other way."""
    row_of, first = {column: row for row, column in enumerate(columns)}, _GRAPHS[base_graph].message_columns
    edges: dict[int, list[tuple[int, int]]] = {}
    for layer, column, *shifts in _edges(base_graph).tolist():
        if column in row_of and first + layer in row_of:
            edges.setdefault(layer, []).append((row_of[column], -shifts[_SET_OF[size]] % size))
    return Layers.of(size, list(edges.values()))


_code = lru_cache(maxsize=64)(NrCode)


def nr_ldpc(k: int, n: int, *, bits: int = 1, rv: int = 0, base_graph: int | None = None) -> NrCode:
    """One code block of 5G NR's LDPC code, with the members of a `dvbs2` code.

    Args:
        k: the message bits, from 12 to 8448. Any CRC is among them.
        n: the bits sent, at a rate of at most 0.95. Beyond the end of the circular buffer they repeat.
        bits: a symbol, for the bit interleaver. With 1 the bits stay in the buffer's order.
        rv: the redundancy version, from 0 to 3.
        base_graph: 1 or 2. The default is the standard's choice for k and k/n.

    Returns:
        A code whose ``encode`` takes bits, (..., k), to the bits sent, (..., n), and whose ``decode`` takes
        their LLRs, (..., n), to bits, (..., k).

    Example:
        >>> import numpy as np, pairbp
        >>> code = pairbp.nr_ldpc(1000, 2004, bits=6)
        >>> code.base_graph, code.lifting_size
        (2, 104)
        >>> message = np.arange(code.k) % 2
        >>> llr = 2.0 - 4.0 * code.encode(message)
        >>> llr[:100] = 0  # erased
        >>> np.array_equal(code.decode(llr), message)
        True
    """
    k, bits = _block_size(k), one_of("bits a symbol", bits, SYMBOL_BITS)
    lengths = range(_length(k, HIGHEST_RATE, bits), _MOST_N + 1, bits)
    rule = f"It is a multiple of bits = {bits}, up to {_MOST_N}, at which the rate {k}/n is at most 0.95"
    n = one_of("length n", n, lengths, rule)
    rv, rate = one_of("redundancy version", rv, range(4)), Fraction(k, n)
    return _code(k, n, bits, rv, _base_graph(k, rate, base_graph), str(rate))


def at_rate(rate: Fraction, name: str, k: int | None, bits: int) -> NrCode:
    """With the fewest whole symbols that keep to `rate`, whose `name` it takes. The default k is the most."""
    k = _GRAPHS[_usual_graph(_GRAPHS[1].most_k, rate)].most_k if k is None else _block_size(k)
    return _code(k, _length(k, rate, bits), bits, 0, _base_graph(k, rate, None), name)


def _length(k: int, rate: Fraction, bits: int) -> int:
    return bits * math.ceil(k / rate / bits)


def _block_size(k: object) -> int:
    return one_of("block size", k, range(_LEAST_K, _GRAPHS[1].most_k + 1))


def _usual_graph(k: int, rate: Fraction) -> int:
    """Sections 6.2.2 and 7.2.2, with k for the size of the transport block."""
    return 2 if k <= 292 or (k <= 3824 and rate <= Fraction(67, 100)) or rate <= Fraction(1, 4) else 1


def _base_graph(k: int, rate: Fraction, given: object) -> int:
    number = _usual_graph(k, rate) if given is None else one_of("base graph", given, (1, 2))
    why = "That is the most on base graph 2" + (
        ", which a rate of 1/4 or less takes" if given is None else ""
    )
    one_of("block size", k, range(_LEAST_K, _GRAPHS[number].most_k + 1), why)
    return number


def one_of(what: str, value: object, choices: Sequence[int], why: str = "") -> int:
    """`value` as an int, if it is among the rising `choices`. Otherwise the error names the nearest."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise PairbpError(f"the {what} must be a whole number, not {value!r}")
    number = int(value)
    if number not in choices:
        above = bisect(choices, number)
        nearest = min(choices[max(above - 1, 0) : above + 1], key=lambda choice: abs(choice - number))
        raise PairbpError(
            f"in NR the {what} cannot be {number}: the nearest is {nearest}. {why}".rstrip(". ")
        )
    return number
