"""The DVB-S2 codes against known codewords, and the decoder against the textbook one."""

import csv
import hashlib
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpc.textbook import ALGORITHMS, awgn, extrinsic, layered, min_sum, sum_product, three_least_in_integers
from pairbp import PairbpError, dvbs2

CODES = list(
    csv.DictReader((Path(__file__).parents[1] / "data/dvbs2_codewords.csv").read_text().splitlines())
)


def code_of(row):
    return dvbs2(row["code"].split("_r")[1].replace("_", "/"), int(row["n"]))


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


def textbook(code, runs, rule, known_zero=1e9):
    """`layered`, with the checks as section 5.3.2 of the standard builds them."""
    checks = [[code.k + c - 1] * (c > 0) + [code.k + c] for c in range(code.n - code.k)]
    step, table = len(checks) // 360, f"n{code.n}_r{code.rate.replace('/', '_')}.txt"
    for row, line in enumerate(files("pairbp.ldpc").joinpath("tables", table).read_text().splitlines()):
        for address in line.split():
            for m in range(360):
                checks[(int(address) + m * step) % len(checks)].append(360 * row + m)
    checks[0].append(code.n)  # a known zero, so that every check of a layer has the same degree
    layers = [np.array(checks[layer::step]) for layer in range(step)]
    return layered(layers, [(np.append(llr, known_zero), count) for llr, count in runs], rule)[: code.n]


@pytest.mark.parametrize(("algorithm", "rule"), [("sum-product", sum_product), ("min-sum", min_sum)])
@pytest.mark.parametrize(("rate", "snr_db"), [("3/4", 3), ("1/4", -4)])
def test_soft_output_equals_the_textbook_decoders_across_a_change_of_input(rate, snr_db, algorithm, rule):
    code = dvbs2(rate, 16200)
    runs = [(awgn(code, snr_db, 1)[1][0], 3), (awgn(code, snr_db + 0.5, 1)[1][0], 1)]
    for some in (runs[:1], runs):
        np.testing.assert_allclose(extrinsic(code, some, algorithm), textbook(code, some, rule), atol=1e-3)


@pytest.mark.parametrize(
    "row",
    [row for row in CODES if row["n"] == "16200" or row["code"].endswith("r3_4")],
    ids=lambda row: row["code"],
)
def test_int16_equals_the_textbook_decoder_in_integers(row):
    code, rng = code_of(row), np.random.default_rng(0)
    signs = 1 - 2.0 * code.encode(rng.integers(2, size=code.k))
    words = [(np.rint(signs * rng.normal(mean, mean / 2, code.n)), 2) for mean in (250, 2000)]
    found = extrinsic(code, [(word / 44, iterations) for word, iterations in words], "int16")
    clipped = [(word.clip(-30 * 44, 30 * 44), iterations) for word, iterations in words]
    np.testing.assert_array_equal(np.rint(found * 44), textbook(code, clipped, three_least_in_integers))


def test_sure_bits_get_sure_replies():
    """At most 13 other bits of LLR 25 give a reply of at least 25 − ln 13."""
    code = dvbs2("3/4", 16200)
    assert extrinsic(code, [(np.full(code.n, 25.0), 1)], "sum-product").min() >= 25 - np.log(13)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_soft_decoder_keeps_each_frames_own_state(algorithm):
    code = dvbs2("3/4", 16200)
    message, llr = awgn(code, 4.6, 2)
    llr[1] = awgn(code, 2, 1)[1]
    decoder = code.soft_decoder(algorithm=algorithm)
    for _ in range(30):
        decoder.run(llr, 1)
    assert decoder.converged.tolist() == [True, False] and (decoder.message[0] == message[0]).all()
    assert (code.decode(llr[0], algorithm=algorithm, iterations=1) != message[0]).any()
    with pytest.raises(PairbpError, match=r"holds frames of shape \(2, 16200\), not \(16200,\)"):
        decoder.run(llr[0])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_soft_output_stays_finite_and_right_when_every_bit_is_certain(algorithm):
    code = dvbs2("1/2", 16200)
    signs = 1 - 2.0 * code.encode(np.arange(code.k) % 3 == 0)
    for runs in ([(np.inf * signs, 20)] * 3, [(np.inf * signs, 20), (signs, 20)]):
        found = extrinsic(code, runs, algorithm)
        assert np.isfinite(found).all() and (found * signs >= 0).all()


def test_llrs_that_are_far_too_large_decode_as_min_sum_does():
    """Sum-product then tends to min-sum with no normalising, and its sums pass the ceiling."""
    code = dvbs2("3/4")
    message, llr = awgn(code, 4.6, 4)
    np.testing.assert_array_equal(code.decode(llr, algorithm="min-sum", scale=1), message)
    np.testing.assert_array_equal(code.decode(4 * llr), message)


@pytest.mark.parametrize("algorithm", ["sum-product", "int16"])
def test_on_awgn_it_is_within_a_tenth_of_a_db_of_aff3ct(algorithm):
    # AFF3CT's reference curve for 35 layered iterations has FER 0.5 at 3.91 dB. Capacity is at 3.4 dB.
    code = dvbs2("3/4")
    for snr_db, failures in ((4.01, 0), (3.4, 12)):
        message, llr = awgn(code, snr_db, 12)
        assert (code.decode(llr, algorithm=algorithm, iterations=35) != message).any(axis=1).sum() == failures


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_it_stops_at_a_codeword_and_stays_there_if_it_does_not_stop(algorithm):
    code = dvbs2("3/4", 16200)
    (message,), (llr,) = awgn(code, 5, 1)
    soon, late, unstopped = (
        code.soft_decoder(algorithm=algorithm, early_stop=stop).run(llr, iterations)
        for stop, iterations in ((True, 20), (True, 50), (False, 20))
    )
    assert (soon == late).all() and abs(unstopped).mean() > abs(soon).mean()
    np.testing.assert_array_equal(llr + soon < 0, code.encode(message))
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
        (lambda: dvbs2().soft_decoder().run(np.full(64800, np.nan)), r"llr\[0\] is nan"),
        (lambda: dvbs2().soft_decoder().run(np.ones(64800), 0), "iterations must be a whole number"),
        (lambda: dvbs2().decode(np.ones(64800), scale=1.5), "scale must be above 0 and at most 1"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(PairbpError, match=message):
        call()
