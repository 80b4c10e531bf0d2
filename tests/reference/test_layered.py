"""The layered search where its result is known from elsewhere, and ML with `clip`, which is its reference."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import PairbpError, detect
from support import ALL_BITS, link

pytestmark = pytest.mark.filterwarnings("ignore::pairbp.PairbpWarning")  # `bits` is not what was sent


def priors(shape, seed=0):
    return 4 * np.random.default_rng(seed).normal(size=shape)


@pytest.mark.parametrize(("rx", "modulation"), [(2, "qpsk"), (1, "qam16"), (3, "qam64"), (2, "qam256")])
def test_with_two_streams_no_window_and_no_knee_the_search_is_ml(rx, modulation):
    data, sent = link(rx, 2, modulation, 12, 30)
    given = {"prior": priors(sent.shape), "bits": [sent.shape[-1], 2]}
    llr = detect(*data, modulation, "layered", window=16, nearest=16, knee=math.inf, **given)
    np.testing.assert_allclose(llr, detect(*data, modulation, "ml", **given), atol=1e-7)


@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_a_stream_that_is_off_or_not_received_has_llrs_of_zero_and_spoils_no_other(engine):
    (y, H, noise_var), sent = link(4, 3, "qam16", 25, 200)
    spare = np.insert(H, 1, 1, axis=2)
    off = detect(y, spare, noise_var, "qam64", "layered", engine, bits=[4, 0, 4, 4])
    unheard = detect(y, spare * [1, 0, 1, 1], noise_var, "qam64", "layered", engine, bits=[4, 6, 4, 4])
    assert not off[:, 1].any() and not off[..., 4:].any() and not unheard[:, 1].any()
    for llr in (off, unheard):
        np.testing.assert_array_equal(llr[:, [0, 2, 3], :4] < 0, sent)


@settings(max_examples=40)
@given(
    st.sampled_from([(4, 4, "qam16"), (2, 3, "qam64"), (2, 2, "qam256"), (8, 7, "qpsk"), (2, 2, "qam16")]),
    st.sampled_from([5, 15, 30]),
    st.sampled_from([0.5, 4, 20]),
    st.booleans(),
    st.booleans(),
    st.integers(0, 99),
)
def test_clipped_ml_is_ml_clipped(size, snr_db, clip, maxlog, soft, seed):
    data, sent = link(*size, snr_db, 6, seed)
    options = {"maxlog": maxlog, "llr_scale": 0.5 + seed % 3}
    if soft:
        bits = 2 * np.random.default_rng(seed).integers(ALL_BITS[size[2]] // 2 + 1, size=sent.shape[:2])
        options |= {"prior": priors(sent.shape, seed), "bits": np.where(seed % 2, bits, sent.shape[-1])}
    expected = detect(*data, size[2], "ml", **options).clip(-clip, clip)
    np.testing.assert_allclose(detect(*data, size[2], "ml", clip=clip, **options), expected, atol=1e-9)


def test_clipped_ml_reaches_four_streams_of_256_qam():
    """Two pairs of streams on antennas of their own, mixed by a unitary matrix, have each pair's LLRs."""
    pairs = [link(2, 2, "qam256", 27, 20, seed)[0] for seed in (1, 2)]
    (y, H, noise_var), mixing = link(4, 4, "qam256", 27, 20)[0], np.fft.fft(np.eye(4)) / 2
    H[:] = 0
    (y[:, :2], H[:, :2, ::2], _), (y[:, 2:], H[:, 2:, 1::2], _) = pairs
    llr = detect(y @ mixing.T, mixing @ H, noise_var, "qam256", "ml", clip=12)
    for k, pair in enumerate(pairs):
        np.testing.assert_allclose(llr[:, k::2], detect(*pair, "qam256", "ml").clip(-12, 12), atol=1e-8)


@pytest.mark.parametrize(
    ("streams", "options", "message"),
    [
        (4, {}, r"2\^32 hypotheses a vector; the limit is 2\^24, or 2\^32 with maxlog and clip"),
        (4, {"clip": 8, "maxlog": False}, r"the limit is 2\^24, or"),
        (5, {"clip": 8}, r"2\^40 hypotheses a vector; the limit is 2\^32$"),
        (2, {"clip": 0}, "clip must be a positive number"),
    ],
)
def test_ml_states_its_limits(streams, options, message):
    with pytest.raises(PairbpError, match=message):
        detect(np.ones(streams), np.eye(streams), 1, "qam256", "ml", **options)
