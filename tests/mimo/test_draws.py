"""The link's kernels against numpy."""

import sys

import numpy as np
import pytest

from pairbp.mimo import draws, ziggurat
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation
from pairbp.sweep.chunks import ErrorCounter, Piece, Place
from pairbp.sweep.curves import make_curves
from pairbp.sweep.links import Link


@pytest.fixture
def unchosen():
    """The sampler is chosen afresh in the test, and again after it."""
    draws._pcg_sampler.cache_clear()
    yield
    draws._pcg_sampler.cache_clear()


def assert_same_draws(bit_generator, count):
    ours, numpys = ([np.random.Generator(bit_generator(seed)) for seed in range(3)] for _ in range(2))
    for size in (count, 0, 3):
        expected = [rng.standard_normal(size) * 0.3 for rng in numpys]
        np.testing.assert_array_equal(draws.normals(ours, size, 0.3), expected)
        # An odd count of 32-bit draws leaves half a word in the generator.
        expected = np.ravel([rng.integers(16, size=5) for rng in numpys])
        np.testing.assert_array_equal(draws.indices(ours, 16, 5), expected)


def test_the_quick_sampler_is_the_one_used_and_draws_what_numpy_does():
    assert draws._pcg_sampler() is ziggurat.pcg_normals
    assert_same_draws(np.random.PCG64, 400_000)


@pytest.mark.parametrize("bit_generator", [np.random.PCG64DXSM, np.random.MT19937])
def test_other_generators_keep_their_own_draws(bit_generator):
    assert_same_draws(bit_generator, 100)


def test_draws_stay_the_same_if_numba_moves_its_tables(unchosen, monkeypatch):
    monkeypatch.delitem(sys.modules, ziggurat.__name__)
    monkeypatch.setitem(sys.modules, "numba.np.random._constants", None)
    assert_same_draws(np.random.PCG64, 100)
    assert ziggurat.__name__ not in sys.modules


def test_a_sampler_that_differs_from_numpys_is_not_used(unchosen, monkeypatch):
    monkeypatch.setattr(ziggurat, "pcg_normals", lambda rngs, out, scale: rngs[0].random(out=out))
    assert_same_draws(np.random.PCG64, 100)


@pytest.mark.parametrize(("rx", "tx", "modulation"), [(4, 4, "qam16"), (3, 5, "bpsk"), (2, 1, "psk8")])
def test_a_link_sends_and_counts_as_plain_numpy_would(rx, tx, modulation):
    symbols, rng = constellation(modulation), np.random.default_rng(3)
    received, H, errors = Link(Channels(rx, tx), symbols).send([np.random.default_rng(3)], 101)
    _, y = received(1.0), received(0.25)

    np.testing.assert_array_equal(H, rng.standard_normal((101, rx, tx, 2)) * 0.5**0.5 @ [1, 1j])
    sent = rng.integers(len(symbols.points), size=(101, tx))
    noise = rng.standard_normal((101, rx, 2)) * 0.125**0.5 @ [1, 1j]
    np.testing.assert_allclose(y, np.einsum("vij,vj->vi", H, symbols.points[sent]) + noise, atol=1e-14)

    llr = rng.integers(-1, 2, (101, tx, symbols.bits)).astype(float)
    bits = sent[..., None] >> np.arange(symbols.bits) & 1
    np.testing.assert_array_equal(errors(llr), ((llr < 0) != bits).sum(axis=(1, 2)))


@pytest.mark.parametrize("count", [1, 2, 65, 2001, 2002, 4096, 4097, 16200])
def test_coins_and_permutations_are_numpys(count):
    ours, numpys = np.random.default_rng(count), np.random.default_rng(count)
    for _ in range(5):
        np.testing.assert_array_equal(
            draws.coins(ours, count), numpys.integers(2, size=count, dtype=np.uint8)
        )
        np.testing.assert_array_equal(draws.permutation(ours, count), numpys.permutation(count))
    assert ours.bit_generator.state == numpys.bit_generator.state


@pytest.mark.parametrize(
    "channels",
    [
        Channels(3, 2),
        Channels.kronecker(3, 2, 0.5, 0.9),
        Channels.from_measured(np.arange(42).reshape(7, 3, 2) ** 1.5, "a test", "measured"),
    ],
    ids=["rayleigh", "kronecker", "measured"],
)
def test_chunks_count_the_same_in_batches_and_for_several_points_as_alone(channels):
    link = Link(channels, constellation("qam16"))
    curves = make_curves(link, ["bp3"], ["float", "fixed"], None, None, {}, {})
    last = link.batch + 3
    count, chunks = ErrorCounter(link, curves, seed=5), range(1, last + 1)
    places = tuple(Place((0, 1), snr_db, last * link.chunk + 9) for snr_db in (12.0, 9.0))
    alone = [[count(Piece((place,), range(k, k + 1)))[0][0][0] for k in chunks] for place in places]
    assert link.batch > 1 and np.all(np.array(alone)[:, :-1, 1, :4] > 0)
    assert count(Piece(places, chunks))[0] == alone
