"""`pairbp ber` with a code, a target or correlated channels."""

import csv
import json
import math

import numpy as np
import pytest

from pairbp import parallel

SHORT = ("--code", "DVBS2-3/4-short")


def results(directory):
    return json.loads((directory / "ber.json").read_text())


def test_an_uncoded_target_is_found_where_the_rayleigh_formula_puts_it(cli, tmp_path):
    words = ("--size", "1x1", "--modulation", "bpsk", "--detector", "mmse", "--target-ber", "0.01")
    status, out, _ = cli("ber", *words, "-o", tmp_path)
    (found,) = results(tmp_path)["curves"][0]["thresholds"]
    assert status == 0 and f"mmse float: BER 1.0e-02 at {found['db']:.2f} dB, 95% interval" in out
    assert found["low_db"] < 10 * math.log10(0.98**2 / (1 - 0.98**2)) < found["high_db"] < found["low_db"] + 1


def test_an_identity_channel_gives_the_codes_own_threshold(cli, tmp_path):
    # Unit mean power an entry makes this channel √7·I, and 64800 bits do not fill vectors of seven streams.
    np.save(tmp_path / "H.npy", np.eye(7))
    words = ("--modulation", "qpsk", "--detector", "mmse", "--code", "dvbs2-3/4", "--target-fer", "0.5")
    assert (
        cli("ber", "--channels", tmp_path / "H.npy", *words, "--errors", 4, "--frames", 6, "-o", tmp_path)[0]
        == 0
    )
    (found,) = results(tmp_path)["curves"][0]["thresholds"]
    assert 3.6 < found["db"] + 10 * math.log10(7) < 3.91 + 0.1  # AFF3CT's curve has it at 3.91 dB


def test_every_output_has_the_frames_and_the_loss(cli, tmp_path):
    words = (
        "--size",
        "2x2",
        "--modulation",
        "qam16",
        "--engine",
        "float,fixed",
        "--set",
        "cost=u3/0",
        *SHORT,
    )
    status, out, _ = cli("ber", *words, "--target-fer", 0.5, "--errors", 6, "--frames", 12, "-o", tmp_path)
    document = results(tmp_path)
    assert status == 0 and (document["code"]["n"], document["code"]["k"]) == (16200, 11880)
    ideal, coarse = document["curves"]
    assert coarse["loss"][0]["db"] == pytest.approx(
        coarse["thresholds"][0]["db"] - ideal["thresholds"][0]["db"]
    )
    assert coarse["loss"][0]["db"] > 0.1 and f"loss {coarse['loss'][0]['db']:.3f} +/-" in out
    rows = list(csv.DictReader((tmp_path / "ber.csv").read_text().splitlines()))
    for row, point in zip(rows, ideal["points"] + coarse["points"], strict=True):
        assert float(row["fer"]) == point["fer"] == point["frame_errors"] / point["frames"]
        assert (point["bits"], point["vectors"]) == (11880 * point["frames"], 2025 * point["frames"])
    assert (tmp_path / "ber.png").read_bytes().startswith(b"\x89PNG")


def test_the_rtl_runs_on_a_coded_link(cli, verilator, tmp_path):
    words = ("--engine", "fixed,verilator", "--snr", "7,11", "--frames", 1, *SHORT, "-o", tmp_path)
    assert "bp3 verilator: the same LLRs as fixed on all 2026 vectors" in cli("ber", *words)[1]
    assert [point["fer"] for point in results(tmp_path)["curves"][1]["points"]] == [1, 0]


def test_counts_depend_on_the_seed_and_the_decoder_and_not_on_the_cores(cli, monkeypatch):
    tables = []
    for cores, flags in (
        (1, ""),
        (3, ""),
        (3, "--seed 1"),
        (3, "--decoder min-sum"),
        (3, "--decoder int16"),
        (3, "--decoder-iterations 2"),
    ):
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        out = cli("ber", "--detector", "mmse", "--snr", 9, "--errors", 3, *SHORT, *flags.split())[1]
        tables.append(out.partition("\n")[2])
    assert tables[0] == tables[1] and len(set(tables)) == 5


def test_fully_correlated_antennas_add_power_and_no_diversity(cli, tmp_path):
    words = ("--size", "4x1", "--modulation", "bpsk", "--detector", "ml", "--snr", 0, "--errors", 8000)
    assert cli("ber", *words, "--correlation", "1,0", "-o", tmp_path)[0] == 0
    assert results(tmp_path)["curves"][0]["points"][0]["ber"] == pytest.approx(0.5 - 0.5 * 0.8**0.5, rel=0.04)


def test_each_option_goes_to_the_detectors_that_take_it(cli, tmp_path):
    words = ("--detector", "bp1,mrf,gbp3,bidiag", "--degree", 2, "--damping", 0.2, "--tolerance", 0.01)
    assert cli("ber", *words, "--modulation", "pam4", "--snr", 5, "--vectors", 50, "-o", tmp_path)[0] == 0
    options = [curve["options"] for curve in results(tmp_path)["curves"]]
    assert [(each.get("degree"), each.get("damping"), each["tolerance"]) for each in options] == [
        (2, None, 0.01),
        (None, 0.2, 0.01),
        (None, None, 0.01),
        (None, None, 0.01),
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--code turbo", "a code is named as in dvbs2-3/4"),
        ("--code=", "a code is named as in dvbs2-3/4"),
        ("--code dvbs2-9/10-short", "no rate '9/10' at n = 16200"),
        ("--code dvbs2-3/4 --vectors 10", "give --frames"),
        ("--code dvbs2-3/4 --decoder-scale 0.8", "needs --decoder min-sum"),
        ("--code dvbs2-3/4 --decoder viterbi", "choose from sum-product, min-sum"),
        ("--code dvbs2-3/4 --target-fer 1", "--target-fer must be between 0 and 1"),
        ("--code dvbs2-3/4 --passes 0", "passes, which share the decoder's iterations, must be"),
        ("--code dvbs2-3/4 --passes 3 --decoder-iterations 2", "from 1 to 2"),
        ("--code dvbs2-3/4 --passes 2 --engine fixed --preset tuned", "prior"),
        ("--code dvbs2-3/4 --passes 2 --detector mrf", "prior"),
        ("--passes 2", "passes needs a code"),
        ("--x-axis esn0", "x axis"),
        ("--target-fer 0.1", "need --code"),
        ("--decoder min-sum", "need --code"),
        ("--target-ber nan", "--target-ber must be between 0 and 0.5"),
        ("--correlation 1.5", "a correlation must be from 0 to 1"),
        ("--correlation high", "--correlation takes one number"),
        ("--correlation 0.5 --channels H.npy", "not allowed with"),
        ("--engine fixed --tolerance 0.1", "tolerance needs engine='float'"),
        ("--engine fixed --modulation qam32", "qam32 runs on engine 'float' only"),
    ],
)
def test_bad_arguments_exit_2_with_the_cause(cli, words, message):
    status, _, err = cli("ber", *words.split())
    assert status == 2 and message in err
