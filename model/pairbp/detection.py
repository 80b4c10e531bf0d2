"""`detect`: one call for every detector and engine."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .engines import engine_name
from .errors import PairbpError, choose
from .fixed.design import Design, options_of, require_design
from .fixed.model import run_engine
from .fixed.words import scale_and_quantise
from .inputs import Batch, make_batch
from .link.constellations import constellation
from .options import DETECTORS, OPTIONS_OF, preset_options, with_changes
from .reference import detect_float
from .reference.ml import require_searchable

# Channel entries handled at a time. Small pieces stay in cache; a simulator wants few, long runs.
_MODEL_PIECE = 1 << 16
_SIMULATOR_PIECE = 1 << 20


def detect(
    y: ArrayLike,
    H: ArrayLike,
    noise_var: ArrayLike,
    modulation: str | None = None,
    detector: str | None = None,
    engine: str = "float",
    *,
    design: Design | None = None,
    preset: str | None = None,
    **options: Any,
) -> Floats:
    """LLRs, ln P(0)/P(1), of the bits of x in y = Hx + n.

    Args:
        y: received vectors, (..., rx).
        H: channels, (..., rx, tx). Leading axes broadcast, so one channel can serve many vectors.
        noise_var: E|n|² of one complex sample, a scalar or (...). Symbols have unit mean energy.
        modulation: ``bpsk``, ``qpsk``, ``qam16`` (the default) or ``qam64``.
        detector: ``bp3`` (the default), ``bp2``, ``ml`` or ``mmse``.
        engine: ``float``; or for BP2 and BP3 ``fixed``, ``icarus`` or ``verilator``, which return the
            same array: the integer LLRs times their LSB.
        design: stands in for modulation, detector and preset, and sets the fixed-point formats.
        preset: ``tuned`` (the default) or ``paper``.
        **options: ``maxlog`` and ``llr_scale``; for BP2 and BP3 ``iterations``, ``rule`` and ``weight``;
            for BP3 ``schedule`` and ``order``. Each overrides the preset or the design.

    Returns:
        An array of shape (..., tx, bits).

    Raises:
        PairbpError: on bad input or a missing simulator.
    """
    engine = engine_name(engine)
    batch = make_batch(y, H, noise_var)
    rx, tx = batch.H.shape[-2:]
    if design is None:
        symbols = constellation("qam16" if modulation is None else modulation)
        detector = choose("detector", "bp3" if detector is None else detector, DETECTORS)
        settings = preset_options(preset, detector, tx, symbols.bits)
    else:
        _require_agreement(design, batch, modulation, detector, preset)
        symbols, detector, settings = constellation(design.modulation), design.detector, options_of(design)
    settings = with_changes(settings, detector, options)
    if engine != "float":
        changes = {name: value for name, value in asdict(settings).items() if name in OPTIONS_OF[detector]}
        design = (
            design.replace(**changes) if design else Design.default(rx, tx, symbols.name, detector, **changes)
        )
    elif detector == "ml":
        require_searchable(tx, symbols)

    llr = np.empty((math.prod(batch.shape), tx, symbols.bits))
    entries = _MODEL_PIECE if engine in ("float", "fixed") else _SIMULATOR_PIECE
    for span, piece in batch.pieces(max(1, entries // (max(rx, tx) * tx))):
        if design is None or engine == "float":
            llr[span] = detect_float(*piece, symbols, detector, settings)
        else:
            words = run_engine(design, scale_and_quantise(design, *piece), engine)
            llr[span] = words * design.formats.llr.lsb
    return llr.reshape(*batch.shape, tx, symbols.bits)


def _require_agreement(
    design: Design, batch: Batch, modulation: str | None, detector: str | None, preset: str | None
) -> None:
    require_design(design, batch.H.shape[-2:])
    if modulation is not None and constellation(modulation).name != design.modulation:
        raise PairbpError(f"modulation is {modulation!r}, but the design is for {design.modulation}")
    if detector is not None and choose("detector", detector, DETECTORS) != design.detector:
        raise PairbpError(f"detector is {detector!r}, but the design is for {design.detector}")
    if preset is not None:
        raise PairbpError("a design spells out every option, so it cannot be given with a preset")
