"""Floating-point detectors. Each maps a flat batch to LLRs of shape (vectors, tx, bits)."""

import numpy as np

from ..arrays import Complexes, Floats
from ..design.options import Options
from ..errors import PairbpError
from ..mimo.constellations import SQUARE_QAM, Constellation
from ..mimo.inputs import Batch, Streams
from .bidiag import bidiag
from .bp1 import bp1
from .gaussian import gaussian
from .layered import layered
from .ml import ml
from .mmse import mmse
from .mrf import mrf
from .pairwise import pairwise
from .posterior import posterior

_MOST_BITS = {"ml": 24, "bp1": 20}
_MOST_CLIPPED_BITS = 32
# Priors saturate here. e^−1000 is below the least double. Per-axis messages try two source levels, and where
# a prior rules out both, it passes into the result as confidence in a wrong symbol.
_MOST_PRIOR, _MOST_AXIS_PRIOR = 1000.0, 32.0


def require_feasible(
    streams: int, symbols: Constellation, detector: str, options: Options, total_bits: int | None = None
) -> None:
    """Refuse options that the link does not suit, and a search that would not end in a useful time.

    `total_bits` is the most that any vector carries, where the streams do not all have the modulation's.
    """
    joint = options.degree or streams
    if joint > streams:
        raise PairbpError(f"degree is {joint}, but there are only {streams} streams")
    if options.per_axis and not symbols.square:
        raise PairbpError(
            f"per-axis messages, as in preset 'receiver', need one of {', '.join(SQUARE_QAM.values())}, "
            f"not {symbols.name}"
        )
    total_bits = joint * symbols.bits if total_bits is None else total_bits
    clipped = options.maxlog and options.clip is not None
    if detector in _MOST_BITS and total_bits > (
        most := _MOST_CLIPPED_BITS if clipped else _MOST_BITS[detector]
    ):
        each, remedy = "an antenna", ", so give a lower degree"
        if detector == "ml":
            each, remedy = "a vector", "" if clipped else f", or 2^{_MOST_CLIPPED_BITS} with maxlog and clip"
        raise PairbpError(
            f"{detector} on {joint} streams of {symbols.name} has 2^{total_bits} hypotheses "
            f"{each}; the limit is 2^{most}{remedy}"
        )


def require_suited(batch: Batch, symbols: Constellation, detector: str, options: Options) -> None:
    """`require_feasible` for a batch, whose bits and priors the detector must also take."""
    baseline = detector in ("ml", "mmse")
    if batch.bits is not None and not (baseline or options.per_axis):
        raise PairbpError("bits is for layered, ml and mmse, and for bp3 and bp2 with preset='receiver'")
    if batch.prior is not None and not (baseline or detector in ("bp3", "bp2", "layered")):
        raise PairbpError(f"{detector} takes no prior: bp3, bp2, layered, ml and mmse do")
    searched = batch.bits if detector == "ml" else None
    total_bits = None if searched is None else int(searched.sum(axis=-1).max(initial=0))
    require_feasible(batch.H.shape[-1], symbols, detector, options, total_bits)


def detect_float(
    y: Complexes,
    H: Complexes,
    noise_var: Floats,
    symbols: Constellation,
    detector: str,
    options: Options,
    streams: Streams,
) -> Floats:
    """Extrinsic LLRs from one detector, on checked, contiguous inputs."""
    if detector == "layered" and not (received := H.any(axis=1)).all():  # it is no root, as in fixed point
        streams = streams._replace(
            bits=np.where(received, symbols.bits if streams.bits is None else streams.bits, 0)
        )
    if streams.bits is not None and not streams.bits.all():
        H = H * (streams.bits > 0)[:, None]
    if streams.prior is not None:
        most = _MOST_AXIS_PRIOR if options.per_axis else _MOST_PRIOR
        streams = streams._replace(prior=streams.prior.clip(-most, most))
    if detector == "ml":
        llr = ml(y, H, noise_var, symbols, options, streams)
    elif detector in ("bp1", "mrf"):
        llr = (bp1 if detector == "bp1" else mrf)(y, H, noise_var, symbols, options)
    elif detector == "mmse" or H.shape[-1] == 1:
        # One stream has no pairs, and its MMSE marginal is exact.
        llr = mmse(y, H, noise_var, symbols, options.maxlog, streams)
    elif detector == "layered":
        llr = layered(posterior(y, H, noise_var), symbols, options, streams)
    elif detector == "bidiag":
        llr = bidiag(posterior(y, H, noise_var), symbols, options)
    elif detector in ("bp2", "bp3"):
        llr = pairwise(posterior(y, H, noise_var), symbols, detector, options, streams)
    else:
        llr = gaussian(posterior(y, H, noise_var), symbols, detector, options)
    if streams.prior is not None:
        llr -= streams.prior
    if streams.bits is not None:
        llr = np.where(np.arange(symbols.bits) < streams.bits[..., None], llr, 0.0)
    llr = llr * options.llr_scale
    return llr if options.clip is None else llr.clip(-options.clip, options.clip)
