"""Where a sweep's channels come from. Every source has unit mean power an entry, before `powers_db`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats, Ints
from ..errors import PairbpError, real_number
from .draws import Generators, indices, normals, receive
from .inputs import MAX_DIMENSION, require_all

Received = Callable[[float], Complexes]
"""From a noise variance to y. The draws are the same for each."""


def _gaussian(rngs: Generators, count: int, *shape: int) -> Complexes:
    """Independent CN(0, 1) samples: (count, *shape) from each generator."""
    return normals(rngs, 2 * count * math.prod(shape), 0.5**0.5).view(np.complex128).reshape(-1, *shape)


def _listed(rng: np.random.Generator | Generators) -> Generators:
    return [rng] if isinstance(rng, np.random.Generator) else rng


@dataclass(frozen=True, eq=False)
class Channels:
    """Rayleigh fading, or, if `measured` is given, its rows picked at random."""

    rx: int
    tx: int
    name: str = "i.i.d. Rayleigh"
    measured: Complexes | None = None
    mixing: tuple[Floats, Floats] | None = None
    """Square roots of the correlation matrices of the antennas and of the streams."""
    powers_db: tuple[float, ...] | None = None
    """A gain on each stream's column."""
    slots: Ints | None = None
    """(slots, length): the rows of `measured` that each slot's vectors meet, in the order of sending."""

    @classmethod
    def kronecker(cls, rx: int, tx: int, at_rx: float, at_tx: float) -> "Channels":
        """Correlated Rayleigh: E H[a,i]·H[b,j]* = at_rx^|a−b| · at_tx^|i−j|."""

        def root(side: int, value: float) -> Floats:
            value = real_number("a correlation", value, "from 0 to 1", lambda x: 0 <= x <= 1)
            # The Cholesky factor of that matrix, which unlike the numerical one holds at 1 too.
            factor = np.tril(value ** abs(np.subtract.outer(np.arange(side), np.arange(side))))
            factor[:, 1:] *= (1 - value**2) ** 0.5
            return np.asarray(factor, np.float64)

        mixing = root(rx, at_rx), root(tx, at_tx)
        return cls(rx, tx, f"Kronecker Rayleigh, rx {at_rx:g}, tx {at_tx:g}", mixing=mixing)

    @classmethod
    def from_measured(cls, H: NDArray[Any], source: str, name: str) -> "Channels":
        """H, (..., rx, tx). One factor scales the whole set, so fades stay. Errors name the `source`."""
        if H.ndim < 2 or not H.size or max(H.shape[-2:]) > MAX_DIMENSION:
            raise PairbpError(
                f"H in {source} has shape {H.shape}; it must be (count, rx, tx), with at least one channel "
                f"and at most {MAX_DIMENSION} antennas and streams"
            )
        require_all(np.isfinite(H), f"{source}: H", H, "finite")
        rx, tx = H.shape[-2:]
        parts = np.array(H, np.complex128, order="C").reshape(-1, rx, tx).view(np.float64)
        if not parts.any():
            raise PairbpError(f"H in {source} is all zero, so it cannot be scaled to unit power")
        parts /= np.abs(parts).max()  # first, so that the squares neither overflow nor vanish
        parts /= np.sqrt(2 * np.mean(parts**2))
        return cls(rx, tx, name, parts.view(np.complex128))

    def draw(self, rng: np.random.Generator | Generators, count: int) -> Complexes:
        """(count, rx, tx), from each generator in turn."""
        return self._with_gains(self._fades(_listed(rng), count))

    def draw_blocks(self, rngs: Generators, count: int) -> Complexes:
        """`draw` for a block from each generator. It starts anywhere in one slot, and wraps at the end."""
        if self.slots is None or self.measured is None:
            return self.draw(rngs, count)
        slot, start = np.divmod(indices(rngs, self.slots.size, 1)[:, None], self.slots.shape[1])
        rows = self.slots[slot, (start + np.arange(count)) % self.slots.shape[1]]
        return self._with_gains(self.measured[rows.ravel()])

    def _with_gains(self, H: Complexes) -> Complexes:
        return H if self.powers_db is None else H * 10 ** (np.array(self.powers_db) / 20)

    def _fades(self, rngs: Generators, count: int) -> Complexes:
        if self.measured is not None:
            return self.measured[indices(rngs, len(self.measured), count)]
        H = _gaussian(rngs, count, self.rx, self.tx)
        if self.mixing is not None:
            H = np.einsum("vaj,ij->vai", np.einsum("ab,vbj->vaj", self.mixing[0], H), self.mixing[1])
        return H

    def transmit(
        self, rng: np.random.Generator | Generators, count: int, points: Complexes, noise_var: float
    ) -> tuple[Complexes, Complexes, Ints]:
        """y, H and the indices of the `points` sent."""
        received, H, sent = self.launch(_listed(rng), count, points)
        return received(noise_var), H, sent

    def launch(
        self, rngs: Generators, count: int, points: Complexes, sent: Ints | None = None
    ) -> tuple[Received, Complexes, Ints]:
        """`transmit` for any noise. Seeds rest on the draws' order.

        `points` is one row for all the streams, or a row for each. `sent` is the indices of a coded block
        for each generator, in place of random ones.
        """
        if sent is None:
            H = self.draw(rngs, count)
            sent = indices(rngs, points.shape[-1], count * self.tx).reshape(-1, self.tx)
        else:
            H = self.draw_blocks(rngs, count)
        noise = _gaussian(rngs, count, self.rx)
        rows = np.broadcast_to(points, (self.tx, points.shape[-1])).copy()

        def received(noise_var: float) -> Complexes:
            y = np.empty_like(noise)
            receive(y, noise, noise_var**0.5, H, rows, sent)
            return y

        return received, H, sent
