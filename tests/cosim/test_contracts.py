"""A misused block stops the simulation where it happens, and one with a bad parameter does not elaborate."""

import re
import subprocess
from pathlib import Path

import pytest

from pairbp import PairbpError
from pairbp.design import timing
from pairbp_cosim import rtl_files
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.simulators import Job
from pairbp_cosim.simulators.processes import run_tool

DEFINE = "`ifndef PAIRBP_ASSERT\n`define PAIRBP_ASSERT\n`endif\n"
MISUSES = {
    "early": r"u_line\S*: pacing: pulses came 1 clocks apart, and need 4",
    "word_moves": r"u_delay\S*: a held word changed after 2 clocks, and is read for 3",
    "items_move": r"u_fold\S*: a held word changed after 1 clocks, and is read for 4",
    "terms_move": r"u_bank\S*: a held word changed after 1 clocks, and is read for 2",
    "off_grid": r"u_loop\S*: a vector came off the grid",
    "overflow": r"u_shell\S*: queue overflow",
    "impatient": r"u_shell\S*: AXI4-Stream: the source changed its word",
    "withdrawn": r"u_queue\S*: allow_i fell",
}


def test_each_misuse_of_an_inner_block_fires_its_assertion(sim, tmp_path):
    top = Path(__file__).with_name("misuses.sv")
    sources = {"define.sv": DEFINE, **read_sources(), top.name: top.read_text()}
    built = sim.build(Job("misuses", {}, sources, cocotb=False))
    for power_up in sim.power_ups(0)[-6:] or [[]]:
        assert "no misuse" in built.run("the right use", {}, "nothing", power_up)[0]
    for misuse, message in MISUSES.items():
        run = subprocess.run([*built.command, f"+{misuse}"], capture_output=True, text=True, cwd=tmp_path)
        assert re.search(rf"(?m)^pairbp assertion: \S*misuses\.{message}", run.stdout), run.stdout
        assert run.returncode and "no misuse" not in run.stdout


@pytest.mark.parametrize("block", [path.stem for path in rtl_files() if path.parent.name == "lib"])
def test_a_building_block_with_no_sizes_does_not_elaborate(icarus, block):
    with pytest.raises(PairbpError):
        icarus.build(Job(block, {}, read_sources(), cocotb=False))


@pytest.mark.parametrize(
    ("block", "parameters"),
    [
        ("pipe", {"WIDTH": 4}),
        ("line", {"WIDTH": 4, "CLOCKS": 2}),
        ("paced_queue", {"IN_W": 4, "OUT_W": 4, "CLOCKS": 1, "LATENCY": 2}),
        ("times", {"WIDTH": 12, "FACTOR": 600}),
    ],
)
def test_a_forgotten_or_bad_parameter_names_its_block(sim, block, parameters):
    with pytest.raises(PairbpError, match="pairbp_error_unset_or_bad_parameter_of_"):
        sim.build(Job(f"pairbp_{block}", parameters, read_sources(), cocotb=False))


LONG_SEARCHES = [(36, 50, 16, 802), (44, 64, 16, 1024), (20, 128, 8, 1024), (90, 16, 64, 1024), (9, 1, 1, 1)]
"""The least lap, the passes, the clocks of each, and the clocks a vector."""


def test_the_longest_searches_for_a_lap_keep_within_quartuss_5000_turns(verilator, tmp_path):
    wrong = " || ".join(f"pairbp_plan_pkg::lap{each} != {timing.lap(*each)}" for each in LONG_SEARCHES)
    sources = {
        "plan.sv": read_sources()["pairbp_plan_pkg.sv"],
        "laps.sv": f"module laps;\n  if ({wrong}) a_lap_differs u ();\nendmodule\n",
    }
    files = Job("laps", {}, sources, cocotb=False).write_sources(tmp_path)
    command = [verilator.program, "--lint-only", "--unroll-limit", "5000", *files]
    run_tool("Verilator", command, tmp_path, verilator.env)
