"""`pairbp synth --liberty`."""

import gzip
import json
import re
from pathlib import Path

import pytest

from pairbp import Design, PairbpError
from pairbp.errors import MismatchError
from pairbp_cosim.dut.compare import mismatches
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import all_signals, make_top
from pairbp_cosim.stimulus.constrained import stimulus
from pairbp_cosim.streaming.stream import build_harness, run_stream
from pairbp_cosim.synth.asic.liberty import read_library
from pairbp_cosim.synth.asic.models import netlist_sources
from pairbp_cosim.synth.netlist import check_sources

# The manual's examples are run on this core too, so they find it in the cache.
CORE = Design.default(2, 2, "bpsk", "bp2", preset="paper", iterations=1, clocks=2, coefficient="s8/3")
NAND2_AREA = 24


@pytest.fixture
def synth(cli, liberty, tmp_path):
    """Gives synth.json and the netlist's path. The library has a name that no script could hold."""
    path = tmp_path / "my cells; [exit] $x {é'\".lib"
    path.write_bytes(liberty.read_bytes())

    def run(*flags, design=CORE, part="core"):
        design.save(tmp_path / "design.toml")
        chosen = "--design", tmp_path / "design.toml", "--part", part
        status, out, err = cli("synth", *chosen, "--liberty", path, *flags, "-o", tmp_path)
        assert status == 0 and ("the netlist equals the model" in out) == ("--check" in flags), err
        netlist = Path(re.search(r"(?m)^netlist: (.*)", out)[1])
        return json.loads((tmp_path / "synth.json").read_text()), netlist

    return run


@pytest.mark.synth
def test_a_cores_cells_equal_the_model_and_a_wrong_cell_does_not(synth, icarus, liberty):
    _, netlist = synth("--check")
    sources = netlist_sources(netlist.parent, read_library(liberty))
    sources["netlist.v"] = sources["netlist.v"].replace(" XOR2X1 ", " XNOR2X1 ")
    with pytest.raises(MismatchError):
        check_sources(icarus, CORE, make_top(CORE, "core"), sources, 4)


@pytest.mark.synth
def test_the_sizes_are_those_of_the_netlist_and_the_library(synth, liberty):
    result, netlist = synth()
    areas = dict(re.findall(r"(?s)cell \((\w+)\).*?area : (\d+)", liberty.read_text()))
    cells = re.findall(r"(?m)^  (\w+) u\d+ \(", netlist.read_text())
    rams = re.findall(r"pairbp_ram_(\d+)x(\d+)", " ".join(cells))
    *blocks, total = result["blocks"].values()
    assert total["area"] == sum(int(areas.get(cell, 0)) for cell in cells) == sum(b["area"] for b in blocks)
    assert total["kge"] == pytest.approx(total["area"] / NAND2_AREA / 1000, abs=1e-3)
    assert total["flip_flops"] == cells.count("DFFPOSX1") > result["blocks"]["bp2_array"]["flip_flops"] > 0
    assert total["ram_bits"] == sum(int(words) * int(width) for words, width in rams) > 0
    assert {"FAX1", "LATCH"} <= set(cells), "it has no adder cell, or no clock gate"


@pytest.mark.synth
def test_the_speed_and_the_power_are_what_such_cells_give(synth):
    """In this library a flip-flop takes 0.3 ns from clock to clock, and 0.1 to 0.5 pJ a clock."""
    (result, _), (idle, _) = synth(), synth("--activity", 0)
    total, ns = result["blocks"]["total"], result["critical_path"]["ns"]
    assert 1 < ns < 6 and result["mbps"] == pytest.approx(2 * (1000 / ns) / CORE.clocks, abs=0.1)
    assert result["mbps_per_kge"] == pytest.approx(result["mbps"] / total["kge"], rel=1e-3)
    assert 0.1 < idle["power"]["dynamic_mw"] * ns / total["flip_flops"] < 0.5
    assert result["power"]["dynamic_mw"] > 1.1 * idle["power"]["dynamic_mw"]


@pytest.mark.synth
def test_a_clock_that_is_missed_is_a_failure(synth, cli, liberty, tmp_path):
    synth()
    chosen = "--design", tmp_path / "design.toml", "--part", "core"
    status, _, err = cli("synth", *chosen, "--liberty", liberty, "--mhz", 2000)
    assert status == 1 and "short of 2000" in err


@pytest.mark.synth
def test_the_other_choices_keep_the_bits(synth, icarus):
    result, _ = synth("--flip-flop-rams", "--no-clock-gates", "--smallest", "--thin", 2, "--check")
    assert result["blocks"]["total"]["ram_bits"] == 0 and "LATCH" not in result["cells"]


@pytest.mark.synth
@pytest.mark.formal
@pytest.mark.parametrize("flags", [(), ("--flip-flop-rams", "--smallest", "--thin", "2")])
def test_a_receivers_cells_equal_the_model(synth, icarus, flags):
    synth(
        *flags, "--check", design=Design.default(1, 2, "qpsk", preset="receiver", clocks=8), part="detector"
    )


@pytest.mark.long
def test_delay_lines_of_registers_keep_the_bits_and_the_timing(icarus):
    design = Design.default(1, 2, "qpsk", preset="receiver", soft_input=True, clocks=3, channel_clocks=12)
    sources = {"defines.sv": "`define PAIRBP_REGISTER_DELAYS\n", **read_sources()}
    top = make_top(design)._replace(sources=sources)
    inputs, expected = top.buses(all_signals(design, stimulus(design, 8, seed=0)))
    run = run_stream(build_harness(icarus, top), top, inputs)
    assert mismatches(top.outputs, expected, run.outputs) == (0, "") and not run.mistimed


@pytest.mark.synth
def test_cells_are_known_by_their_function_and_dont_use_is_obeyed(liberty, tmp_path):
    text = liberty.read_text().replace("FAX1", "odd").replace("YS", "YA")
    (tmp_path / "a.lib").write_text(text)
    assert read_library(tmp_path / "a.lib").full_adder == ("odd", ["A", "B", "C", "YA", "YC"])
    (tmp_path / "a.lib").write_text(text.replace("cell (odd) {", "cell (odd) {\ndont_use : true;"))
    assert read_library(tmp_path / "a.lib").full_adder is None


@pytest.mark.synth
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_library_is_the_same_however_it_was_saved(liberty, tmp_path, encoding):
    text = "/* © { */\n" + liberty.read_text().replace("\n", " \r\n")
    (tmp_path / "a.lib").write_bytes(text.encode(encoding))
    assert read_library(tmp_path / "a.lib") == read_library(liberty)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is not a Liberty file"),
        (b"module NAND2X1 (A, B, Y); endmodule\n", "is not a Liberty file"),
        (gzip.compress(b"library (a) { }", mtime=0), "unpacked"),
        (b"library (a) { cell (b) { area : 1;", "cut short"),
        pytest.param(b"library (a) { cell (b) { area : 1; } }", "has no flip-flop", marks=pytest.mark.synth),
        pytest.param(b"library (a) { cell ) ( : }", "cannot be read as Liberty", marks=pytest.mark.synth),
    ],
    ids=["empty", "verilog", "gzip", "cut", "no cells", "garbled"],
)
def test_a_file_that_is_no_library_is_refused(tmp_path, data, message):
    (tmp_path / "a.lib").write_bytes(data)
    with pytest.raises(PairbpError, match=f"a.lib .*{message}"):
        read_library(tmp_path / "a.lib")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--liberty a.lib", "apt install opensta"),
        ("--liberty a.lib --activity nan", "--activity must be"),
        ("--liberty a.lib --thin -1", "--thin must be"),
        ("--liberty a.lib --target xc7", "--target is for an FPGA"),
        ("--activity 0", "needs --liberty"),
        ("--no-route", "PAIRBP_YOSYS failed: cannot run"),
    ],
)
def test_a_missing_tool_or_a_bad_flag_is_named(cli, monkeypatch, tmp_path, words, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PAIRBP_YOSYS", "yosys")
    status, _, err = cli("synth", *words.split())
    assert status == 2 and message in err
