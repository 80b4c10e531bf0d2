"""`explore`, from Python."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..design.design import Design, require_design, upgraded
from ..disk.folders import claim_folder
from ..disk.journal import Journal
from ..ldpc.names import named_mcs
from ..parallel import Cluster, open_workers
from ..sweep.coding import USUAL_CODE, with_code, with_decoding
from ..sweep.given import make_link, output_path, with_conditions
from . import hard_links, sweeps
from .multipliers import Multipliers
from .report import outputs
from .report.document import document
from .request import Request, pin_names
from .run import run
from .space import fitted


@dataclass(frozen=True)
class Exploration:
    """What `explore` found.

    Attributes:
        design: the cheapest that met the budget, or else the nearest. With no search, the design given.
        met: whether it met the budget on fresh draws. None with no search.
        data: everything that was measured, as explore.json holds it.

    Example:
        >>> import pairbp
        >>> design, quick = pairbp.Design.default(2, 2, "qpsk"), {"max_loss": 0.5, "max_floor": 1e-3}
        >>> found = pairbp.explore(design, sweep={"cost": [5, 6]}, **quick, progress=False)
        >>> found.met, [row["values"] for row in found.data["sweep"]]
        (None, [{'cost': '5'}, {'cost': '6'}])
    """

    design: Design
    met: bool | None
    data: dict[str, Any] = field(repr=False)


def explore(
    design: Design,
    max_loss: float | None = 0.1,
    *,
    max_floor: float = 1e-5,
    pinned: Collection[str] | Mapping[str, Any] = (),
    multiplier_width: int | str | tuple[int, int] = 18,
    max_multipliers: int | None = None,
    minimise: str = "luts",
    time_limit: float | None = None,
    sweep: Mapping[str, Any] | None = None,
    channels: ArrayLike | str | os.PathLike[str] | None = None,
    layout: str | None = None,
    correlation: float | tuple[float, float] | None = None,
    bits: ArrayLike | None = None,
    powers_db: ArrayLike | None = None,
    understate_db: float | None = None,
    streams: ArrayLike | None = None,
    bear: Mapping[str, float] | bool | None = None,
    code: str | None = USUAL_CODE,
    mcs: int | None = None,
    mcs_table: int | None = None,
    block_size: int | None = None,
    slot_length: int | None = None,
    decoder: str | None = None,
    passes: int = 1,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
    cluster: Cluster = None,
    progress: bool = True,
) -> Exploration:
    """The cheapest formats that lose at most `max_loss` dB to floating point, with the evidence.

    Args:
        design: gives the size, the algorithm, the folding, and the values of what is pinned.
        max_loss: the budget in dB. None gives only the design's ranges and sensitivity.
        max_floor: the BER that fixed point may add at high SNR.
        pinned: names of formats and settings to keep, or a mapping from names to values.
        multiplier_width: the widest operand of a product, in bits; or the shape of the multipliers, as in
            ``"25x18"`` or ``(25, 18)``, which are then what is counted.
        max_multipliers: the most that the winner may take. It is folded further if need be, unless
            ``clocks`` is pinned.
        minimise: ``"luts"`` for an FPGA, or ``"kge"`` for standard cells.
        time_limit: seconds after which the search stops, and its best design so far is confirmed.
        sweep: in place of a search, every combination of these values, as in ``{"cost": [5, 6, 7]}``.
        channels: measured channels, (..., rx, tx), or a file of them. The default is i.i.d. Rayleigh.
            A capture's y and noise are not used: symbols and noise are drawn afresh.
        layout: the axes of `channels`, as in ``"rx,tx,count"`` or ``"sionna"``.
        correlation: Kronecker Rayleigh, with one value for both ends or (rx, tx).
        bits: with a receiver design, each stream's bits a symbol, as in ``[8, 6, 4, 2]``.
        powers_db, understate_db, streams: as for `ber`.
        bear: the hard links on which the winner must stay within twice floating point's BER. True, a
            receiver's default, asks for ``{"correlation": 0.9, "spread_db": 40, "understate_db": 20}``, or
            as much of each as the default formats tolerate. A mapping sets levels, where 0 drops a link.
        code: for the coded confirmation, and to place the waterfall. None skips that confirmation. It is
            at FER 0.5, or with an NR code at a BLER of 10% and of 1%.
        mcs, mcs_table, block_size, slot_length, decoder: as for `ber`. An MCS replaces the default code.
        passes: of the detector in the coded confirmation. With more than one, the design needs `soft_input`.
        seed: the same one gives the same result.
        output: a directory for design.toml, report.html and the rest. A stopped run resumes from it.
        cluster: a `distributed.Client` or a Dask scheduler's address. The default is the local cores.
        progress: whether to name each stage on stderr.

    Raises:
        PairbpError: on bad input. A missed budget is no error: see `Exploration.met`.

    Example:
        >>> import pairbp
        >>> design = pairbp.Design.default(2, 2, "qpsk")
        >>> rest = [name for name, _ in design.formats.items() if name != "cost"]
        >>> found = pairbp.explore(design, 0.5, max_floor=1e-3, pinned=rest, code=None, progress=False)
        >>> found.met, found.design.formats.cost.width < design.formats.cost.width
        (True, True)
    """
    require_design(design)
    if isinstance(pinned, str) or not isinstance(pinned, Collection):
        pinned = [] if pinned is None else [pinned]
    names = pin_names(pinned)
    design = fitted(design, pinned) if isinstance(pinned, Mapping) else design
    directory = output_path(output)
    link = make_link((design.rx, design.tx), design.modulation, channels, correlation, layout)
    link = with_conditions(link, bits, powers_db, understate_db, streams)
    scheme = named_mcs(mcs, mcs_table)
    link = with_code(link, None if scheme and code == USUAL_CODE else code, scheme, block_size, slot_length)
    link = with_decoding(link, decoder, passes)
    values = sweeps.checked({} if sweep is None else sweep)
    hard = hard_links.checked(bear, design)
    multipliers, from_file = (
        Multipliers.checked(multiplier_width, max_multipliers),
        isinstance(channels, str | os.PathLike),
    )
    request = Request(
        design,
        link,
        max_loss,
        max_floor,
        names,
        multipliers,
        time_limit,
        values,
        seed,
        hard,
        from_file,
        minimise,
    )
    return carry_out(request, directory, cluster, progress)


def carry_out(request: Request, output: Path | None, cluster: Cluster, progress: bool) -> Exploration:
    with claim_folder(output):
        if output:
            outputs.require_writable(output, request)
        checkpoint = output / "explore-checkpoint.jsonl" if output else None
        journal = Journal(checkpoint, request.settings(), upgraded)
        with open_workers(cluster) as workers:
            found = run(request, workers, journal, progress)
        data = document(request, found)
        if output:
            outputs.write(output, data, found.chosen.design)
    return Exploration(found.chosen.design, found.met, data)
