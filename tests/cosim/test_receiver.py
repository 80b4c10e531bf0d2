"""Receiver designs through the engines, `pairbp cosim`, its diagnosis, and a user's own module and bench."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pairbp import Design, ber, detect, detect_words, quantise
from pairbp.errors import MismatchError
from pairbp_cosim.dut.sources import read_sources
from pairbp_cosim.dut.tops import make_top
from pairbp_cosim.regression.random_designs import random_design
from pairbp_cosim.stimulus.constrained import stimulus
from pairbp_cosim.streaming.rate import measure_rate
from pairbp_cosim.streaming.stream import build_harness
from pairbp_cosim.streaming.volume import compare_volume
from support import link

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "docs" / "examples" / "own_receiver"
TINY = Design.load(EXAMPLE / "design.toml")
COSIM = ("cosim", "--design", EXAMPLE / "design.toml", "--sim", "icarus", "--vectors", 16)
OWN = ("--sources", EXAMPLE, "--top", "my_receiver")
BOTH = ["icarus", pytest.param("verilator", marks=pytest.mark.long)]


def test_the_ports_hold_their_fields_as_the_data_sheet_says():
    signals = {
        "H": np.array([[[[1, -2], [3, 4]]]] * 3),
        "noise_var": np.array([9, 0x01020304, 7]),
        "bits": np.array([[2, 255]] * 3),
        "y": np.array([[[-1, 0x0102]]] * 3),
        "prior": np.array([[[1, -128], [3, 4]]] * 3),
        "last": np.array([0, 1, 1]),
    }
    vectors, last, channels, _ = make_top(TINY).traffic(signals)
    assert channels[0].tobytes().hex(" ") == "01 00 fe ff 03 00 04 00 04 03 02 01 02 ff"
    assert vectors[0].tobytes().hex(" ") == "ff ff 02 01 01 80 03 04"
    assert (len(channels), last.tolist()) == (2, [False, True, True])


def test_the_stimulus_has_every_length_mode_and_extreme():
    design = Design.default(2, 3, "qam64", preset="receiver", soft_input=True)
    words = stimulus(design, 16_000, 0)
    assert (words.lengths.min(), words.lengths.max(), words.lengths.sum()) == (1, 200, 16_000)
    assert {0, 2, 3, 4, 6, 8, 130} <= set(words.bits.flat) and words.bits.max() < 256
    assert (np.diff(words.bits, axis=0) != 0).any(axis=1).mean() > 0.9
    assert (words.prior.min(), words.prior.max()) == (-128, 127)
    power = np.square(words.H[2::16]).sum(axis=(1, 3))
    assert (power.max(axis=1) > 1e4 * power.min(axis=1)).any()


@pytest.mark.parametrize("name", BOTH)
def test_an_engine_takes_modes_priors_and_shared_channels(name, request):
    request.getfixturevalue(name)
    (y, H, noise_var), _ = link(1, 2, "qpsk", 6, 12)
    y, H, prior = y.reshape(3, 4, 1), H[:3, None], np.random.default_rng(0).normal(size=(3, 4, 2, 2))
    more = {"design": TINY, "bits": [[[2, 2]], [[0, 2]], [[2, 0]]]}
    rtl, model = (detect(y, H, noise_var, engine=engine, prior=prior, **more) for engine in (name, "fixed"))
    np.testing.assert_array_equal(rtl, model, strict=True)
    assert model[0].any(axis=0).all() and not model[1, :, 0].any()
    words = quantise(y, H, noise_var, TINY)
    np.testing.assert_array_equal(*(detect_words(*words, engine=e, **more) for e in (name, "fixed")))


def test_error_rates_from_the_rtl_are_the_models(icarus):
    model, rtl = ber([3], engine=["fixed", "icarus"], design=TINY, bits=[2, 0], trials=16)["curves"]
    assert rtl["engine"] == "icarus" and rtl["points"] == model["points"]


@pytest.mark.parametrize("name", BOTH)
def test_the_receiver_passes_and_meets_every_state_of_its_ports(name, request, cli, tmp_path):
    request.getfixturevalue(name)
    status, out, err = cli(*COSIM, "--sim", name, "-o", tmp_path)
    assert status == 0 and "2 passed" in out, err
    missed = json.loads((tmp_path / "regression.json").read_text())["coverage"]["functional"]["missed"]
    assert all(name.endswith("saturates") for name in missed), missed


@pytest.mark.long
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/corners/receiver/*")), ids=lambda path: path.stem)
def test_the_corner_designs(icarus, path):
    design = Design.load(path)
    top = make_top(design)
    compare_volume(build_harness(icarus, top), design, 32, seed=2).require_clean(top)


def test_the_rate_is_that_of_the_vectors_or_of_the_channels(icarus):
    rates = [measure_rate(TINY, length, 3, "icarus") for length in (1, 4)]
    assert rates == [(TINY.channel_clocks, TINY.latency), (TINY.clocks, TINY.latency)]


def test_a_source_one_clock_slower_than_the_design_gets_its_own_rate(icarus):
    assert measure_rate(TINY, 12, 2, "icarus", idle=TINY.clocks).clocks == TINY.clocks + 1
    joint = Design.default(1, 2, "bpsk", clocks=12)
    assert measure_rate(joint, 1, 3, "icarus", idle=12).clocks == 24  # pairbp_detector keeps a grid


@pytest.mark.parametrize("setting", ["channel_clocks", "channel_latency"])
def test_a_stream_holds_the_channels_to_their_stated_timing(icarus, monkeypatch, setting):
    top = make_top(TINY)
    harness, wrong = build_harness(icarus, top), top._replace(**{setting: getattr(top, setting) - 1})
    monkeypatch.setattr("pairbp_cosim.streaming.volume.make_top", lambda design: wrong)
    with pytest.raises(MismatchError, match="but the RTL has"):
        compare_volume(harness, TINY, 4, 0).require_clean(wrong)


def test_a_mismatch_names_its_stage_and_replays_with_its_modes(icarus, edit, cli, tmp_path):
    fault = ("receiver", "channel[H_W+32+:TX*8]", "channel[H_W+32+:TX*8] & {TX{8'h0f}}")
    edit(*fault)  # which only a bits byte that is not valid can show
    bits = {seed: stimulus(TINY, 16, (seed, 0)).bits[8].tolist() for seed in range(20)}
    seed = next(seed for seed in bits if {18, 34, 66, 130} & set(bits[seed]))
    status, _, err = cli(*COSIM, "--stream-only", "--seed", seed, "-o", tmp_path)
    assert status == 1 and "stage balanced_gram, the channel of vector 8" in err
    command = shlex.split(re.search(r"  pairbp (cosim --replay .*)", err)[1])
    saved = json.loads(Path(command[2]).read_text())
    assert saved["words"]["bits"] == [bits[seed]]
    assert cli(*command)[0] == 1
    edit(fault[0], fault[2], fault[1])
    assert cli(*command)[0] == 0
    for name, value in (("bits", [[2, 256]]), ("last", [1, 1]), ("prior", None)):
        Path(command[2]).write_text(json.dumps(saved | {"words": saved["words"] | {name: value}}))
        status, _, err = cli(*command)
        assert status == 2 and f"json: {name} must" in err


def test_random_receivers_differ_in_every_setting_that_shapes_the_rtl():
    designs = [random_design(0, k, "axis") for k in range(20)]
    assert {design.modulation for design in designs} == {"qpsk", "qam16", "qam64", "qam256"}
    for name in ("detector", "soft_input", "schedule", "window", "clocks", "channel_clocks", "formats"):
        assert len({getattr(design, name) for design in designs}) > 1
    largest = random_design(0, 46, "axis")
    assert (largest.rx, largest.tx) == (16, 8)


@pytest.mark.parametrize("flags", [["--stream-only"], pytest.param([], marks=pytest.mark.long)])
def test_a_users_three_streams_are_found_with_no_flag(icarus, cli, flags):
    status, out, err = cli(*COSIM, *OWN, *flags)
    assert status == 0 and "16 vectors, 0 mismatches" in out, err


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("in_tlast", "in_end", 2, "in_tdata has no tlast"),
        ("[111:0] h_tdata", "[119:0] h_tdata", 2, "cannot find the module's channel stream"),
        ("tlast(in_tlast)", "tlast(1'b0)", 1, "vector 1, stream 0"),
    ],
)
def test_a_fault_at_a_users_three_ports_is_named(icarus, cli, tmp_path, old, new, status, message):
    (tmp_path / "mine.sv").write_text((EXAMPLE / "my_receiver.sv").read_text().replace(old, new))
    result = cli(*COSIM, "--stream-only", "--vectors", 2, "--sources", tmp_path, "--top", "my_receiver")
    assert result[0] == status and message in result[2]


def test_a_module_of_the_other_datapath_is_no_pass(icarus, cli, tmp_path):
    joint = ("cosim", "--sim", "icarus")
    for command, module in ((COSIM, "pairbp_detector"), (COSIM, "pairbp_gram"), (joint, "pairbp_receiver")):
        (tmp_path / "mine.sv").write_text(read_sources()[f"{module}.sv"])
        status, _, err = cli(*command, "--sources", tmp_path)
        assert status == 2 and f"no check would run your {module}" in err
    assert "not the top of every design" in cli(*joint, "--top", "pairbp_receiver")[2]


def test_the_driver_and_the_scoreboard_take_three_ports(icarus, tmp_path):
    outside_pytest = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, EXAMPLE / "my_bench.py"]
    run = subprocess.run(command, capture_output=True, text=True, env=outside_pytest, cwd=tmp_path)
    assert run.returncode == 0 and "PASS=1 FAIL=0" in run.stdout, run.stdout
