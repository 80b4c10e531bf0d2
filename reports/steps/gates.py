"""Sizes in standard cells, and the fit of the cost model's gates to them."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from pairbp import Design, estimate_cost
from pairbp.exploration.cost import corrected
from pairbp.exploration.cost.parts import KINDS
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.synth.asic.liberty import read_library
from pairbp_cosim.synth.asic.mapping import Choices
from pairbp_cosim.synth.asic.report import measure

from .common import Row, design_of, load_rows, markdown, resumed, save_rows
from .cost_designs import FITTED, UNSEEN

_LIBERTY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
_FILE = "gates.jsonl"
_SMALL, _RING, _LAYERED = "2x2 16-QAM BP3 receiver", "4x4 256-QAM BP3 receiver", "4x4 256-QAM layered"
_FITTED = {
    name: FITTED[name]
    for name in (
        "3x3 QPSK BP2, middle",
        "2x2 16-QAM BP2, narrow",
        "3x3 64-QAM BP3, window 2, narrow",
        "2x2 256-QAM BP2, soft input, 8 clocks",
    )
} | {"2x2 64-QAM layered": Design.default(2, 2, "qam64", "layered")}
_UNSEEN = {
    _SMALL: Design.default(2, 2, "qam16", preset="receiver"),
    _RING: Design.default(4, 4, "qam256", preset="receiver"),
    _LAYERED: Design.default(4, 4, "qam256", "layered"),
    "2x2 16-QAM layered uplink, store 12": Design.default(
        2, 2, "qam16", "layered", preset="uplink", store=12
    ),
} | {
    name: UNSEEN[name]
    for name in ("3x3 QPSK BP3, paper, narrow", "4x4 QPSK BP3, default", "2x2 64-QAM BP3, window 6, narrow")
}
_PRICED, _BEST = Choices(flip_flop_rams=True), Choices(flip_flop_rams=True, smallest=True, thin=2)
_CHOICES = {
    _SMALL: [
        *(Choices(), _PRICED._replace(clock_gates=False), _PRICED, _PRICED._replace(thin=1)),
        *(_BEST._replace(thin=0), _BEST),
    ],
    _RING: [_PRICED, _BEST],
    _LAYERED: [_PRICED, _BEST],
}
_PRIOR = {
    **{"adder": 6, "minimum": 2, "multiplexer": 2, "shifter": 2, "limiter": 1.5, "table": 2},
    **{"register": 4, "product": 5, "delayed": 4, "addressed": 6},
}
"""Gates a bit, from the areas of the cells that each kind needs."""


def gates() -> None:
    if not _LIBERTY.exists():
        sys.exit(f"{_LIBERTY} is missing: apt install opensta qflow-tech-osu018")

    def mapped(design: Design, choices: Choices) -> Row:
        result = measure(design, make_top(design), read_library(_LIBERTY), choices, 0.1).result
        return {key: value for key, value in result.items() if key != "cells"}

    rows = [
        {"name": name} | resumed(f"cells of {name}, {choices}", partial(mapped, design, choices))
        for name, design in (_FITTED | _UNSEEN).items()
        for choices in _CHOICES.get(name, [_PRICED])
    ]
    save_rows(_FILE, rows)


def _with(choices: Choices) -> list[Row]:
    return [row for row in load_rows(_FILE) if row["choices"] == choices._asdict()]


def gates_per_bit(calibration: Row) -> dict[str, float]:
    """Least squares over the blocks. The prior keeps a kind sensible that few designs exercise."""
    blocks = [
        (used[[KINDS.index(kind) for kind in _PRIOR]], 1000 * row["blocks"][block]["kge"])
        for row in _with(_PRICED)
        if row["name"] in _FITTED
        for block, used in corrected(design_of(row["design"]), calibration).items()
        if block in row["blocks"]
    ]
    bits, counted = map(np.array, zip(*blocks, strict=True))
    weights, pull = counted**-0.5, 10 * np.eye(len(_PRIOR))
    prices, _ = nnls(
        np.vstack([bits * weights[:, None], pull]), np.r_[counted * weights, pull @ [*_PRIOR.values()]]
    )
    return dict(zip(_PRIOR, prices.round(3).tolist(), strict=True))


def _flags(choices: Row) -> str:
    flags = ["--flip-flop-rams"] * choices["flip_flop_rams"] + ["--no-clock-gates"] * (
        not choices["clock_gates"]
    )
    flags += ["--smallest"] * choices["smallest"] + [f"--thin {choices['thin']}"] * bool(choices["thin"])
    return f"`{' '.join(flags)}`" if flags else "none"


def _sizes(names: tuple[str, ...]) -> str:
    rows = [
        [
            *(row["name"], _flags(row["choices"]), f"{total['kge']:.0f}", f"{total['flip_flops']:,}"),
            *(
                f"{total['ram_bits']:,}",
                f"{row['mhz']:.0f}",
                f"{row['mbps']:.0f}",
                f"{row['mbps_per_kge']:.2f}",
            ),
            f"{row['power']['dynamic_mw'] / row['mbps']:.1f}",
        ]
        for row in load_rows(_FILE)
        if row["name"] in names and (total := row["blocks"]["total"])
    ]
    heading = ["design", "flags", "kGE", "flip-flops", "RAM bits", "MHz", "Mb/s", "Mb/s per kGE", "nJ a bit"]
    return markdown(heading, rows)


def _by_block() -> str:
    rows = [row for row in _with(_PRICED) if row["name"] in (_RING, _LAYERED)]
    columns = [[(block, f"{size['kge']:.0f}") for block, size in row["blocks"].items()][:-1] for row in rows]
    longest = max(map(len, columns))
    padded = (column + [("", "")] * (longest - len(column)) for column in columns)
    return markdown(["BP3", "kGE", "layered", "kGE"], [[*a, *b] for a, b in zip(*padded, strict=True)])


def _accuracy() -> str:
    rows = []
    for row in _with(_PRICED):
        counted, guess = row["blocks"]["total"]["kge"], estimate_cost(design_of(row["design"])).kge
        fitted = "yes" if row["name"] in _FITTED else "no"
        rows.append([row["name"], fitted, f"{counted:.0f}", f"{guess:.0f}", f"{guess / counted - 1:+.1%}"])
    return markdown(["design", "fitted", "kGE", "estimate", "error"], rows)


def tables() -> list[str]:
    return [_sizes((_RING, _LAYERED)), _by_block(), _sizes((_SMALL,)), _accuracy()]
