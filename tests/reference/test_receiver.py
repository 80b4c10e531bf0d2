"""The receiver preset in floating point, `bits` and `prior`, against the equations evaluated directly."""

import doctest
import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pairbp
from pairbp import Design, PairbpError, detect
from support import all_labels, link, llrs_of, modulate

NAMES = {2: "qpsk", 4: "qam16", 6: "qam64", 8: "qam256"}
SOFT = [
    {"detector": "ml"},
    {"detector": "ml", "maxlog": False},
    {"detector": "mmse"},
    {"detector": "mmse", "maxlog": False},
    *({"detector": d, "preset": p} for d in ("bp2", "bp3") for p in ("tuned", "paper", "receiver")),
]


def mixed_link(rx, bits, most, noise_var, seed=0, sharing=1):
    """y, H and random priors for streams of `bits`, (vectors, tx). So many vectors are `sharing` each H."""
    rng, bits = np.random.default_rng(seed), np.asarray(bits)
    x = np.array([[modulate(rng.integers(2, size=b)) if b else 0 for b in row] for row in bits])
    H, noise = (rng.normal(size=(len(bits), rx, n, 2)) @ [1, 1j] / 2**0.5 for n in (bits.shape[1], 1))
    H = H[::sharing].repeat(sharing, axis=0)
    return (H @ x[..., None] + noise * noise_var**0.5)[..., 0], H, 3 * rng.normal(size=(*bits.shape, most))


def full_graph_by_the_equations(y, H, noise_var, bits, prior, window, knee, iterations, weight=0.625):
    """BP2 on one vector. A stream that is off is left out of the graph."""
    llr, on = np.zeros(prior.shape), np.flatnonzero(bits)
    H, nodes = H[:, on], range(len(on))
    S = noise_var * np.linalg.inv(H.conj().T @ H + noise_var * np.eye(len(on)))
    mu = S @ H.conj().T @ y / noise_var

    def phi(e):
        return np.where(abs(e) <= knee, e * e, knee * (2 * abs(e) - knee))

    labels = [all_labels(bits[stream] // 2) for stream in on]
    levels = [modulate(label.repeat(2, axis=1)).real for label in labels]
    base = [(labels[j] @ prior[on[j], : bits[on[j]]].reshape(-1, 2)).T - levels[j] ** 2 for j in nodes]
    away = [levels[j] - np.array([[mu[j].real], [mu[j].imag]]) for j in nodes]
    own = [phi(away[j] / S[j, j].real ** 0.5) + base[j] for j in nodes]

    def message(i, j, incoming):
        s, near = (S[i, i] - abs(S[i, j]) ** 2 / S[j, j]).real ** -0.5, np.argsort(abs(away[j]))[:, :window]
        c = mu[i] + S[i, j] / S[j, j] * (levels[j][near[0], None] + 1j * levels[j][near[1]] - mu[j])
        D = 0
        for part, costs in zip((c.real, c.imag), incoming, strict=True):
            error = levels[i] - part[..., None]
            D += np.take_along_axis(phi(s * error) + costs, np.argsort(abs(error))[..., :2], -1).min(-1)
        inside = (D + own[j][1, near[1]]).min(1), (D.T + own[j][0, near[0]]).min(1)
        nearest = abs(levels[j][:, None] - levels[j][near][:, None]).argmin(-1)
        return np.take_along_axis(np.array(inside), nearest, -1)

    d = dict.fromkeys(itertools.permutations(nodes, 2), 0)
    for _ in range(iterations):
        d = {
            (i, j): message(i, j, base[i] + weight * sum(d[k, i] for k in nodes if k not in (i, j)))
            for i, j in d
        }
    for j, stream in enumerate(on):
        belief = own[j] + weight * sum(d[k, j] for k in nodes if k != j)
        llr[stream, : bits[stream]] = (
            llrs_of(belief, labels[j], True).T.ravel() - prior[stream, : bits[stream]]
        )
    return llr


@settings(max_examples=40)
@given(st.data(), st.sampled_from(list(NAMES)), st.integers(2, 7), st.sampled_from([0.5, 2.0, math.inf]))
def test_per_axis_messages_follow_the_equations(data, most, window, knee):
    rx, tx, seed = data.draw(st.integers(2, 5)), data.draw(st.integers(3, 5)), data.draw(st.integers(0, 999))
    bits = 2 * np.random.default_rng(seed).integers(most // 2 + 1, size=(3, tx))
    y, H, prior = mixed_link(rx, bits, most, 0.03, seed)
    options = {"window": window, "knee": knee, "iterations": 1 + seed % 3}
    llr = detect(y, H, 0.03, NAMES[most], "bp2", preset="receiver", bits=bits, prior=prior, **options)
    for v in range(3):
        expected = full_graph_by_the_equations(y[v], H[v], 0.03, bits[v], prior[v], **options)
        np.testing.assert_allclose(llr[v], expected, atol=1e-7)


def test_256_qam_has_the_standards_labels_and_means_the_receiver_preset():
    labels = all_labels(8)[:, None]
    llr = detect(modulate(labels), [[1]], 1e-3, "256-QAM")
    np.testing.assert_array_equal(llr < 0, labels)
    data, _ = link(4, 4, "qam256", 25, 40)
    spelt = {"messages": "axis", "window": 4, "knee": 2, "preset": "tuned"}
    np.testing.assert_array_equal(detect(*data, "qam256"), detect(*data, "qam256", **spelt))


def test_the_best_ring_is_one_of_the_three_and_carries_each_streams_bits_and_priors():
    bits = 2 * np.random.default_rng(0).integers(5, size=(70, 4))
    y, H, prior = mixed_link(4, bits, 8, 0.01)
    best, found = detect(y, H, 0.01, "qam256", bits=bits, prior=prior), []
    for ring in ([0, 3, 1, 2], [0, 1, 3, 2], [0, 1, 2, 3]):
        llr = detect(
            y, H[..., ring], 0.01, "qam256", bits=bits[:, ring], prior=prior[:, ring], order="natural"
        )
        found.append(abs(llr - best[:, ring]).max(axis=(1, 2)) < 1e-7)
    assert np.any(found, axis=0).all() and np.any(found, axis=1).all()


@pytest.mark.parametrize("detector", ["bp3", "bp2", "ml", "mmse"])
def test_a_stream_that_is_off_is_a_zero_column_and_the_modulation_only_bounds_the_bits(detector):
    y, H, _ = mixed_link(4, [[4, 0, 4, 4]] * 40, 4, 0.05)
    llr = detect(y, H, 0.05, "qam256", detector, bits=[4, 0, 4, 4])
    expected = detect(y, H * [1, 0, 1, 1], 0.05, "qam16", detector, preset="receiver")
    np.testing.assert_allclose(llr[:, [0, 2, 3], :4], expected[:, [0, 2, 3]], atol=1e-9)
    assert not llr[:, 1].any() and not llr[..., 4:].any()


@pytest.mark.parametrize("detector", ["bp3", "bp2", "ml", "mmse"])
def test_one_channel_for_many_vectors_changes_no_bit(detector):
    bits = np.array([[4, 2, 0, 2], [2, 2, 4, 0], [0, 0, 0, 0]]).repeat(15, axis=0)
    y, H, prior = mixed_link(4, bits, 4, 0.05, sharing=15)
    common = {"noise_var": 0.05, "detector": detector, "preset": "receiver"}
    shared = detect(
        y.reshape(3, 15, 4), H[::15, None], bits=bits[::15, None], prior=prior.reshape(3, 15, 4, 4), **common
    )
    alone = [detect(y[v], H[v], bits=bits[v], prior=prior[v], **common) for v in range(45)]
    np.testing.assert_array_equal(shared.reshape(45, 4, 4), alone)


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize("bits", [[4, 4, 4], [8, 0, 2], [0, 6, 4], [2, 2, 0]])
def test_ml_with_bits_and_priors_is_the_sum_over_every_hypothesis(bits, maxlog):
    y, H, prior = mixed_link(3, [bits] * 6, max(bits), 0.05)
    labels, used = all_labels(sum(bits)), np.arange(max(bits)) < np.array(bits)[:, None]
    parts = np.split(labels, np.cumsum(bits)[:-1], axis=1)
    x = np.array([modulate(part) if part.size else np.zeros(len(part)) for part in parts])
    costs = (abs(y[..., None] - H @ x) ** 2).sum(1) / 0.05 + prior[:, used] @ labels.T
    llr = detect(y, H, 0.05, NAMES[max(bits)], "ml", bits=bits, prior=prior, maxlog=maxlog)
    np.testing.assert_allclose(llr[:, used], llrs_of(costs, labels, maxlog) - prior[:, used], atol=1e-8)


@pytest.mark.parametrize("maxlog", [True, False])
def test_mmse_with_priors_cancels_each_other_streams_mean_and_filters_the_rest(maxlog):
    bits = [6, 2, 4]
    (y,), (H,), (prior,) = mixed_link(3, [bits], 6, 0.1)
    llr = detect(y, H, 0.1, "qam64", "mmse", bits=bits, prior=prior, maxlog=maxlog)
    labels = [all_labels(b) for b in bits]
    points, costs = [modulate(each) for each in labels], [labels[j] @ prior[j, : bits[j]] for j in range(3)]
    mean = np.array([np.average(points[j], weights=np.exp(-costs[j])) for j in range(3)])
    spread = np.array(
        [np.average(abs(points[j] - mean[j]) ** 2, weights=np.exp(-costs[j])) for j in range(3)]
    )
    for j in range(3):
        others = H * (np.arange(3) != j)
        errors = (y - others @ mean)[:, None] - H[:, [j]] * points[j]
        solved = np.linalg.solve(others * spread @ others.conj().T + 0.1 * np.eye(3), errors)
        expected = llrs_of((errors.conj() * solved).real.sum(0) + costs[j], labels[j], maxlog)
        np.testing.assert_allclose(llr[j, : bits[j]], expected - prior[j, : bits[j]], atol=1e-8)


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize("detector", ["bp2", "bp3"])
def test_joint_messages_with_priors_are_exact_on_two_streams(detector, maxlog):
    y, H, prior = mixed_link(2, [[4, 4]] * 40, 4, 0.1)
    llr, exact = (detect(y, H, 0.1, "qam16", d, prior=prior, maxlog=maxlog) for d in (detector, "ml"))
    np.testing.assert_allclose(llr, exact, atol=1e-8)


@pytest.mark.parametrize("options", SOFT, ids=str)
def test_priors_of_zero_change_no_bit_and_huge_ones_saturate_and_help(options):
    data, bits = link(4, 4, "qpsk", 3, 300)
    plain, signs = detect(*data, "qpsk", **options), 1 - 2.0 * bits
    np.testing.assert_array_equal(detect(*data, "qpsk", prior=np.zeros((4, 2), int), **options), plain)
    certain = detect(*data, "qpsk", prior=np.inf * signs, **options)
    np.testing.assert_array_equal(detect(*data, "qpsk", prior=1e300 * signs, **options), certain)
    assert abs(certain).max() < 500 and (certain * signs < 0).sum() < 0.8 * (plain * signs < 0).sum()
    assert np.isfinite(detect(*data, "qpsk", prior=-np.inf * signs, **options)).all()


def test_a_vector_that_has_settled_stops():
    data, _ = link(4, 4, "qam64", 20, 40)
    once, twice, loose = (
        detect(*data, "qam64", "bp2", preset="receiver", **options)
        for options in ({"iterations": 1}, {"iterations": 2}, {"iterations": 9, "tolerance": 1e9})
    )
    assert np.array_equal(loose, once) and not np.array_equal(loose, twice)


def test_a_sweep_takes_256_qam_and_writes_plain_json():
    found = pairbp.ber([30], "qam256", ["bp3", "mmse"], trials=2048, knee=math.inf, progress=False)
    receiver, mmse = json.loads(json.dumps(found, allow_nan=False))["curves"]
    assert receiver["options"]["messages"] == "axis" and receiver["options"]["knee"] is None
    assert receiver["points"][0]["ber"] < 0.6 * mmse["points"][0]["ber"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bits": [4, 3]}, r"bits\[1\] is 3: it must be one of 0, 2, 4 with qam16"),
        ({"bits": [6, 2]}, r"bits\[0\] is 6"),
        ({"bits": [2, np.nan]}, r"bits\[1\] is nan"),
        ({"bits": [True, False]}, "bits must hold real numbers"),
        ({"bits": [2, 2, 2]}, r"bits must have shape \(3, 2\)"),
        ({"bits": [[2, 2]] * 2}, r"bits must have shape \(3, 2\)"),
        ({"bits": [2, 2], "preset": "tuned"}, "bits is for .* preset='receiver'"),
        ({"bits": [2, 2], "modulation": "psk8", "detector": "ml"}, "bits needs one of qpsk"),
        ({"prior": np.zeros((2, 2))}, r"prior must have shape \(3, 2, 4\)"),
        ({"prior": [[0, 0, 0, 0], [0, 0, np.nan, 0]]}, r"prior\[1, 2\] is nan"),
        ({"prior": np.zeros((2, 4)), "detector": "mrf"}, "mrf takes no prior"),
        ({"prior": np.zeros((2, 4)), "preset": "tuned", "engine": "fixed"}, "take no prior"),
        ({"modulation": "bpsk"}, "per-axis messages.*not bpsk"),
        ({"maxlog": False}, "need maxlog=True"),
        ({"rule": "paper"}, "rule='anchored'"),
        ({"window": 1}, "window must be a whole number from 2 to 16"),
        ({"knee": math.nan}, "knee must be a positive number"),
        ({"window": 6, "preset": "tuned"}, "window acts on per-axis messages"),
        ({"messages": "axes"}, "did you mean 'axis'"),
        ({"engine": "fixed", "knee": math.inf}, "knee=inf needs engine=.float."),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(PairbpError, match=message):
        detect(**{"y": np.ones((3, 2)), "H": np.eye(2), "noise_var": 1, "preset": "receiver", **change})


def test_the_receiver_preset_never_gives_a_design_with_joint_messages():
    assert Design.default(preset="receiver").messages == "axis"
    assert Design.default(modulation="qam256").messages == "axis"


def test_the_example_in_the_docstring_runs():
    (example,) = doctest.DocTestFinder().find(detect)
    assert doctest.DocTestRunner().run(example) == (0, 5)
