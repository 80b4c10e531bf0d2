"""The golden model on raw words: no gain control, and no floating point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..arrays import Ints
from ..design.design import Design
from ..design.formats import Format
from ..design.signals import signal_formats
from ..errors import PairbpError, choose
from ..mimo.constellations import constellation
from .engines import engine_name, load_engine
from .kernels import Datapath, part_of
from .words import Packets, Words, flat_batch, is_fxp, require_streams, word_batch

_PIECE = 256
_Flat = TypeVar("_Flat", bound=Words | Packets)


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
) -> Any:
    """LLR words, (..., tx, bits), from input words, exactly as they cross the RTL's ports.

    Args:
        y: (..., rx, 2) integers in the design's ``y`` format, I then Q.
        H: (..., rx, tx, 2) integers in its ``h`` format.
        noise_var: (...) integers in its ``noise_var`` format.
        design: the detector.
        engine: ``fixed``, ``icarus`` or ``verilator``.
        bits: as for `detect`, with a receiver design.
        prior: (..., tx, bits) integers in the ``llr`` format, for a receiver design with ``soft_input``.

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
    batch = word_batch(design, y, H, noise_var, bits, prior)
    llr = run_engine(design, flat_batch(design, batch), engine)
    llr = llr.reshape(batch.shape + llr.shape[1:])
    return _as_fxp(llr, design.formats.llr) if is_fxp(y) else llr


def trace(y: Any, H: Any, noise_var: Any, design: Design, *, bits: Any = None, prior: Any = None) -> Trace:
    """Run the model on the inputs of `detect_words`, and keep every signal and saturation count.

    Args:
        y, H, noise_var: integer words, (..., rx, 2), (..., rx, tx, 2) and (...).
        design: the detector.
        bits, prior: as for `detect_words`. Each vector counts its channel's saturations, shared or not.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> signals = pairbp.trace(*words, design).signals
        >>> signals["llr"].tolist() == pairbp.detect_words(*words, design).tolist()
        True
    """
    batch = word_batch(design, y, H, noise_var, bits, prior)
    return _trace(design, flat_batch(design, batch), batch.shape)


def detect_packets(design: Design, packets: Packets, engine: str = "fixed") -> Ints:
    """A receiver's LLR words, (V, tx, bits), for words within their formats."""
    return run_engine(design, _plain(design, packets), engine)


def trace_packets(design: Design, packets: Packets) -> Trace:
    """The same with every signal, for each of the V vectors."""
    return _trace(design, _plain(design, packets), (len(packets.y),))


def _plain(design: Design, packets: Packets) -> Packets:
    """As the kernels take them. Those check no index."""
    require_streams(design, packets.bits, packets.prior)
    parts: list[Any] = [None if part is None else np.array(part, np.int64, order="C") for part in packets]
    rx, tx, bits, lengths = design.rx, design.tx, constellation(design.modulation).bits, parts[-1]
    V, C = int(lengths.sum()), len(lengths)
    shapes = (V, rx, 2), (V, tx, bits), (C, rx, tx, 2), (C,), (C, tx), (C,)
    assert (lengths >= 0).all()
    assert all(part is None or part.shape == shape for part, shape in zip(parts, shapes, strict=True))
    return Packets(*parts)


def _trace(design: Design, words: Words | Packets, shape: tuple[int, ...]) -> Trace:
    words = words.unshared() if isinstance(words, Packets) else words
    datapath = Datapath(design, counting=True)
    formats = signal_formats(design)
    runs = [datapath.run(block) for block in blocks(words)]
    signals = {}
    for name in formats:
        lanes = np.concatenate([block.pop(name) for block in runs], axis=-1, dtype=np.int64)
        signals[name] = np.moveaxis(lanes, -1, 0).reshape(shape + lanes.shape[:-1])
    return Trace(signals, formats, datapath.saturations())


def run_engine(design: Design, words: Words | Packets, engine: str) -> Ints:
    """LLR words, (vectors, tx, bits), for a checked, flat batch."""
    if not len(words.y):
        return np.empty((0, design.tx, constellation(design.modulation).bits), np.int64)
    if engine != "fixed":
        return load_engine(engine)(design, words)
    return Datapath(design, counting=False).detect_words(words)


def blocks(words: _Flat) -> list[_Flat]:
    """A flat batch in the pieces whose every signal `Datapath.run` can keep in little memory."""
    starts = range(0, max(len(words.y), 1), _PIECE)
    return [type(words)(*part_of(words, slice(start, start + _PIECE))) for start in starts]


def _as_fxp(raw: Ints, form: Format) -> Any:
    from .spec.numbers import from_raw

    if not raw.size:
        raise PairbpError("fxpmath has no empty arrays: use raw words for an empty batch")
    return from_raw(raw, form)
