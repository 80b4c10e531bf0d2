"""`receive`: the LLRs of `detect`, with all else that a base station needs back."""

from __future__ import annotations  # help() then shows ArrayLike by name

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Complexes, Floats
from .design.design import Design
from .design.uplink import FLAGS, MISFIT_EIGHTHS, UPLINK
from .detection import Call, make_call
from .errors import PairbpError
from .fixed.engines import engine_name
from .fixed.model import uplink_results
from .fixed.words import Flat, piece_words, saturated_words
from .jit import by_vector
from .mimo.constellations import Constellation
from .mimo.inputs import Streams, make_batch
from .reference.mmse import marginals
from .reference.posterior import posterior

_Report = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]
"""The SINRs as ratios, the symbols and the flags' words, of a flat batch."""


@dataclass(frozen=True)
class Reception:
    """What `receive` gives. Each array has the batch's leading axes.

    Attributes:
        llr: (..., tx, bits), as `detect` gives them.
        sinr_db: (..., tx): each stream's SINR after the MMSE filter. It is −inf for a stream that is off.
        symbols: (..., tx), complex: the unbiased MMSE estimates. It is None for a design without ``symbols``.
        clipped: (...): a word of this vector's y or H is at the rail. Floating point has none.
        out_of_range: (...): the vector is beyond the design's formats, so its LLRs may be worse than
            floating point's.
        misfit: (...): some stream lies further from every symbol than the stated noise allows, as when H is
            wrong or stale.

    Example:
        >>> import pairbp
        >>> got = pairbp.receive([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.01, "qpsk")
        >>> got.sinr_db.round(1).tolist(), bool(got.misfit)
        ([20.0, 20.0], False)
    """

    llr: Floats
    sinr_db: Floats
    symbols: Complexes | None
    clipped: NDArray[np.bool_]
    out_of_range: NDArray[np.bool_]
    misfit: NDArray[np.bool_]


def receive(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike | None = None,
    modulation: str | None = None,
    detector: str | None = None,
    engine: str = "float",
    *,
    design: Design | None = None,
    preset: str | None = None,
    noise_cov: ArrayLike | None = None,
    err_var: ArrayLike | None = None,
    bits: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    llr_gain: ArrayLike | None = None,
    **options: Any,
) -> Reception:
    """`detect`, with each stream's SINR and equalised symbol, and each vector's flags.

    It takes the arguments of `detect`, but its default preset is ``uplink``, which fixed point needs. With
    y of (..., symbols, subcarriers, rx) and H of (..., 1, subcarriers, rx, tx), a channel is factored once.

    Raises:
        PairbpError: on bad input or a missing simulator.

    Warns:
        PairbpWarning: as `detect` does.

    Example:
        >>> import numpy as np, pairbp
        >>> H, x = np.array([[1, 0.5], [0.5j, 1]]), np.array([1 + 1j, -1 + 1j]) / 2**0.5
        >>> got = pairbp.receive(H @ x, H, noise_cov=np.diag([0.01, 0.02]), modulation="qpsk")
        >>> got.symbols.round(1).tolist()
        [(0.7+0.7j), (-0.7+0.7j)]
    """
    engine = engine_name(engine)
    batch = make_batch(y, H, noise_var, noise_cov, err_var=err_var, bits=bits)
    preset = UPLINK if preset is None and design is None else preset
    call = make_call(batch, modulation, detector, engine, design, preset, (bits, prior, llr_gain), options)
    if call.design and not call.design.interface.has_frames:
        raise PairbpError("in fixed point, receive needs preset 'uplink': other designs give only LLRs")
    llr, reports = _in_fixed_point(call) if call.design else _in_floating_point(call)
    assert llr is not None, "the batch was scanned"

    shape, tx = call.batch.shape, llr.shape[-2]
    nothing = np.empty((0, tx)), np.empty((0, tx), complex), np.empty(0, int)
    sinr, symbols, flags = (np.concatenate(parts) for parts in zip(nothing, *reports, strict=True))
    with np.errstate(divide="ignore"):
        sinr_db = 10 * np.log10(sinr.reshape(*shape, tx))
    given = symbols.reshape(*shape, tx) if call.design is None or call.design.symbols else None
    raised = (((flags >> bit) & 1).astype(bool).reshape(shape) for bit in range(FLAGS.index("misfit") + 1))
    return Reception(llr, sinr_db, given, *raised)


def _in_fixed_point(call: Call) -> tuple[Floats | None, list[_Report]]:
    reports = list[_Report]()

    def receive_piece(design: Design, piece: Flat, engine: str, llr: Floats) -> int:
        words, f = piece_words(design, piece), design.formats
        found = uplink_results(design, words, engine)
        llr[...] = found["llr"] * f.llr.lsb
        symbols = found["symbol"] @ [1, 1j] if design.symbols else 0j * found["sinr"]
        reports.append((found["sinr"] * f.sinr.lsb, symbols * f.symbol.lsb, found["flags"]))
        return saturated_words(design, words)

    return call.llrs(receive_piece), reports


def _in_floating_point(call: Call) -> tuple[Floats | None, list[_Report]]:
    pieces = call.float_pieces()
    return call.llrs(), [_report(*piece, call.batch.streams(span), call.symbols) for span, piece in pieces]


def _report(
    y: Complexes, H: Complexes, noise_var: Floats, streams: Streams, symbols: Constellation
) -> _Report:
    bits, _ = streams.filled(len(y), H.shape[-1], symbols.bits)
    on = (bits > 0) & H.any(1)
    found = by_vector(marginals(posterior(y, H * on[:, None], noise_var)), len(y))
    mean, precision = found[..., 0] + 1j * found[..., 1], found[..., 2]
    sinr = np.maximum(precision - 1, 0) * on
    unbiased = np.divide(mean * precision, sinr, out=np.zeros_like(mean), where=sinr > 0)

    distance = np.zeros(bits.shape)
    for count in np.unique(bits[on]):
        chosen, points = on & (bits == count), symbols.points_by_bits[count, : 1 << count]
        for part in (np.real, np.imag):
            apart = abs(part(mean[chosen])[:, None] - np.unique(part(points))).min(1)
            distance[chosen] = np.maximum(distance[chosen], apart)
    misfit = (distance * np.sqrt(precision) > MISFIT_EIGHTHS / 8).any(1)
    return sinr, unbiased, misfit.astype(int) << FLAGS.index("misfit")
