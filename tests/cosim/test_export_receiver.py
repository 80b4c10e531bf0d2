"""A receiver's export: its files, its three ports, and a bench that is as strict on the channel's."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from kits import build, failure, readme_commands, shell
from pairbp import Design, detect_words
from pairbp_cosim.export.folder import export
from pairbp_cosim.simulators import simulator

DESIGN = Design.default(1, 2, "qpsk", preset="receiver", soft_input=True, clocks=3, channel_clocks=5)
VECTORS = 48
PASS = f"PASS: {VECTORS} vectors\n"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    kit = tmp_path_factory.mktemp("receiver") / "my kit"
    export(DESIGN, kit, VECTORS, seed=1)
    return kit


@pytest.fixture
def kit(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "my kit")


def lines(kit, side):
    return (kit / f"vectors/detector.{side}.hex").read_text().split()


def channel_of_each_vector(kit):
    channels, lasts = lines(kit, "channel"), [int(line) for line in lines(kit, "last")]
    assert sum(lasts) == len(channels) < VECTORS and lasts[-1] == 1
    return [channels[sum(lasts[:k])] for k in range(VECTORS)]


def test_the_files_hold_packets_as_the_ports_take_them(cli, exported):
    def read(words, layout):
        return np.frombuffer(b"".join(bytes.fromhex(word)[::-1] for word in words), layout)

    data = read(lines(exported, "in"), [("y", "<i2", (1, 2)), ("prior", "i1", (2, 2))])
    channel = read(
        channel_of_each_vector(exported), [("H", "<i2", (1, 2, 2)), ("v", "<u4"), ("bits", "u1", 2)]
    )
    bits = np.where(channel["bits"] == 2, 2, 0)
    llr = detect_words(data["y"], channel["H"], channel["v"], DESIGN, bits=bits, prior=data["prior"])
    assert (read(lines(exported, "out"), "i1") == llr.ravel()).all() and data["prior"].any()

    packing = json.loads((exported / "manifest.json").read_text())["stages"]["detector"]
    found = [(f["name"], f["lsb"], f["frac"]) for side in ("in", "channel") for f in packing[side]]
    assert found == [("y", 0, 14), ("prior", 32, 3), ("H", 0, 15), ("noise_var", 64, 32), ("bits", 96, 0)]

    np.savetxt(dump := exported.parent / "llrs.txt", llr.ravel(), "%d")
    assert cli("check", exported, dump)[0] == 0
    llr[7, 1, 0] ^= 1
    np.savetxt(dump, llr.ravel(), "%d")
    status, _, err = cli("check", exported, dump)
    assert status == 1 and "vector 7: llr[1][0]" in err


def test_our_receiver_passes_with_its_stated_timing(cli, icarus, kit):
    run = shell(build(kit, icarus) + " +dump=dump.hex +resets=0", kit)
    assert (run.returncode, run.stdout) == (0, PASS) and cli("check", kit, kit / "dump.hex")[0] == 0


@pytest.mark.parametrize("stage", ["mmse_filter", "window_graph"])
def test_a_wrong_word_names_its_stage(icarus, kit, stage):
    path = kit / f"vectors/{stage}.out.hex"
    words = path.read_text().split()
    assert len(words) == (len(lines(kit, "channel")) if stage == "mmse_filter" else VECTORS)
    words[1] = f"{int(words[1], 16) ^ 1:x}"
    path.write_text("\n".join(words))
    assert f"stage {stage}, vector 1 " in failure(shell(build(kit, icarus), kit))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (
            "LATENCY",
            f"the latency has changed: .* {DESIGN.latency + 1} clocks, but the RTL has {DESIGN.latency}",
        ),
        ("CHANNEL_LATENCY", "the channel latency has changed"),
        ("CHANNEL_CLOCKS", "a channel is off"),
    ],
)
def test_another_timing_fails(icarus, kit, name, message):
    bench = kit / "tb/pairbp_tb.v"
    bench.write_text(bench.read_text().replace(f" {name} = ", f" {name} = 1 + ", 1))
    assert re.search(message, failure(shell(build(kit, icarus), kit)))


@pytest.mark.long
def test_the_amba_top_is_plain_verilog_and_passes_through_the_adapter(icarus, kit):
    assert shell("iverilog -g2001 -i -t null ip/pairbp_ip.v", kit).returncode == 0
    assert shell(readme_commands(kit, "iverilog")[1], kit).stdout == PASS


@pytest.mark.long
def test_our_receiver_passes_under_verilator(verilator, kit):
    assert PASS in shell(build(kit, verilator), kit).stdout


@pytest.fixture(scope="module", params=["icarus", pytest.param("verilator", marks=pytest.mark.long)])
def theirs(request, exported, tmp_path_factory):
    """Runs the bench on receiver_stand_in.sv, through the adapter."""
    if not shutil.which("iverilog"):
        pytest.skip("Icarus is not installed")
    kit = shutil.copytree(exported, tmp_path_factory.mktemp("theirs") / "my kit")
    for name in ("stand_in.sv", "receiver_stand_in.sv"):
        shutil.copy(Path(__file__).with_name(name), kit)
    questions = map(str.__add__, channel_of_each_vector(kit), lines(kit, "in"))
    (kit / "questions.hex").write_text("".join(f"{word}\n" for word in questions))
    shutil.copy(kit / "vectors/detector.out.hex", kit / "answers.hex")
    sizes = ", ".join(str(4 * len(lines(kit, side)[0])) for side in ("channel", "in", "out"))
    adapter = kit / "tb/pairbp_adapter.v"
    keep = re.search(r"\.s_axis_tkeep\S*\)", adapter.read_text())[0]
    text = adapter.read_text().replace(
        "pairbp_ip u_dut (", f"receiver_stand_in #({sizes}, {VECTORS}) u_dut ({keep},"
    )
    adapter.write_text(re.sub(r"\.([sm])_axis", r".\g<1>00", text))
    command = build(kit, simulator(request.param), "stand_in.sv receiver_stand_in.sv")
    return kit, lambda options="": shell(f"timeout 100 {command} {options}", kit)


@pytest.mark.parametrize("options", ["", "+fault=lazy +seed=1"])
def test_a_right_receiver_passes(theirs, options):
    assert PASS in theirs[1](options).stdout


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("ignores_channel_tvalid", "stage detector|before its channel"),
        ("channel_never_ready", "no output|never taken"),
        ("channel_tready_floats", "tready is X or Z|no output"),
        ("channels_overflow", "stage detector"),
        ("channel_overwritten", "stage detector"),
        ("a_channel_a_vector", "stage detector"),
        ("packets_are_short", "a long packet"),
        ("idle_tlast_ends_a_packet", "stage detector"),
        ("stalled_tlast_ends_a_packet", "stage detector"),
        ("no_wait_after_a_reset", "stage detector|before its channel"),
        ("no_wait_after_a_packet", "before (its|their) channel"),
        ("packet_not_reset", "before (its|their) channel"),
        ("channels_not_reset", "stage detector"),
        ("keeps_channels_after_tlast", r"after a reset 1 clock.* tlast"),
        ("ignores_a_stall", "tvalid fell during a stall"),
        ("loads_on_tready", "must not wait for tready"),
        ("result_overwritten", "backlog"),
        ("tlast_stuck", "tlast or tuser"),
    ],
)
def test_a_wrong_receiver_fails(theirs, fault, message):
    assert re.search(message, failure(theirs[1](f"+fault={fault} +patience=500")))


def test_a_reset_meets_every_valid_bit_of_the_channels(theirs):
    for stage in range(9):
        assert "stage detector" in failure(theirs[1](f"+unreset_channel_stage={stage}"))


def test_packets_that_do_not_fit_the_channels_fail(theirs, tmp_path):
    kit, run = theirs
    shutil.copytree(kit / "vectors", tmp_path / "vectors")
    (tmp_path / "vectors/detector.last.hex").write_text("1\n" * VECTORS)
    assert "does not end" in failure(run(f"+dir={tmp_path}"))
