"""The golden model on raw words: no gain control, and no floating point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..design.design import Design
from ..design.formats import Format
from ..design.signals import signal_formats
from ..errors import PairbpError, choose
from ..mimo.constellations import constellation
from .engines import SpecEngine, engine_name, load_engine
from .kernels import Datapath, part_of
from .uplink import RESULTS, UplinkDatapath
from .words import (
    Flat,
    Frames,
    as_packets,
    flat_batch,
    is_fxp,
    piece_words,
    require_streams,
    saturated_words,
    unshared,
    word_batch,
    word_shapes,
)

if TYPE_CHECKING:
    from .spec import Observer

_PIECE = 256
_SPEC_PIECE_COSTS = 1 << 21
"""The most costs that one step of the specification holds. Smaller pieces spend their time in Python."""
_Flat = TypeVar("_Flat", bound=Flat)


@dataclass(frozen=True)
class Trace:
    """Everything that the model computed for a batch.

    Attributes:
        signals: raw words of each named signal, behind the batch's leading axes. docs/fixed-point.md
            gives their shapes.
        formats: the format of each named signal.
        saturations: for each of the design's formats after the inputs, how many values saturated or wrapped.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> found = pairbp.trace(*words, design)
        >>> print(found.signals["llr"].shape, found.formats["llr"], found.saturations["llr"])
        (2, 2) s8/3 half_up saturate 0
    """

    signals: Mapping[str, Ints]
    formats: Mapping[str, Format]
    saturations: Mapping[str, int]

    def fxp(self, name: str) -> Any:
        """One signal as an `fxpmath.Fxp` array."""
        name = choose("signal", name, self.signals)
        return _as_fxp(self.signals[name], self.formats[name])


def detect_words(
    y: Any,
    H: Any,
    noise_var: Any,
    design: Design,
    engine: str = "fixed",
    *,
    bits: Any = None,
    prior: Any = None,
    llr_gain: Any = None,
) -> Any:
    """LLR words, (..., tx, bits), from input words, exactly as they cross the RTL's ports.

    Args:
        y: (..., rx, 2) integers in the design's ``y`` format, I then Q.
        H: (..., rx, tx, 2) integers in its ``h`` format.
        noise_var: (...) integers in its ``noise_var`` format. An uplink that whitens takes the covariance
            here, (..., rx, rx, 2), and reads only its upper triangle.
        design: the detector.
        engine: ``fixed``, ``icarus``, ``verilator``, or a `spec_engine`.
        bits: as for `detect`, with a receiver design.
        prior: (..., tx, bits) integers in the ``llr`` format, for a receiver design with ``soft_input``.
        llr_gain: as for `detect`, with an uplink. It is the factor itself, and not its word.

    Each input may instead be an `fxpmath.Fxp` in the same format; a complex one has no last axis of 2.
    If `y` is an Fxp, so is the result.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> llr = pairbp.detect_words(*words, design)
        >>> (llr * design.formats.llr.lsb).round().tolist()
        [[4.0, 4.0], [-4.0, 4.0]]
    """
    engine = engine_name(engine)
    if engine == "float":
        raise PairbpError("engine 'float' has no words: use pairbp.detect")
    batch = word_batch(design, y, H, noise_var, bits, prior, llr_gain)
    llr = run_engine(design, flat_batch(design, batch), engine)
    llr = llr.reshape(batch.shape + llr.shape[1:])
    return _as_fxp(llr, design.formats.llr) if is_fxp(y) else llr


def trace(
    y: Any,
    H: Any,
    noise_var: Any,
    design: Design,
    engine: str = "fixed",
    *,
    bits: Any = None,
    prior: Any = None,
    llr_gain: Any = None,
) -> Trace:
    """Run the model on the inputs of `detect_words`, and keep every signal and saturation count.

    Args:
        y, H, noise_var: integer words, (..., rx, 2), (..., rx, tx, 2) and (...).
        design: the detector.
        engine: ``fixed``, or a `spec_engine`.
        bits, prior, llr_gain: as for `detect_words`. Each vector counts its channel's saturations,
            shared or not.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> signals = pairbp.trace(*words, design).signals
        >>> signals["llr"].tolist() == pairbp.detect_words(*words, design).tolist()
        True
    """
    batch = word_batch(design, y, H, noise_var, bits, prior, llr_gain)
    traced = _trace(design, flat_batch(design, batch), engine_name(engine))
    signals = {name: words.reshape(batch.shape + words.shape[1:]) for name, words in traced.signals.items()}
    return Trace(signals, traced.formats, traced.saturations)


def detect_flat(design: Design, words: Flat, engine: str = "fixed") -> Ints:
    """LLR words, (vectors, tx, bits), for a flat batch of words within their formats."""
    return run_engine(design, _plain(design, words), engine_name(engine))


def trace_flat(design: Design, words: Flat, engine: str = "fixed", observer: Observer | None = None) -> Trace:
    """The same with every signal of each vector. An `observer` watches the specification give them."""
    engine = engine_name("spec" if observer and engine == "fixed" else engine)
    return _trace(design, _plain(design, words), engine, observer)


def detect_piece(design: Design, piece: Flat, engine: str, llr: Floats) -> int | None:
    """Fill in the LLRs of one of `float_pieces`, and return its `saturated_words`.

    Engine ``fixed`` takes a y or an H that is not finite, and then returns None.
    """
    if engine == "fixed":
        datapath = _datapath(design, get_ident())
        return datapath.saturated_words if datapath.detect(piece, llr) else None
    words = piece_words(design, piece)
    llr[...] = run_engine(design, words, engine) * design.formats.llr.lsb
    return saturated_words(design, words)


@lru_cache(maxsize=8)
def _datapath(design: Design, thread: int) -> Datapath | UplinkDatapath:
    """A sweep calls with one design many times. Each thread needs its own, for the memory that it holds."""
    return make_datapath(design, counting=False)


def make_datapath(design: Design, counting: bool) -> Datapath | UplinkDatapath:
    """The design's kernels, for one thread. With `counting`, they count saturations."""
    return (UplinkDatapath if design.interface.has_frames else Datapath)(design, counting)


def _plain(design: Design, words: _Flat) -> _Flat:
    """As the kernels take them. Those check no index."""
    parts: list[Any] = [None if part is None else np.array(part, np.int64, order="C") for part in words]
    plain: Any = type(words)(*parts)
    packets = as_packets(design, plain)
    require_streams(design, None, packets.prior)
    (y, H, noise), tx, bits = word_shapes(design), design.tx, constellation(design.modulation).bits
    V, C = int(packets.lengths.sum()), len(packets.lengths)
    shapes = (V, *y), (V, tx, bits), (C, *H), (C, *noise), (C, tx), (C,)
    assert (packets.lengths >= 0).all()
    assert all(part is None or part.shape == shape for part, shape in zip(packets, shapes, strict=True))
    return plain  # type: ignore[no-any-return]


def _trace(design: Design, words: Flat, engine: str, observer: Observer | None = None) -> Trace:
    words, formats = unshared(design, words), signal_formats(design)
    if isinstance(engine, SpecEngine) and len(words.y):
        runs, counts = zip(*_specified(design, words, engine, list(formats), observer), strict=True)
        signals = {name: np.concatenate([run.pop(name) for run in runs]) for name in formats}
        return Trace(signals, formats, {name: sum(count[name] for count in counts) for name in counts[0]})
    if engine != "fixed" and not isinstance(engine, SpecEngine):
        raise PairbpError(f"engine {engine!r} keeps no signals: trace with 'fixed', or with a spec_engine")
    datapath = make_datapath(design, counting=True)
    kept = [datapath.run(block) for block in blocks(words)]
    lanes = {
        name: np.concatenate([run.pop(name) for run in kept], axis=-1, dtype=np.int64) for name in formats
    }
    return Trace(
        {name: np.moveaxis(each, -1, 0) for name, each in lanes.items()}, formats, datapath.saturations()
    )


def _specified(
    design: Design, words: Flat, engine: SpecEngine, wanted: list[str], observer: Observer | None = None
) -> Iterator[tuple[dict[str, Ints], dict[str, int]]]:
    """Signals and saturation counts, a piece at a time, of words with a channel to each vector."""
    from .spec.replacement import run_replaced  # which loads fxpmath

    for piece in blocks(words, spec_piece(design)):
        yield run_replaced(design, piece, engine.blocks, wanted, observer)


def spec_piece(design: Design) -> int:
    """The vectors that the specification takes at a time."""
    symbols = 1 << min(constellation(design.modulation).bits, 6)
    covered = min(symbols, design.window**2) if design.window else symbols
    return min(_SPEC_PIECE_COSTS // (design.tx * covered * covered), 2048)


def run_engine(design: Design, words: Flat, engine: str) -> Ints:
    """LLR words, (vectors, tx, bits), for a checked, flat batch and a checked engine."""
    if not len(words.y):
        return np.empty((0, design.tx, constellation(design.modulation).bits), np.int64)
    if engine == "fixed":
        return make_datapath(design, counting=False).detect_words(words)
    return _outputs(design, words, engine, ["llr"])["llr"]


def uplink_results(design: Design, words: Flat, engine: str) -> Mapping[str, Ints]:
    """The words of each of `RESULTS`, for a checked, flat batch that is not empty."""
    if engine == "fixed":
        return UplinkDatapath(design, counting=False).results(Frames(*words))
    found = _outputs(design, words, engine, list(RESULTS))
    if "flags" not in found:
        raise PairbpError(f"engine {engine!r} gives only LLRs: use pairbp.detect")
    return found


def _outputs(design: Design, words: Flat, engine: str, wanted: list[str]) -> Mapping[str, Ints]:
    """By name, from any engine but the kernels."""
    if isinstance(engine, SpecEngine):
        runs = [signals for signals, _ in _specified(design, unshared(design, words), engine, wanted)]
        return {name: np.concatenate([run[name] for run in runs]) for name in wanted}
    found = load_engine(engine)(design, words)
    return found if isinstance(found, Mapping) else {"llr": found}


def blocks(words: _Flat, size: int = _PIECE) -> list[_Flat]:
    """Words with a channel to each vector, in pieces whose every signal can be kept in little memory."""
    starts = range(0, max(len(words.y), 1), size)
    return [type(words)(*part_of(words, slice(start, start + size))) for start in starts]


def _as_fxp(raw: Ints, form: Format) -> Any:
    from .spec.numbers import from_raw

    if not raw.size:
        raise PairbpError("fxpmath has no empty arrays: use raw words for an empty batch")
    return from_raw(raw, form)
