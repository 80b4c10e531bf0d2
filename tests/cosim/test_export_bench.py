"""The exported bench passes right designs and fails wrong ones, in a folder with a space."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from kits import build, failure, shell
from pairbp import Design, PairbpError
from pairbp_cosim.export.folder import export
from pairbp_cosim.simulators import SIMULATORS, simulator

DESIGN = Design.default(1, 2, "bpsk", clocks=8, iterations=2)
VECTORS = 20
PASS = f"PASS: {VECTORS} vectors\n"
OUTPUTS = "vectors/detector.out.hex"

# A seed turns each on. The missing reset spares the first reset, where Icarus's X would give it away.
RTL_FAULTS = {
    "results": ("axis_shell", r"write_i\(valid_i\)", "write_i(valid_i || {})"),
    "sidebands": ("axis_shell", r"write_i\(accept\)", "write_i(accept || s_axis_tvalid && {})"),
    "tready": (
        "axis_shell",
        r"(valid_o\} <= '0;)",
        r"\1 if (pairbp_tb.clock > 9 && {}) s_axis_tready <= s_axis_tready;",
    ),
    "loop": ("loop", r"again_q <= !rst_i", "again_q <= (!rst_i || pairbp_tb.clock > 9 && {})"),
}


@pytest.fixture(scope="module", params=SIMULATORS)
def sim(request):
    try:
        return simulator(request.param)
    except PairbpError as error:
        pytest.skip(str(error))


def exported(tmp_path_factory):
    kit = tmp_path_factory.mktemp("bench") / "my kit"
    export(DESIGN, kit, VECTORS, seed=4)
    return kit


@pytest.fixture(scope="module")
def ours(sim, tmp_path_factory):
    """Runs the bench on pairbp_top."""
    kit = exported(tmp_path_factory)
    for fault, (block, old, new) in RTL_FAULTS.items():
        path = kit / f"rtl/pairbp_{block}.sv"
        text, count = re.subn(old, new.format(f"pairbp_tb.seed == {number(fault)}"), path.read_text())
        assert count == 1
        path.write_text(text)
    command = build(kit, sim)
    return kit, lambda options="": shell(f"{command} {options}", kit)


def number(fault):
    return 100 + list(RTL_FAULTS).index(fault)


@pytest.fixture(scope="module")
def theirs(sim, tmp_path_factory):
    """Runs it on stand_in.sv, through the adapter as its header says to edit it."""
    kit = exported(tmp_path_factory)
    shutil.copy(Path(__file__).with_name("stand_in.sv"), kit)
    shutil.copy(kit / "vectors/detector.in.hex", kit / "questions.hex")
    shutil.copy(kit / OUTPUTS, kit / "answers.hex")
    wide, narrow = (4 * (kit / name).read_text().index("\n") for name in ("questions.hex", "answers.hex"))
    adapter = kit / "tb/pairbp_adapter.v"
    keep = re.search(r"\.s_axis_tkeep\S*\)", adapter.read_text())[0]
    text = adapter.read_text().replace(
        "pairbp_ip u_dut (", f"stand_in #({wide}, {narrow}, {VECTORS}) u_dut ({keep},"
    )
    adapter.write_text(re.sub(r"\.([sm])_axis", r".\g<1>00", text))
    command = build(kit, sim, "stand_in.sv")
    return kit, lambda options="": shell(f"{command} {options}", kit)


def passes(run):
    return run.returncode == 0 and PASS in run.stdout


@pytest.mark.long_under_verilator
def test_our_design_passes_and_its_dump_checks(cli, ours):
    kit, run = ours
    assert passes(run("+dump=dump.hex")) and cli("check", kit, kit / "dump.hex")[0] == 0


@pytest.mark.long_under_verilator
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("results", "stage detector"),
        ("sidebands", "tlast or tuser"),
        ("loop", "reset in mid-stream"),
        ("tready", "tready is not low on the clock after a reset"),
    ],
)
def test_a_fault_in_our_rtl_fails(ours, fault, message):
    assert message in failure(ours[1](f"+seed={number(fault)}"))


@pytest.mark.long_under_verilator
def test_a_wrong_word_names_its_stage_its_signal_and_both_values(ours, tmp_path):
    kit, run = ours
    packing = json.loads((kit / "manifest.json").read_text())["stages"]
    for stage, name, index in (
        ("detector", "llr", (1, 0)),
        ("factor", "factor", (1, 2, 1)),
        ("gram", "noise", ()),
    ):
        shutil.copytree(kit / "vectors", tmp_path / "vectors", dirs_exist_ok=True)
        field = next(field for field in packing[stage]["out"] if field["name"] == name)
        width, words = field["width"], (kit / f"vectors/{stage}.out.hex").read_text().split()
        lsb = field["lsb"] + width * int(np.ravel_multi_index(index, field["shape"]) if index else 0)
        value, sign = (int(words[3], 16) >> lsb) % 2**width, 2 ** (width - 1)
        words[3] = f"{int(words[3], 16) ^ (sign << lsb):x}"
        (tmp_path / f"vectors/{stage}.out.hex").write_text("\n".join(words))
        model, rtl = (each - 2 * sign * (field["signed"] and each >= sign) for each in (value ^ sign, value))
        message, place = failure(run(f"+dir={tmp_path}")), "".join(f"[{k}]" for k in index)
        assert f"stage {stage}, vector 3 " in message
        assert f": {name}{place} is {model} in the model and {rtl} in the RTL" in message


@pytest.mark.long_under_verilator
@pytest.mark.parametrize(
    "options",
    [
        "",
        "+seed=1",
        "+fault=tlast_stuck +no_tlast",
        "+fault=tuser_is_tlast +no_tuser",
        "+fault=needs_a_long_reset +reset_clocks=2",
    ],
)
def test_a_right_design_passes(theirs, options):
    assert passes(theirs[1](options))


@pytest.mark.long_under_verilator
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("ignores_tvalid", "stage detector, vector 0"),
        ("never_ready", "the input is never taken"),
        ("tready_floats", "(tready is X or Z|never taken)"),
        ("ignores_a_stall", "tvalid fell during a stall"),
        ("times_out", "changed during a stall"),
        ("tvalid_blinks", "tvalid fell during a stall"),
        ("data_moves", "changed during a stall"),
        ("tlast_moves", "changed during a stall"),
        ("tvalid_needs_tready", "must not wait for tready"),
        ("loads_on_tready", "must not wait for tready"),
        ("next_needs_tready", "must not wait for tready"),
        ("extra_output", "an output with no input"),
        ("drops_a_word", "stage detector|no output"),
        ("repeats_a_word", "stage detector|tlast or tuser"),
        ("queue_overflows", "backlog"),
        ("result_overwritten", "backlog"),
        ("sidebands_overwritten", r"tlast or tuser .*\(backlog"),
        ("hangs_when_full", "never taken|must not wait"),
        ("tlast_stuck", "tlast or tuser"),
        ("tuser_is_tlast", "tlast or tuser"),
        ("tuser_not_delayed", "tlast or tuser"),
        ("tlast_read_when_idle", "tlast or tuser"),
        ("output_not_reset", "tvalid is not low after a reset"),
        ("no_reset_when_full", "tvalid is not low after a reset"),
        ("needs_a_long_reset", "tvalid is not low after a reset"),
        ("valid_in_reset", "tvalid is not low after a reset"),
        ("queue_not_reset", "an output with no input"),
        ("keeps_a_word_as_it_comes", r"after a reset 0 clock.* a vector, with the queue of outputs full"),
        (
            "keeps_a_word_after_an_output",
            r"after a reset 2 clock.* an output, with the queue of outputs in use",
        ),
    ],
)
def test_a_wrong_design_fails(theirs, fault, message):
    assert re.search(message, failure(theirs[1](f"+fault={fault} +patience=500")))


@pytest.mark.long_under_verilator
def test_a_reset_meets_every_valid_bit(theirs):
    for stage in range(11):
        assert "reset in mid-stream" in failure(theirs[1](f"+unreset_stage={stage}"))


@pytest.mark.long_under_verilator
@pytest.mark.parametrize("name", [OUTPUTS, "vectors/detector.in.hex"])
def test_a_vector_file_is_read_whole_or_fails(theirs, tmp_path, name):
    kit, run = theirs
    shutil.copytree(kit / "vectors", tmp_path / "my copy/vectors")
    path, words = tmp_path / "my copy" / name, (kit / name).read_text().split()

    def run_on(text):
        path.write_bytes(text.encode())
        return run(f"'+dir={tmp_path}/my copy'")

    assert passes(run_on("\n".join(words))) and passes(run_on("\r\n\r\n".join(words).upper() + "\r\n"))
    assert "has 19 words, not 20" in failure(run_on("\n".join(words[:-1]) + "\n"))
    assert "has 0 words" in failure(run_on(""))
    assert "has 21 words" in failure(run_on("\n".join([*words, "0"])))
    assert "not plain hex" in failure(run_on("\n".join("x" * len(word) for word in words)))
    assert "is missing" in failure(run("+dir=nowhere"))
