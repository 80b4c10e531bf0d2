"""`verilator --lint-only -Wall` on each top, and the refusal of bad parameters at elaboration."""

import pytest

from pairbp import Design, PairbpError
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.simulators import Job


@pytest.mark.parametrize(
    ("part", "design"),
    [
        ("detector", Design.default()),
        ("detector", Design.default(1, 2, "bpsk", "bp2", preset="paper", clocks=1)),
        ("front_end", Design.default(3, 5, "qam64", h="s15/14 half_even wrap", clocks=50)),
        ("core", Design.default(3, 3, "qpsk", preset="paper", error="s6/3 half_even", clocks=7)),
        ("core", Design.default(4, 4, "qpsk", "bp2")),
    ],
)
def test_there_is_no_warning(verilator, part, design):
    top = make_top(design, part)
    verilator.lint(Job(top.module, top.parameters, read_sources(), cocotb=False))


def test_a_warning_would_be_seen(verilator):
    with pytest.raises(PairbpError, match="UNUSEDSIGNAL"):
        verilator.lint(Job("idle", {}, {"idle.sv": "module idle (input wire a);\nendmodule\n"}, cocotb=False))


@pytest.mark.parametrize(
    ("top", "name", "value"),
    [
        ("detector", "RX", 0),
        ("detector", "RX", 17),
        ("detector", "TX", 1),
        ("core_axis", "TX", 1),
        ("core_axis", "TX", 9),
        ("core_axis", "BITS", 3),
        ("core_axis", "BITS", 8),
        ("core_axis", "ITERATIONS", 0),
        ("core_axis", "ITERATIONS", 17),
        ("core_axis", "CLOCKS", 0),
        ("core_axis", "COST_FORMAT", 1100602),
        ("front_end_axis", "GRAM_FORMAT", 1101211),
    ],
)
def test_a_parameter_out_of_range_stops_elaboration_by_name(sim, top, name, value):
    with pytest.raises(PairbpError, match=f"pairbp_error_{name}_"):
        sim.build(Job(f"pairbp_{top}", {"BITS": 1, "TX": 2, name: value}, read_sources(), cocotb=False))
