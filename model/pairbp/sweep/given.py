"""A link from the arguments of a Python call, and back to plain values."""

import hashlib
import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import PairbpError, real_number, warn
from ..files.captures import channel_reading
from ..files.forms import arrange
from ..files.layout import Reading, looks_count_last, parse_layout
from ..ldpc.names import Mcs
from ..mimo.channels import Channels
from ..mimo.constellations import SQUARE_QAM, constellation
from ..mimo.inputs import as_numbers, require_all
from .links import CodedLink, Link, NrLink

LAYOUT_ADVICE = (
    "If it has its streams before its antennas, give its axes as --layout tx,rx,count or --layout count,tx,rx"
)
_MAX_DB = 100
_SIONNA_AXES = 7
_CONDITIONS = {
    "slot_length": "slots of {} channels",
    "mcs": "MCS {}",
    "mcs_table": "table {}",
    "block_size": "blocks of {} bits",
    "bits": "bits {}",
    "powers_db": "powers {} dB",
    "understate_db": "noise understated by {} dB",
    "streams": "measured on streams {}",
    "passes": "{} passes",
}


def make_link(
    size: tuple[int, int] | None,
    modulation: str,
    channels: Any,
    correlation: Any,
    layout: str | None = None,
) -> Link:
    """Uncoded. With no `size`, that of the `channels`, or 4x4."""
    return Link(_channels(size, channels, correlation, layout), constellation(modulation))


def modulation_for(modulation: str | None, bits: Any, mcs: Mcs | None) -> str:
    """The one given, or else the least that holds `bits`, or else that of the `mcs`, or else 16-QAM."""
    if modulation is not None:
        return modulation
    usual = mcs.bits if mcs else 4
    most = usual if bits is None else as_numbers("bits", bits, "iuf").max(initial=0)
    return next((name for width, name in SQUARE_QAM.items() if width >= most), "qam256")


def with_conditions(
    link: Link, bits: Any = None, powers_db: Any = None, understate_db: Any = None, streams: Any = None
) -> Link:
    """`link` with those of `ber`'s arguments that describe its streams and its noise, checked."""
    tx, symbols, within = link.channels.tx, link.symbols, f"within ±{_MAX_DB} dB"
    if bits is not None:
        if not symbols.square:
            raise PairbpError(f"bits needs one of {', '.join(SQUARE_QAM.values())}, not {symbols.name}")
        bits, allowed = _per_stream("bits", bits, tx), range(0, symbols.bits + 1, 2)
        rule = f"one of {', '.join(map(str, allowed))} with {symbols.name}"
        require_all(np.isin(bits, allowed), "bits", bits, rule)
        link = replace(link, stream_bits=tuple(map(int, bits)))
    if powers_db is not None:
        powers_db = _per_stream("powers_db", powers_db, tx)
        require_all(abs(powers_db.astype(float)) <= _MAX_DB, "powers_db", powers_db, within)
        link = replace(link, channels=replace(link.channels, powers_db=tuple(map(float, powers_db))))
    if understate_db is not None:
        understate_db = real_number("understate_db", understate_db, within, lambda x: abs(x) <= _MAX_DB)
        link = replace(link, understate_db=understate_db)
    if streams is not None:
        streams = as_numbers("streams", streams, "iuf").ravel()
        require_all(np.isin(streams, range(tx)), "streams", streams, f"a stream's index, from 0 to {tx - 1}")
        link = replace(link, streams=tuple(sorted(set(map(int, streams)))))
    if not link.widths.any():
        raise PairbpError("there is nothing to measure: at least one of the streams measured must be on")
    return link


def _per_stream(name: str, given: Any, tx: int) -> NDArray[Any]:
    values = as_numbers(name, given, "iuf")
    if values.shape not in ((), (1,), (tx,)):
        raise PairbpError(f"{name} takes a number for each of the {tx} streams, not shape {values.shape}")
    return np.broadcast_to(values, tx)


def conditions(link: Link) -> dict[str, Any]:
    """The arguments that shaped it, other than its channels and its code, where they are not the defaults."""
    coding: dict[str, Any] = {}
    if link.channels.slots is not None:
        coding["slot_length"] = link.channels.slots.shape[1]
    if isinstance(link, NrLink):
        coding |= {"mcs": link.mcs.number, "mcs_table": link.mcs.table} if link.mcs else {}
        coding["block_size"] = link.code.k
    found = {
        "bits": list(link.stream_bits or ()),
        "powers_db": list(link.channels.powers_db or ()),
        "understate_db": link.understate_db,
        "streams": list(link.streams or ()),
        "passes": link.passes if link.passes > 1 else None,
    }
    return coding | {name: value for name, value in found.items() if value}


def condition_words(settings: dict[str, Any]) -> list[str]:
    """For a title: each of the `conditions` that is among `settings`."""
    given = ((words, np.ravel(settings[name])) for name, words in _CONDITIONS.items() if name in settings)
    return [words.format(",".join(f"{value:g}" for value in values)) for words, values in given]


def _channels(size: tuple[int, int] | None, channels: Any, correlation: Any, layout: str | None) -> Channels:
    if channels is None and layout is not None:
        raise PairbpError("layout lists the axes of channels, so it needs them")
    if channels is not None and correlation is not None:
        raise PairbpError("give channels or a correlation, not both")
    if isinstance(channels, str | os.PathLike):
        return channels_from_file(Path(channels), layout, size)
    if channels is not None:
        return _channels_from_array(as_numbers("channels", channels), layout, size)
    rx, tx = size or (4, 4)
    if correlation is None:
        return Channels(rx, tx)
    ends = as_numbers("correlation", correlation, "iuf").ravel().tolist()
    if len(ends) not in (1, 2):
        raise PairbpError(f"correlation takes one number for both ends, or (rx, tx), not {correlation!r}")
    return Channels.kronecker(rx, tx, ends[0], ends[-1])


def output_path(output: object) -> Path | None:
    if not isinstance(output, str | os.PathLike | None):
        raise PairbpError(f"output must be the path of a directory, not {output!r}")
    return None if output is None else Path(output)


def link_settings(link: Link) -> dict[str, Any]:
    """What tells its channels and its code from any others."""
    measured = link.channels.measured
    return {
        "channels": link.channels.name,
        "channels_sha256": None if measured is None else hashlib.sha256(measured.data).hexdigest(),
        "code": link.code.name if isinstance(link, CodedLink) else None,
        "decoder": vars(link.decoder) if isinstance(link, CodedLink) else None,
        **conditions(link),
    }


def channels_from_file(
    path: Path, layout: str | None = None, size: tuple[int, int] | None = None, names: str | None = None
) -> Channels:
    """H from a file. `layout` and `names` are as their flags; `size`, (rx, tx), settles what is left open."""
    reading = channel_reading(path, layout, size, names)
    _question_the_order(reading.H, str(path), layout, size)
    name = path.name.encode(errors="replace").decode()
    return replace(Channels.from_measured(reading.H, str(path), name), slots=_slots(reading))


def _channels_from_array(H: NDArray[Any], layout: str | None, size: tuple[int, int] | None) -> Channels:
    reading = Reading(H, None, H.shape[:-2], "numpy")
    if layout is not None or H.ndim == _SIONNA_AXES:
        axes = None if layout is None else parse_layout(layout)
        reading = arrange(H, None, "channels", axes, size, numpy=True)
    elif looks_count_last(H.shape):
        raise PairbpError(
            f"H in channels has shape {H.shape}, which looks like (rx, tx, count): it must be "
            "(count, rx, tx), as np.moveaxis(H, -1, 0) gives; or pass layout='rx,tx,count'"
        )
    _question_the_order(reading.H, "channels", layout, size)
    return replace(Channels.from_measured(reading.H, "channels", "the channels given"), slots=_slots(reading))


def _slots(reading: Reading) -> Ints | None:
    """Where several axes count the channels, the first counts slots, or in MATLAB's order the last."""
    shape = reading.H.shape[:-2]
    if len(shape) < 2:
        return None
    order = np.arange(math.prod(shape)).reshape(shape)
    if reading.order == "sionna":  # each receiver has a slot of its own
        return order.reshape(shape[0] * shape[1], -1)
    order = order.T if reading.order == "last" else order
    return order.reshape(len(order), -1)


def _question_the_order(
    H: NDArray[Any], source: str, layout: str | None, size: tuple[int, int] | None
) -> None:
    """With no y to tell them apart, antennas and streams that were saved in the other order are swapped."""
    if layout is not None or H.ndim < 2 or H.ndim == _SIONNA_AXES:
        return
    rx, tx = H.shape[-2:]
    found = f"H in {source} is read as {tx} streams on {rx} antennas"
    if rx != tx and size == (tx, rx):
        raise PairbpError(f"{found}, but the size or the design is {tx}x{rx}. {LAYOUT_ADVICE}")
    if tx > rx and size is None:
        warn(f"{found}. {LAYOUT_ADVICE}. If it is read rightly, --size {rx}x{tx} says so")
