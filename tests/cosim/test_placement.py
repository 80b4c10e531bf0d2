"""pairbp's placer, on a small design with every kind of cell. nextpnr judges what is legal."""

import copy
import importlib
import itertools
import json

import numpy as np
import pytest

from pairbp import PairbpError
from pairbp_cosim.synth import placement, tools
from pairbp_cosim.synth.placement import packed, timing

EVERY_KIND = """
module every_kind (input clk, rst, enable, clear, input [15:0] a, b, output reg [31:0] y);
  reg [15:0] p, q, near, far, few[0:15], many[0:1023];
  reg [31:0] product, total;
  reg chosen;
  always @(posedge clk) begin
    if (enable) {p, few[a[3:0]], many[a[9:0]]} <= {a, b, b};
    {q, near, far} <= {clear ? 16'd0 : b, few[p[3:0]], many[p[9:0]]};
    product <= p * q;
    total <= rst ? 0 : total + product;
    chosen <= 128'h9e3779b97f4a7c15f39cc0605cedc834 >> q[6:0];
    y <= total ^ {near, far} ^ chosen;
  end
endmodule
"""


def nextpnr_in(folder):
    def run(netlist, flags):
        flags = [*tools.DEVICE_FLAGS, *flags, "--write", "netlist.json"]
        (folder / "given.json").write_text(json.dumps(netlist))
        tools._nextpnr(folder, json.dumps(netlist).encode(), flags)
        return tools.read_netlist(folder)

    return run


@pytest.fixture(scope="module")
def placed(tmp_path_factory):
    """The folder of a quick placement."""
    folder = tmp_path_factory.mktemp("placed")
    (folder / "small.v").write_text(EVERY_KIND)
    tools.run_yosys(folder, "-p", "read_verilog small.v; synth_ecp5 -json netlist.json", strict=False)
    netlist = tools.read_netlist(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(placement, "is_crowded", lambda module: True)
        patch.setattr(importlib.import_module(f"{placement.__name__}.floorplan"), "_STARTS", 1)
        patch.setattr(importlib.import_module(f"{placement.__name__}.anneal"), "_SWEEPS", 2)
        placement.ready(placement.top_of(netlist))
        assert placement.place(netlist, 100, 1, nextpnr_in(folder))
    return folder


def site_of(cell):
    x, y, _ = cell["attributes"]["NEXTPNR_BEL"].split("/")
    return int(y[1:]) * packed.ROW + int(x[1:]) * packed.TILE


@pytest.mark.synth
def test_nextpnr_routes_the_placement_and_its_wires_are_short(placed, tmp_path):
    netlist = tools.read_netlist(placed)
    listed, cells, wires = packed.read(placement.top_of(netlist))
    assert {2, 6, 8} <= set(map(len, packed.runs(cells.follower))) and set(cells.kind) == {0, 1, 2, 3}
    sites = np.array([site_of(cell) for cell in listed])
    by_chance = sum(timing.spans(sites[wires.start], np.random.default_rng(0).permutation(sites[wires.end])))
    assert sum(timing.spans(sites[wires.start], sites[wires.end])).mean() < by_chance.mean() / 2
    nextpnr_in(tmp_path)(netlist, ["--no-pack", "--no-place"])
    assert "Routing complete" in (tmp_path / "nextpnr.log").read_text()


@pytest.mark.synth
def test_nextpnr_would_refuse_two_enables_in_a_slice(placed, tmp_path):
    netlist = json.loads((placed / "given.json").read_text())
    loose = [
        cell for cell in placement.top_of(netlist)["cells"].values() if cell["parameters"].get("SD") == "0 "
    ]
    for place, enabled in enumerate((True, False)):
        cell = next(cell for cell in loose if bool(cell["connections"].get("CE")) == enabled)
        cell["attributes"]["NEXTPNR_BEL"] = f"X2/Y93/SLICEA.FF{place}"
    with pytest.raises(PairbpError, match="validity check failed"):
        nextpnr_in(tmp_path)(netlist, ["--no-pack", "--no-route"])


@pytest.mark.parametrize(
    ("multipliers", "rams", "crowded"), [(78, 40, False), (79, 0, True), (157, 40, False), (100, 209, False)]
)
def test_a_design_with_room_to_spare_or_with_none_is_left_to_nextpnr(multipliers, rams, crowded):
    kinds = ["MULT18X18D"] * multipliers + ["DP16KD"] * rams
    assert placement.is_crowded({"cells": {k: {"type": kind} for k, kind in enumerate(kinds)}}) == crowded


@pytest.mark.parametrize(
    ("enable", "reset", "value"), [*itertools.product(("1 ", "CE", "INV"), ("LSR", "INV"), ("SET", "RESET"))]
)
def test_a_reset_in_a_lut_does_what_the_flip_flop_did(enable, reset, value):
    ports = {"DI": [2], "Q": [3], "LSR": [5]} | ({} if enable == "1 " else {"CE": [4]})
    modes = {"CEMUX": enable, "LSRMUX": reset, "REGSET": value}
    register = {"type": "TRELLIS_FF", "parameters": modes, "connections": ports}
    module = {"cells": {"r": copy.deepcopy(register)}, "netnames": {"all": {"bits": [2, 3, 4, 5]}}}
    placement.unshare_reset(module)
    plain, lut = module["cells"].values()
    assert plain["connections"] == {"DI": lut["connections"]["Z"], "Q": [3], "LSR": ["0"]}
    for new, old, ce, lsr in itertools.product((0, 1), repeat=4):
        nets = {2: new, 3: old, 4: ce, 5: lsr, "0": 0}
        row = sum(nets[lut["connections"][pin][0]] << k for k, pin in enumerate("ABCD"))
        loads, clears = {"1 ": 1, "CE": ce, "INV": 1 - ce}[enable], {"LSR": lsr, "INV": 1 - lsr}[reset]
        assert int(lut["parameters"]["INIT"], 2) >> row & 1 == (
            value == "SET" if clears else new if loads else old
        )
