"""A user's files compile as they do in the user's own flow, and a failed build says why."""

import os

import pytest

from pairbp import PairbpError
from pairbp_cosim.dut.own_rtl import load_rtl
from pairbp_cosim.simulators import Job

MODULE = "module mine (output wire [{} - 1:0] word_o);\n  assign word_o = 0;\nendmodule\n"


@pytest.fixture
def width(sim, tmp_path):
    """Writes files, and gives the width that the simulator finds for the port of `mine`."""

    def build(files, *given):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        sources = load_rtl([tmp_path / name for name in given], "mine").sources
        theirs = {name: text for name, text in sources.items() if not name.startswith("pairbp_")}
        return sim.pins(Job("mine", {}, theirs, cocotb=False))["word_o"].width

    return build


@pytest.mark.parametrize(
    ("written", "given"),
    [
        ("../my inc/sub/sizes.vh", ["rtl"]),
        ("../my inc/sub/sizes.vh", ["rtl/mine.sv", "my inc/sub"]),
        ("sub/sizes.vh", ["rtl", "my inc"]),
        ("sizes.vh", ["rtl", "my inc/sub/sizes.vh"]),
    ],
)
def test_an_include_is_found_beside_its_file_or_in_what_was_given(width, written, given):
    files = {
        "my inc/sub/sizes.vh": '`include "deeper/base.v"\n`define WIDE (`BASE + 2)\n',
        "my inc/sub/deeper/base.v": "`define BASE 5\n",
        "rtl/mine.sv": f'// `include "gone.vh"\n`include "{written}"\n' + MODULE.format("`WIDE"),
    }
    assert width(files, *given) == 7


def test_headers_of_one_name_stay_apart(width):
    files = {
        "a/sizes.vh": "localparam integer W = 3;\n",
        "b/sizes.vh": "localparam integer W = 20;\n",
        "a/a_pkg.sv": 'package a_pkg;\n`include "sizes.vh"\nendpackage\n',
        "b/b_pkg.sv": 'package b_pkg;\n`include "sizes.vh"\nendpackage\n',
        "b/mine.sv": MODULE.format("a_pkg::W + b_pkg::W"),
    }
    assert width(files, "a", "b") == 23


def test_packages_and_macros_come_before_their_users(width):
    files = {
        "a_mine.sv": MODULE.format("bus::W"),
        "bus.sv": 'package bus;\n`include "fields.sv"\nendpackage\n',
        "fields.sv": "localparam integer W = `LANES * word_pkg::W;\n",
        "word_pkg.sv": "package word_pkg; localparam integer W = 8; endpackage\n",
        "z_defines.v": "`define LANES 4\n",
    }
    assert width(files, ".") == 32


def test_a_failed_build_shows_the_first_error_and_not_a_warning_or_a_consequence(width):
    noisy = "module other (output wire [1:0] o);\n" + "  assign o = 9'd300;\n" * 30 + "endmodule\n"
    with pytest.raises(PairbpError, match=r"failed with status \d+:\n.*absent\.vh"):
        width({"a.sv": noisy, "mine.sv": '`include "absent.vh"\n' + MODULE.format(1)}, ".")


@pytest.mark.parametrize(
    ("name", "programs", "flag"),
    [("vcs", ["vcs"], "-timescale=1ns/1ps"), ("questa", ["vsim", "vlib", "vlog"], "-timescale 1ns/1ps")],
)
def test_a_simulator_whose_runner_drops_the_timescale_gets_its_own_flag(
    cli, tmp_path, monkeypatch, name, programs, flag
):
    for program in programs:
        (tmp_path / program).write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/flags"\n')
        (tmp_path / program).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    link = "--size", "1x2", "--modulation", "bpsk"
    assert cli("cosim", *link, "--sim", name, "--stream-only", "--vectors", 2, "-o", tmp_path / "out")[0] == 2
    flags = (tmp_path / "flags").read_text()
    assert flag in flags and "PAIRBP_ASSERT" in flags
