"""The resource estimate against a real synthesis of today's RTL, on designs that it was not fitted to."""

import pytest

from pairbp import Design, estimate_cost
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.synth.asic import report as cells
from pairbp_cosim.synth.asic.liberty import read_library
from pairbp_cosim.synth.asic.mapping import Choices
from pairbp_cosim.synth.report import Flow, measure

pytestmark = pytest.mark.synth

NARROW = {"noise_floor": 8, "h": "s7/6", "y": "s8/6", "noise_var": "u8/8", "gram": "s10/9", "root": "u8/7"}
NARROW |= {"factor": "s10/9", "variance": "u10/10", "correlation": "s8/7", "node": "s9/3", "residual": "u8/8"}
NARROW |= {"coefficient": "s9/3", "error": "s5/2", "cost": "u5/1"}
DETECTOR = Design.default(1, 2, "qpsk", iterations=2, weight=0.75, **NARROW)
RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", clocks=8)


@pytest.mark.parametrize(
    "design", [DETECTOR, pytest.param(RECEIVER, marks=pytest.mark.formal)], ids=["detector", "receiver"]
)
def test_the_estimate_is_near_what_yosys_counts(design):
    """If not, mend model/pairbp/exploration/cost/, and run `python reports/measure.py synthesis cost`."""
    counted = measure(design, make_top(design), Flow()).result["blocks"]["total"]
    estimate = estimate_cost(design)
    assert estimate.luts == pytest.approx(counted["luts"], rel=0.15)
    assert estimate.flip_flops == pytest.approx(counted["flip_flops"], rel=0.15)
    assert (estimate.multipliers, estimate.block_rams) == (counted["dsps"], counted["block_rams"])


def test_the_estimate_in_gates_is_near_what_the_cells_come_to(liberty):
    mapped = cells.measure(
        DETECTOR, make_top(DETECTOR), read_library(liberty), Choices(flip_flop_rams=True), 0.1
    )
    assert estimate_cost(DETECTOR).kge == pytest.approx(mapped.result["blocks"]["total"]["kge"], rel=0.15)
