"""`ber` and `explore` with an NR code, an MCS, and channels that hold slots."""

import csv
import json
import math

import numpy as np
import pytest
from scipy.io import savemat

import pairbp
from pairbp import Design, PairbpError
from pairbp.exploration.request import PINNABLE
from pairbp.sweep import chunks
from pairbp.sweep.links import NrLink
from pairbp.sweep.thresholds import Target

QUICK = {"detector": "mmse", "decoder": "int16", "progress": False}
SLOTS = 1 + np.arange(3 * 2 * 5).reshape(3, 2, 5, 1, 1) * [[1], [1j]]
"""Slots, symbols, subcarriers, rx and tx. The first antenna's gain numbers the channels from 1."""


@pytest.fixture
def detected(monkeypatch):
    """The y, H and LLRs of each call of the detector."""
    calls = []

    def detect(y, H, *arguments, **options):
        calls.append((y, H, pairbp.detect(y, H, *arguments, **options)))
        return calls[-1][-1]

    monkeypatch.setattr(chunks, "detect", detect)
    return calls


def test_the_snrs_for_10_and_1_percent_are_those_of_the_fades(cli, tmp_path):
    """Under flat Rayleigh fading a long block fails when its slot is below the code's threshold on AWGN."""
    power = -np.log(1 - (np.arange(2000) + 0.5) / 2000)
    np.save(tmp_path / "slots.npy", np.sqrt(power).reshape(-1, 1, 1, 1))
    link = {"code": "nr-1/2", "block_size": 500, "target_bler": 0.5, "errors": 40, **QUICK}
    (on_awgn,) = pairbp.ber(None, "qpsk", channels=np.eye(1), **link)["curves"][0]["thresholds"]
    assert 0.19 < on_awgn["db"] < 1.3  # the capacity of QPSK is 1 bit at 0.19 dB
    words = "--modulation qpsk --detector mmse --code NR-1/2 --block-size 500 --decoder int16 --errors 16"
    status, out, _ = cli("ber", *words.split(), "--channels", tmp_path / "slots.npy", "-o", tmp_path)
    document = json.loads((tmp_path / "ber.json").read_text())
    (curve,) = document["curves"]
    assert status == 0 and [found["bler"] for found in curve["thresholds"]] == [0.1, 0.01]
    for found in curve["thresholds"]:
        expected = on_awgn["db"] - 10 * math.log10(-math.log(1 - found["bler"]))
        assert found["low_db"] < expected < found["high_db"] < found["low_db"] + 6
        assert f"BLER {found['bler']:.0%} at {found['db']:.2f} dB" in out
    assert (
        "nr-1/2, int16, slots.npy, slots of 1 channels, blocks of 500 bits" in out and "notes" not in document
    )
    rows = csv.DictReader((tmp_path / "ber.csv").read_text().splitlines())
    for row, point in zip(rows, curve["points"], strict=True):
        assert float(row["bler"]) == point["fer"] == point["frame_errors"] / point["frames"]


def test_an_mcs_sends_the_standards_bits_on_the_streams_in_turn(detected):
    result = pairbp.ber(60, mcs=11, mcs_table=2, block_size=200, channels=np.eye(3), trials=1, **QUICK)
    assert (result["modulation"], result["mcs"], result["mcs_table"]) == ("qam64", 11, 2)
    assert (result["code"]["name"], result["code"]["n"]) == ("nr-466/1024", 444)
    code, llr = pairbp.nr_ldpc(200, 444, bits=6), detected[0][2].ravel()[:444]
    np.testing.assert_array_equal(code.encode(code.decode(llr)), llr < 0)


@pytest.mark.parametrize(
    "link",
    [
        {"code": "nr-0.5", "modulation": "psk8"},
        {"code": "nr-1/2", "bits": [6, 2, 0, 4]},
        {"mcs": 0, "bits": [8, 2, 2, 8], "streams": [1, 2]},
    ],
    ids=str,
)
def test_any_mix_of_streams_carries_a_block(link):
    result = pairbp.ber([-25, 30], block_size=101, trials=5, **link, **QUICK)
    assert [point["bler"] for point in result["curves"][0]["points"]] == [1, 0]


def saved(form, folder):
    """`SLOTS` as a user may hold them, with the arguments that read them."""
    if form == "matlab":
        savemat(folder / "H.mat", {"H": SLOTS.transpose(3, 4, 2, 1, 0)})
        return {"channels": folder / "H.mat", "layout": "rx,tx,count"}
    return {
        "numpy": {"channels": SLOTS},
        "flat": {"channels": SLOTS.reshape(-1, 2, 1), "slot_length": 10},
        "sionna": {"channels": SLOTS.transpose(0, 3, 4, 1, 2)[:, None, :, None], "layout": "sionna"},
    }[form]


def numbers_met(detected, vectors):
    gains = np.concatenate([H[:, 0, 0].real for _, H, _ in detected]).reshape(-1, vectors)
    return np.rint(gains * np.sqrt(np.mean(abs(SLOTS) ** 2))).astype(int) - 1


@pytest.mark.parametrize("form", ["numpy", "flat", "matlab", "sionna"])
def test_a_block_runs_through_one_slot_by_subcarrier_and_then_by_symbol(detected, tmp_path, form):
    link = {"code": "nr-1/2", "block_size": 24, "trials": 200, **saved(form, tmp_path), **QUICK}
    result = pairbp.ber(40, **link)
    slot, place = np.divmod(numbers_met(detected, 12), 10)
    assert (slot == slot[:, :1]).all() and (np.diff(place) % 10 == 1).all()
    assert len(set(10 * slot[:, 0] + place[:, 0])) == 30 and result["slot_length"] == 10
    assert "hold for these slots, 3 in all" in result["notes"][0]


@pytest.mark.parametrize(
    "link", [{"code": "dvbs2-1/2-short"}, {"code": "nr-1/2", "slot_length": 0}, {}], ids=str
)
def test_otherwise_each_vector_draws_its_own_channel(link):
    link = {"detector": "mmse", "trials": 2, "progress": False, **link}
    assert pairbp.ber(3, channels=SLOTS, **link) == pairbp.ber(3, channels=SLOTS.reshape(-1, 2, 1), **link)


def test_a_dvbs2_frame_fades_with_its_slot_if_asked(detected):
    pairbp.ber(40, channels=SLOTS, code="dvbs2-1/2-short", slot_length=5, trials=1, **QUICK)
    assert len(set(numbers_met(detected, 4050)[0] // 5)) == 1


def test_three_passes_decode_where_one_does_not():
    link = {
        "code": "nr-3/4",
        "engine": "fixed",
        "preset": "receiver",
        "trials": 6,
        **QUICK,
        "detector": "bp3",
    }
    rates = [pairbp.ber(8.8, passes=passes, **link)["curves"][0]["points"][0]["bler"] for passes in (1, 3)]
    assert rates == [1, 0]


@pytest.mark.parametrize("change", [{"block_size": 104}, {"mcs": 4}, {"slot_length": 5}], ids=str)
def test_a_checkpoint_resumes_only_the_same_blocks(monkeypatch, tmp_path, change):
    link = {"mcs": 3, "block_size": 100, "channels": SLOTS, "trials": 20, **QUICK}
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("pairbp.sweep.results.write_results", lambda *_: 1 / 0)
        pairbp.ber(-5, output=tmp_path, **link)
    with pytest.raises(PairbpError, match="other settings"):
        pairbp.ber(-5, output=tmp_path, **link | change)
    monkeypatch.setattr("pairbp.sweep.results.write_results", lambda *_: None)
    assert pairbp.ber(-5, output=tmp_path, **link) == pairbp.ber(-5, **link)


@pytest.mark.long
def test_explore_confirms_a_design_at_each_block_error_rate(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(NrLink, "usual_targets", (Target("bler", 0.5), Target("bler", 0.1)))  # 1% is slow
    words = "--size 2x2 --mcs 7 --block-size 400 --decoder int16 --max-loss 1 --max-floor 1e-3"
    status, out, _ = cli(
        "explore", *words.split(), "--bear", "none", "--pin", ",".join(PINNABLE), "-o", tmp_path
    )
    half, tenth = json.loads((tmp_path / "explore.json").read_text())["confirmations"][-1]["checks"][-2:]
    assert status == 0 and "nr-526/1024" in out and "coded, BLER 10%" in out
    assert (half["rate"], tenth["rate"]) == (0.5, 0.1) and half["snr_db"] < tenth["snr_db"]
    link = {"mcs": 7, "block_size": 400, "decoder": "int16", "trials": 400, "progress": False}
    found = pairbp.ber(tenth["snr_db"], design=Design.load(tmp_path / "design.toml"), **link)
    assert 0.03 < found["curves"][0]["points"][0]["bler"] < 0.3


def test_passes_make_explore_size_a_receiver_that_takes_priors(cli, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "pairbp.exploration.api.carry_out", lambda request, *_, **__: asked.append(request) or 1 / 0
    )
    with pytest.raises(ZeroDivisionError):
        cli("explore", "--mcs", 20, "--passes", 3)
    assert asked[0].link.passes == 3
    assert asked[0].design == Design.default(4, 4, "qam64", preset="receiver", soft_input=True)


@pytest.mark.parametrize("command", ["ber", "explore"])
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--mcs 29", "the nearest is 28"),
        ("--mcs-table 2", "an MCS table needs an MCS"),
        ("--mcs 5 --code nr-1/2", "an MCS sets the code"),
        (
            "--mcs 5 --modulation qam64",
            "MCS 5 of table 1 is qpsk, but the link has qam64. A receiver for qam64",
        ),
        ("--mcs 5 --modulation pam4", "but the link has pam4"),
        ("--mcs 12 --bits 4,4,2,4", "but the link has bits 4,4,2,4"),
        ("--mcs 0 --block-size 8448", "the nearest is 3840"),
        ("--code nr-24/25", "the nearest is 0.95"),
        ("--code dvbs2-1/2 --block-size 100", "a block size needs an NR code"),
        ("--code none --block-size 100", "a block size needs a code"),
        ("--code nr-1/2 --slot-length 12", "so it needs them"),
    ],
)
def test_bad_arguments_exit_2_with_the_cause(cli, command, words, message):
    status, _, err = cli(command, *words.split())
    assert status == 2 and message in err


def test_bad_arguments_in_python():
    with pytest.raises(PairbpError, match="30 channels do not make whole slots of 4"):
        pairbp.ber(code="nr-1/2", channels=SLOTS, slot_length=4)
    with pytest.raises(PairbpError, match="target_bler needs a code"):
        pairbp.ber(target_bler=0.1)
    with pytest.raises(PairbpError, match="lacks soft_input"):
        pairbp.explore(Design.default(2, 2, "qpsk", preset="receiver"), mcs=3, passes=2)
