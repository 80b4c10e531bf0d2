"""The RTL against the model on many vectors, and over the range of designs."""

import numpy as np
import pytest

from pairbp import Design, detect
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.streaming.stream import build_harness
from pairbp_cosim.streaming.volume import compare_volume
from support import link

ODD_WIDTHS = {
    "h": "s9/7 floor",
    "y": "s7/4",
    "noise_var": "u13/12",
    "gram": "s15/13 half_even",
    "root": "u11/9 floor",
    "factor": "s17/16 half_even",
    "variance": "u21/20 half_even",
    "correlation": "s13/12 floor wrap",
    "node": "s14/8 half_even",
    "residual": "u12/12",
    "score": "u5/3 half_even wrap",
    "coefficient": "s11/4 floor",
    "error": "s5/2 half_even",
    "cost": "u5/1 half_even",
    "llr": "s5/2 half_even wrap",
    "noise_floor": 11,
    "headroom": 1,
}


def check(sim, design, vectors):
    result = compare_volume(build_harness(sim, make_top(design)), design, vectors, seed=2)
    assert result == (vectors, 0, "", design.latency, design.clocks, "")


@pytest.mark.long
@pytest.mark.parametrize("modulation", ["qam16", "qpsk"])
def test_default_designs_on_100_000_vectors(verilator, modulation):
    check(verilator, Design.default(4, 4, modulation), 100_000)


@pytest.mark.long
@pytest.mark.parametrize("modulation", ["qam16", "qpsk"])
def test_default_designs_on_500_vectors(icarus, modulation):
    check(icarus, Design.default(4, 4, modulation), 500)


@pytest.mark.long
@pytest.mark.parametrize(
    "design",
    [
        pytest.param(Design.default(1, 2, "bpsk", "bp2", clocks=1), id="smallest, unrolled"),
        pytest.param(Design.default(16, 2, "qam64", clocks=64), id="16 antennas, 64-QAM"),
        pytest.param(Design.default(2, 8, "bpsk", clocks=40), id="8 streams"),
        pytest.param(
            Design.default(3, 3, "qpsk", preset="paper", iterations=16, clocks=35), id="paper, 16 iterations"
        ),
        pytest.param(Design.default(3, 4, "qpsk", "bp2", preset="paper", clocks=13), id="paper's array"),
        pytest.param(
            Design.default(3, 5, "qpsk", iterations=2, llr_scale=0.6875, clocks=7, **ODD_WIDTHS), id="odd"
        ),
    ],
)
def test_the_range_of_designs(icarus, design):
    check(icarus, design, 16)


def test_an_engine_returns_the_models_array(sim):
    data, _ = link(4, 4, "qam16", 10, 5)
    np.testing.assert_array_equal(detect(*data, engine=sim.name), detect(*data, engine="fixed"), strict=True)
