"""Mixes of modulations, unequal powers and a misjudged noise, against formulas on parallel streams."""

import json
import math

import numpy as np
import pytest

import pairbp
from pairbp import PairbpError
from pairbp.sweep import chunks

APART = np.eye(2)[None]
"""Scaled to unit mean power an entry, each stream has twice the SNR."""


def tail(x):
    return 0.5 * math.erfc(x / math.sqrt(2))


def qpsk(snr):
    return tail(math.sqrt(snr))


def qam16(snr):
    step = math.sqrt(snr / 5)
    return (3 * tail(step) + 2 * tail(3 * step) - tail(5 * step)) / 4


def points(snr_db, *names, **arguments):
    result = pairbp.ber(
        [snr_db], *names, channels=APART, errors=10**6, trials=40_000, progress=False, **arguments
    )
    return [curve["points"][0] for curve in result["curves"]]


@pytest.mark.parametrize(
    ("conditions", "bits", "expected"),
    [
        ({"bits": [4, 2]}, 6, (4 * qam16(2) + 2 * qpsk(2)) / 6),
        ({"bits": [0, 2]}, 2, qpsk(2)),
        ({"bits": [2, 4], "streams": [1]}, 4, qam16(2)),
        ({"powers_db": [30, 10], "streams": 1}, 4, qam16(20)),
    ],
)
def test_each_stream_has_its_own_modulation_and_power(conditions, bits, expected):
    for point in points(0, "qam16", ["bp3", "ml"], ["float", "fixed"], preset="receiver", **conditions):
        assert point["bits"] == 40_000 * bits
        assert point["ber"] == pytest.approx(expected, rel=0.06)


def test_an_understated_noise_reaches_the_detector_and_not_the_channel(monkeypatch):
    told = set()

    def detect(y, H, noise_var, **arguments):
        told.add(round(noise_var, 9))
        return pairbp.detect(y, H, noise_var, **arguments)

    monkeypatch.setattr(chunks, "detect", detect)
    (point,) = points(0, "qpsk", "ml", understate_db=20)
    assert told == {0.01} and point["ber"] == pytest.approx(qpsk(2), rel=0.05)


def test_a_codeword_fills_only_the_bits_that_are_measured(cli, tmp_path):
    words = (
        "--size 3x3 --bits 8,0,2 --powers-db -3,0,0 --code dvbs2-1/2-short --frames 1 --snr 0,25 --window 6"
    )
    assert cli("ber", *words.split(), "--engine", "float,fixed", "-o", tmp_path)[0] == 0
    result = json.loads((tmp_path / "ber.json").read_text())
    assert (result["modulation"], result["bits"], result["powers_db"]) == ("qam256", [8, 0, 2], [-3, 0, 0])
    assert result["curves"][1]["design"]["window"] == 6
    for curve in result["curves"]:
        assert [(point["vectors"], point["frame_errors"]) for point in curve["points"]] == [
            (1620, 1),
            (1620, 0),
        ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bits": [4, 2]}, "a number for each of the 4 streams"),
        ({"bits": [4, 3, 2, 2]}, r"bits\[1\] is 3"),
        ({"bits": 6, "modulation": "qam16"}, "one of 0, 2, 4 with qam16"),
        ({"bits": 2, "preset": "tuned"}, "preset='receiver'"),
        ({"bits": [2, 0, 2, 2], "streams": [1]}, "nothing to measure"),
        ({"streams": [4]}, "from 0 to 3"),
        ({"powers_db": [0, 0, 0, math.nan]}, "within ±100 dB"),
        ({"understate_db": 1e9}, "within ±100 dB"),
    ],
)
def test_bad_conditions_are_refused_by_name(arguments, message):
    with pytest.raises(PairbpError, match=message):
        pairbp.ber([0], **arguments)
