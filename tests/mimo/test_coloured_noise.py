"""`noise_cov`, and variances for each antenna that were passed as `noise_var`."""

import tracemalloc

import numpy as np
import pytest

from pairbp import Design, PairbpError, PairbpWarning, detect, gaussian_bp, quantise
from pairbp.mimo.inputs import make_batch
from support import all_labels, link, llrs_of, modulate


def jammed(count, rx=3, tx=2):
    """y, H and the covariance of QPSK under an interferer 20 dB above the noise, and the bits sent."""
    (y, H, noise_var), bits = link(rx, tx, "qpsk", 10, count)
    rng = np.random.default_rng(5)
    g, z = (rng.normal(size=(count, n, 2)) @ [1, 1j] / 2**0.5 for n in (rx, 1))
    return y + 10**0.5 * g * z, H, noise_var * np.eye(rx) + 10 * g[:, :, None] * g[:, None].conj(), bits


def test_ml_gives_the_likelihoods_of_the_coloured_link():
    y, H, S, _ = jammed(5)
    labels = all_labels(4)
    errors = y[:, None] - np.einsum("vij,hj->vhi", H, modulate(labels.reshape(-1, 2, 2)))
    costs = np.einsum("vhi,vij,vhj->vh", errors.conj(), np.linalg.inv(S), errors).real
    llr = detect(y, H, noise_cov=S, modulation="qpsk", detector="ml", maxlog=False)
    np.testing.assert_allclose(llr.reshape(5, 4), llrs_of(costs, labels, False), atol=1e-9)


def test_gaussian_bp_converges_to_the_coloured_mmse_estimate():
    y, H, S, _ = jammed(5)
    adjoint = H.conj().swapaxes(1, 2)
    expected = adjoint @ np.linalg.solve(H @ adjoint + S, y[..., None])
    np.testing.assert_allclose(
        gaussian_bp(y, H, noise_cov=S, iterations=1000)[0], expected[..., 0], atol=1e-7
    )


def test_fixed_point_rejects_the_interferer():
    y, H, S, bits = jammed(2000, 4, 2)
    llr = detect(y, H, noise_cov=S.astype(np.complex64), modulation="qpsk", engine="fixed")
    assert ((llr < 0) != bits).mean() < 0.005


def test_white_noise_gives_the_bits_of_noise_var(engine):
    (y, H, _), _ = link(4, 4, "qam16", 13, 6)
    noise_var = np.linspace(0.049, 0.1, 6)
    S = noise_var[:, None, None] * np.eye(4)
    np.testing.assert_array_equal(
        detect(y, H, noise_cov=S, engine=engine), detect(y, H, noise_var, engine=engine)
    )
    design = Design.default()
    for words in zip(
        quantise(y, H, design=design, noise_cov=S), quantise(y, H, noise_var, design), strict=True
    ):
        np.testing.assert_array_equal(*words)


def test_a_diagonal_covariance_is_whitened_alike_alone_and_among_full_ones():
    y, H, S, _ = jammed(50)
    S[1:] *= np.eye(3)
    alone, among = make_batch(y[1:], H[1:], noise_cov=S[1:]), make_batch(y, H, noise_cov=S)
    for one, other in zip(alone[:3], among[:3], strict=True):
        np.testing.assert_allclose(one, other[1:], rtol=1e-15)


def test_a_shared_channel_is_whitened_once_and_changes_no_bit():
    y, H, S, _ = jammed(4000, 8, 8)
    y, H, S = y.reshape(2, -1, 8), np.broadcast_to(H[:2, None], (2, 2000, 8, 8)), S[:2, None]
    tracemalloc.start()
    shared = make_batch(y, H, noise_cov=S)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * y.nbytes and shared.sharing == 2000
    copied = make_batch(y, H.copy(), noise_cov=S.repeat(2000, axis=1))
    assert copied.sharing == 1
    for one, other in zip(shared[:3], copied[:3], strict=True):
        np.testing.assert_array_equal(one, other)


def test_an_empty_batch_may_have_no_covariances():
    assert detect(np.empty((0, 2)), np.eye(2), noise_cov=np.empty((0, 2, 2))).shape == (0, 2, 4)


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        ({}, "give noise_var, or noise_cov"),
        ({"noise_var": 1, "noise_cov": np.eye(2)}, "not both"),
        ({"noise_cov": [1, 2]}, r"noise_cov must have shape \(\.\.\., 2, 2\).*np.diag"),
        ({"noise_cov": np.ones((5, 1, 1)) * np.eye(2)}, r"noise_cov \(5,\) do not broadcast"),
        ({"noise_cov": [[1, np.nan], [0, 1]]}, r"noise_cov\[0, 1\] is nan"),
        ({"noise_cov": [[1, 0.5j], [0.5j, 1]]}, r"Hermitian, but noise_cov\[0, 1\] is not"),
        ({"noise_cov": [[1j, 0], [0, 1]]}, "Hermitian"),
        (
            {"noise_cov": [np.eye(2), [[1, 2], [2, 1]], -np.eye(2)]},
            r"noise_cov\[1\] is not positive definite",
        ),
        ({"noise_cov": np.zeros((2, 2))}, "noise_cov is not positive definite"),
        ({"noise_cov": [[1, 1], [1, 1 + 3e-16]]}, "noise_cov is not positive definite"),
        ({"noise_var": [1, 2]}, "do not broadcast.*noise_cov"),
        ({"noise_var": np.ones((3, 2))}, "do not broadcast.*noise_cov"),
        ({"noise_var": np.eye(2)}, "must be positive.*noise_cov"),
        ({"noise_var": [[1, 0.5j], [-0.5j, 1]]}, "must be real.*noise_cov"),
    ],
)
def test_bad_noise_is_refused_by_name(noise, message):
    with pytest.raises(PairbpError, match=message):
        detect(np.ones((3, 2)), np.eye(2), **noise)


@pytest.mark.parametrize(("vectors", "shape"), [((), (4,)), ((1,), (4,)), ((), (4, 4)), ((6,), (4, 1))])
def test_variances_for_each_antenna_that_broadcast_warn_at_the_callers_line(vectors, shape):
    with pytest.warns(PairbpWarning, match="noise_cov") as caught:
        llr = detect(np.ones((*vectors, 4)), np.eye(4), np.ones(shape))
    assert llr.shape == (*np.broadcast_shapes(vectors, shape), 4, 4)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_variance_for_each_of_rx_vectors_does_not_warn(recwarn):
    detect(np.ones((4, 4)), np.eye(4), [1, 2, 3, 4])
    assert not recwarn.list


def test_the_command_prints_a_warning_once_on_one_line(cli, monkeypatch):
    def run(args):
        for _ in range(2):
            detect(np.ones(4), np.eye(4), np.ones(4))

    monkeypatch.setattr("pairbp.cli.design.run", run)
    status, _, err = cli("design", "-o", "unused.toml")
    assert status == 0 and err.startswith("pairbp: warning: noise_var has shape") and err.count("\n") == 1


@pytest.mark.parametrize("db", [50, 60, 70, 90])
@pytest.mark.parametrize("rx", [2, 4, 16])
def test_single_precision_holds_a_covariance_with_a_strong_interferer(db, rx):
    (y, H, noise_var), bits = link(rx, 1, "qpsk", db, 500)
    (_, g, _), other = link(rx, 1, "qpsk", 0, 500, seed=1)
    y, g = y + g[..., 0] * modulate(other), g.astype(np.complex64)
    S = g @ g.conj().mT + np.float32(noise_var) * np.eye(rx, dtype=np.float32)
    llr = detect(y, H, noise_cov=S, modulation="qpsk", detector="mmse")
    assert S.dtype == np.complex64 and ((llr < 0) == bits).all()
    np.testing.assert_array_equal(
        llr[:3], detect(y[:3], H[:3], noise_cov=S[:3], modulation="qpsk", detector="mmse")
    )
    with pytest.raises(PairbpError, match=r"noise_cov\[0\] is not positive definite"):
        detect(y[:1], H[:1], noise_cov=S[:1] - np.float32(0.01) * np.eye(rx, dtype=np.float32))


@pytest.mark.parametrize("shape", [(), (2,), (3, 1), (5, 1, 1), (5, 3, 2)])
def test_err_var_adds_its_sum_over_the_streams_to_each_antennas_noise(shape):
    y, H, S, _ = jammed(5)
    err_var = np.random.default_rng(0).uniform(1, 9, shape)
    added = np.broadcast_to(err_var, H.shape).sum(axis=2)[..., None] * np.eye(3)
    mmse = {"modulation": "qpsk", "detector": "mmse"}
    for noise, total in (({"noise_cov": S}, S + added), ({"noise_var": 9}, 9 * np.eye(3) + added)):
        llr = detect(y, H, **noise, err_var=err_var, **mmse)
        np.testing.assert_allclose(llr, detect(y, H, noise_cov=total, **mmse), rtol=1e-9)


def test_err_var_leaves_out_streams_that_are_off_and_keeps_a_channel_shared():
    y, H = np.ones((4, 12, 3)), np.ones((4, 1, 3, 2))
    batch = make_batch(y, H, 1, err_var=np.broadcast_to([0.5, 8], (4, 12, 3, 2)), bits=[2, 0])
    assert (batch.noise_var == 1.5).all() and batch.sharing == 12


@pytest.mark.parametrize(
    ("err_var", "words"),
    [
        ([0.1, -1], r"err_var\[1\] is -1"),
        (np.nan, "err_var is nan"),
        (1j, "err_var must hold real"),
        (np.ones(5), r"err_var has shape \(5,\).*\(..., 1, 1\)"),
    ],
)
def test_a_bad_err_var_is_named(err_var, words):
    with pytest.raises(PairbpError, match=words):
        detect(np.ones((5, 3)), np.ones((5, 3, 2)), 1, err_var=err_var)


def test_pairing_every_vector_with_every_channel_is_refused_by_name():
    y, H = np.ones((200_000, 1, 2)), np.ones((200_000, 2, 2))
    with pytest.raises(
        PairbpError, match=r"y \(200000, 1, 2\), H \(200000, 2, 2\), noise_cov \(2, 2\) broadcast"
    ):
        detect(y, H, noise_cov=[[2, 1], [1, 2]])
