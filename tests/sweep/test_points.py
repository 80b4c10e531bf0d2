"""A sweep on made-up workers, which finish in any order and stop at any moment."""

import random
from collections import Counter
from itertools import count, islice, product

import numpy as np
import pytest

from pairbp.design.options import Options
from pairbp.disk.journal import Journal
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.parallel.workers import Inline
from pairbp.sweep.chunks import ErrorCounter
from pairbp.sweep.links import CHUNK, Link
from pairbp.sweep.sweep import Curve, Sweep
from pairbp.sweep.thresholds import Target

SNRS = [0.0, 10.0, 20.0, 25.0, 30.0, 50.0]
ERRORS, TRIALS = 1000, 300 * CHUNK + 5


def errors_in(snr_db, k):
    return int(np.random.default_rng([k, round(snr_db + 99)]).poisson(2000 * 10 ** (-snr_db / 10)))


@pytest.fixture(autouse=True)
def made_up_errors(monkeypatch):
    def chunks(self, piece):
        found = [[[[errors_in(at.snr_db, k)] * 3 + [0, 0]] for k in piece.chunks] for at in piece.places]
        return found, [1e-3] * len(found)

    monkeypatch.setattr(ErrorCounter, "__call__", chunks)


class Unruly(Inline):
    """It notes each chunk that it is given and each that it returns."""

    def __init__(self, slots, seed=0, pieces=None):
        self._threads, self._random, self._pieces = slots, random.Random(seed), pieces
        self.given, self.returned, self.drawn = Counter(), Counter(), 0

    def finished(self, function, items, spare=1):
        running = []
        while True:
            for piece in (new := list(islice(items, self.slots - len(running)))):
                self.given.update(product(*piece))
                self.drawn += len(piece.chunks)
            running += new
            if self._pieces == 0:
                raise KeyboardInterrupt
            self._pieces = self._pieces and self._pieces - 1
            piece = running.pop(self.first_back(running))
            self.returned.update(product(*piece))
            yield piece, function(piece)

    def first_back(self, running):
        return self._random.randrange(len(running))


class Even(Unruly):
    """Like equal cores: every chunk takes as long as any other."""

    def __init__(self, slots):
        super().__init__(slots)
        self._now, self._ends = 0, {}

    def first_back(self, running):
        ends = [self._ends.setdefault(piece, self._now + len([*product(*piece)])) for piece in running]
        self._now = min(ends)
        return ends.index(self._now)


def counts(workers, journal=None, snrs=SNRS, trials=TRIALS, targets=()):
    curve, link = Curve("mmse", "float", Options()), Link(Channels(2, 2), constellation("qpsk"))
    Sweep(link, [curve], snrs, ERRORS, trials, 0, targets).run(workers, journal)
    return curve.counts


@pytest.mark.parametrize("slots", [1, 2, 50])
def test_a_point_ends_at_the_first_chunk_that_gives_it_enough(slots):
    for found in counts(Unruly(slots)):
        totals = np.cumsum([errors_in(found.snr_db, k) for k in range(301)])
        last = min(np.searchsorted(totals, ERRORS), 300)
        assert (found.errors, found.trials) == (totals[last], min((last + 1) * CHUNK, TRIALS))


@pytest.mark.parametrize("pieces", [1, 7])
def test_a_run_stopped_again_and_again_repeats_no_chunk_and_ends_the_same(tmp_path, pieces):
    search, returned = {"snrs": SNRS[:4], "targets": [Target("ber", 1e-2)]}, Counter()
    for attempt in count():
        workers = Unruly(1 + attempt % 5, attempt, pieces)
        try:
            found = counts(workers, Journal(tmp_path / "checkpoint", {}), **search)
            break
        except KeyboardInterrupt:
            returned += workers.returned
    assert attempt > 3 and max(returned.values()) == 1
    assert found == counts(Inline(), **search)


def test_two_cores_waste_little_past_the_ends_of_points():
    for snrs in (SNRS, [20.0], [float(snr_db) for snr_db in range(-10, 11)]):
        workers = Even(2)
        needed = sum(-(-found.trials // CHUNK) for found in counts(workers, snrs=snrs))
        assert workers.given.total() <= 1.03 * needed + 2


@pytest.mark.parametrize("slots", [1, 2])
def test_points_share_the_drawing_of_their_chunks(slots):
    counts(workers := Even(slots), snrs=[40.0, 45.0, 50.0, 55.0])
    assert workers.given.total() == 4 * 301 and workers.drawn < 1.2 * 301


def test_nothing_is_kept_of_a_chunk_once_it_is_counted():
    counts(Unruly(8), journal := Journal(None, {}))
    assert len(journal) == len(SNRS)
