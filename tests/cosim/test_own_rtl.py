"""A user's own module under pairbp's benches, and pairbp's driver and scoreboard in a user's bench."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pairbp import Design
from pairbp_cosim.dut.own_rtl import load_rtl

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "own_rtl"


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "my project")


def change(example, old, new):
    text = (example / "my_detector.sv").read_text()
    assert old in text
    (example / "my_detector.sv").write_text(text.replace(old, new))


def cosim(cli, example, *more):
    own = ("--sources", example, "--top", "my_detector", "--design", example / "design.toml")
    return cli("cosim", *own, "--sim", "icarus", "--vectors", 16, "-o", example, *more)


def my_bench(example):
    outside_pytest = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, example / "my_bench.py"]
    return subprocess.run(command, capture_output=True, text=True, env=outside_pytest)


def test_the_example_passes_with_a_latency_of_its_own(icarus, cli, example):
    status, out, _ = cosim(cli, example)
    assert status == 0 and f"latency {Design.load(example / 'design.toml').latency + 1} clocks" in out
    assert my_bench(example).returncode == 0


def test_a_wrong_bit_in_their_module_fails_both_ways(icarus, cli, example):
    change(example, "{valid, data,", "{valid, data ^ 32'h100,")
    status, _, err = cosim(cli, example)
    assert status == 1 and "stage the output port, vector 0: signal llr[0][1] is" in err
    assert "--top my_detector" in err
    theirs = my_bench(example)
    assert theirs.returncode == 1 and "vector 0, stream 0, bit 1: llr is" in theirs.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("if (ready) {", "{", "changed during a stall"),
        ("[175:0]", "[183:0]", "s_axis_tdata has 184 bits, and the design 176"),
    ],
)
def test_a_fault_at_their_ports_is_named(icarus, cli, example, old, new, message):
    change(example, old, new)
    status, _, err = cosim(cli, example)
    assert status == 1 and message in err


def test_their_module_gets_the_parameters_that_it_declares(tmp_path):
    text = "module mine #(parameter int RX = 1, TX = 1, /* BP = 1, */ localparam BITS = 1) ();\n"
    text += "  parameter [7:0] CLOCKS = 1;\n  wire WEIGHT = RX == 2;\nendmodule\n"
    (tmp_path / "a b$.v").write_text(text, encoding="utf-16")
    top = load_rtl([tmp_path], "mine").top(Design.default(3, 2))
    assert top.parameters == {"RX": 3, "TX": 2, "CLOCKS": 16} and top.sources["a_b_.v"] == text


def test_a_file_replaces_the_module_that_it_defines(tmp_path):
    (tmp_path / "fast.sv").write_text("module pairbp_pipe; endmodule")
    sources = load_rtl([tmp_path / "fast.sv"]).sources
    assert "fast.sv" in sources and "pairbp_pipe.sv" not in sources


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--sources", EXAMPLE), "name the one to test with --top"),
        (("--sources", EXAMPLE, "--top", "mine"), "no module mine: it has my_detector"),
        (("--sources", EXAMPLE, "--top", "a; $finish"), "must be the name of a module"),
        (("--sources", EXAMPLE / "gone.sv"), "cannot read"),
    ],
)
def test_bad_sources_are_refused(cli, words, message):
    status, _, err = cli("cosim", *words)
    assert status == 2 and message in err
