"""`hard_vectors`: the benches' stimulus, for users' own tests."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from pairbp import Design, Words
from pairbp.arrays import Ints
from pairbp.design import require_design
from pairbp.design.buses import LLR_GAIN
from pairbp.errors import PairbpError, true_or_false, whole_number
from pairbp.fixed.words import require_streams, word_batch
from pairbp.mimo import constellation

from ..dut.inputs import Inputs, as_inputs, input_signals, noise_name
from .constrained import modes
from .directed import hard_inputs
from .links import Constraints, links

MOST_VECTORS = 1_000_000
Range = float | Sequence[float] | None


class Vectors(NamedTuple):
    """Raw words for every input port of a design, with a row for each vector. `Driver.send` takes them.

    Attributes:
        y, H, noise_var: as in `pairbp.Words`. A receiver's H, noise_var and bits stand still in a packet.
        bits: (count, tx), each stream's bits a symbol, or None if the design takes none.
        prior: (count, tx, bits) words of the ``llr`` format, or None without ``soft_input``.
        last: (count,), whether each vector ends a packet.
        llr_gain: (count,) words, in which 4096 is 1, or None unless the design is an uplink.
        width: (count,), the channels in each vector's frame, or None likewise. A packet's first vectors bring
            them, and the others repeat them in turn.

    Example:
        >>> import pairbp, pairbp_cosim
        >>> design = pairbp.Design.default(1, 2, "qpsk", preset="receiver")
        >>> v = pairbp_cosim.hard_vectors(design, 6, packets=True, lengths=3)
        >>> v.last.tolist()
        [False, False, True, False, False, True]
        >>> pairbp.detect_words(v.y, v.H, v.noise_var, design, bits=v.bits, prior=v.prior).shape
        (6, 2, 2)
    """

    y: Ints
    H: Ints
    noise_var: Ints
    bits: Ints | None
    prior: Ints | None
    last: NDArray[np.bool_]
    llr_gain: Ints | None = None
    width: Ints | None = None


@overload
def hard_vectors(
    design: Design,
    count: int,
    seed: int = 0,
    *,
    packets: Literal[False] = False,
    snr_db: Range = None,
    condition: Range = None,
) -> Words: ...
@overload
def hard_vectors(
    design: Design,
    count: int,
    seed: int = 0,
    *,
    packets: Literal[True],
    snr_db: Range = None,
    condition: Range = None,
    bits: int | Iterable[int] | None = None,
    lengths: Range = None,
) -> Vectors: ...
def hard_vectors(
    design: Design,
    count: int,
    seed: int = 0,
    *,
    packets: bool = False,
    snr_db: Range = None,
    condition: Range = None,
    bits: int | Iterable[int] | None = None,
    lengths: Range = None,
) -> Words | Vectors:
    """`count` vectors of raw words: the directed ones first, then constrained-random ones.

    The directed ones have ties, singular channels, and a saturation of each format for which one is found.
    For a receiver design, runs of up to 200 vectors have the same H and noise_var.

    With any constraint, every vector is instead a real link that keeps to it, as measured on its words.
    A range is the lowest and the highest value, or one value, which an SNR or a condition meets to 0.1 dB.

    Args:
        design: the detector.
        count, seed: how many vectors, and which.
        packets: whether to return `Vectors`, with a receiver's packets, modulations and priors.
        snr_db: a range of the mean power of H's entries over noise_var. The default is -5 to 40 dB.
        condition: a range of H's greatest singular value over its least. The default is Rayleigh fading.
        bits: the values from which each stream of each packet draws its bits a symbol. Any byte is allowed,
            and the RTL takes one that is not valid as 0, though `pairbp.detect_words` refuses it.
        lengths: a range of the vectors in a packet. The last packet may be cut short.

    Returns:
        `pairbp.Words`, with y as (count, rx, 2), H as (count, rx, tx, 2) and noise_var as (count,),
        or `Vectors`.

    Example:
        >>> import pairbp, pairbp_cosim
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp_cosim.hard_vectors(design, 20)
        >>> pairbp.detect_words(*words, design).shape
        (20, 2, 2)
        >>> pairbp_cosim.hard_vectors(design, 20, snr_db=(10, 20), condition=(30, 100)).H.shape
        (20, 2, 2, 2)
    """
    require_design(design)
    count, seed = whole_number("count", count, 1, MOST_VECTORS), whole_number("seed", seed, 0, 10**30)
    packets = true_or_false("packets", packets)
    require_streams(design, bits, None)
    if lengths is not None and not design.interface.shares_channel:
        raise PairbpError("this design takes a channel with every vector, so its packets have no lengths")
    if not packets and (bits is not None or lengths is not None):
        raise PairbpError("bits and lengths need packets=True, since Words can hold neither")

    if all(constraint is None for constraint in (snr_db, condition, bits, lengths)):
        signals = input_signals(design, hard_inputs(design, count, seed))
        if design.interface.takes_bits:
            signals["bits"] = modes(design, signals["bits"])
    else:
        # Words name no modulation, so their streams must all have the design's.
        values = bits if packets else constellation(design.modulation).bits
        wanted = Constraints.checked(design, snr_db, condition, values, lengths)
        signals = input_signals(design, links(design, count, seed, wanted))
    words = Words(signals["y"], signals["H"], signals[noise_name(design)])
    if not packets:
        return words
    last = signals.get("last", np.ones(count)) != 0
    return Vectors(
        *words, signals.get("bits"), signals.get("prior"), last, signals.get("llr_gain"), signals.get("width")
    )


def checked_inputs(design: Design, vectors: Vectors) -> Inputs:
    """What a user's `Vectors` send. The final vector ends a packet in any case."""
    require_streams(design, vectors.bits, vectors.prior, vectors.llr_gain)
    batch = word_batch(design, vectors.y, vectors.H, vectors.noise_var, None, vectors.prior)
    if len(batch.shape) != 1:
        raise PairbpError(f"Vectors must have one leading axis, a row for each vector, not {batch.shape}")
    given = {"y": batch.y, "H": batch.H, noise_name(design): batch.noise_var, "prior": batch.prior}
    signals = {name: np.array(part, np.int64) for name, part in given.items() if part is not None}
    if design.interface.takes_bits:
        bits = constellation(design.modulation).bits if vectors.bits is None else vectors.bits
        signals["bits"] = _words("bits", bits, (*batch.shape, design.tx), 255)
    if design.interface.has_frames:
        gain = 1 << LLR_GAIN.frac if vectors.llr_gain is None else vectors.llr_gain
        signals["llr_gain"] = _words("llr_gain", gain, batch.shape, LLR_GAIN.max)
        signals["width"] = _words(
            "width", 1 if vectors.width is None else vectors.width, batch.shape, design.store
        )
    if design.interface.shares_channel:
        signals["last"] = _words("last", vectors.last, batch.shape, 1)
        inside = np.flatnonzero(signals["last"][:-1] == 0)
        if "width" in signals and np.diff(signals["width"])[inside].any():
            raise PairbpError("width changes inside a packet: set last on the vector before each change")
        sent = input_signals(design, as_inputs(signals))
        for name in ("H", noise_name(design), "bits", "llr_gain"):
            if name in signals and (sent[name] != signals[name]).any():
                shown = "noise_var" if name == "noise_cov" else name
                raise PairbpError(
                    f"{shown} changes inside a packet: set last on the vector before each change"
                )
    return as_inputs(signals)


def _words(name: str, value: object, shape: tuple[int, ...], most: int) -> Ints:
    array = np.asarray(value)
    if array.dtype.kind not in "biu" or not np.all((array >= 0) & (array <= most)):
        raise PairbpError(f"{name} must be whole numbers from 0 to {most}")
    try:
        return np.broadcast_to(array, shape).astype(np.int64)
    except ValueError:
        raise PairbpError(f"{name} must have shape {shape}, not {array.shape}") from None
