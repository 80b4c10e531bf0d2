"""BP1, the bi-diagonal detector and the MRF against the paper's equations, one vector at a time."""

import itertools

import numpy as np
import pytest

from pairbp import PairbpError, detect, operation_count
from support import BITS, all_labels, link, llrs_of, modulate, pair_terms


def merge(costs, axis, maxlog):
    return costs.min(axis) if maxlog else -np.logaddexp.reduce(-costs, axis)


def bp1(y, H, noise_var, points, maxlog, degree):
    """The messages of the paper's Section II, for three iterations."""
    kept = [sorted(range(H.shape[1]), key=lambda j, row=row: -abs(row[j]))[:degree] for row in H]
    to_stream = np.zeros((*H.shape, len(points)))
    choices = np.array(list(itertools.product(range(len(points)), repeat=degree)))
    for _ in range(3):
        to_antenna = to_stream.sum(0) - to_stream
        for n, streams in enumerate(kept):
            variance = noise_var + (abs(np.delete(H[n], streams)) ** 2).sum()
            fit = abs(y[n] - points[choices] @ H[n, streams]) ** 2 / variance
            for k, j in enumerate(streams):
                cost = fit + sum(to_antenna[n, i, choices[:, m]] for m, i in enumerate(streams) if i != j)
                to_stream[n, j] = [merge(cost[choices[:, k] == x], 0, maxlog) for x in range(len(points))]
    return to_stream.sum(0)


def bidiag(y, H, noise_var, points, maxlog):
    """Forward and backward over the likelihood of y′, for three iterations. branch[j] is from j − 1 to j."""
    tx = H.shape[1]
    terms = (pair_terms(y, H, noise_var, (j - 1) % tx, j) for j in range(tx))
    branch = np.array([abs(z - own * points - other * points[:, None]) ** 2 / own for z, own, other in terms])
    forward = backward = np.zeros((tx, len(points)))
    for _ in range(3):
        forward = merge(np.roll(forward, 1, 0)[:, :, None] + branch, 1, maxlog)
        backward = np.roll(merge(backward[:, None, :] + branch, 2, maxlog), -1, 0)
    return forward + backward


def mrf(y, H, noise_var, points, maxlog, damping):
    """The paper's Section III-A, for three iterations. messages[i, j] is from i to j."""
    R, z, apart = H.conj().T @ H / noise_var, H.conj().T @ y / noise_var, 1 - np.eye(H.shape[1])
    node = R.diagonal().real[:, None] * abs(points) ** 2 - 2 * (points.conj() * z[:, None]).real
    edge = 2 * (R[:, :, None, None] * np.outer(points.conj(), points)).real
    messages = np.zeros((*R.shape, len(points)))
    for _ in range(3):
        others = (node + messages.sum(0))[:, None] - messages.swapaxes(0, 1)
        fresh = merge(edge + others[..., None], 2, maxlog) * apart[..., None]
        messages = damping * messages + (1 - damping) * fresh
    return node + messages.sum(0)


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize(("rx", "tx", "modulation"), [(4, 4, "qpsk"), (2, 3, "qam16"), (5, 3, "bpsk")])
@pytest.mark.parametrize(
    ("equations", "options"),
    [(bp1, {"degree": 3}), (bp1, {"degree": 1}), (bp1, {"degree": 2}), (bidiag, {}), (mrf, {"damping": 0.3})],
)
def test_a_detector_follows_its_equations(equations, options, rx, tx, modulation, maxlog):
    (y, H, noise_var), _ = link(rx, tx, modulation, 4, 3)
    labels = all_labels(BITS[modulation])
    costs = np.array(
        [equations(*v, noise_var, modulate(labels), maxlog, **options) for v in zip(y, H, strict=True)]
    )
    llr = detect(y, H, noise_var, modulation, equations.__name__, iterations=3, maxlog=maxlog, **options)
    np.testing.assert_allclose(llr, llrs_of(costs, labels, maxlog), atol=1e-8)


@pytest.mark.parametrize("maxlog", [True, False])
@pytest.mark.parametrize(
    ("detector", "rx", "tx", "options"), [("bp1", 1, 3, {}), ("mrf", 3, 2, {"damping": 0})]
)
def test_a_graph_with_no_loop_gives_ml(detector, rx, tx, options, maxlog):
    data, _ = link(rx, tx, "qam16", 8, 20)
    llr = detect(*data, "qam16", detector, maxlog=maxlog, **options)
    np.testing.assert_allclose(llr, detect(*data, "qam16", "ml", maxlog=maxlog), atol=1e-8)


def test_the_mrf_has_the_papers_settings():
    data, _ = link(4, 4, "bpsk", 0, 5)
    spelt = detect(*data, "bpsk", "mrf", damping=0.45, iterations=6)
    np.testing.assert_array_equal(detect(*data, "bpsk", "mrf"), spelt)


def test_bp1_refuses_a_degree_past_its_limits_and_runs_with_a_lower_one():
    big = np.ones(8), np.eye(8), 1, "qam64", "bp1"
    with pytest.raises(PairbpError, match=r"2\^48 hypotheses an antenna; the limit is 2\^20.*lower degree"):
        detect(*big)
    with pytest.raises(PairbpError, match="degree is 9, but there are only 8 streams"):
        detect(*big, degree=9)
    np.testing.assert_allclose(detect(*big, degree=2), detect(*big[:-1], "mmse"), atol=1e-9)


@pytest.mark.parametrize(
    ("detector", "iterations", "totals"),
    [
        ("mmse", None, (5988, 2216)),
        ("bp3", 6, (27_984, 76_632)),
        # The paper's examples for these two do not follow from its formulas. These are worked by hand.
        ("ml", None, (4096 * 342, 65_536 * 164)),
        ("bp2", 4, (46_512 + 480 * 30, 12_984 + 7488 * 12)),
    ],
)
def test_table_one(detector, iterations, totals):
    found = [operation_count(detector, *size, iterations).total for size in ((6, "qpsk"), (4, "qam16"))]
    assert tuple(found) == totals
