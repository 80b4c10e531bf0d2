"""Vectors a second of engine="verilator", and of the same call with a hollow module for the detector."""

from functools import partial
from pathlib import Path
from unittest.mock import patch

import pairbp
from pairbp_cosim.dut.packing import bus_bytes
from pairbp_cosim.dut.tops import Top, make_top
from pairbp_cosim.streaming import engines

from .timing import best_times, figure, on_cores
from .workload import CHANNELS, MODULATIONS, received

_HOLLOW = Path(__file__).with_name("hollow.sv")
_VECTORS = 1 << 15


def measure() -> dict[str, dict[str, float]]:
    return {f"BP3, {modulation}": _rates(modulation) for modulation in MODULATIONS}


def _rates(modulation: str) -> dict[str, float]:
    design, (y, H, noise_var) = (
        pairbp.Design.default(CHANNELS.rx, CHANNELS.tx, modulation),
        received(modulation, _VECTORS),
    )

    def run(top: Top, vectors: int = _VECTORS) -> None:
        with patch.object(engines, "make_top", return_value=top):
            pairbp.detect(y[:vectors], H[:vectors], noise_var, design=design, engine="verilator")

    tops = {"whole": make_top(design), "harness": _hollow(make_top(design))}
    for top in tops.values():
        run(top, 1)  # builds it, on every core
    with on_cores(1):
        times = best_times({name: partial(run, top) for name, top in tops.items()}, rounds=2)
    return {name: figure(_VECTORS / time) for name, time in times.items()}


def _hollow(top: Top) -> Top:
    widths = {"S_DATA_W": 8 * bus_bytes(top.inputs), "M_DATA_W": 8 * bus_bytes(top.outputs)}
    sources = {_HOLLOW.name: _HOLLOW.read_text(encoding="utf-8")}
    return top._replace(module="hollow", parameters=widths | {"CLOCKS": top.clocks}, sources=sources)
