"""A user's VHDL under GHDL, and the way through cocotb's runner that any other simulator takes."""

import re
import shlex
from pathlib import Path

import pytest

from pairbp import Design
from pairbp_cosim.dut.inputs import all_signals, join
from pairbp_cosim.dut.own_rtl import load_rtl
from pairbp_cosim.dut.packing import to_integers
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.regression import checks
from pairbp_cosim.simulators.base import Records
from pairbp_cosim.simulators.others import Other
from pairbp_cosim.stimulus.constrained import stimulus
from pairbp_cosim.stimulus.directed import crossed

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
TREE = EXAMPLES / "own_vhdl" / "pairbp_tree.vhd"
DETECTOR, RECEIVER = (
    Design.default(1, 2, "bpsk", clocks=4),
    Design.load(EXAMPLES / "own_receiver/design.toml"),
)
VECTORS = 32
ANSWERS = """\
library ieee;
use ieee.std_logic_1164.all;
package answers is
  constant KEY_W : natural := {key_w};
  constant Y_W : natural := {y_w};
  constant LLRS_W : natural := {llrs_w};
  type words is array (natural range <>) of std_logic_vector;
  constant KEYS : words(1 to {count})(KEY_W - 1 downto 0) := ({keys});
  constant LLRS : words(1 to {count})(LLRS_W - 1 downto 0) := ({llrs});
end package;
"""


def answers(design):
    """The model's LLRs for each word that the bench and the stream send."""
    top = make_top(design)
    words = join(design, crossed(design, checks._directed(design, 0)), stimulus(design, VECTORS, (0, 0)))
    (vectors, last, channels, _), llrs = top.buses(all_signals(design, words))
    *inputs, llrs_w = (stream.width for stream in top.streams)
    pairs = zip(to_integers(channels[last.cumsum() - last]), to_integers(vectors), strict=True)
    keys = ", ".join(f'{sum(inputs)}x"{channel << inputs[-1] | word:x}"' for channel, word in pairs)
    texts = {"keys": keys, "llrs": ", ".join(f'{llrs_w}x"{word:x}"' for word in to_integers(llrs))}
    return ANSWERS.format(key_w=sum(inputs), y_w=inputs[-1], llrs_w=llrs_w, count=len(llrs), **texts)


@pytest.fixture
def cosim(ghdl, cli, tmp_path):
    """Runs look_up.vhd, with `old` changed to `new`."""

    def run(design, *words, old="", new=""):
        text = Path(__file__).with_name("look_up.vhd").read_text()
        assert old in text
        (tmp_path / "Look up.vhd").write_text(text.replace(old, new))
        (tmp_path / "tables.vhdl").write_text(answers(design))
        design.save(tmp_path / "design.toml")
        own = ("--sources", tmp_path, "--design", tmp_path / "design.toml", "--vectors", VECTORS)
        top = (
            ("--top", "my_receiver") if design == RECEIVER else ("--top", "My_Detector", "--tie", "bypass=0")
        )
        return cli("cosim", "--sim", "ghdl", *own, *top, "-o", tmp_path, *words)

    return run


@pytest.mark.parametrize("design", [DETECTOR, pytest.param(RECEIVER, marks=pytest.mark.long)])
def test_a_right_entity_passes_whatever_the_shell_holds(cosim, design, monkeypatch):
    monkeypatch.setenv("COCOTB_TEST_FILTER", "nothing")
    status, out, err = cosim(design)
    assert (
        (status, err) == (0, "") and "2 passed" in out and "0 mismatches, latency 1 clocks, 1 clocks" in out
    )


def test_a_wrong_bit_fails_and_replays_with_waveforms(cosim, cli, tmp_path):
    status, _, err = cosim(DETECTOR, "--stream-only", old="xor bypass", new="xnor bypass")
    assert status == 1 and "stage the output port, vector 0: signal llr[0][0] is" in err
    assert cli(*shlex.split(re.search(r"  pairbp (cosim --replay .*)", err)[1]))[0] == 1
    (layout,) = tmp_path.glob("failures/*.gtkw")
    assert "\nm_axis_tdata[15:0]\n" in layout.read_text() and layout.with_suffix(".fst").exists()


@pytest.mark.long
@pytest.mark.parametrize(
    ("design", "old", "new", "status", "message"),
    [
        (DETECTOR, " and S_AXIS_TREADY = '1'", "", 1, "changed during a stall"),
        (DETECTOR, "LLRS(k) xor bypass", "(others => 'U')", 1, "X or Z bits"),
        (DETECTOR, "<= S_AXIS_TVALID", "<= '0'", 1, "gave no output"),
        (DETECTOR, "late_clk <= ACLK;", "late_clk <= ;", 2, "look_up.vhd:25"),
        (DETECTOR, "assert Rx = 1", "assert Rx = 2", 2, "generics were not set"),
        (RECEIVER, "valid and y_last", "valid", 1, "vector "),
    ],
)
def test_a_fault_in_an_entity_is_named(cosim, design, old, new, status, message):
    result = cosim(design, *["--stream-only"] * ("stall" not in message), old=old, new=new)
    assert result[0] == status and message in result[2]


def test_a_block_passes_its_bench_until_it_is_wrong(ghdl, cli, tmp_path):
    status, out, _ = cli("cosim", "--sim", "ghdl", "--sources", TREE, "--blocks", "tree")
    assert status == 0 and "checks: 1 passed" in out
    (tmp_path / "mine.vhd").write_text(TREE.read_text().replace("word < result", "word > result"))
    status, _, err = cli("cosim", "--sim", "ghdl", "--sources", tmp_path, "--blocks", "tree", "-o", tmp_path)
    assert status == 1 and "result_o, bit" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("ghdl",), "reads only VHDL"),
        (("ghdl", "--sources", TREE), "add --blocks"),
        (("ghdl", "--sources", TREE, "--blocks", "tree,gram"), "no entity pairbp_gram"),
        (("ghdl", "--sources", EXAMPLES / "own_rtl"), "has no VHDL files"),
        (("ghdl,verilator", "--sources", TREE), "different languages"),
        (("verilator", "--sources", TREE), "give --sim ghdl"),
        (("verilator", "--sources", TREE.parent), "give --sim ghdl"),
        (("spice",), "questa"),
    ],
)
def test_a_run_that_could_check_nothing_is_refused(ghdl, cli, words, message):
    status, _, err = cli("cosim", "--sim", *words)
    assert status == 2 and message in err


def test_a_missing_simulator_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for name, message in (("questa", "vsim executable not found"), ("ghdl", "apt install ghdl")):
        status, _, err = cli("cosim", "--sim", name)
        assert status == 2 and message in err


@pytest.mark.long
def test_verilog_goes_through_cocotbs_runner_too(icarus):
    """Icarus stands in for the simulators that are not free."""
    rtl, sim = load_rtl([EXAMPLES / "own_receiver"], "my_receiver"), Other(Records(), "icarus")
    checks.run_bench(sim, rtl, checks.Check(RECEIVER, "icarus", 0, "stream", 4), outcome := {})
    assert outcome["summary"].startswith(f"4 vectors, 0 mismatches, latency {RECEIVER.latency} clocks")
    checks.run_bench(sim, load_rtl(), checks.Check(RECEIVER, "icarus", 0, "stream", 4), {})
