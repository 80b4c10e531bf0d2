"""The floating-point detectors against known answers and against the equations, evaluated directly."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import PairbpError, detect
from pairbp.reference.pairwise import edge_terms
from pairbp.reference.posterior import complex_by_vector, posterior
from support import BITS, all_labels, link, llrs_of, modulate, pair_terms

DETECTORS = ["ml", "mmse", "bp2", "bp3", "bp1", "bidiag", "mrf", "gbp2", "gbp3"]
ANSWERS = [
    json.loads(line)
    for name in ("known", "receiver", "layered")
    for line in (Path(__file__).parents[1] / f"data/{name}_answers.jsonl").read_text().splitlines()
]


@pytest.mark.parametrize("case", ANSWERS, ids=lambda case: case["name"])
def test_known_answer(case):
    y, H = (np.array(case[name]) @ [1, 1j] for name in ("y", "H"))
    options = case["options"] | {name: case[name] for name in ("bits", "prior") if name in case}
    llr = detect(y, H, case["noise_var"], case["modulation"], case["detector"], **options)
    np.testing.assert_allclose(llr, case["llr"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize("snr_db", [6, 25])
@pytest.mark.parametrize(
    ("rx", "tx", "modulation"),
    [(1, 1, "qam64"), (3, 3, "qpsk"), (2, 4, "bpsk"), (3, 2, "qam16"), (4, 4, "qam16"), (3, 7, "qpsk")],
)
def test_ml_is_the_sum_over_every_hypothesis(rx, tx, modulation, snr_db, maxlog):
    (y, H, noise_var), _ = link(rx, tx, modulation, snr_db, 5)
    labels = all_labels(tx * BITS[modulation])
    x = modulate(labels.reshape(len(labels), tx, -1))
    costs = (abs(y[:, None] - np.einsum("vij,hj->vhi", H, x)) ** 2).sum(-1) / noise_var
    llr = detect(y, H, noise_var, modulation, "ml", maxlog=maxlog)
    np.testing.assert_allclose(llr.reshape(5, -1), llrs_of(costs, labels, maxlog), atol=1e-9)


@settings(max_examples=40)
@given(
    st.sampled_from(["bp2", "bp3"]),
    st.sampled_from(list(BITS)),
    st.integers(1, 4),
    st.floats(-5, 40),
    st.booleans(),
)
def test_two_tuned_streams_are_ml(detector, modulation, rx, snr_db, maxlog):
    data, _ = link(rx, 2, modulation, snr_db, 20)
    expected = detect(*data, modulation, "ml", maxlog=maxlog)
    np.testing.assert_allclose(
        detect(*data, modulation, detector, maxlog=maxlog), expected, rtol=1e-7, atol=1e-7
    )


@settings(max_examples=30)
@given(st.integers(1, 6), st.integers(2, 6), st.floats(-5, 30), st.integers(0, 1000))
def test_one_inverse_gives_the_papers_per_pair_solve(rx, tx, snr_db, seed):
    (y, H, noise_var), _ = link(rx, tx, "qpsk", snr_db, 1, seed)
    edges = np.array(list(itertools.permutations(range(tx), 2)))
    terms = complex_by_vector(edge_terms(posterior(y, H, np.array([noise_var])), edges), 1)[0]
    for (i, j), found in zip(edges, terms, strict=True):
        filtered, own, other = pair_terms(y[0], H[0], noise_var, i, j)
        expected = np.array([1 + own, -other, filtered]) / (1 + own) ** 0.5
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9)


def test_best_order_of_four_streams_is_the_ring_with_the_greatest_score():
    (y, H, noise_var), _ = link(4, 4, "qpsk", 3, 40)
    llr, chosen = detect(y, H, noise_var, "qpsk"), set()
    for v, h in enumerate(H):
        sigma = np.linalg.inv(h.conj().T @ h / noise_var + np.eye(4))
        c = abs(sigma) ** 2 / np.outer(sigma.diagonal().real, sigma.diagonal().real)
        rings = ([0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3])
        ring = max(rings, key=lambda ring, c=c: -np.log(1 - c[ring, np.roll(ring, 1)]).sum())
        chosen.add(tuple(ring))
        np.testing.assert_allclose(
            llr[v, ring], detect(y[v], h[:, ring], noise_var, "qpsk", order="natural"), atol=1e-8
        )
    assert len(chosen) == 3


def test_best_order_lowers_the_error_rate_of_six_streams():
    data, bits = link(6, 6, "qpsk", 5, 4000)
    best, natural = (
        ((detect(*data, "qpsk", order=order) < 0) != bits).sum() for order in ("best", "natural")
    )
    assert best < 0.9 * natural


@pytest.mark.parametrize(
    ("detector", "modulation", "tx", "preset", "options"),
    [
        ("bp3", "qpsk", 4, "paper", (4, "paper", 1, "flooding", "natural")),
        ("bp3", "qam16", 4, "paper", (6, "paper", 1, "flooding", "natural")),
        ("bp2", "qam16", 4, "paper", (4, "paper", 1)),
        ("bp3", "qam16", 4, None, (1, "anchored", 0.75, "serial", "best")),
        ("bp3", "qam16", 3, None, (1, "anchored", 0.625, "serial", "best")),
        ("bp2", "qpsk", 4, "tuned", (2, "anchored", 0.625)),
    ],
)
def test_presets_are_these_options(detector, modulation, tx, preset, options):
    data, _ = link(4, tx, modulation, 5, 10)
    spelt = dict(zip(("iterations", "rule", "weight", "schedule", "order"), options, strict=False))
    expected = detect(*data, modulation, detector, maxlog=True, llr_scale=1, **spelt)
    np.testing.assert_array_equal(detect(*data, modulation, detector, preset=preset), expected)


@pytest.mark.parametrize("detector", DETECTORS)
def test_one_stream_gives_the_textbook_llr(detector):
    np.testing.assert_allclose(detect([(1 + 1j) / 2**0.5], [[1]], 0.5, "qpsk", detector), [[4, 4]])
    np.testing.assert_allclose(
        detect([(1 + 1j) / 2**0.5], [[1]], 0.5, "qpsk", detector, llr_scale=0.5), [[2, 2]]
    )


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("noise_var", [5e-324, 1e-30, 1e-12, 1e300])
def test_singular_channels_stay_finite_at_any_noise(detector, noise_var, maxlog):
    (y, H, _), _ = link(3, 4, "qpsk", 10, 4)
    H[0, :, 1], H[1, :, 2], H[2] = H[0, :, 0], 0, 0
    assert np.isfinite(detect(y, H, noise_var, "qpsk", detector, maxlog=maxlog)).all()


def test_ml_refuses_a_search_past_its_limit():
    with pytest.raises(PairbpError, match=r"2\^48 hypotheses.*limit is 2\^24"):
        detect(np.ones(8), np.eye(8), 1, "qam64", "ml")


@pytest.mark.parametrize("detector", DETECTORS)
def test_any_unit_and_any_batch_give_the_same_llrs(detector):
    (y, H, noise_var), _ = link(4, 3, "qam16", 8, 150)
    llr = detect(y, H, noise_var, "qam16", detector)
    for unit in (1e-6, 200):
        scaled = detect(y * unit, H * unit, noise_var * unit**2, "qam16", detector)
        np.testing.assert_allclose(scaled, llr, atol=1e-7)
    np.testing.assert_allclose(detect(y[-1], H[-1], noise_var, "qam16", detector), llr[-1], atol=1e-9)
    assert detect(y[:0], H[:0], noise_var, "qam16", detector).shape == (0, 3, 4)


@pytest.mark.parametrize("detector", DETECTORS)
def test_a_clean_stream_is_sure_and_one_not_received_is_unknown(detector):
    bits = np.random.default_rng(0).integers(2, size=(9, 4, 2))
    H = np.diag([1, 1, 0, 1])
    llr = detect(modulate(bits) @ H, H, 1e-12, "qpsk", detector)
    np.testing.assert_array_equal(np.sign(llr[:, [0, 1, 3]]), 1 - 2 * bits[:, [0, 1, 3]])
    assert abs(llr[:, 2]).max() < 0.01


@pytest.mark.parametrize("detector", ["bp2", "bp3", "bp1", "bidiag", "mrf", "gbp2", "gbp3"])
def test_each_vector_stops_once_its_own_messages_settle(detector):
    data, _ = link(3, 3, "qpsk", -3, 12)
    options = {"maxlog": False}
    runs = np.array([detect(*data, "qpsk", detector, iterations=n, **options) for n in range(1, 41)])
    stopped = detect(*data, "qpsk", detector, iterations=40, tolerance=1e-3, **options)
    laps = abs(runs - stopped).max(axis=(2, 3)).argmin(axis=0)
    np.testing.assert_allclose(stopped, runs[laps, np.arange(12)], atol=1e-12)
    assert len(set(laps)) > 1 and np.median(laps) < 30
    np.testing.assert_allclose(stopped, runs[-1], atol=0.02)
    at_once = detect(*data, "qpsk", detector, iterations=40, tolerance=1e9, **options)
    np.testing.assert_array_equal(at_once, runs[0])
