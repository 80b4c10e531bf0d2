"""Checks what a user says of each stream: its bits a symbol, their priors, and the gain on their LLRs."""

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


def with_llr_gain(batch: Batch, llr_gain: ArrayLike | None) -> Batch:
    """`batch` with the factor on each vector's LLRs, (...), checked and broadcast to its shape."""
    if llr_gain is None:
        return batch
    llr_gain = as_numbers("llr_gain", llr_gain, "iuf")
    _require_shape("llr_gain", llr_gain.shape, batch.shape, ())
    require_all((llr_gain >= 1 / 256) & (llr_gain <= 16), "llr_gain", llr_gain, "from 1/256 to 16")
    return batch._replace(llr_gain=np.broadcast_to(llr_gain, batch.shape))


def _require_shape(name: str, shape: tuple[int, ...], batch: tuple[int, ...], tail: tuple[int, ...]) -> None:
    leading = shape[: max(len(shape) - len(tail), 0)]
    fits = len(leading) <= len(batch) and all(
        given in (1, needed) for given, needed in zip(leading[::-1], batch[::-1], strict=False)
    )
    if not fits or shape[len(leading) :] != tail:
        raise PairbpError(
            f"{name} must have shape {batch + tail}, or leading axes that broadcast to it, not {shape}"
        )
