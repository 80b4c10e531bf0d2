"""A quick stand-in for `fxpmath.Fxp`, with only what the specification uses. Tests run it on both.

fxpmath checks and converts every result, in a dozen passes. An exact sum or product needs none of that.
Here words lie in the narrowest integers that hold them, and with the vectors next to each other in memory,
so that numpy's inner loops are long.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...design.formats import Format, limit_words, round_words


def _integers(width: int) -> type:
    return np.int16 if width <= 16 else np.int32 if width <= 32 else np.int64


class QuickFxp:
    """A signed array, val·2**-n_frac, whose words need at most `n_word` bits."""

    def __init__(self, val: NDArray[Any], n_word: int, n_frac: int) -> None:
        self.val: NDArray[Any] = np.asarray(val, _integers(n_word), order="F")
        self.n_word, self.n_frac, self.shape, self.ndim = n_word, n_frac, val.shape, val.ndim

    def __getitem__(self, index: Any) -> Self:
        return type(self)(self.val[index], self.n_word, self.n_frac)

    def __add__(self, other: Self) -> Self:
        return self._sum(np.add, other)

    def __sub__(self, other: Self) -> Self:
        return self._sum(np.subtract, other)

    def __mul__(self, other: Self) -> Self:
        width = self.n_word + other.n_word
        product = np.multiply(self._words(self.n_frac, width), other._words(other.n_frac, width), order="F")
        return type(self)(product, width, self.n_frac + other.n_frac)

    def requantise(self, form: Format) -> tuple[NDArray[Any], NDArray[Any]]:
        """Its words rounded to `form`, and those limited to it."""
        frac = max(self.n_frac, form.frac)
        drop = frac - form.frac
        width = max(self.n_word + (frac - self.n_frac), drop + 1, form.width + 1) + 1
        rounded = round_words(self._words(frac, width), drop, form.rounding)
        return rounded, limit_words(rounded, form)

    def _sum(self, operation: np.ufunc, other: Self) -> Self:
        frac = max(self.n_frac, other.n_frac)
        width = max(self.n_word - self.n_frac, other.n_word - other.n_frac) + frac + 1
        return type(self)(
            operation(self._words(frac, width), other._words(frac, width), order="F"), width, frac
        )

    def _words(self, frac: int, width: int) -> NDArray[Any]:
        """At a fraction that is no coarser, in integers of at least `width` bits."""
        words: NDArray[Any] = self.val.astype(_integers(width), copy=False)
        return words << (frac - self.n_frac) if frac > self.n_frac else words


def gather(words: NDArray[Any], index: NDArray[Any]) -> NDArray[Any]:
    """np.take_along_axis on the last axis, in one flat look-up, which is several times quicker."""
    rows = words[..., :1]
    row_numbers = np.arange(rows.size).reshape(rows.shape, order="F")
    places = np.add(row_numbers, np.multiply(index, rows.size, dtype=np.intp), order="F")
    found: NDArray[Any] = words.ravel("F").take(places.T).T
    return found
