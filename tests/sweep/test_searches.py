"""A sweep shows how far a slow tree search has come, and does not wait for one that it no longer needs."""

import io
from concurrent.futures import CancelledError

import pytest

import pairbp
from pairbp.sweep import searches
from support import link


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("progress", [True, False])
def test_a_search_has_a_bar_of_its_own(monkeypatch, progress):
    monkeypatch.setattr(searches, "_QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    pairbp.ber([30], "qam256", "ml", clip=4, trials=20, progress=progress)
    assert ("ml at 30 dB" in screen.getvalue() and "/20 " in screen.getvalue()) == progress


def test_a_search_ends_once_it_is_stopped():
    following, (data, _) = searches.Searches(), link(4, 4, "qam256", 30, 3)
    following.stop()
    with pytest.raises(CancelledError), following.followed(3, 30):
        pairbp.detect(*data, "qam256", "ml", clip=4)
    assert pairbp.detect(*data, "qam256", "ml", clip=4).any()
