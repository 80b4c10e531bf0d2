"""The NR codes against Sionna's codewords and the standard's own steps, and the decoder on their graphs."""

import hashlib
from csv import DictReader
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ldpc.textbook import ALGORITHMS, awgn, extrinsic, layered, min_sum, sum_product, three_least_in_integers
from pairbp import PairbpError, nr_ldpc
from pairbp.ldpc.names import named_code, named_mcs

KNOWN = list(DictReader((Path(__file__).parents[1] / "data/nr_codewords.csv").read_text().splitlines()))
MESSAGE = np.unpackbits(np.frombuffer(hashlib.shake_128(b"nr").digest(1056), np.uint8))


def code_of(row, rv=0):
    k, n, bits, asked = (int(row[name]) for name in ("k", "n", "bits", "asked"))
    return nr_ldpc(k, n, bits=bits, rv=rv, base_graph=asked or None)


def test_codewords_equal_sionnas_on_both_graphs_and_all_51_lifting_sizes():
    assert len({(row["base_graph"], row["lifting_size"]) for row in KNOWN}) == 2 * 51
    for row in KNOWN:
        for rv in range(4):
            code = code_of(row, rv)
            assert (code.base_graph, code.lifting_size) == (int(row["base_graph"]), int(row["lifting_size"]))
            digest = hashlib.sha256(np.packbits(code.encode(MESSAGE[: code.k]))).hexdigest()
            assert digest[:12] == row[f"rv{rv}"], code


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_of_them_converges_on_a_codeword_with_a_wrong_bit(algorithm):
    for code in (code for code in map(code_of, KNOWN) if code.k / code.n < 0.7 or code.k > 600):
        llr = 8.0 - 16 * code.encode(MESSAGE[: code.k])
        llr[0] /= -4
        decoder = code.soft_decoder(algorithm=algorithm)
        posterior = llr + decoder.run(llr)
        assert decoder.converged and (decoder.message == MESSAGE[: code.k]).all(), code
        assert ((posterior < 0) == code.encode(decoder.message)).all(), code


def places_sent(code):
    """Each bit's place in the whole codeword, by the loops of sections 5.4.2.1 and 5.4.2.2."""
    size, first = code.lifting_size, code.base_graph == 1
    buffer, systematic = (66 if first else 50) * size, (22 if first else 10) * size
    j, read = ((0, 17, 33, 56) if first else (0, 13, 25, 43))[code.rv] * size, []
    while len(read) < code.n:
        if not code.k <= (place := 2 * size + j % buffer) < systematic:
            read.append(place)
        j += 1
    symbols = code.n // code.bits
    return np.array([read[i * symbols + j] for j in range(symbols) for i in range(code.bits)])


def whole_layers(code):
    """The bits of every check of section 5.3.2, layer by layer."""
    size, odd = code.lifting_size, code.lifting_size // (code.lifting_size & -code.lifting_size)
    table = files("pairbp.ldpc").joinpath("tables", f"nr_bg{code.base_graph}.csv").read_text()
    layers = {}
    for edge in DictReader(table.splitlines()):
        turned = (np.arange(size) + int(edge[f"set{odd // 2}"])) % size
        layers.setdefault(edge["row"], []).append(int(edge["column"]) * size + turned)
    return [np.transpose(edges) for edges in layers.values()]


@settings(max_examples=30)
@given(st.integers(12, 700), st.sampled_from([1, 2, 4, 6, 8]), st.integers(0, 3), st.integers(1, 2))
def test_a_long_block_repeats_a_word_that_meets_every_check(k, bits, rv, base_graph):
    code = nr_ldpc(k, bits * (20 * k // bits), bits=bits, rv=rv, base_graph=base_graph)
    word, places = code.encode(MESSAGE[:k]), places_sent(code)
    whole = np.zeros(68 * code.lifting_size, int)
    whole[places] = word
    whole[:k] = MESSAGE[:k]
    assert len(set(places)) < code.n and (whole[places] == word).all()
    assert not any((whole[bits].sum(axis=1) % 2).any() for bits in whole_layers(code))


def textbook(code, runs, rule, surest):
    """Extrinsic LLRs. The layers whose own parity is not sent and the columns of fillers are left out."""
    size, places, first_parity = code.lifting_size, places_sent(code), 22 if code.base_graph == 1 else 10
    layers = [
        bits[:, (bits.min(axis=0) < code.k) | (bits[0] >= first_parity * size)]
        for number, bits in enumerate(whole_layers(code))
        if number < 4 or np.isin(bits[:, -1], places).any()
    ]
    frames = [np.bincount(places, llr, 68 * size) for llr, _ in runs]
    for frame in frames:
        frame[code.k : first_parity * size] = surest
    limited = [(frame.clip(-surest, surest), count) for frame, (_, count) in zip(frames, runs, strict=True)]
    return (layered(layers, limited, rule) + frames[-1])[places] - runs[-1][0]


@pytest.mark.parametrize(("algorithm", "rule"), [("sum-product", sum_product), ("min-sum", min_sum)])
@pytest.mark.parametrize(
    ("code", "snr_db"),
    [(nr_ldpc(100, 204, bits=6), 0), (nr_ldpc(700, 3000, rv=2, base_graph=1), -6)],
    ids=repr,
)
def test_soft_output_equals_the_textbook_decoders_across_a_change_of_input(code, snr_db, algorithm, rule):
    """In more iterations, min-sum on a punctured column makes much of single precision's rounding."""
    runs = [(awgn(code, snr_db, 1)[1][0], 2), (awgn(code, snr_db + 0.5, 1)[1][0], 1)]
    expected = textbook(code, runs, rule, 30 if algorithm == "sum-product" else 1e9)
    np.testing.assert_allclose(extrinsic(code, runs, algorithm), expected, atol=1e-3)


@pytest.mark.parametrize("size", [2, 7, 15, 30, 32, 36, 208, 384])
@pytest.mark.parametrize(("rate", "surest"), [(3 / 4, 30 * 44), (1 / 4, 32767 // 31)])
def test_int16_equals_the_textbook_decoder_in_unbounded_integers(size, rate, surest):
    """At the lower rate a bit has 30 checks, and the last run makes every reply as sure as it can be."""
    k, rng = 22 * size - 1, np.random.default_rng(0)
    code = nr_ldpc(k, int(k / rate), base_graph=1)
    signs = 1 - 2.0 * code.encode(MESSAGE[:k])
    words = [(np.rint(signs * rng.normal(mean, mean / 2, code.n)), 2) for mean in (100, 2000)]
    for runs in (words[:1], [*words, (2000 * signs, 6)]):
        found = extrinsic(code, [(word / 44, iterations) for word, iterations in runs], "int16")
        expected = textbook(code, runs, partial(three_least_in_integers, surest=surest), surest)
        np.testing.assert_array_equal(np.rint(found * 44), expected)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("code", [nr_ldpc(12, 600), nr_ldpc(8448, 25344)], ids=repr)
def test_certain_bits_stay_right_for_any_number_of_iterations(code, algorithm):
    signs = 1 - 2.0 * code.encode(MESSAGE[: code.k])
    found = extrinsic(code, [(np.inf * signs, 50), (signs, 50)], algorithm)
    assert np.isfinite(found).all() and (found * signs >= 0).all()
    llr = np.where(np.arange(code.n) == 0, -np.inf, np.inf) * signs if code.k == 12 else np.inf * signs
    assert (code.decode(llr, algorithm=algorithm, early_stop=False) == MESSAGE[: code.k]).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_erasures_do_not_pass_for_a_codeword(algorithm):
    decoder = nr_ldpc(40, 120).soft_decoder(algorithm=algorithm)
    assert not decoder.run(np.zeros(120)).any() and not decoder.converged


def test_any_batch_shape_and_dtype_works():
    code, message = nr_ldpc(np.int16(100), 600), np.random.default_rng(0).integers(2, size=(2, 3, 100))
    words = code.encode(np.asfortranarray(message, np.float32))
    for dtype in (np.int8, np.float16):
        np.testing.assert_array_equal(
            code.decode(np.asfortranarray(100 - 200 * words.astype(int), dtype)), message
        )
    assert code.decode(code.encode(message[:0])).shape == (0, 3, 100)


@pytest.mark.parametrize(
    ("number", "table", "bits", "k", "n"),
    [(0, None, 2, 3840, 32768), (17, 1, 6, 8448, 19752), (28, 1, 6, 8448, 9126), (20, 2, 8, 8448, 12680)],
)
def test_an_mcs_names_the_longest_block_of_its_rate_in_whole_symbols(number, table, bits, k, n):
    mcs = named_mcs(number, table)
    code = named_code(mcs.code, None, mcs.bits)
    assert (code.bits, code.k, code.n) == (bits, k, n)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nr_ldpc(8449, 20000), "block size cannot be 8449: the nearest is 8448"),
        (lambda: nr_ldpc(-3, 100), "the nearest is 12"),
        (lambda: nr_ldpc(4000, 8000, base_graph=2), "the nearest is 3840. That is the most on base graph 2"),
        (lambda: nr_ldpc(4000, 16000), "the nearest is 3840.*a rate of 1/4 or less"),
        (lambda: nr_ldpc(950, 999), "length n cannot be 999: the nearest is 1000"),
        (lambda: nr_ldpc(100, 203, bits=6), "the nearest is 204"),
        (lambda: nr_ldpc(100, 10**30), "the nearest is 1048576"),
        (lambda: nr_ldpc(100, 210, bits=7), "bits a symbol cannot be 7: the nearest is 6"),
        (lambda: nr_ldpc(100, 200, rv=4), "redundancy version cannot be 4: the nearest is 3"),
        (lambda: nr_ldpc(100, 200, base_graph="bg1"), "base graph must be a whole number"),
        (lambda: nr_ldpc(100.5, 200), "block size must be a whole number"),
        (lambda: nr_ldpc(100, 200).decode(np.ones(201)), r"llr must have shape \(\.\.\., 200\)"),
        (lambda: named_code("nr-1/1"), "no rate of 1/1: the nearest is 0.95"),
        (lambda: named_code("nr-0"), "the nearest is 30/1024"),
        (lambda: named_code("nr-3/0"), "a code is named as in"),
        (lambda: named_mcs(28, 2), "MCS cannot be 28: the nearest is 27"),
        (lambda: named_mcs(1, 3), "MCS table must be a whole number from 1 to 2"),
    ],
)
def test_what_the_standard_lacks_is_refused_with_the_nearest(call, message):
    with pytest.raises(PairbpError, match=message):
        call()
