"""A link from the arguments of a Python call, and back to plain values."""

import hashlib
import os
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..errors import PairbpError
from ..files.captures import read_channels
from ..files.forms import arrange
from ..files.layout import looks_count_last, parse_layout
from ..ldpc.code import named_code
from ..ldpc.decoder import Decoder
from ..mimo.channels import Channels
from ..mimo.constellations import constellation
from ..mimo.inputs import as_numbers
from .links import CodedLink, Link


def make_link(
    size: tuple[int, int] | None,
    modulation: str,
    channels: Any,
    correlation: Any,
    code: str | None,
    layout: str | None = None,
) -> Link:
    """With no `size`, that of the `channels`, or 4x4."""
    uncoded = _channels(size, channels, correlation, layout), constellation(modulation)
    if str(code).strip().lower() == "none":
        return Link(*uncoded)
    return CodedLink(*uncoded, named_code(str(code)), Decoder())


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
    }


def channels_from_file(
    path: Path, layout: str | None = None, size: tuple[int, int] | None = None, names: str | None = None
) -> Channels:
    """H from a file. `layout` and `names` are as their flags; `size`, (rx, tx), settles what is left open."""
    H = read_channels(path, layout, size, names)
    return Channels.from_measured(H, str(path), path.name.encode(errors="replace").decode())


def _channels_from_array(H: NDArray[Any], layout: str | None, size: tuple[int, int] | None) -> Channels:
    if layout is not None or H.ndim == 7:  # as many axes as Sionna's
        axes = None if layout is None else parse_layout(layout)
        H = arrange(H, None, "channels", axes, size, numpy=True).H
    elif looks_count_last(H.shape):
        raise PairbpError(
            f"H in channels has shape {H.shape}, which looks like (rx, tx, count): it must be "
            "(count, rx, tx), as np.moveaxis(H, -1, 0) gives; or pass layout='rx,tx,count'"
        )
    return Channels.from_measured(H, "channels", "the channels given")
