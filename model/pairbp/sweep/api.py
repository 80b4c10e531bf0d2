"""`ber`, from Python."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..design.design import Design, require_agreement, require_design
from ..design.options import DETECTORS
from ..disk.folders import claim_folder
from ..errors import PairbpError, choose, whole_number
from ..fixed.engines import engine_name
from ..ldpc.names import named_mcs
from ..mimo.inputs import MAX_DIMENSION, as_numbers
from ..parallel import Cluster
from . import designs, plan, results
from .coding import with_code, with_decoding
from .curves import make_curves
from .given import make_link, modulation_for, output_path, with_conditions
from .links import CodedLink


def ber(
    snr_db: ArrayLike | None = None,
    modulation: str | None = None,
    detector: str | Sequence[str] | None = None,
    engine: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = "float",
    *,
    size: tuple[int, int] | None = None,
    design: Design | Sequence[Design] | Mapping[str, Design] | None = None,
    preset: str | None = None,
    channels: ArrayLike | str | os.PathLike[str] | None = None,
    layout: str | None = None,
    correlation: float | tuple[float, float] | None = None,
    bits: ArrayLike | None = None,
    powers_db: ArrayLike | None = None,
    understate_db: float | None = None,
    streams: ArrayLike | None = None,
    code: str | None = None,
    mcs: int | None = None,
    mcs_table: int | None = None,
    block_size: int | None = None,
    slot_length: int | None = None,
    decoder: str | None = None,
    passes: int = 1,
    target_ber: float | None = None,
    target_fer: float | None = None,
    target_bler: float | None = None,
    errors: int | None = None,
    trials: int | None = None,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    x_axis: str = "snr",
    cluster: Cluster = None,
    progress: bool = True,
    **options: Any,
) -> dict[str, Any]:
    """Error rates of each detector on each engine that has it, as ``pairbp ber`` measures them.

    Args:
        snr_db: the points. The default is 0 to 20 dB in steps of 2, or a search for the targets.
        modulation, detector, engine, preset: as for `detect`, but there may be several detectors and engines.
            An engine with replaced blocks, from `spec_engine`, has a curve and a loss of its own.
        size: (rx, tx). The default is that of the design or the channels, or else (4, 4).
        design: sets the link and its own detector. Any other detector runs its defaults. Several, as a list
            or by name in a mapping, are compared on the same draws.
        channels: measured channels, (..., rx, tx), or a file of them. The default is i.i.d. Rayleigh.
        layout: the axes of `channels`, as in ``"rx,tx,count"`` or ``"sionna"``.
        correlation: Kronecker Rayleigh, with one value for both ends or (rx, tx).
        bits: each stream's bits a symbol, as in ``[8, 6, 2, 0]``. The preset is then ``receiver`` by default,
            and the modulation the least that holds them.
        powers_db: a gain for each stream, as in ``[40, 0, 0, 0]``. The SNR is that of a stream at 0 dB.
        understate_db: the detectors get a noise_var this far below the true one.
        streams: the indices of those to measure, from 0. The others only interfere.
        code: as in ``"dvbs2-3/4"`` or ``"nr-3/4"``. With no SNRs and no targets, FER 0.5 and BER 1e-4 are
            searched for, or with NR a BLER of 10% and 1%.
        mcs, mcs_table: an MCS of table 1 (the default) or 2 of TS 38.214, which sets the modulation and the
            rate of an NR code.
        block_size: the message bits of an NR code. The default is 8448, or 3840 at a rate of 1/4 or less.
        slot_length: so many of `channels` in a row are a slot, and each block is sent in one. With 0, each
            vector draws its own. NR's default is the slots of channels shaped (slots, ..., rx, tx).
        decoder: ``sum-product`` (the default), the much quicker ``int16``, or ``min-sum``.
        passes: of the detector, each with the decoder's LLRs as priors. They share its 50 iterations.
        target_ber, target_fer, target_bler: error rates to find the SNR for. FER and BLER are the same.
        errors: a point ends at this many bit errors (1000), or with a code failed frames (20; NR 100)...
        trials: ...or after this many vectors (200,000), or with a code frames (1500; NR 10,000).
        seed: the same one gives the same counts, on any number of cores or workers.
        output: a directory for ber.json and the rest. A stopped run resumes from it.
        x_axis: ``ebn0`` plots against Eb/N0, and gives it for each point. `snr_db` is still the SNR.
        cluster: a `distributed.Client` or a Dask scheduler's address. The default is the local cores.
        progress: whether a terminal gets a bar.
        **options: as for `detect`. Each goes to every detector that takes it.

    Returns:
        What ber.json holds.

    Raises:
        PairbpError: on bad input, or if two fixed-point engines disagree.

    Example:
        >>> import pairbp
        >>> result = pairbp.ber([0, 10], "qpsk", size=(2, 2), trials=2000, progress=False)
        >>> [(point["snr_db"], round(point["ber"], 2)) for point in result["curves"][0]["points"]]
        [(0.0, 0.15), (10.0, 0.01)]
    """
    size, directory = _size(size), output_path(output)
    saved = designs.named(design)
    for each in saved.values():
        require_design(each, size)
        require_agreement(each, modulation, None, preset)
        size, modulation = (each.rx, each.tx), each.modulation
    scheme = named_mcs(mcs, mcs_table)
    link = make_link(size, modulation_for(modulation, bits, scheme), channels, correlation, layout)
    link = with_conditions(link, bits, powers_db, understate_db, streams)
    link = with_decoding(with_code(link, code, scheme, block_size, slot_length), decoder, passes)
    if size not in (None, found := (link.channels.rx, link.channels.tx)):
        raise PairbpError(f"the channels have (rx, tx) = {found}, but the size or the design has {size}")
    for name, rate in (("target_fer", target_fer), ("target_bler", target_bler)):
        if rate is not None and not isinstance(link, CodedLink):
            raise PairbpError(f"{name} needs a code, as in code='dvbs2-3/4' or code='nr-3/4'")

    if detector is None:
        detector = [each.detector for each in saved.values()] if saved else "bp3"
    detectors = [*dict.fromkeys(choose("detector", name, DETECTORS) for name in _several(detector))]
    engines = [*dict.fromkeys(map(engine_name, _several(engine)))]
    sweep = plan.planned(
        link,
        make_curves(link, detectors, engines, saved, preset, options, {}),
        None if snr_db is None else _snrs(snr_db),
        _amount("errors", errors),
        _amount("trials", trials),
        whole_number("seed", seed, 0, 10**30),
        plan.given_targets(target_fer, target_bler, target_ber, "target_"),
        progress,
        x_axis,
    )
    with claim_folder(directory):
        journal = plan.measure(sweep, directory, cluster)
        if directory:
            results.write_results(sweep, directory)
        journal.discard()
    return results.document(sweep)


def _size(size: object) -> tuple[int, int] | None:
    if size is None:
        return None
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise PairbpError(f"size must be (rx, tx), as in (4, 4), not {size!r}")
    rx, tx = (whole_number("each side of size", side, 1, MAX_DIMENSION) for side in size)
    return rx, tx


def _several(names: object) -> Sequence[object]:
    return names if isinstance(names, tuple | list) and names else [names]


def _snrs(snr_db: ArrayLike) -> list[float]:
    snrs = as_numbers("snr_db", snr_db, "iuf").astype(float).ravel()
    if not 0 < len(snrs) <= plan.MAX_POINTS or not (abs(snrs) <= plan.MAX_DB).all():
        raise PairbpError(f"snr_db takes 1 to {plan.MAX_POINTS} values, each within ±{plan.MAX_DB} dB")
    return sorted({round(snr, 9) + 0.0 for snr in snrs.tolist()})


def _amount(name: str, value: object) -> int | None:
    """1e6 will do for a million."""
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    return None if value is None else whole_number(name, whole, 1, 10**15)
