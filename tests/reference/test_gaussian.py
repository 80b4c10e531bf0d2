"""Gaussian BP: the paper's recursions, its Theorem 1, and the contraction that the proof rests on."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import PairbpError, detect, gaussian_bp
from support import link, pair_terms

links = st.tuples(st.integers(1, 8), st.integers(2, 8), st.just("qpsk"), st.floats(-10, 10))


def mmse(y, H, noise_var):
    """The MMSE estimate and its error, as Section IV of the paper gives them."""
    filters = np.linalg.solve(H @ H.conj().T + noise_var * np.eye(len(H)), H).conj().T
    return filters @ y, 1 - (filters @ H).diagonal().real


@pytest.mark.parametrize("detector", ["gbp2", "gbp3"])
def test_messages_follow_the_papers_recursions(detector):
    (y, H, noise_var), _ = link(4, 5, "qpsk", 5, 1)
    edges = [
        (i, j) for i, j in itertools.permutations(range(5), 2) if detector == "gbp2" or (i - j) % 5 in (1, 4)
    ]

    def product(messages, node, without=None):
        means, variances = np.array([messages[k, i] for k, i in edges if i == node and k != without]).T
        return np.sum(means / variances) / np.sum(1 / variances), 1 / np.sum(1 / variances.real)

    def translate(messages, i, j):
        (filtered, own, other), (mean, variance) = (
            pair_terms(y[0], H[0], noise_var, i, j),
            product(messages, i, j),
        )
        return (filtered - other * mean) / (1 + own), 1 / (1 + own) + abs(other / (1 + own)) ** 2 * variance

    messages = dict.fromkeys(edges, (0j, 1))
    for _ in range(3):
        messages = {edge: translate(messages, *edge) for edge in edges}
    expected = np.array([product(messages, node) for node in range(5)]).T
    np.testing.assert_allclose(
        gaussian_bp(y[0], H[0], noise_var, detector, iterations=3), expected, atol=1e-12
    )


@settings(max_examples=60)
@given(
    links,
    st.sampled_from([("gbp3", {}), ("gbp3", {"schedule": "serial"}), ("gbp2", {})]),
    st.integers(0, 999),
)
def test_theorem_1_the_means_reach_mmse(size, algorithm, seed):
    (y, H, noise_var), _ = link(*size, 1, seed)
    mean, variance = gaussian_bp(y[0], H[0], noise_var, algorithm[0], iterations=1000, **algorithm[1])
    estimate, error = mmse(y[0], H[0], noise_var)
    np.testing.assert_allclose(mean, estimate, atol=1e-6)
    if algorithm[0] == "gbp3":  # each way round finds the true variance, and the belief counts both
        np.testing.assert_allclose(variance, error / 2, rtol=1e-6)


def lap(y, H, noise_var, way):
    """|f|, the gain of one lap, and the bound that Section IV-B of the paper gives for it."""
    tx = H.shape[1]
    _, own, other = np.array([pair_terms(y, H, noise_var, (j - way) % tx, j) for j in range(tx)]).T
    return abs(np.prod(other / (1 + own))), np.prod(own.real / (1 + own.real))


@settings(max_examples=60)
@given(links, st.integers(0, 999))
def test_a_lap_contracts_by_the_lemmas_factor(size, seed):
    (y, H, noise_var), _ = link(*size, 1, seed)
    (factor, bound), (back_factor, back_bound) = (lap(y[0], H[0], noise_var, way) for way in (1, -1))
    assert factor == pytest.approx(back_factor)
    assert factor <= min(bound, back_bound) * (1 + 1e-9) and max(bound, back_bound) < 1


def test_the_error_of_the_means_shrinks_by_that_factor_each_lap():
    (y, H, noise_var), _ = link(4, 4, "qpsk", 20, 20)
    early, late = (gaussian_bp(y, H, noise_var, schedule="serial", iterations=n)[0] for n in (30, 31))
    checked = 0
    for v in range(20):
        factor, estimate = lap(y[v], H[v], noise_var, 1)[0], mmse(y[v], H[v], noise_var)[0]
        if 0.55 < factor < 0.8:  # slow enough to see, and quick enough for the variances to have settled
            # The two ways round turn by opposite angles, so the errors obey one second-order recursion.
            last = gaussian_bp(y[v], H[v], noise_var, schedule="serial", iterations=32)[0]
            a, b, c = early[v] - estimate, late[v] - estimate, last - estimate
            _, product = np.linalg.lstsq(np.stack([b, -a], 1), c)[0]
            assert abs(product) == pytest.approx(factor**2, rel=0.01)
            checked += 1
    assert checked


def test_the_rings_llrs_reach_twice_those_of_mmse():
    data, _ = link(4, 4, "qam16", 5, 50)
    llr = detect(*data, "qam16", "gbp3", iterations=1000, llr_scale=0.5)
    np.testing.assert_allclose(llr, detect(*data, "qam16", "mmse"), atol=1e-6)


def test_beliefs_keep_the_batch_shape_and_one_stream_is_exact():
    mean, variance = gaussian_bp(np.full((2, 3, 1), 1 + 1j), [[2j]], 1)
    np.testing.assert_allclose(mean, np.full((2, 3, 1), (2 - 2j) / 5))
    np.testing.assert_allclose(variance, np.full((2, 3, 1), 0.2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detector": "bp3"}, "choose from gbp3, gbp2"),
        ({"maxlog": False}, "acts on LLRs"),
        ({"rule": "paper"}, "no option"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(PairbpError, match=message):
        gaussian_bp(np.ones(2), np.eye(2), 1, **options)
