"""The search for a target error rate, on made-up curves whose crossings are known exactly."""

from statistics import NormalDist

import numpy as np
import pytest

from pairbp.sweep.statistics import Count, pool_bursts
from pairbp.sweep.thresholds import HIGHEST_DB, Target, locate, next_snr, threshold

BITS, BURST = 10_000, 200


def search(fer, target, rng, frames=4000):
    """The points that a search measures. A failed frame has BURST errors on average."""
    luck, sizes, counts = rng.random(frames), rng.geometric(1 / BURST, frames), []
    start = snr = locate(lambda snr: (luck[:2] < fer(snr)).any(), 0.05)
    while snr is not None:
        errors = sizes * (luck < fer(snr))
        counts.append(Count(snr))
        counts[-1].add(errors[: np.searchsorted(np.cumsum(errors > 0), 20) + 1], BITS)
        counts.sort(key=lambda count: count.snr_db)
        pool_bursts(counts)
        snr = next_snr(counts, target, start, 0.05)
    return counts


@pytest.mark.parametrize(
    ("target", "fer"), [(Target("fer", 0.5), 0.5), (Target("ber", 1e-4), 1e-4 * BITS / BURST)]
)
def test_the_interval_covers_the_true_threshold(target, fer):
    rng, covered, misses = np.random.default_rng(0), [], []
    for centre in rng.uniform(-15, 25, 200):
        waterfall = NormalDist(centre, 0.08)
        db, low, high = threshold(search(lambda snr, w=waterfall: 1 - w.cdf(snr), target, rng), target)
        assert low <= db <= high < low + 0.2
        covered.append(low <= waterfall.inv_cdf(1 - fer) <= high)
        misses.append(db - waterfall.inv_cdf(1 - fer))
    assert np.mean(covered) > 0.92 and abs(np.mean(misses)) < 0.01


@pytest.mark.parametrize("floor", [1, 0.1])
def test_a_floor_above_the_target_ends_the_search_with_no_threshold(floor):
    target = Target("fer", 0.01)
    counts = search(lambda snr: 1 if snr < 3 else floor, target, np.random.default_rng(0))
    assert threshold(counts, target) == (None, None, None)
    assert counts[-1].snr_db >= HIGHEST_DB and len(counts) < 40


def test_a_stray_bit_error_below_the_waterfall_ends_the_search():
    counts = [Count(1.0), Count(1.05)]
    counts[0].add(np.full(20, 2000), BITS)
    counts[1].add(np.eye(1, 300, dtype=int)[0], BITS)
    pool_bursts(counts)
    assert counts[1].interval()[1] > 1e-4
    assert next_snr(counts, Target("ber", 1e-4), 1.0, 0.05) is None


def test_a_detector_that_fails_again_at_high_snr_is_found_where_it_first_works():
    assert locate(lambda snr: not 6.02 < snr < 15, 0.05) == 6.05


def test_too_few_frames_leave_the_interval_open_above():
    target = Target("fer", 1e-3)
    counts = search(lambda snr: 1 - NormalDist(2, 0.08).cdf(snr), target, np.random.default_rng(0), frames=50)
    db, low, high = threshold(counts, target)
    assert low < db and high is None
