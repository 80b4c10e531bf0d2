"""Several passes of the detector, and Eb/N0."""

import json
import math

import numpy as np
import pytest

import pairbp
from pairbp.errors import MismatchError
from pairbp.ldpc.code import SoftDecoder
from pairbp.sweep import chunks, plot

SHORT = {"code": "dvbs2-3/4-short", "progress": False}


def points(result, name):
    return [[point[name] for point in curve["points"]] for curve in result["curves"]]


@pytest.mark.parametrize("decoder", ["sum-product", "int16"])
def test_three_passes_decode_where_one_does_not(decoder):
    link = {"engine": ["float", "fixed"], "preset": "receiver", "decoder": decoder, "trials": 4, **SHORT}
    assert points(pairbp.ber(8.5, **link), "fer") == [[1], [1]]
    assert points(pairbp.ber(8.5, passes=3, **link), "fer") == [[0], [0]]


def test_each_pass_gets_the_decoders_extrinsic_llrs_and_they_share_its_iterations(monkeypatch):
    detected, decoded, run = [], [], SoftDecoder.run

    def detect(*arguments, prior, **options):
        detected.append((np.copy(prior), pairbp.detect(*arguments, prior=prior, **options)))
        return detected[-1][1]

    def decode(self, llr, iterations):
        decoded.append((self, llr, iterations, run(self, llr, iterations)))
        return decoded[-1][-1]

    monkeypatch.setattr(chunks, "detect", detect)
    monkeypatch.setattr(SoftDecoder, "run", decode)
    pairbp.ber(2, detector="mmse", bits=[4, 2, 0, 4], streams=[0, 1], passes=3, trials=1, **SHORT)
    decoders, inputs, iterations, outputs = zip(*decoded, strict=True)
    assert iterations == (17, 17, 16) and len(set(decoders)) == 1 and len(detected) == 3
    first = detected[0][1].ravel()
    order = np.argsort(first)
    places = order[np.searchsorted(first[order], inputs[0])]  # the interleaver, from where each LLR went
    for (prior, llr), before, after in zip(detected[1:], outputs[:-1], inputs[1:], strict=True):
        np.testing.assert_array_equal(prior.ravel()[places], before)
        np.testing.assert_array_equal(llr.ravel()[places], after)
        assert not np.delete(prior, places).any()


@pytest.mark.long
def test_the_rtl_equals_the_model_through_a_whole_loop(verilator):
    link = {"modulation": "qam16", "size": (2, 2), "engine": ["fixed", "verilator"], "trials": 1, **SHORT}
    assert points(pairbp.ber(10.9, **link | {"engine": "fixed"}, preset="receiver"), "fer") == [[1]]
    assert points(pairbp.ber(10.9, **link, passes=3), "fer") == [[0], [0]]


def test_engines_that_differ_only_with_priors_are_caught(monkeypatch):
    def deaf_rtl(*arguments, engine, prior, **options):
        return pairbp.detect(
            *arguments, engine="fixed", prior=prior if engine == "fixed" else None, **options
        )

    monkeypatch.setattr(chunks, "detect", deaf_rtl)
    with pytest.raises(MismatchError, match=r"on fixed and .* on verilator"):
        pairbp.ber(8, engine=["fixed", "verilator"], passes=2, trials=1, **SHORT)


def test_a_checkpoint_of_one_pass_is_not_taken_for_three(monkeypatch, tmp_path):
    link = {"detector": "mmse", "trials": 2, "output": tmp_path, **SHORT}
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("pairbp.sweep.results.write_results", lambda *_: 1 / 0)
        pairbp.ber(8, **link)
    with pytest.raises(pairbp.PairbpError, match="passes"):
        pairbp.ber(8, passes=3, **link)


@pytest.mark.parametrize(
    ("words", "energy_a_bit"),
    [
        ("--modulation qam16 --vectors 99", 1 / 4),
        ("--bits 4,2,2,0 --powers-db 10,0,20,30 --streams 0,1,3 --vectors 99", 11 / 6),
        ("--modulation qpsk --code dvbs2-3/4-short --frames 1 --passes 2", 16200 / 2 / 11880),
    ],
)
def test_ebn0_is_the_snr_of_one_bit_of_the_message(cli, monkeypatch, tmp_path, words, energy_a_bit):
    panels, draw, expected = [], plot._draw, -3 + 10 * math.log10(energy_a_bit)
    monkeypatch.setattr(plot, "_draw", lambda axes, *rest: (panels.append(axes), draw(axes, *rest)))
    status, out, _ = cli("ber", *f"--detector mmse --snr=-3 --x-axis ebn0 {words}".split(), "-o", tmp_path)
    document = json.loads((tmp_path / "ber.json").read_text())
    assert status == 0 and points(document, "ebn0_db") == [[pytest.approx(expected)]]
    assert panels[0].get_xlabel() == "Eb/N0 (dB)"
    assert panels[0].lines[0].get_xdata() == pytest.approx([expected])
    assert ("2 passes" in out, document.get("passes")) == ((True, 2) if "passes" in words else (False, None))
