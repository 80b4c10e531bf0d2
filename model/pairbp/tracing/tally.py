"""What is kept of one signal over any number of vectors."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..design.formats import Format, lower_limit

MOST_DB = 300.0
"""An error in dB stays within ± this, so that JSON can hold that of an exact signal."""
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023


class Tally:
    """The values that entered a format, before they were limited to it, and the error of what it held."""

    def __init__(self, form: Format, format_name: str | None) -> None:
        self.form, self.format_name = form, format_name
        self.values = self.saturated = self.underflowed = self.saturated_vectors = 0
        self.spoilt_vectors = 0
        """Those of the saturated vectors whose LLRs went wrong."""
        self.first: int | None = None
        """The number of the first vector in which a value was out of range."""
        self.least, self.greatest = math.inf, -math.inf
        self.least_word = self.greatest_word = 0
        """Once rounded."""
        self.compared = self.differing = 0
        self._leading = dict[int, int]()
        self._error_power = self._power = 0.0
        self._hit: Any = False

    def add(self, words: NDArray[Any], frac: int, rounded: Ints, overflowed: NDArray[np.bool_]) -> None:
        """Values of words·2**-frac, with the vectors of the present piece on their first axis."""
        self.values += words.size
        self.underflowed += int(np.count_nonzero(words) - np.count_nonzero(rounded))
        self.least = min(self.least, float(words.min()) * 2.0**-frac)
        self.greatest = max(self.greatest, float(words.max()) * 2.0**-frac)
        self.least_word = min(self.least_word, int(rounded.min()))
        self.greatest_word = max(self.greatest_word, int(rounded.max()))
        for bit, count in _leading_bits(words):
            self._leading[bit - frac] = self._leading.get(bit - frac, 0) + count
        self.saturated += int(np.count_nonzero(overflowed))

    def mark(self, overflowed: NDArray[np.bool_]) -> None:
        """Note the vectors of the present piece in which any value was out of range."""
        self._hit = self._hit | overflowed.any(tuple(range(1, overflowed.ndim)))

    def end_piece(self, start: int, spoilt: NDArray[np.bool_]) -> None:
        """Its vectors are numbered from `start`. `spoilt` says of each whether its LLRs went wrong."""
        hits, self._hit = np.flatnonzero(self._hit), False
        self.saturated_vectors += len(hits)
        self.spoilt_vectors += int(np.count_nonzero(spoilt[hits]))
        if self.first is None and len(hits):
            self.first = start + int(hits[0])

    def compare(self, fixed: Floats, floating: Floats) -> None:
        """Add to the error, but for where `floating` is NaN."""
        known = ~np.isnan(floating)
        if not known.all():
            fixed, floating = fixed[known], floating[known]
        error = fixed - floating
        self.compared += error.size
        self.differing += int(np.count_nonzero(error))
        with np.errstate(over="ignore"):
            self._error_power += float(np.square(error).sum())
            self._power += float(np.square(floating).sum())

    @property
    def error_db(self) -> float | None:
        """The power of the error over that of the floating-point signal."""
        if not self.compared:
            return None
        if math.isinf(self._power):  # beside such values, any word is as good as zero
            return 0.0
        if not self._error_power or not self._power:
            return MOST_DB if self._error_power else -MOST_DB
        return min(max(10 * (math.log10(self._error_power) - math.log10(self._power)), -MOST_DB), MOST_DB)

    @property
    def histogram(self) -> list[list[int]]:
        """Pairs of k and the count of magnitudes from 2**k to below 2**(k + 1). Zeros are left out."""
        return [[bit, count] for bit, count in sorted(self._leading.items())]

    @property
    def integer_bits_needed(self) -> int:
        """The fewest with which no value would have been out of range, the sign apart."""
        spare = lower_limit(self.form) + self.form.max  # −1 where the least word has no positive twin
        below = max(spare - self.least_word, 0) if self.form.signed else 0
        return max(max(self.greatest_word, below).bit_length() - self.form.frac, 0)

    @property
    def overshoot(self) -> int:
        """In LSBs, of the value that lay furthest out of range."""
        return max(self.greatest_word - self.form.max, lower_limit(self.form) - self.least_word, 0)


def _leading_bits(words: NDArray[Any]) -> Iterator[tuple[int, int]]:
    """They are the exponents of the magnitudes as doubles."""
    doubles = np.abs(words.ravel("K"), dtype=np.float64).view(np.int64)
    counts = np.bincount(np.right_shift(doubles, _MANTISSA_BITS, out=doubles))
    for exponent in np.flatnonzero(counts[1:]) + 1:
        yield int(exponent) - _EXPONENT_BIAS, int(counts[exponent])
