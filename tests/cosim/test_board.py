"""A kit's ECP5 scripts, and its self-test for a board."""

import json
import os
import sys
from pathlib import Path

import pytest

from kits import shell
from pairbp import Design
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.export.folder import export
from pairbp_cosim.synth.report import Flow, measure

DETECTOR = Design.default(1, 2, "bpsk", iterations=1, clocks=32)
RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", iterations=1, clocks=4, channel_clocks=10)
UPLINK = Design.default(1, 1, "qpsk", preset="uplink", iterations=1, store=2, whiten=False)


@pytest.fixture
def make(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    return lambda target: shell(f"make -s -f ecp5/Makefile {target}", tmp_path)


@pytest.mark.parametrize("design", [DETECTOR, RECEIVER, pytest.param(UPLINK, marks=pytest.mark.long)])
def test_the_green_light_comes_on(icarus, design, make, tmp_path):
    export(design, tmp_path, 6, seed=1, name="narrow")
    done = make("simulate")
    assert (done.returncode, done.stdout) == (0, "PASS: the green light is on\n"), done.stderr


FAULTS = {
    "a wrong bit": {"m_axis_tdata": "inner_m_axis_tdata ^ (count == 4)"},
    "a missing word": {"m_axis_tvalid": "inner_m_axis_tvalid && count != 5"},
    "a spare word": {"m_axis_tvalid": "inner_m_axis_tvalid || count == 6"},
    "a wrong tuser": {"m_axis_tuser": "inner_m_axis_tuser ^ (count == 5)"},
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_red_light_comes_on_for(icarus, fault, make, tmp_path):
    export(DETECTOR, tmp_path, 6, seed=1)
    [(port, faulty)], top = FAULTS[fault].items(), tmp_path / "rtl/pairbp_top.sv"
    planted = f"""dut (.{port}(inner_{port}), .*);
  integer count = 0;
  always @(posedge clk) if (!rst && m_axis_tvalid && m_axis_tready) count <= count + 1;
  assign {port} = {faulty};"""
    text = top.read_text().replace(
        "  pairbp_detector #",
        f"  wire {'[15:0]' * (port == 'm_axis_tdata')} inner_{port};\n  pairbp_detector #",
    )
    top.write_text(text.replace("dut (.*);", planted))
    done = make("simulate")
    assert done.returncode and "FAIL: the red light is on" in done.stdout, done.stderr


@pytest.mark.synth
@pytest.mark.formal
def test_the_kit_repeats_the_routed_figure(make, tmp_path, monkeypatch):
    monkeypatch.delenv("PAIRBP_YOSYS", raising=False)
    export(DETECTOR, tmp_path, 6, seed=1)
    done = make("route MHZ=100")
    assert done.returncode == 0, done.stderr
    report = json.loads((tmp_path / "build/report.json").read_text())
    (clock,), cells = report["fmax"].values(), report["utilization"]["TRELLIS_COMB"]["used"]
    ours = measure(DETECTOR, make_top(DETECTOR), Flow(router="router1")).result["routed"]
    assert (round(clock["achieved"], 2), cells) == (ours["mhz"], ours["logic_cells"])


@pytest.mark.synth
@pytest.mark.formal
def test_a_small_design_reaches_a_bitstream(make, tmp_path):
    export(DETECTOR, tmp_path, 6, seed=1)
    done = make("bitstream")
    assert done.returncode == 0, done.stderr
    assert "PASS at 50.00 MHz" in (tmp_path / "build/board.log").read_text()
    assert b"Part: LFE5U-85F-6CABGA381" in (tmp_path / "build/ulx3s.bit").read_bytes()
