"""A failure's waveforms, and the save file that opens them at the fault."""

import re
import shutil
import subprocess

import pytest

from pairbp import Design, PairbpError
from pairbp.errors import MismatchError
from pairbp_cosim.benches.blocks import Case
from pairbp_cosim.benches.runner import run_block_bench
from pairbp_cosim.dut.own_rtl import Rtl
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.regression.diagnosis import show_difference
from pairbp_cosim.regression.waveforms import View, bench_view, save_waveforms
from pairbp_cosim.simulators import WAVES, simulator
from pairbp_cosim.simulators.gxx import Gxx
from pairbp_cosim.stimulus.constrained import stimulus

DESIGN = Design.default(1, 2, "bpsk", "bp2", clocks=12)


def failed(name):
    """A simulator that has run a wrong factor, with the cause and the view."""
    sources, sim = read_sources(), simulator(name, WAVES)
    sources["pairbp_factor.sv"] = sources["pairbp_factor.sv"].replace(
        "last = matrix[TX]", "last = ~matrix[TX]"
    )
    return sim, *show_difference(sim, Rtl(sources).top(DESIGN), DESIGN, stimulus(DESIGN, 3, 0), 0)


def words_at(vcd, time):
    """The signed value of each vector, by its name."""
    header, _, changes = vcd.partition("$enddefinitions")
    names = dict(re.findall(r"\$var \w+ 64 (\S+) (\w+)", header))
    values = {}
    for now, bits, code in re.findall(r"(?m)^(?:#(\d+)|b([01]+) (\S+))$", changes):
        if now and int(now) > time:
            break
        if code in names and (word := int(bits, 2)):
            values[names[code]] = word - ((word >> 63) << 64)
    return values


def check(cause, vcd, layout):
    model, rtl = map(int, re.search(r"is (-?\d+) .* and (-?\d+) ", cause).groups())
    shown = words_at(vcd, int(re.search(r"(?m)^\*\S+ (\d+)", layout)[1]))
    assert (shown.get("pairbp_model", 0), shown["pairbp_rtl"]) == (model, rtl)


def test_the_marker_stands_where_the_rtl_leaves_the_model(icarus, tmp_path):
    sim, cause, view = failed("icarus")
    for _ in range(2):  # it replaces its own files
        waves, layout = save_waveforms(sim, tmp_path / "a failure.1", view)
    text = layout.read_text()
    assert waves.name == "a failure.1.fst" and '[dumpfile] "a failure.1.fst"' in text
    for port in ("clk", "s_axis_tdata[95:0]", "m_axis_tvalid", "m_axis_tdata[23:0]"):
        assert f"\npairbp_harness.dut.{port}\n" in text
    assert re.search(
        r"\+\{RTL factor(\S+)\} \S+_rtl\[63:0\]\n@420\n\+\{model factor\1\} \S+_model\[63:0\]", text
    )
    if shutil.which("fst2vcd"):  # it comes with GTKWave
        check(cause, subprocess.run(["fst2vcd", waves], capture_output=True, text=True).stdout, text)

    layout.write_text("[*] GTKWave Analyzer, saved by hand")
    with pytest.raises(PairbpError, match="pairbp did not write it"):
        save_waveforms(sim, tmp_path / "a failure.1", View())


@pytest.mark.long
def test_verilator_without_lz4_writes_vcd(verilator, tmp_path, monkeypatch):
    monkeypatch.setattr(Gxx, "can_write_fst", lambda self: False)
    sim, cause, view = failed("verilator")
    waves, layout = save_waveforms(sim, tmp_path / "failure", view)
    assert waves.suffix == ".vcd" and "m_axis_tdata[23:0]" in layout.read_text()
    check(cause, waves.read_text(), layout.read_text())


def test_a_blocks_bench_is_opened_where_it_stopped(icarus, tmp_path):
    sim, wrong = simulator("icarus", WAVES), "module pairbp_late (input clk_i, data_i, output reg data_o);"
    sources = {"late.sv": f"{wrong} always @(posedge clk_i) data_o <= data_i; endmodule"}
    clocks = [({"data_i": 0}, {}), ({"data_i": 0}, {"data_o": 0}), ({"data_i": 1}, {"data_o": 1})]
    with pytest.raises(MismatchError) as failure:
        run_block_bench(sim, Case("pairbp_late", {}, clocks), sources)
    text = save_waveforms(sim, tmp_path / "failure", bench_view(failure.value))[1].read_text()
    assert "\npairbp_late.data_o\n" in text and "-clock 2, data_o, bit 0: model 1, RTL 0" in text
    assert re.search(r"(?m)^\*\S+ 22500000$", text)  # in ps: a quarter of a clock before the third edge
