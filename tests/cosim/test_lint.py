"""`verilator --lint-only -Wall` and slang on each top, and the refusal of bad parameters at elaboration."""

import pytest
from pyslang.driver import Driver

from pairbp import Design, PairbpError
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.simulators import Job

# A new top needs one entry here.
LINTED = [
    ("detector", Design.default()),
    ("detector", Design.default(1, 2, "bpsk", "bp2", preset="paper", clocks=1)),
    ("front_end", Design.default(3, 5, "qam64", h="s15/14 half_even wrap", clocks=50)),
    ("core", Design.default(3, 3, "qpsk", preset="paper", error="s6/3 half_even", clocks=7)),
    ("core", Design.default(4, 4, "qpsk", "bp2")),
    ("detector", Design.default(4, 4, "qam256", preset="receiver")),
    (
        "detector",
        Design.default(2, 3, "qam64", "bp2", preset="receiver", window=3, soft_input=True, clocks=9),
    ),
    ("detector", Design.default(4, 4, "qam256", "layered")),
    (
        "detector",
        Design.default(2, 3, "qam64", "layered", window=3, soft_input=True, clocks=3, channel_clocks=16),
    ),
    ("detector", Design.default(4, 4, "qam256", "layered", preset="uplink")),
    (
        "detector",
        Design.default(3, 1, "qam16", preset="uplink", whiten=False, symbols=False, soft_input=True),
    ),
    ("detector", Design.default(1, 2, "qpsk", preset="receiver", soft_input=True)),
]


@pytest.fixture(params=["verilator", "slang"])
def lint(request, tmp_path, capfd):
    """Raises PairbpError with the tool's messages if it has any."""

    def slang(job):
        files = [f'"{tmp_path / name}"' for name in job.write_sources(tmp_path)]
        settings = [f"-G{name}={value}" for name, value in job.parameters.items()]
        driver = Driver()
        driver.addStandardArgs()
        if not (
            driver.parseCommandLine(" ".join(["slang -Werror --top", job.top, *settings, *files]))
            and driver.processOptions()
            and driver.parseAllSources()
            and driver.runFullCompilation()
        ):
            raise PairbpError(capfd.readouterr().err)

    return slang if request.param == "slang" else request.getfixturevalue("verilator").lint


@pytest.mark.parametrize(("part", "design"), LINTED)
def test_there_is_no_warning(lint, part, design):
    top = make_top(design, part)
    lint(Job(top.module, top.parameters, read_sources(), cocotb=False))


@pytest.mark.parametrize(("part", "design"), [LINTED[3], LINTED[-1]])
def test_there_is_none_with_assertions_and_no_block_ram(lint, part, design):
    top, defines = make_top(design, part), "`define PAIRBP_ASSERT\n`define PAIRBP_NO_BLOCK_RAM\n"
    lint(Job(top.module, top.parameters, {"defines.sv": defines, **read_sources()}, cocotb=False))


def test_a_warning_would_be_seen(lint):
    source = "module odd #(parameter N = 0) (input [1:0] a, output b);\n  assign b = ^a[N+:2];\nendmodule\n"
    lint(Job("odd", {}, {"odd.sv": source}, cocotb=False))
    with pytest.raises(PairbpError, match=r"SELRANGE|range-oob"):
        lint(Job("odd", {"N": 1}, {"odd.sv": source}, cocotb=False))


def test_verilators_style_warnings_are_on(verilator):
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
        ("receiver", "BITS", 3),
    ],
)
def test_a_parameter_out_of_range_stops_elaboration_by_name(sim, top, name, value):
    with pytest.raises(PairbpError, match=f"pairbp_error_{name}_"):
        sim.build(Job(f"pairbp_{top}", {"BITS": 1, "TX": 2, name: value}, read_sources(), cocotb=False))
