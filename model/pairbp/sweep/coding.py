"""Puts a code on a link, from the arguments that `ber` and `explore` share."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import PairbpError, whole_number
from ..ldpc.decoder import Decoder
from ..ldpc.names import Mcs, named_code
from ..ldpc.nr import SYMBOL_BITS, NrCode
from ..mimo.channels import Channels
from ..mimo.constellations import SQUARE_QAM
from .links import CodedLink, Link, NrLink

USUAL_CODE = "dvbs2-3/4"
"""That of `explore`."""


def with_code(
    link: Link, code: object, mcs: Mcs | None, block_size: int | None, slot_length: int | None
) -> Link:
    """`link`, which has its conditions already, with the code that `code` or `mcs` names, if any."""
    name, widths = str(code).strip(), {int(width) for width in link.widths if width}
    if mcs:
        _require_to_suit(mcs, name, link, widths)
        name = mcs.code
    if name.lower() == "none":
        if block_size is not None or slot_length is not None:
            needs = "a slot length" if block_size is None else "a block size"
            raise PairbpError(f"{needs} needs a code, as in nr-3/4, or an MCS")
        return replace(link, channels=_in_slots(link.channels, 0))
    # The standard interleaves a block for one modulation.
    in_order = len(widths) == 1 and max(widths) in SYMBOL_BITS
    found = named_code(name, block_size, max(widths) if in_order else 1)
    fields: dict[str, Any] = vars(link) | {"code": found, "decoder": Decoder()}
    if isinstance(found, NrCode):
        fields["channels"] = _in_slots(link.channels, slot_length)
        return NrLink(**fields, shuffled=not in_order, mcs=mcs)
    fields["channels"] = _in_slots(link.channels, 0 if slot_length is None else slot_length)
    return CodedLink(**fields)


def _require_to_suit(mcs: Mcs, name: str, link: Link, widths: set[int]) -> None:
    if name.lower() not in ("none", "nr"):
        raise PairbpError(f"an MCS sets the code, so it cannot go with {name!r}")
    if widths != {mcs.bits} or not link.symbols.square:
        has = f"bits {','.join(map(str, link.stream_bits))}" if link.stream_bits else link.symbols.name
        larger = link.symbols.square and link.symbols.bits > mcs.bits
        advice = f". A receiver for {link.symbols.name} takes it with --bits {mcs.bits}" if larger else ""
        raise PairbpError(f"{mcs} is {SQUARE_QAM[mcs.bits]}, but the link has {has}{advice}")


def _in_slots(channels: Channels, length: object) -> Channels:
    """With slots of that length. None keeps those that their shape gave, and 0 leaves none."""
    if length is None:
        return channels
    length = whole_number("the slot length", length, 0, 10**9)
    if not length:
        return replace(channels, slots=None)
    if channels.measured is None:
        raise PairbpError("a slot length divides given channels into slots, so it needs them")
    count = len(channels.measured)
    if count % length:
        raise PairbpError(f"{channels.name}: {count} channels do not make whole slots of {length}")
    order = np.arange(count) if channels.slots is None else channels.slots
    return replace(channels, slots=order.reshape(-1, length))


def with_decoding(link: Link, decoder: str | None, passes: object) -> Link:
    """`link` with that algorithm in its decoder, and so many passes of the detector."""
    if not isinstance(link, CodedLink):
        if decoder is not None or passes != 1:
            raise PairbpError(f"{'passes' if decoder is None else 'a decoder'} needs a code, as in dvbs2-3/4")
        return link
    link = link if decoder is None else replace(link, decoder=replace(link.decoder, algorithm=decoder))
    name = "passes, which share the decoder's iterations,"
    return replace(link, passes=whole_number(name, passes, 1, link.decoder.iterations))
