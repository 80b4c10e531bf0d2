"""A right module passes, whatever its ports are called and however it keeps time."""

import json
import re
import shlex
import subprocess
import sys

import pytest

from pairbp import Design, PairbpError
from pairbp_cosim import rtl_parameters
from pairbp_cosim.dut.ports import Pin, Wiring, active_level, find_ports
from pairbp_cosim.dut.tops import make_top

TINY = Design.default(1, 2, "bpsk", clocks=4)
IN, OUT = (stream.width for stream in make_top(TINY).streams)
# Vendor habits, all in one: the port names of an IP packager in capitals, in a header of the old style,
# an asynchronous active-low reset, tkeep, tstrb, tid, no tuser, a buffered clock, delays and `unique case`.
VENDOR = f"""\
`timescale 1ns / 1fs
`define BYTES(bits) (bits / 8)
module vendor (ACLK, ARESETN, S00_AXIS_TDATA, S00_AXIS_TVALID, S00_AXIS_TREADY, S00_AXIS_TLAST,
    S00_AXIS_TKEEP, S00_AXIS_TSTRB, S00_AXIS_TID,
    M00_AXIS_TDATA, M00_AXIS_TVALID, M00_AXIS_TREADY, M00_AXIS_TLAST, M00_AXIS_TKEEP);
  input wire ACLK, ARESETN, S00_AXIS_TVALID, S00_AXIS_TLAST, S00_AXIS_TID, M00_AXIS_TREADY;
  input wire [{IN - 1}:0] S00_AXIS_TDATA;
  input wire [`BYTES({IN})-1:0] S00_AXIS_TKEEP, S00_AXIS_TSTRB;
  output logic S00_AXIS_TREADY, M00_AXIS_TVALID, M00_AXIS_TLAST;
  output logic [{OUT - 1}:0] M00_AXIS_TDATA;
  output wire [`BYTES({OUT})-1:0] M00_AXIS_TKEEP;

  wire buffered, valid, last;
  wire [{OUT - 1}:0] data;
  wire whole = &S00_AXIS_TKEEP && &S00_AXIS_TSTRB && !S00_AXIS_TID;
  wire ready = !M00_AXIS_TVALID || M00_AXIS_TREADY;
  assign #(0.1) buffered = ACLK;
  assign M00_AXIS_TKEEP = '1;
  pairbp_detector #({", ".join(f".{name}({value})" for name, value in rtl_parameters(TINY).items())}) u (
      .clk(buffered), .rst(!ARESETN), .s_axis_tdata(S00_AXIS_TDATA),
      .s_axis_tvalid(S00_AXIS_TVALID && whole), .s_axis_tready(S00_AXIS_TREADY),
      .s_axis_tlast(S00_AXIS_TLAST), .s_axis_tuser(1'b0), .m_axis_tdata(data),
      .m_axis_tvalid(valid), .m_axis_tready(ready), .m_axis_tlast(last), .m_axis_tuser());

  logic [3:0] state;
  always_comb begin
    M00_AXIS_TVALID = 0;
    unique case (state)
      1: M00_AXIS_TVALID = 0;
      2: M00_AXIS_TVALID = 1;
    endcase
  end
  always @(posedge buffered) if (ready) {{M00_AXIS_TDATA, M00_AXIS_TLAST}} <= #1 {{data, last}};
  always @(posedge buffered or negedge ARESETN)
    if (!ARESETN) state <= #1 1;
    else if (ready) state <= #1 valid ? 2 : 1;
endmodule
"""
THEIR_BENCH = """\
import cocotb, pairbp, pairbp_cosim
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner

DESIGN = pairbp.Design.load("{folder}/design.toml")

async def run(dut, **options):
    driver, scoreboard = pairbp_cosim.Driver(dut, DESIGN), pairbp_cosim.Scoreboard(dut, DESIGN, **options)
    dut.ARESETN.value = 0
    Clock(dut.ACLK, 10, "ns").start(start_high=False)
    await ClockCycles(dut.ACLK, 2)
    dut.ARESETN.value = 1
    await driver.send(pairbp_cosim.hard_vectors(DESIGN, 5), idle=0.3, stall=0.5)
    await scoreboard.drain()
    return scoreboard.checked

@cocotb.test()
async def found_with_no_argument(dut):
    assert await run(dut) == 5

@cocotb.test(expect_fail=True)
async def a_scoreboard_held_in_reset_fails(dut):
    await run(dut, reset=dut.ARESETN, reset_level=1)

if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=[*pairbp_cosim.rtl_files(), "vendor.sv"], hdl_toplevel="vendor")
    print(get_results(runner.test(test_module="their_bench", hdl_toplevel="vendor")))
"""


@pytest.fixture
def cosim(cli, tmp_path):
    """Runs the vendor's module, with each pair of texts changed."""
    TINY.save(tmp_path / "design.toml")

    def run(*words, changes=(), sim="icarus"):
        text = VENDOR
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "vendor.sv").write_text(text)
        own = ("--sources", tmp_path / "vendor.sv", "--top", "vendor", "--design", tmp_path / "design.toml")
        return cli("cosim", *own, "--sim", sim, "--vectors", 4, "-o", tmp_path, *words)

    return run


def test_a_vendors_module_passes_with_no_flag(sim, cosim):
    status, out, err = cosim(sim=sim.name)
    assert (status, err) == (0, "") and "2 passed" in out


@pytest.mark.long
def test_their_assertions_count_once_the_reset_is_over(verilator, cosim):
    changes = [("valid ? 2 : 1", "valid ? 2 : 4")]
    status, _, err = cosim("--stream-only", changes=changes, sim="verilator")
    assert status == 2 and "unique case, but none matched" in err


def test_delays_in_picoseconds_pass(icarus, cosim):
    assert cosim("--stream-only", changes=[("1ns / 1fs", "1ps / 1ps"), ("#1 ", "#100 ")])[0] == 0


def test_a_null_byte_in_the_output_fails(icarus, cosim):
    status, _, err = cosim(changes=[("TKEEP = '1", "TKEEP = 1")])
    assert status == 1 and "tkeep is 01" in err and "reset ARESETN (active low)" in err


def test_the_driver_and_the_scoreboard_find_the_ports(icarus, tmp_path, monkeypatch):
    TINY.save(tmp_path / "design.toml")
    (tmp_path / "vendor.sv").write_text(VENDOR.replace("#(0.1) ", ""))
    (tmp_path / "their_bench.py").write_text(THEIR_BENCH.format(folder=tmp_path))
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    done = subprocess.run([sys.executable, "their_bench.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.endswith("(2, 0)\n"), done.stdout + done.stderr


def test_flags_name_the_rest_and_a_failure_replays_with_them(icarus, cli, cosim, tmp_path):
    odd = [("ARESETN", "Go"), ("ACLK", "Tick"), ("S00_AXIS_TID", "bypass"), ("!Go", "!late")]
    odd += [("negedge Go", "negedge late"), ("  wire buffered,", "  logic late;\n  wire buffered,")]
    odd += [("endmodule", "  always @(posedge Tick) late <= Go;\nendmodule")]
    flags = ["--stream-only", "--clock", "Tick", "--reset", "Go", "--reset-level", 0, "--reset-clocks", 2]
    status, _, err = cosim(*flags, changes=odd)
    assert status == 2 and "nothing drives bypass" in err

    flags += ["--tie", "bypass=0"]
    status, _, err = cosim(*flags, changes=[*odd, ("{data, last}", "{~data, last}")])
    replay = shlex.split(re.search(r"  pairbp (cosim --replay .*)", err)[1])
    assert status == 1 and cli(*replay)[0] == 1
    record = json.loads((tmp_path / replay[2]).read_text())
    assert cosim(*flags, changes=odd)[0] == 0 and not (tmp_path / replay[2]).exists()
    (tmp_path / replay[2]).parent.mkdir(exist_ok=True)
    (tmp_path / replay[2]).write_text(json.dumps(record))
    assert cli(*replay)[0] == 0

    for damage in ({"tie": {"bypass": "0); $finish"}}, {"clock": "Tick"}, {"reset_clocks": 0}, {"a": 1}, []):
        (tmp_path / replay[2]).write_text(json.dumps(record | {"wiring": damage}))
        status, _, err = cli(*replay)
        assert status == 2 and replay[2] in err


def pins(inputs, outputs):
    def width(name, is_input):
        return (IN if is_input else OUT) if "data" in name else 1

    sides = ((inputs, True), (outputs, False))
    return {name: Pin(width(name, way), way) for names, way in sides for name in names.split()}


@pytest.mark.parametrize(
    ("inputs", "outputs"),
    [
        ("clk_i rst_ni data_i valid_i ready_i", "data_o valid_o ready_o"),
        ("i_clk i_reset i_data i_valid i_ready", "o_data o_valid o_ready"),
        ("clock reset in_data in_valid out_ready clk_en", "out_data out_valid in_ready"),
        ("ap_clk ap_rst_n y_tdata y_tvalid llr_tready first burst", "llr_tdata llr_tvalid y_tready"),
    ],
)
def test_ports_are_found_in_each_style(inputs, outputs):
    ports = find_ports(pins(inputs, outputs), make_top(TINY).streams, Wiring())
    given, taken = ports.streams.values()
    found = [*ports.clocks, *ports.resets, given["tdata"], given["tvalid"], taken["tready"], *ports.undriven]
    assert found == inputs.split() and [taken["tdata"], taken["tvalid"], given["tready"]] == outputs.split()


def test_a_resets_name_gives_its_level():
    low = [
        "aresetn",
        "s_axis_aresetn",
        "rst_n",
        "rstn_i",
        "rst_ni",
        "nreset",
        "i_nrst",
        "RESET_B",
        "rst_sys_n",
    ]
    high = ["rst", "areset", "rst_in", "reset_i", "main_rst", "sync_reset", "reset_bus", "in_rst"]
    assert [active_level(name, None) for name in low + high] == [0] * len(low) + [1] * len(high)


@pytest.mark.parametrize(
    ("more", "wiring", "message"),
    [
        ("clk2", Wiring(), "could be any of aclk, clk2. Name it with --clock"),
        ("b_tdata b_tvalid", Wiring(), "could be any of a, b. Name it with --prefixes"),
        ("", Wiring(prefixes=["a"]), "takes 2 names"),
        ("", Wiring(prefixes=["z", "a"]), "no input stream 'z': it has a"),
        ("", Wiring(reset=["gone"]), "'gone' is not an input"),
        ("", Wiring(clock=["aclk"], tie={"aclk": 1}), "named twice"),
        ("mode", Wiring(tie={"mode": 2}), "does not fit"),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(more, wiring, message):
    module = pins(f"aclk rst a_tdata a_tvalid z_tready {more}", "z_tdata z_tvalid a_tready b_tready")
    with pytest.raises(PairbpError, match=message):
        find_ports(module, make_top(TINY).streams, wiring)
