"""The uplink's latencies in clocks, round its detector. The RTL has the same sums."""

from . import timing
from .levels import axis_bits
from .receiver_timing import OVER_SIGMA, SHELL, equalise
from .settings import Settings
from .timing import SCALE, SHIFT, fold, mac_bank
from .uplink import UNBIAS_BITS, detector_of, factoriser_of
from .widths import clog2

TO_LOADING, TO_GAIN = 6, 4
"""From R to its loaded diagonal's shift, beside a tree of sums; and from whitened H to the gain's shift."""
BEATS = 4
"""The words of the store that a channel takes."""
WRITE, READ = BEATS, BEATS + 3
TO_OFFER = 5
"""The clocks of the frame logic, from a channel to the first vector of its packet."""


def load_covariance(d: Settings) -> int:
    return clog2(d.rx) + TO_LOADING + fold(d.rx * d.rx, d.channel_clocks, SHIFT)


def root_wait(d: Settings) -> int:
    """The steps that factor R share one rsqrt if there is time, and then each waits so much longer."""
    return d.rx + 2 if d.rx > 1 and d.channel_clocks >= 3 * d.rx else 0


def whitener(d: Settings) -> int:
    return load_covariance(d) + timing.factor(factoriser_of(d)) + d.rx * root_wait(d) if d.whiten else 1


def whiten(d: Settings, columns: int, clocks: int) -> int:
    return mac_bank(d.rx * columns, clocks, d.rx) if d.whiten else 0


def gain_control(d: Settings) -> int:
    return TO_GAIN + fold(2 * d.rx * d.tx, d.channel_clocks, SHIFT)


def white_channel(d: Settings) -> int:
    return whitener(d) + whiten(d, d.tx, d.channel_clocks) + gain_control(d)


def white_vector(d: Settings) -> int:
    return whiten(d, 1, d.clocks) + fold(2 * d.rx, d.clocks, SHIFT)


def divide(quotient_bits: int) -> int:
    return quotient_bits + 1


def axis_report(d: Settings) -> int:
    sinr = OVER_SIGMA + SCALE + 5
    return sinr + divide(UNBIAS_BITS) + 1 + SCALE if d.symbols else sinr


def report(d: Settings) -> int:
    return fold(2 * d.tx, d.clocks, axis_report(d))


def llr_gain(d: Settings) -> int:
    return fold(2 * axis_bits(d) * d.tx, d.clocks, SCALE)


def uplink(d: Settings, receiver: int) -> int:
    """From accepting a vector to its result, given that latency of the `receiver` within."""
    detected = max(receiver - SHELL + llr_gain(d), equalise(detector_of(d)) + report(d))
    return READ + white_vector(d) + detected + SHELL


def channel(d: Settings, receiver: int) -> int:
    """From accepting the last channel of a frame to accepting the first vector of its packet."""
    return white_channel(d) + receiver - SHELL + WRITE + TO_OFFER
