"""`explore`, from Python."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..errors import PairbpError
from ..fixed.design import Design, require_design
from ..inputs import as_numbers
from ..link.channels import Channels
from ..link.constellations import constellation
from ..link.ldpc.code import named_code
from ..link.ldpc.decoder import Decoder
from ..link.links import CodedLink, Link
from . import outputs, sweeps
from .document import document
from .journal import Journal
from .request import Request, pin_names
from .run import run
from .space import fitted


@dataclass(frozen=True)
class Exploration:
    """What `explore` found."""

    design: Design
    """The cheapest design that met the budget, or else the nearest. With no search, the design given."""
    met: bool | None
    """Whether it met the budget on fresh draws. None with no search."""
    data: dict[str, Any] = field(repr=False)
    """Everything that was measured, as explore.json holds it."""


def explore(
    design: Design,
    max_loss: float | None = 0.1,
    *,
    max_floor: float = 1e-5,
    pinned: Collection[str] | Mapping[str, Any] = (),
    multiplier_width: int = 18,
    time_limit: float | None = None,
    sweep: Mapping[str, Any] | None = None,
    channels: ArrayLike | str | os.PathLike[str] | None = None,
    correlation: float | tuple[float, float] | None = None,
    code: str | None = "dvbs2-3/4",
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Exploration:
    """The cheapest formats that lose at most `max_loss` dB to floating point, with the evidence.

    Args:
        design: gives the size, the algorithm, the folding, and the values of what is pinned.
        max_loss: the budget in dB. None gives only the design's ranges and sensitivity.
        max_floor: the BER that fixed point may add at high SNR.
        pinned: names of formats and settings to keep, or a mapping from names to values.
        multiplier_width: the widest operand of a product, in bits.
        time_limit: seconds after which the search stops, and its best design so far is confirmed.
        sweep: in place of a search, every combination of these values, as in ``{"cost": [5, 6, 7]}``.
        channels: measured channels, (..., rx, tx), or a file of them. The default is i.i.d. Rayleigh.
        correlation: Kronecker Rayleigh, with one value for both ends or (rx, tx).
        code: for the coded confirmation, and to place the waterfall. None skips that confirmation.
        seed: the same one gives the same result.
        output: a directory for design.toml, report.html and the rest. A stopped run resumes from it.
        progress: whether to name each stage on stderr.

    Raises:
        PairbpError: on bad input. A missed budget is no error: see `Exploration.met`.
    """
    require_design(design)
    if isinstance(pinned, str) or not isinstance(pinned, Collection):
        pinned = [] if pinned is None else [pinned]
    names = pin_names(pinned)
    design = fitted(design, pinned) if isinstance(pinned, Mapping) else design
    if not isinstance(output, str | os.PathLike | None):
        raise PairbpError(f"output must be the path of a directory, not {output!r}")
    link = Link(_channels(design, channels, correlation), constellation(design.modulation))
    if str(code).strip().lower() != "none":
        link = CodedLink(link.channels, link.symbols, named_code(str(code)), Decoder())
    values = sweeps.checked({} if sweep is None else sweep)
    request = Request(design, link, max_loss, max_floor, names, multiplier_width, time_limit, values, seed)
    return carry_out(request, None if output is None else Path(output), progress)


def _channels(design: Design, channels: Any, correlation: Any) -> Channels:
    if channels is not None and correlation is not None:
        raise PairbpError("give channels or a correlation, not both")
    if isinstance(channels, str | os.PathLike):
        return Channels.from_file(Path(channels), size=(design.rx, design.tx))
    if channels is not None:
        return Channels.from_array(as_numbers("channels", channels), "channels", "the channels given")
    if correlation is None:
        return Channels(design.rx, design.tx)
    ends = as_numbers("correlation", correlation, "iuf").ravel().tolist()
    if len(ends) not in (1, 2):
        raise PairbpError(f"correlation takes one number for both ends, or (rx, tx), not {correlation!r}")
    return Channels.kronecker(design.rx, design.tx, ends[0], ends[-1])


def carry_out(request: Request, output: Path | None, progress: bool) -> Exploration:
    if output:
        outputs.require_writable(output, request)
    found = run(request, Journal(output and output / "checkpoint.json", request.settings()), progress)
    data = document(request, found)
    if output:
        outputs.write(output, data, found.chosen.design)
    return Exploration(found.chosen.design, found.met, data)
