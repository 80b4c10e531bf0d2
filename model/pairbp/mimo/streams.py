"""Checks what a user says of each stream: its bits a symbol, and the priors of those bits."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PairbpError
from .constellations import SQUARE_QAM, Constellation
from .inputs import Batch, as_numbers, require_all


def with_streams(
    batch: Batch, symbols: Constellation, bits: ArrayLike | None, prior: ArrayLike | None
) -> Batch:
    """`batch` with `bits`, (..., tx), and `prior`, (..., tx, bits), checked and broadcast to its shape."""
    tx = batch.H.shape[-1]
    if bits is not None:
        if not symbols.square:
            raise PairbpError(f"bits needs one of {', '.join(SQUARE_QAM.values())}, not {symbols.name}")
        bits, allowed = as_numbers("bits", bits, "iuf"), range(0, symbols.bits + 1, 2)
        _require_shape("bits", bits.shape or (tx,), batch.shape, (tx,))
        rule = f"one of {', '.join(map(str, allowed))} with {symbols.name}"
        require_all(np.isin(bits, allowed), "bits", bits, rule)
        batch = batch._replace(bits=np.broadcast_to(bits, (*batch.shape, tx)))
    if prior is not None:
        prior = as_numbers("prior", prior, "iuf")
        _require_shape("prior", prior.shape, batch.shape, (tx, symbols.bits))
        require_all(~np.isnan(prior), "prior", prior, "a number, and 0 where nothing is known")
        batch = batch._replace(prior=np.broadcast_to(prior, (*batch.shape, tx, symbols.bits)))
    return batch


def _require_shape(name: str, shape: tuple[int, ...], batch: tuple[int, ...], tail: tuple[int, ...]) -> None:
    leading = shape[: -len(tail)]
    fits = len(leading) <= len(batch) and all(
        given in (1, needed) for given, needed in zip(leading[::-1], batch[::-1], strict=False)
    )
    if not fits or shape[-len(tail) :] != tail:
        raise PairbpError(
            f"{name} must have shape {batch + tail}, or leading axes that broadcast to it, not {shape}"
        )
