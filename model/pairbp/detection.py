"""`detect`, one call for every detector and engine, and `gaussian_bp` for beliefs in place of LLRs."""

from __future__ import annotations  # help() then shows ArrayLike by name

import math
from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats
from .design import architecture_of
from .design.defaults import design_options
from .design.design import Design, options_of, require_agreement, require_design
from .design.options import DETECTORS, PRESETS, Options, preset_options, with_changes
from .design.uplink import UPLINK
from .errors import PairbpError, choose, warn
from .fixed.engines import engine_name
from .fixed.model import detect_piece
from .fixed.words import float_pieces, require_streams, warn_of_saturation
from .jit import LANES
from .mimo.constellations import Constellation, constellation
from .mimo.inputs import Batch, make_batch
from .mimo.streams import with_llr_gain, with_streams
from .reference import detect_float, require_suited
from .reference.gaussian import gaussian_beliefs
from .reference.posterior import posterior
from .soundness import Watch

# Channel entries handled at a time. Floating point's stages pass whole pieces through the cache, fixed
# point's only a block; a simulator wants few, long runs.
_PIECES = {"float": 1 << 15, "fixed": 1 << 18}
_SIMULATOR_PIECE = 1 << 20

_PieceDetector: TypeAlias = Callable[[Design, Any, str, Floats], int | None]
_default_design = lru_cache(maxsize=64)(Design.default)
_options_of = lru_cache(maxsize=64)(options_of)


def detect(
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
) -> Floats:
    """LLRs, ln P(0)/P(1), of the bits of x in y = Hx + n.

    Args:
        y: received vectors, (..., rx).
        H: channels, (..., rx, tx). Leading axes broadcast, so one channel can serve many vectors.
        noise_var: E|n|² of one complex sample, a scalar or (...). Symbols have unit mean energy.
        modulation: ``bpsk``, ``qpsk``, ``qam16`` (the default), ``qam64`` or ``qam256``; in floating
            point also ``pam4``, ``psk8`` and ``qam32``.
        detector: ``bp3`` (the default), ``bp2`` or ``layered``; in floating point also ``ml``, ``mmse``,
            ``bp1``, ``bidiag``, ``mrf``, ``gbp2`` and ``gbp3``.
        engine: ``float``; or for the first three ``fixed``, ``icarus`` or ``verilator``, which return the
            same array: the integer LLRs times their LSB. They scale the inputs by a power of two, which a
            receiver design takes from H and the noise alone, so that it factors a shared channel once.
            Also a `spec_engine`, or the path of a Python file of its blocks.
        design: stands in for modulation, detector and preset, and sets the fixed-point formats.
        preset: ``tuned`` (the default), ``paper``, ``receiver`` (the default for ``qam256``), or ``uplink``.
        noise_cov: E[n·nᴴ], (..., rx, rx), in place of `noise_var`. y and H are whitened first, which an
            uplink does in fixed point.
        err_var: the variance of each entry of H's error, which broadcasts as H does. Its sum over the streams
            that are on is added to each antenna's noise.
        bits: each stream's bits a symbol, (..., tx): 2, 4, 6 or 8 up to the modulation's, or 0 for a stream
            that is off. For preset ``receiver``, ``layered``, ``ml`` and ``mmse``.
        prior: LLRs from a decoder, shaped as the result, which is then extrinsic. In fixed point it needs a
            receiver design with ``soft_input``, which the preset then gives.
        llr_gain: (...), from 1/256 to 16. It multiplies the LLRs before they are rounded. In fixed point it
            needs an uplink.
        **options: ``maxlog`` and ``llr_scale``; for any BP ``iterations`` and ``tolerance``; for BP2
            and BP3 ``rule``, ``weight``, ``messages``, ``window`` and ``knee``; for a ring ``schedule``; for
            BP3 ``order``; for BP1 ``degree``; for the MRF ``damping``; for the layered search ``window``,
            ``knee`` and ``nearest``; for ML ``clip``. Each overrides the preset or design.

    Returns:
        An array of shape (..., tx, bits), which is 0 beyond a stream's own `bits`.

    Raises:
        PairbpError: on bad input or a missing simulator.

    Warns:
        PairbpWarning: if the arguments do not describe y, or the link is beyond a fixed-point design.

    Example:
        >>> import numpy as np, pairbp
        >>> H = np.array([[1, 0.5], [0.5j, 1]])
        >>> x = np.array([1 + 1j, -1 + 1j]) / 2**0.5  # the QPSK symbols of bits 00 and 10
        >>> llr = pairbp.detect(H @ x, H, noise_var=0.5, modulation="qpsk")
        >>> (llr < 0).astype(int).tolist()
        [[0, 0], [1, 0]]
    """
    engine = engine_name(engine)
    batch = make_batch(y, H, noise_var, noise_cov, err_var=err_var, bits=bits, scan=engine != "fixed")
    call = make_call(batch, modulation, detector, engine, design, preset, (bits, prior, llr_gain), options)
    if (llr := call.llrs()) is None:
        make_batch(y, H, 1)  # names the entry that is not finite
        raise PairbpError("y or H holds a number too large for double precision")
    return llr


class Call(NamedTuple):
    """The checked arguments of `detect`. In floating point there is no `design`."""

    batch: Batch
    symbols: Constellation
    detector: str
    settings: Options
    engine: str
    design: Design | None

    def llrs(self, detect_one: _PieceDetector = detect_piece) -> Floats | None:
        """With any warnings. It is None if engine ``fixed`` finds that y or H is not finite."""
        batch, symbols, detector, settings, engine, design = self
        llr = _empty_llrs(batch, symbols)
        watch = Watch(batch, symbols, design, llr)
        if design is None:
            for span, piece in watch.over(self.float_pieces()):
                llr[span] = detect_float(*piece, symbols, detector, settings, batch.streams(span))
                if batch.llr_gain is not None:
                    llr[span] *= batch.take(batch.llr_gain, span, np.float64)[:, None, None]
        elif (saturated := _detect_fixed(llr, batch, design, engine, watch, detect_one)) is None:
            return None
        elif watch.watching:
            warn_of_saturation(design, saturated, len(llr))
        if faults := watch.faults():
            warn(". Also, ".join(faults))
        return llr.reshape(*batch.shape, *llr.shape[1:])

    def float_pieces(self) -> Iterator[tuple[slice, tuple[Complexes, Complexes, Floats]]]:
        """y, H and σ², as the floating-point detectors take them."""
        return self.batch.pieces(_piece("float", *self.batch.H.shape[-2:]))


def make_call(
    batch: Batch,
    modulation: str | None,
    detector: str | None,
    engine: str,
    design: Design | None,
    preset: str | None,
    streams: tuple[ArrayLike | None, ArrayLike | None, ArrayLike | None],
    options: dict[str, Any],
) -> Call:
    """From the other arguments of `detect`. `streams` are its bits, prior and llr_gain."""
    (bits, prior, llr_gain), (rx, tx) = streams, batch.H.shape[-2:]
    if design is None:
        symbols = constellation("qam16" if modulation is None else modulation)
        detector = choose("detector", "bp3" if detector is None else detector, DETECTORS)
        settings = preset_options(preset, detector, tx, symbols.bits)
    else:
        require_design(design, (rx, tx))
        require_agreement(design, modulation, detector, preset)
        symbols, detector, settings = constellation(design.modulation), design.detector, _options_of(design)
    if options:
        settings = with_changes(settings, detector, options)
    batch = with_llr_gain(with_streams(batch, symbols, bits, prior), llr_gain)
    if engine == "float":
        require_suited(batch, symbols, detector, settings)
        return Call(batch, symbols, detector, settings, engine, None)
    if design is None:
        design = _design_for(batch, symbols, detector, settings, preset, options)
    elif options:
        design = design.replace(**settings.taken_by(detector) | {"messages": settings.messages})
    require_streams(design, bits, prior, llr_gain)
    return Call(batch, symbols, detector, settings, engine, design)


def range_faults(batch: Batch, design: Design) -> list[str]:
    """Words for whatever puts a checked batch outside the design's range, for a caller that drew the link."""
    symbols = constellation(design.modulation)
    llr = _empty_llrs(batch, symbols)
    watch = Watch(batch, symbols, design, llr)
    watch.watching = True
    _detect_fixed(llr, batch, design, "fixed", watch, detect_piece)
    return watch.faults(of_description=False)


def _empty_llrs(batch: Batch, symbols: Constellation) -> Floats:
    shape = math.prod(batch.shape), batch.H.shape[-1], symbols.bits
    try:
        return np.empty(shape)
    except MemoryError:
        raise PairbpError(
            f"y, H and the noise broadcast to the leading axes {batch.shape}, and the {8 * math.prod(shape)} "
            "bytes of their LLRs do not fit in memory: check their shapes, or detect a part at a time"
        ) from None


def _design_for(
    batch: Batch,
    symbols: Constellation,
    detector: str,
    settings: Options,
    preset: str | None,
    given: Collection[str],
) -> Design:
    """The default design for these options, with a port for any priors if it can have one.

    Options that were not `given` by name take the design's own defaults.
    """
    changes = settings.taken_by(detector) | {"messages": settings.messages}
    usual = design_options(settings.messages, batch.prior is not None)
    changes |= {name: value for name, value in usual.items() if name not in given}
    if architecture_of(settings).interface.takes_priors:
        changes["soft_input"] = batch.prior is not None
    if preset is not None and choose("preset", preset, PRESETS) == UPLINK:  # others differ only in options
        changes["preset"] = UPLINK
    return _default_design(*batch.H.shape[-2:], symbols.name, detector, **changes)


def _detect_fixed(
    llr: Floats, batch: Batch, design: Design, engine: str, watch: Watch, detect_one: _PieceDetector
) -> int | None:
    """Fill in `llr`. Returns how many words of y saturated, or None if y or H is not finite."""
    size, saturated = _piece(engine, design.rx, design.tx), 0
    if engine == "fixed" and design.interface.shares_channel:
        size *= min(batch.sharing, 4)  # shared channels are fewer entries, and quicker work
    for span, piece in watch.over(float_pieces(design, batch, size)):
        if (count := detect_one(design, piece, engine, llr[span])) is None:
            return None
        saturated += count
    return saturated


def gaussian_bp(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike | None = None,
    detector: str = "gbp3",
    *,
    noise_cov: ArrayLike | None = None,
    **options: Any,
) -> tuple[Complexes, Floats]:
    """The mean and the variance, each (..., tx), of every stream's belief under Gaussian BP.

    The means converge to the MMSE estimate. The variances do not converge to its error's.

    Args:
        y, H, noise_var, noise_cov: as for `detect`.
        detector: ``gbp3``, on the ring, or ``gbp2``, on the full graph.
        **options: ``iterations`` (100 by default) and ``tolerance``; for ``gbp3``, ``schedule``.

    Example:
        >>> import pairbp
        >>> mean, variance = pairbp.gaussian_bp([1, -1], [[1, 0], [0, 1]], noise_var=0.25)
        >>> mean.real.round(3).tolist()  # y / (1 + noise_var)
        [0.8, -0.8]
    """
    detector = choose("Gaussian detector", detector, ("gbp3", "gbp2"))
    batch = make_batch(y, H, noise_var, noise_cov)
    rx, tx = batch.H.shape[-2:]
    if for_llrs := {"maxlog", "llr_scale"} & set(options):
        raise PairbpError(f"{min(for_llrs)} acts on LLRs, which detect gives and gaussian_bp does not")
    settings = with_changes(preset_options(None, detector, tx, 1), detector, options)
    mean = np.empty((math.prod(batch.shape), tx), np.complex128)
    variance = np.empty(mean.shape)
    for span, piece in batch.pieces(_piece("float", rx, tx)):
        mean[span], variance[span] = gaussian_beliefs(posterior(*piece), detector, settings)
    return mean.reshape(*batch.shape, tx), variance.reshape(*batch.shape, tx)


def _piece(engine: str, rx: int, tx: int) -> int:
    """Vectors at a time: whole blocks of lanes."""
    return LANES * max(1, _PIECES.get(engine, _SIMULATOR_PIECE) // (max(rx, tx) * tx * LANES))
