import numpy as np
import pytest

from pairbp import detect
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation


@pytest.mark.parametrize(("at_rx", "at_tx"), [(0.7, 0.3), (0, 1)])
def test_kronecker_channels_have_the_stated_covariance(at_rx, at_tx):
    H = Channels.kronecker(3, 2, at_rx, at_tx).draw(np.random.default_rng(0), 100_000).reshape(-1, 6)
    rx = [[1, at_rx, at_rx**2], [at_rx, 1, at_rx], [at_rx**2, at_rx, 1]]
    np.testing.assert_allclose(H.T @ H.conj() / len(H), np.kron(rx, [[1, at_tx], [at_tx, 1]]), atol=0.015)
    np.testing.assert_allclose(H.T @ H / len(H), 0, atol=0.015)


CROSS = [complex(i, q) for i in range(-5, 6, 2) for q in range(-5, 6, 2) if abs(i * q) != 25]


@pytest.mark.parametrize(
    ("name", "points", "flips"),
    [
        ("4-PAM", np.array([-3, -1, 1, 3]) / 5**0.5, 1),
        ("8PSK", np.exp(1j * np.pi / 8 * np.arange(1, 16, 2)), 1),
        (
            "32QAM",
            np.array(CROSS) / 20**0.5,
            60 / 52,
        ),  # of 52 neighbouring pairs, one a quadrant differs in 3 bits
    ],
)
def test_a_constellation_has_its_points_and_gray_labels(name, points, flips):
    assert len(constellation(name).points) == len(points)
    assert abs(constellation(name).points - points[:, None]).min(axis=1).max() < 1e-12
    labels = detect(points[:, None], [[1]], 1e-3, name, "ml")[:, 0] < 0
    assert len(np.unique(labels, axis=0)) == len(points)
    distance = abs(points - points[:, None])
    nearest = np.isclose(distance, distance[distance > 0].min())
    differ = (labels != labels[:, None]).sum(axis=2)
    assert differ[nearest].mean() == pytest.approx(flips)


@pytest.mark.parametrize("name", ["pam4", "psk8", "qam32"])
def test_two_tuned_streams_are_ml_on_these_too(name):
    y, H, _ = Channels(2, 2).transmit(np.random.default_rng(0), 20, constellation(name).points, 0.1)
    for detector in ("bp2", "bp3"):
        np.testing.assert_allclose(
            detect(y, H, 0.1, name, detector), detect(y, H, 0.1, name, "ml"), atol=1e-8
        )
