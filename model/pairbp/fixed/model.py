"""The golden model on raw words: no gain control, and no floating point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Ints
from ..design.design import Design
from ..design.formats import Format
from ..design.signals import signal_formats
from ..errors import PairbpError, choose
from ..mimo.constellations import constellation
from .engines import engine_name, load_engine
from .kernels import Datapath
from .words import Words, flat_words, is_fxp

_PIECE = 256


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


def detect_words(y: Any, H: Any, noise_var: Any, design: Design, engine: str = "fixed") -> Any:
    """LLR words, (..., tx, bits), from input words, exactly as they cross the RTL's ports.

    Args:
        y: (..., rx, 2) integers in the design's ``y`` format, I then Q.
        H: (..., rx, tx, 2) integers in its ``h`` format.
        noise_var: (...) integers in its ``noise_var`` format.
        design: the detector.
        engine: ``fixed``, ``icarus`` or ``verilator``.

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
    words, shape = flat_words(design, y, H, noise_var)
    llr = run_engine(design, words, engine)
    llr = llr.reshape(shape + llr.shape[1:])
    return _as_fxp(llr, design.formats.llr) if is_fxp(y) else llr


def trace(y: Any, H: Any, noise_var: Any, design: Design) -> Trace:
    """Run the model on the inputs of `detect_words`, and keep every signal and saturation count.

    Args:
        y, H, noise_var: integer words, (..., rx, 2), (..., rx, tx, 2) and (...).
        design: the detector.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> words = pairbp.quantise([0.7 + 0.7j, -0.7 + 0.7j], [[1, 0], [0, 1]], 0.5, design)
        >>> signals = pairbp.trace(*words, design).signals
        >>> signals["llr"].tolist() == pairbp.detect_words(*words, design).tolist()
        True
    """
    words, shape = flat_words(design, y, H, noise_var)
    datapath = Datapath(design, counting=True)
    formats = signal_formats(design)
    runs = [datapath.run(block) for block in blocks(words)]
    signals = {}
    for name in formats:
        lanes = np.concatenate([block.pop(name) for block in runs], axis=-1, dtype=np.int64)
        signals[name] = np.moveaxis(lanes, -1, 0).reshape(shape + lanes.shape[:-1])
    return Trace(signals, formats, datapath.saturations())


def run_engine(design: Design, words: Words, engine: str) -> Ints:
    """LLR words, (vectors, tx, bits), for a checked, flat batch."""
    if not len(words.y):
        return np.empty((0, design.tx, constellation(design.modulation).bits), np.int64)
    if engine != "fixed":
        return load_engine(engine)(design, words)
    return Datapath(design, counting=False).detect_words(words)


def blocks(words: Words) -> list[Words]:
    """A flat batch in the pieces whose every signal `Datapath.run` can keep in little memory."""
    starts = range(0, max(len(words.y), 1), _PIECE)
    return [Words(*(part[start : start + _PIECE] for part in words)) for start in starts]


def _as_fxp(raw: Ints, form: Format) -> Any:
    from .spec.numbers import from_raw

    if not raw.size:
        raise PairbpError("fxpmath has no empty arrays: use raw words for an empty batch")
    return from_raw(raw, form)
