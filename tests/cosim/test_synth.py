import json

import pytest

from pairbp import Design, PairbpError
from pairbp.errors import MismatchError
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.simulators import Job
from pairbp_cosim.synth import netlist, tools
from pairbp_cosim.synth.placement.hard_registers import absorb_registers
from pairbp_cosim.synth.resources import count_by_block
from pairbp_cosim.synth.targets import ECP5

TINY = ("--size", "2x2", "--modulation", "bpsk", "--detector", "bp2", "--preset", "paper", "--iterations", 2)
TINY += ("--part", "core", "--set", "clocks=2", "--set", "coefficient=s8/3")


def cell(kind, source, output, port="Z", block=None):
    return {
        "type": kind,
        "attributes": {"src": f"block:{block}"} if block else {},
        "connections": {"A": [source], port: [output]},
        "port_directions": {"A": "input", port: "output"},
    }


def test_logic_counts_for_the_block_whose_register_it_feeds():
    cells = [
        cell("MULT18X18D", 1, 2),
        cell("TRELLIS_FF", 2, 3, "Q", "gram"),
        cell("CCU2C", 3, 4),
        cell("LUT4", 4, 5),
        cell("TRELLIS_FF", 5, 6, "Q", "factor"),
        cell("TRELLIS_DPR16X4", 6, 7),
    ]
    table = count_by_block({"cells": dict(enumerate(cells))}, ECP5, ["axis_shell", "gram", "factor", "llrs"])
    assert {block: list(row.values()) for block, row in table.items()} == {
        "axis_shell": [6, 0, 0, 1, 0],
        "gram": [0, 1, 1, 0, 0],
        "factor": [3, 1, 0, 0, 0],
        "total": [9, 2, 1, 1, 0],
    }
    with pytest.raises(PairbpError, match="LDCE"):
        count_by_block({"cells": {0: cell("LDCE", 1, 2)}}, ECP5, ["axis_shell"])


@pytest.mark.parametrize(
    ("enable", "reset", "also", "moves"),
    [("1 ", "0", [], True), ("CE", "0", [], False), ("1 ", 9, [], False), ("1 ", "0", [2], False)],
    ids=["plain", "enabled", "reset", "the product is a port"],
)
def test_only_a_plain_register_moves_into_its_multiplier(enable, reset, also, moves):
    multiplier, register = cell("MULT18X18D", 1, 2, "P0") | {"parameters": {}}, cell("TRELLIS_FF", 2, 3, "Q")
    register["parameters"] = {"CEMUX": enable, "CLKMUX": "CLK", "LSRMUX": "LSR"}
    register["connections"] |= {"CLK": [8], "LSR": [reset]}
    register["port_directions"] |= {"CLK": "input", "LSR": "input"}
    module = {"ports": {"out": {"bits": [3, *also]}}, "cells": {"m": multiplier, "r": register}}
    absorb_registers(module)
    assert ("r" not in module["cells"]) == ("REG_OUTPUT_CLK" in multiplier["parameters"]) == moves
    assert multiplier["connections"]["P0"] == [3 if moves else 2]


@pytest.mark.parametrize(
    ("words", "message"), [("--mhz nan", "--mhz must be"), ("--target xc7 --check", "needs --target ecp5")]
)
def test_bad_arguments_are_refused_before_any_work(cli, words, message):
    status, _, err = cli("synth", *words.split())
    assert status == 2 and message in err


@pytest.mark.synth
def test_a_synthesised_core_equals_the_model_and_has_no_multiplier(cli, icarus, tmp_path):
    status, out, _ = cli("synth", *TINY, "--no-route", "--check", "-o", tmp_path)
    assert status == 0 and "the netlist equals the model" in out
    result = json.loads((tmp_path / "synth.json").read_text())
    assert result["mbps"] == 2 * 100 / 2
    assert result["blocks"]["total"]["dsps"] == 0 < result["blocks"]["bp2_array"]["luts"]

    design = Design.default(2, 2, "bpsk", "bp2", preset="paper", iterations=2, clocks=2, coefficient="s8/3")
    top = make_top(design, "core")
    mapped = tools.synthesise(top, ECP5, design.architecture.blocks(design))
    with pytest.raises(MismatchError, match="in the netlist, vector"):
        netlist.check_netlist(icarus, design.replace(weight=0.5), top, mapped, 16)


@pytest.mark.synth
@pytest.mark.formal
def test_a_synthesised_receiver_equals_the_model(cli, icarus, tmp_path):
    link = ("--size", "1x2", "--modulation", "qpsk", "--preset", "receiver", "--set", "clocks=8")
    status, out, _ = cli("synth", *link, "--no-route", "--check", "-o", tmp_path)
    assert status == 0 and "the netlist equals the model" in out
    total = json.loads((tmp_path / "synth.json").read_text())["blocks"]["total"]
    assert total["dsps"] > 0 < total["block_rams"]


@pytest.mark.synth
def test_a_design_builds_with_no_block_ram_and_keeps_its_bits(cli, icarus, tmp_path):
    def total(*flags):
        status, out, _ = cli("synth", *TINY, "--no-route", *flags, "-o", tmp_path)
        assert status == 0 and ("the netlist equals the model" in out) == ("--check" in flags)
        return json.loads((tmp_path / "synth.json").read_text())["blocks"]["total"]

    usual, without = total(), total("--no-block-ram", "--check")
    assert usual["block_rams"] > 0 == without["block_rams"]
    assert without["lut_rams"] > usual["lut_rams"]


@pytest.mark.synth
def test_yosys_can_read_the_building_blocks_without_deferring(tmp_path):
    """It then elaborates each module at its defaults, and theirs would stop it."""
    unset = {name: text for name, text in read_sources().items() if "_pkg" in name or "unset_or_bad" in text}
    tools.run_yosys(
        tmp_path, "-p", f"read_verilog -sv {' '.join(Job('', {}, unset, False).write_sources(tmp_path))}"
    )


@pytest.mark.synth
def test_xc7_gives_cell_counts(cli, tmp_path):
    assert cli("synth", *TINY, "--target", "xc7", "-o", tmp_path)[0] == 0
    result = json.loads((tmp_path / "synth.json").read_text())
    assert result["routed"] is None and result["blocks"]["bp2_array"]["flip_flops"] > 0


@pytest.mark.synth
@pytest.mark.parametrize(
    ("body", "message"), [("always_latch if (a) b = c;", "[Ll]atch"), ("assign b = typo;", "typo")]
)
def test_a_latch_or_a_warning_is_an_error(monkeypatch, body, message):
    source = f"module faulty (input wire a, input wire c, output logic b);\n{body}\nendmodule\n"
    monkeypatch.setattr(tools, "read_sources", lambda: {"faulty.sv": source})
    monkeypatch.setattr(tools, "units_under", lambda top: [top])
    with pytest.raises(PairbpError, match=message):
        tools.synthesise(make_top(Design.default())._replace(module="faulty", parameters={}), ECP5, {})
