import numpy as np
import pytest

from pairbp.sweep.statistics import Count, losses


def test_independent_bits_give_wilsons_interval():
    # Newcombe, Statistics in Medicine 17 (1998), 857-872: 81 of 263, and 0 of 20.
    assert Count(0, 263, 263, 81, 81).interval() == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert Count(0, 20, 20, 0, 0).interval() == pytest.approx((0, 0.1611), abs=1e-4)


def test_the_interval_covers_the_truth_when_errors_come_in_bursts():
    rng = np.random.default_rng(0)
    trials = rng.binomial(16, 0.4, (1000, 2000)) * (rng.random((1000, 2000)) < 0.05)
    intervals = [Count(0, 2000, 32_000, errors.sum(), errors @ errors).interval() for errors in trials]
    assert 0.93 < np.mean([low < 0.02 < high for low, high in intervals]) < 0.97


def curve(snrs, shift):
    return [Count(snr, 10**9, 10**9, round(10 ** (8.5 - (snr - shift) / 5))) for snr in snrs]


def test_a_shifted_curve_loses_its_shift_at_both_targets():
    found = losses(curve(range(0, 20, 3), 0), curve(range(0, 20, 3), 0.25))
    assert [(loss.rate, round(loss.db, 4)) for loss in found] == [(6e-2, 0.25), (1e-3, 0.25)]


def test_curves_that_cross_no_target_are_compared_in_their_middle():
    (loss,) = losses(curve([6, 8], 0), curve([6, 8], 0.1))
    assert (loss.rate, loss.db) == pytest.approx((10**-1.9, 0.1), rel=1e-4)
    assert losses(curve([6], 0), curve([6], 0.1)) == []
