"""Benches of an uplink's stores, against what was written to them."""

from pairbp import Format
from pairbp.design import uplink_timing as timing

from ...dut.sources import format_code
from .tables import Case, Clock, Context, bus


def banks(c: Context) -> Case:
    """Three banks, of which the last is not full. Every word is written, and then read, in any order."""
    words, order = c.random.permutation(1 << 7)[:10].tolist(), c.random.permutation(10).tolist()
    clocks = list[Clock](
        ({"write_i": 1, "write_address_i": k, "data_i": words[k], "read_i": 0}, {}) for k in order
    )
    for k in range(2 * len(order) + 2):
        reads = k % 2 == 0 and k < 2 * len(order)
        drive = {"write_i": 0, "read_i": int(reads), "read_address_i": order[k // 2] if reads else None}
        clocks.append((drive, {"data_o": words[order[k // 2 - 1]]} if k >= 2 else {}))
    return c.case("banks", clocks, WIDTH=7, DEPTH=10, BANK_W=2)


def store(c: Context) -> Case:
    """Round a ring of three places. Each write is followed by a read of any place that has a word."""
    period, words = timing.WRITE + timing.READ + 1, c.draw(10).tolist()
    rest = {"rst_i": 0, "write_i": 0, "read_i": 0, "data_i": None, "place_i": None}
    clocks = list[Clock]([(rest | {"rst_i": 1}, {})])
    for k, word in enumerate(words):
        wanted = int(c.random.integers(max(k - 2, 0), k + 1))
        for clock in range(period):
            drive = rest | {"write_i": int(clock == 0), "data_i": word if clock < timing.BEATS else None}
            drive |= {"read_i": 1, "place_i": wanted % 3} if clock == timing.WRITE else {}
            expect = {"written_o": int(clock == timing.WRITE), "valid_o": int(clock == period - 1)}
            clocks.append((drive, expect | ({"data_o": words[wanted]} if clock == period - 1 else {})))
    return c.case("store", clocks, WIDTH=10, PLACES=3)


def triangle_store(c: Context) -> Case:
    """Four channels go round a ring of three places. Three roots share one group, which has two units."""
    streams, width, latency, turns = 3, 5, 6, (0, 2, 4)
    words = c.random.integers(1 << width, size=(4, streams, streams**2))
    words[..., [k * (k + 2) for k in range(streams)]] >>= 1  # a diagonal is never negative
    rest = dict[str, int | None](rst_i=0, coming_i=0, passing_i=None, read_i=0, place_i=None)
    clocks = list[Clock]([(rest | {"rst_i": 1}, {})])
    for triangles in words:
        for root, triangle in enumerate(bus((triangles, width))):
            clocks += [(rest | {"coming_i": 1 << root}, {}), (rest | {"passing_i": triangle}, {})]
    for channel in (3, 1, 2):
        due = len(clocks) + latency
        clocks += [(rest | {"read_i": int(k == 0), "place_i": channel % 3}, {}) for k in range(latency + 8)]
        for root, turn in enumerate(turns):
            (shown,) = bus((words[None, channel, [root] * streams], width))
            clocks[due + turn][1]["triangle_o"] = clocks[due + turn + 1][1]["triangle_o"] = shown
    sizes = {"TX": streams, "SLOTS": 4, "CLOCKS": 8, "PLACES": 3, "LATENCY": latency}
    return c.case(
        "triangle_store", clocks, **sizes, TRIANGLE_FORMAT=format_code(Format(True, width, width - 1))
    )


CASES = (banks, store, triangle_store)
