"""The DVB-S2 codes against known codewords, and the decoder against the textbook one."""

import csv
import hashlib
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import PairbpError, dvbs2
from pairbp.ldpc.decoder import Decoder

CODES = list(
    csv.DictReader((Path(__file__).parents[1] / "data/dvbs2_codewords.csv").read_text().splitlines())
)
ALGORITHMS = ("sum-product", "min-sum")


def code_of(row):
    return dvbs2(row["code"].split("_r")[1].replace("_", "/"), int(row["n"]))


def awgn(code, snr_db, frames, seed=0):
    """Messages, and their codewords' LLRs on Gray QPSK at this Es/N0."""
    rng, noise_var = np.random.default_rng(seed), 10 ** (-snr_db / 10)
    message = rng.integers(2, size=(frames, code.k))
    y = 1 - 2.0 * code.encode(message) + rng.normal(0, noise_var**0.5, (frames, code.n))
    return message, 2 * y / noise_var


@pytest.mark.parametrize("row", CODES, ids=lambda row: row["code"])
def test_each_code_gives_the_known_codeword_and_corrects_it(row):
    code = code_of(row)
    assert (code.n, code.k) == (int(row["n"]), int(row["k"]))
    message = np.unpackbits(np.frombuffer(hashlib.shake_128(b"dvbs2").digest(code.k // 8), np.uint8))
    word = code.encode(message)
    assert hashlib.sha256(np.packbits(word)).hexdigest() == row["sha256"]
    llr = 4.0 - 8 * word
    llr[::211] *= -1
    for algorithm in ALGORITHMS:
        np.testing.assert_array_equal(code.decode(llr, algorithm=algorithm), message)


def test_there_are_21_codes():
    assert len({code_of(row) for row in CODES}) == 21


def textbook(code, name, llr, iterations, scale):
    """Layered decoding in doubles, with the checks as section 5.3.2 of the standard builds them."""
    checks = [[code.k + c - 1] * (c > 0) + [code.k + c] for c in range(code.n - code.k)]
    step = len(checks) // 360
    for row, line in enumerate(files("pairbp.ldpc").joinpath("tables", name).read_text().splitlines()):
        for address in line.split():
            for m in range(360):
                checks[(int(address) + m * step) % len(checks)].append(360 * row + m)
    checks[0].append(code.n)  # a known zero, so that every check of a layer has the same degree
    layers = [np.array(checks[layer::step]) for layer in range(step)]
    replies, posterior = [np.zeros(bits.shape) for bits in layers], np.append(llr, 1e9)
    for _ in range(iterations):
        for bits, old in zip(layers, replies, strict=True):
            others = np.stack([np.delete(posterior[bits] - old, e, 1) for e in range(bits.shape[1])], 1)
            if scale:
                new = scale * np.sign(others).prod(2) * abs(others).min(2)
            else:
                new = 2 * np.arctanh(np.tanh(others / 2).prod(2))
            np.add.at(posterior, bits, new - old)
            old[:] = new
    return posterior[: code.n]


def in_rows(code, values):
    return np.concatenate([values[: code.k].reshape(-1, 360), values[code.k :].reshape(360, -1).T])


@pytest.mark.parametrize(("algorithm", "scale"), [("sum-product", None), ("min-sum", 0.8)])
@pytest.mark.parametrize(("rate", "snr_db"), [("3/4", 3), ("1/4", -4)])
def test_posteriors_equal_the_textbook_decoders(rate, snr_db, algorithm, scale):
    code = dvbs2(rate, 16200)
    llr = awgn(code, snr_db, 1)[1][0]
    expected = textbook(code, f"n16200_r{rate.replace('/', '_')}.txt", llr, 3, scale)
    posterior, _ = Decoder(algorithm, 3, scale or 1).run(code._layers, in_rows(code, llr))
    np.testing.assert_allclose(posterior, in_rows(code, expected), atol=1e-3)


def test_sure_bits_get_sure_replies():
    """At most 13 other bits of LLR 25 give a reply of at least 25 − ln 13."""
    code = dvbs2("3/4", 16200)
    posterior, _ = Decoder(iterations=1, early_stop=False).run(code._layers, np.full((45, 360), 25.0))
    assert posterior.min() >= 50 - np.log(13)


def test_llrs_that_are_far_too_large_decode_as_min_sum_does():
    """Sum-product then tends to min-sum with no normalising, and its sums pass the ceiling."""
    code = dvbs2("3/4")
    message, llr = awgn(code, 4.6, 4)
    np.testing.assert_array_equal(code.decode(llr, algorithm="min-sum", scale=1), message)
    np.testing.assert_array_equal(code.decode(4 * llr), message)


def test_on_awgn_it_is_within_a_tenth_of_a_db_of_aff3ct():
    # AFF3CT's reference curve for 35 layered iterations has FER 0.5 at 3.91 dB. Capacity is at 3.4 dB.
    code = dvbs2("3/4")
    for snr_db, failures in ((4.01, 0), (3.4, 12)):
        message, llr = awgn(code, snr_db, 12)
        assert (code.decode(llr, iterations=35) != message).any(axis=1).sum() == failures


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_it_stops_at_a_codeword_and_stays_there_if_it_does_not_stop(algorithm):
    code = dvbs2("3/4", 16200)
    (message,), (llr,) = awgn(code, 5, 1)
    posterior, iterations = Decoder(algorithm).run(code._layers, in_rows(code, llr))
    assert 1 < iterations < 20
    np.testing.assert_array_equal(posterior < 0, in_rows(code, code.encode(message)))
    assert Decoder(algorithm, early_stop=False).run(code._layers, in_rows(code, llr))[1] == 50
    np.testing.assert_array_equal(
        code.decode(llr, algorithm=algorithm, iterations=1000, early_stop=False), message
    )


@settings(max_examples=15)
@given(
    st.sampled_from([row for row in CODES if row["n"] == "16200"]),
    st.sampled_from(ALGORITHMS),
    st.sampled_from([3, 1e300, np.inf]),
    st.integers(0, 999),
)
def test_erasures_among_known_bits_are_filled_in(row, algorithm, certainty, seed):
    code, rng = code_of(row), np.random.default_rng(seed)
    message = rng.integers(2, size=code.k)
    llr = np.where(rng.random(code.n) < 0.05, 0, certainty) * (1 - 2.0 * code.encode(message))
    np.testing.assert_array_equal(code.decode(llr, algorithm=algorithm), message)


def test_any_batch_shape_and_dtype_works():
    code = dvbs2(0.5, n=16200)
    message = np.random.default_rng(0).integers(2, size=(2, 3, code.k))
    words = code.encode(message)
    for same in (
        message.astype(bool),
        message.astype(np.float32),
        np.asfortranarray(message),
        message.tolist(),
    ):
        np.testing.assert_array_equal(code.encode(same), words, strict=True)
    for dtype in (np.int8, np.float16):
        llr = np.asfortranarray(5 - 10 * words.astype(dtype))
        np.testing.assert_array_equal(code.decode(llr), message)
    assert code.decode(code.encode(message[:0])).shape == (0, 3, code.k)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dvbs2("7/8"), "no rate '7/8' at n = 64800: choose from 1/4"),
        (lambda: dvbs2("9/10", 16200), "no rate '9/10' at n = 16200"),
        (lambda: dvbs2("3/4", 1000), "n = 64800 or 16200"),
        (lambda: dvbs2().encode([0, 1]), r"bits must have shape \(\.\.\., 48600\)"),
        (lambda: dvbs2().encode(np.arange(48600)), r"bits\[2\] is 2: it must be 0 or 1"),
        (lambda: dvbs2().decode(np.full(64800, np.nan)), r"llr\[0\] is nan"),
        (lambda: dvbs2().decode(np.ones(64800, complex)), "llr must hold real numbers"),
        (lambda: dvbs2().decode(np.ones(64800), algorithm="minsum"), "did you mean 'min-sum'"),
        (lambda: dvbs2().decode(np.ones(64800), iterations=0), "iterations must be a whole number"),
        (lambda: dvbs2().decode(np.ones(64800), scale=1.5), "scale must be above 0 and at most 1"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(PairbpError, match=message):
        call()
