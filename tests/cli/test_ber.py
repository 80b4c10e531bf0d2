import csv
import json
import math

import numpy as np
import pytest
from scipy.io import savemat

import pairbp
from pairbp import Design, PairbpError, parallel
from pairbp.cli.ber import parse_snrs
from pairbp.errors import MismatchError
from pairbp.sweep import chunks, links


def curves(directory):
    return json.loads((directory / "ber.json").read_text())["curves"]


def test_one_antenna_matches_the_rayleigh_formula(cli, tmp_path):
    words = (
        "--size",
        "1X1",
        "--modulation",
        "QPSK",
        "--detector",
        "ml,mmse",
        "--snr",
        "-2:6:10",
        "--errors",
        "8000",
    )
    assert cli("ber", *words, "-o", tmp_path)[0] == 0
    ml, mmse = curves(tmp_path)
    assert ml["points"] == mmse["points"]  # the same draws
    for point in ml["points"]:
        snr = 10 ** (point["snr_db"] / 10)
        assert point["ber"] == pytest.approx(0.5 - 0.5 * math.sqrt(snr / (2 + snr)), rel=0.04)
        assert 8000 <= point["errors"] < 8000 + 2 * links.CHUNK


def test_a_channel_file_is_scaled_to_unit_power(cli, tmp_path):
    path = tmp_path / "run_$date_$site.npz"  # which is not valid as matplotlib's mathematics
    np.savez(path, h=np.full((5, 1, 1), 300j, np.complex64))
    words = ("--modulation", "bpsk", "--snr", "0", "--errors", "8000", "-o", tmp_path)
    assert cli("ber", "--channels", path, *words)[0] == 0
    assert curves(tmp_path)[0]["points"][0]["ber"] == pytest.approx(0.5 * math.erfc(1), rel=0.04)


def test_channels_with_the_count_last_are_understood(cli, tmp_path):
    np.save(tmp_path / "H.npy", np.ones((4, 4, 50)))
    status, out, _ = cli("ber", "--channels", tmp_path / "H.npy", "--vectors", 1, "--detector", "mmse")
    assert status == 0 and "4x4" in out


def test_streams_saved_before_antennas_get_the_offer_of_a_layout(cli, tmp_path):
    H = np.random.default_rng(0).normal(size=(2, 3, 300, 2)) @ [1, 1j]
    savemat(tmp_path / "csi.mat", {"H": H})
    words = (
        "ber",
        "--channels",
        tmp_path / "csi.mat",
        "--detector",
        "mmse",
        "--snr",
        "30,40",
        "--vectors",
        2048,
    )
    status, out, err = cli(*words)
    assert status == 0 and "3 streams on 2 antennas" in err
    assert "--layout tx,rx,count" in err and "--layout tx,rx,count" in out  # where the rank is blamed
    status, out, err = cli(*words, "--layout", "tx,rx,count")
    assert (status, err) == (0, "") and " 3x2 " in out
    assert cli(*words, "--size", "2x3")[2] == ""
    assert "--layout tx,rx,count" in cli(*words, "--size", "3x2")[2]
    with pytest.raises(PairbpError, match="--layout count,tx,rx"):
        pairbp.explore(Design.default(3, 2), channels=np.moveaxis(H, -1, 0))


def test_every_output_tells_the_same_story(cli, tmp_path):
    words = (
        "ber",
        "--modulation",
        "qpsk",
        "--detector",
        "bp3,mmse",
        "--engine",
        "float,fixed",
        "--snr",
        "0,2,90",
    )
    for _ in range(2):  # the second run replaces the first's files
        status, out, _ = cli(*words, "--vectors", "3e3", "--errors", "1e6", "-o", tmp_path / "a b")
        assert status == 0
    found = curves(tmp_path / "a b")
    assert [(curve["detector"], curve["engine"]) for curve in found] == [
        ("bp3", "float"),
        ("bp3", "fixed"),
        ("mmse", "float"),
    ]
    rows = list(csv.DictReader((tmp_path / "a b/ber.csv").read_text().splitlines()))
    assert [int(row["errors"]) for row in rows] == [
        point["errors"] for curve in found for point in curve["points"]
    ]
    assert {row["bits"] for row in rows} == {"24000"}
    assert f"bp3 fixed: loss {found[1]['loss'][0]['db']:.3f} +/-" in out
    assert out.startswith((tmp_path / "a b/ber.txt").read_text())
    assert (tmp_path / "a b/ber.png").read_bytes().startswith(b"\x89PNG")


def test_counts_depend_on_the_seed_and_not_on_the_cores(cli, monkeypatch):
    tables = []
    for cores, seed in ((1, 0), (3, 0), (3, 1)):
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        tables.append(cli("ber", "--size", "2x2", "--snr", "15", "--seed", seed)[1])
    assert tables[0] == tables[1] != tables[2]


def test_a_design_stands_in_for_the_link(cli, tmp_path):
    Design.default(3, 2, "qpsk", "bp2", cost="u3/0").save(tmp_path / "d.toml")
    assert (
        cli(
            "ber", "--design", tmp_path / "d.toml", "--engine", "float,fixed", "--snr", "-1:3", "-o", tmp_path
        )[0]
        == 0
    )
    fixed = curves(tmp_path)[1]
    assert fixed["design"]["formats"]["cost"] == "u3/0 half_up saturate"
    assert fixed["loss"][0]["db"] > 0.1


def test_the_rtl_is_held_to_the_model_along_a_sweep(cli, verilator, monkeypatch):
    words = ("ber", "--engine", "fixed,verilator", "--snr", "10", "--vectors", "300")
    assert "bp3 verilator: the same LLRs as fixed on all 300 vectors" in cli(*words)[1]

    def one_llr_off(*data, engine, **options):
        llr = real(*data, engine="fixed", **options)
        llr[7, 2, 1] += engine == "verilator"
        return llr

    real = chunks.detect
    monkeypatch.setattr(chunks, "detect", one_llr_off)
    status, _, err = cli(*words)
    assert status == 1 and "10 dB, vector 7, stream 2, bit 1" in err


def test_a_users_file_in_the_way_stops_the_run_before_it_starts(cli, tmp_path):
    (tmp_path / "ber.csv").write_text("mine\n")
    status, out, err = cli("ber", "-o", tmp_path)
    assert (status, out) == (2, "") and "ber.csv exists and pairbp did not write it" in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine\n"]
    assert "is not a directory" in cli("ber", "-o", tmp_path / "ber.csv")[2]


@pytest.mark.parametrize(
    ("text", "snrs"),
    [
        ("-2:1:1", [-2, -1, 0, 1]),
        ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]),
        ("4:-2:0", [0, 2, 4]),
        ("9, 1:2,2", [1, 2, 9]),
    ],
)
def test_snr_ranges(text, snrs):
    assert parse_snrs(text) == snrs


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--snr 5:1:0", "never gets from 5 to 0"),
        ("--snr 0:0:1", "never gets"),
        ("--snr 0:10:2", "the order is start:step:stop"),
        ("--snr nan", "--snr takes"),
        ("--snr 0:1e-9:9", "limit of 1000 points"),
        ("--size 4by4", "--size must be"),
        ("--size 0x4", "each side of --size"),
        ("--vectors 0", "--vectors: must be a whole number"),
        ("--detector ml --engine fixed", "ml runs on engine 'float' only"),
        ("--detector ml --size 8x8 --modulation qam64", "the limit is 2^24"),
        ("--detector bp2 --order best", "--order is not an option of bp2"),
        ("--set cost=u7/3", "no curve here uses"),
        ("--channels missing.npz", "cannot read missing.npz"),
    ],
)
def test_bad_arguments_exit_2_with_the_cause(cli, words, message):
    status, _, err = cli("ber", *words.split())
    assert status == 2 and message in err


def test_python_gives_what_the_command_writes(cli, tmp_path):
    words = ("--size", "3x2", "--detector", "bp2,mmse", "--engine", "float,fixed", "--iterations", 1)
    assert cli("ber", *words, "--snr", "3,9", "--vectors", 300, "--seed", 4, "-o", tmp_path)[0] == 0
    named = {"size": (3, 2), "iterations": 1, "trials": 3e2, "seed": 4, "output": tmp_path / "python"}
    found = pairbp.ber(np.array([9, 3]), "qam16", ["bp2", "mmse"], ["float", "fixed"], **named)
    assert found == json.loads((tmp_path / "ber.json").read_text())
    assert {path.stem for path in (tmp_path / "python").iterdir()} == {"ber"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"snr_db": [0, np.nan]}, "snr_db takes"),
        ({"snr_db": []}, "snr_db takes"),
        ({"size": "4x4"}, "size must be"),
        ({"size": (2, 2), "channels": np.ones((5, 3, 2))}, "the channels have"),
        ({"detector": []}, "unknown detector"),
        ({"vectors": 10}, "vectors is not an option of bp3"),
        ({"trials": 0}, "trials must be a whole number"),
        ({"target_fer": 0.5}, "needs a code"),
        ({"target_ber": 0.5}, "target_ber must be between"),
        ({"design": Design.default(), "modulation": "qpsk"}, "the design is for qam16"),
        ({"design": Design.default(), "detector": "ml"}, "the design is for bp3"),
        ({"design": Design.default(), "preset": "paper"}, "with a preset"),
    ],
)
def test_bad_arguments_from_python_are_refused(arguments, message):
    with pytest.raises(PairbpError, match=message):
        pairbp.ber(**arguments)


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), MismatchError("differs")])
def test_only_an_interrupted_run_leaves_a_checkpoint(cli, tmp_path, monkeypatch, stop):
    def stopped(self, place, *rest):
        if place.snr_db == 10:
            raise stop
        return batch(self, place, *rest)

    words, batch = ("ber", "--detector", "mmse", "--snr", "0,10"), chunks.ErrorCounter._batch
    with monkeypatch.context() as patch:
        patch.setattr(parallel, "core_count", lambda: 1)
        patch.setattr(chunks.ErrorCounter, "_batch", stopped)
        assert cli(*words, "-o", tmp_path)[0] in (1, 130)
    if isinstance(stop, MismatchError):
        assert not list(tmp_path.iterdir())
    else:
        assert "other settings (curves)" in cli(*words, "--llr-scale", 0.5, "-o", tmp_path)[2]
        _, out, err = cli(*words, "-o", tmp_path)
        assert "resuming" in err and out.startswith(cli(*words)[1])
