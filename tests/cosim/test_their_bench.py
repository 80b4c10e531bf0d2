"""`Driver` and `Scoreboard` in a user's own cocotb tests, which are in their_bench.py."""

import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from cocotb_tools.runner import get_runner

from pairbp import Design
from pairbp_cosim import hard_vectors, rtl_files, rtl_parameters

DETECTOR = Design.default(1, 2, "bpsk", "bp2", clocks=12)
RECEIVER = Design.default(1, 2, "qpsk", preset="receiver", iterations=1, channel_clocks=6)


@pytest.fixture
def bench(icarus, tmp_path, monkeypatch):
    """Builds a design, and gives a function that runs some tests and returns each one's failure, or ''."""
    monkeypatch.syspath_prepend(Path(__file__).parent)

    def build(design):
        design.save(tmp_path / "design.toml")
        runner, top = get_runner("icarus"), {"hdl_toplevel": design.interface.top, "build_dir": tmp_path}
        runner.build(sources=rtl_files(), parameters=rtl_parameters(design), timescale=("1ns", "1ps"), **top)

        def run(*tests, **options):
            monkeypatch.delenv("PYTEST_CURRENT_TEST", raising=False)
            results = runner.test(test_module="their_bench", testcase=tests, **top, **options)
            cases = list(ElementTree.parse(results).iter("testcase"))
            assert len(cases) == len(tests)
            return [" ".join(each.get("message") for each in case if each.get("message")) for case in cases]

        return run

    return build


def test_a_detector_survives_resets_and_no_mismatch_is_lost(bench, tmp_path):
    tests = "resets_in_a_send_lose_no_vector", "it_carries_on_and_counts", "it_never_drains"
    resets, counted, undrained = bench(DETECTOR)(*tests)
    assert (resets, counted) == ("", "") and "AssertionError" in undrained
    saved = [json.loads(path.read_text()) for path in tmp_path.glob("my failures/*.json")]
    assert {record["first"] for record in saved} == {0, 1, 2}


def test_a_receiver_survives_resets_inside_packets(bench):
    assert bench(RECEIVER)("resets_in_a_send_lose_no_vector") == [""]


@pytest.mark.long
def test_an_uplink_takes_frames_between_stalls_and_resets(bench):
    uplink = Design.default(
        1, 1, "qpsk", preset="uplink", iterations=1, store=3, whiten=False, channel_clocks=6
    )
    assert bench(uplink)("resets_in_a_send_lose_no_vector", "it_takes_frames") == ["", ""]


@pytest.mark.long
def test_the_driver_follows_cocotbs_seed_unless_given_one(bench, tmp_path):
    run = bench(DETECTOR)
    for seed in (1, 2, 1):
        assert run("pauses_with_no_seed", "pauses_with_seed_0", seed=seed) == ["", ""]
    pauses = (tmp_path / "pauses.txt").read_text().split()
    followed, given = pauses[::2], pauses[1::2]
    assert followed[0] == followed[2] != followed[1] and len(set(given)) == 1


@pytest.mark.long
def test_a_mismatch_gives_its_inputs_and_replays_to_its_stage(bench, edit, cli, tmp_path, monkeypatch):
    edit("factor", "last = matrix[TX]", "last = '0")
    (message,) = bench(RECEIVER)("it_checks_two_vectors")
    sent = hard_vectors(RECEIVER, 2, packets=True, snr_db=6, lengths=3)
    assert all(f"{name} = {getattr(sent, name)[0].tolist()}" in message for name in ("y", "H", "bits"))
    command = shlex.split(re.search(r"pairbp (cosim --replay .*) YOUR_RTL", message)[1])
    monkeypatch.delenv("PAIRBP_RTL")
    status, _, err = cli(*command, tmp_path / "my rtl" / "pairbp_factor.sv")
    assert status == 1 and "stage factor, the channel of vector 0" in err
    assert cli(*command, next(path for path in rtl_files() if path.stem == "pairbp_factor"))[0] == 0
