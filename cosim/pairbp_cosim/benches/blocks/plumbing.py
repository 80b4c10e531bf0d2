"""Benches of the blocks that move words and do no arithmetic."""

from pairbp.design import timing

from .tables import Case, Clock, Context, bus, idle, pipelined, starts

_WIDTH = 7


def pipe(c: Context) -> Case:
    words = c.draw(_WIDTH).tolist()
    return c.case("pipe", pipelined({"data_i": words}, {"data_o": words}, 3), WIDTH=_WIDTH, DEPTH=3)


def long_pipe(c: Context) -> Case:
    """The RAM, exactly full, from the first clock after a reset."""
    words = c.draw(_WIDTH, 4).ravel().tolist()
    clocks = pipelined({"data_i": words, "rst_i": [0] * len(words)}, {"data_o": words}, 17)
    return c.case("long_pipe", [({"rst_i": 1}, {}), *clocks], WIDTH=_WIDTH, DEPTH=17)


def pulse(c: Context) -> Case:
    clocks: list[Clock] = [({"rst_i": 1, "valid_i": 0}, {})]
    taps = 0
    for k, valid in enumerate(c.draw(1).tolist() + [1] * 8):
        taps, reset = ((taps << 1) | valid) & 0b11111, k == c.vectors + 4
        clocks.append(({"rst_i": int(reset), "valid_i": valid}, {"taps_o": taps}))
        taps = 0 if reset else taps
    return c.case("pulse", clocks, DEPTH=4)


def ram(c: Context) -> Case:
    """All that a macro must do. No address is read before it is written, or while it is."""
    stored: dict[int, int] = {}
    clocks: list[Clock] = []
    shown: dict[str, int] = {}
    for word, written, read, writes, reads in (
        c.draw(_WIDTH, 8, 5).reshape(-1, 5) % (128, 8, 8, 2, 2)
    ).tolist():
        reads = reads and read in stored and not (writes and read == written)
        drive = {"write_i": writes, "write_address_i": written, "data_i": word}
        clocks.append((drive | {"read_i": int(reads), "read_address_i": read}, shown))
        if reads:
            shown = {"data_o": stored[read]}
        if writes:
            stored[written] = word
    return c.case("ram", clocks, WIDTH=_WIDTH, ADDRESS_W=3)


def delay(c: Context) -> Case:
    """The RAM, exactly full. The register form is in nearly every other block."""
    words, latency = c.draw(_WIDTH).tolist(), 4 * c.design.clocks
    return c.case(
        "delay", c.held({"data_i": words}, {"data_o": words}, latency), WIDTH=_WIDTH, LATENCY=latency
    )


def choose(c: Context) -> Case:
    words, index = c.draw(_WIDTH, 5), c.random.integers(5, size=c.vectors)
    inputs = {"words_i": bus((words, _WIDTH)), "index_i": index.tolist()}
    clocks = pipelined(inputs, {"word_o": words[range(c.vectors), index].tolist()}, 0)
    return c.case("choose", clocks, None, WIDTH=_WIDTH, COUNT=5)


def pick(c: Context) -> Case:
    words, index = c.draw(_WIDTH, 5), (c.draw(8) % 5).tolist()
    picked = [int(row[k]) for row, k in zip(words, index, strict=True)]
    clocks = pipelined({"words_i": bus((words, _WIDTH)), "index_i": index}, {"word_o": picked}, 1)
    return c.case("pick", clocks, WIDTH=_WIDTH, COUNT=5)


def serialise(c: Context) -> Case:
    beats = min(c.design.clocks, 3)
    words = c.draw(_WIDTH, beats)
    clocks = c.held({"words_i": bus((words, _WIDTH))}, {}, 1, valid=False)
    for start, row in zip(starts(clocks), words.tolist(), strict=True):
        for beat, word in enumerate(row):
            clocks[start + 1 + beat][1]["beat_o"] = word
    return c.case("serialise", clocks, WIDTH=_WIDTH, BEATS=beats)


def fold(c: Context) -> Case:
    """Two lanes, the second with one item fewer where the folding allows. The bench plays the units."""
    period, unit = c.design.clocks, 2
    count = max(2 * period - 1, 2)
    items, results = c.draw(_WIDTH, 2 * period), c.draw(5, 2 * period)
    items[:, count:] = items[:, period : period + 1]  # an idle lane shows its first item
    inputs, outputs = (
        {"items_i": bus((items[:, :count], _WIDTH))},
        {"results_o": bus((results[:, :count], 5))},
    )
    clocks = c.held(inputs, outputs, timing.fold(count, period, unit), tag=True)
    for beat in range(period):
        shown, returned = bus((items[:, beat::period], _WIDTH)), bus((results[:, beat::period], 5))
        for vector, start in enumerate(starts(clocks)):
            clocks[start + 1 + beat][1]["lanes_o"] = shown[vector]
            clocks[start + 1 + beat + unit][0]["lanes_i"] = returned[vector]
    return c.case("fold", clocks, ITEMS=count, UNIT=unit, ITEM_W=_WIDTH, RESULT_W=5)


def loop(c: Context) -> Case:
    """Three passes in seven clocks. The bench plays the step, which adds 3 to the state."""
    passes, slot, period = 3, 2, 7
    lap = timing.lap(8, passes, slot, period)
    clocks = idle(1 + period * c.vectors + passes * lap + 2, {"state_i": [], "next_i": []}, valid=True)
    for _, expect in clocks[1:]:
        expect["work_valid_o"] = 0
    for vector, state in enumerate(c.draw(_WIDTH - 1).tolist()):
        start = 1 + vector * period
        clocks[start][0].update(valid_i=1, state_i=state)
        for turn in range(passes):
            clocks[start + 1][1]["work_valid_o"] = 1
            for k in range(slot):
                clocks[start + 1 + k][1]["work_o"] = state + 3 * turn
            start += lap
            clocks[start][1]["aged_o"] = state + 3 * turn
            clocks[start][0]["next_i"] = state + 3 * turn + 3
        clocks[start][1]["valid_o"] = 1
    return c.case("loop", clocks, WIDTH=_WIDTH, PASSES=passes, SLOT=slot, LAP=lap)


def axis_shell(c: Context) -> Case:
    """Round a datapath that the bench plays, against a queue kept here, with stalls that fill it."""
    latency, places, period = 3, 8, 1
    clocks: list[Clock] = [({"rst": 1, "s_axis_tvalid": 0, "m_axis_tready": 0, "valid_i": 0}, {})]
    taken: dict[int, int] = {}  # by clock
    queue: list[tuple[int, int]] = []  # each word, and the first clock on which it can be loaded
    ready, offer, word, offering = False, None, 0, False
    for clock in range(12 * c.vectors):
        offering, sink_ready = (
            offering or c.random.random() < 0.8,
            c.random.random() < ((clock // 24) % 3) / 2,
        )
        result = taken.get(clock - 1 - latency)
        drive = {
            "rst": 0,
            "s_axis_tvalid": int(offering),
            **dict(
                zip(
                    ("s_axis_tdata", "s_axis_tlast", "s_axis_tuser"),
                    (word, word & 1, (word >> 1) & 1),
                    strict=True,
                )
            ),
            "m_axis_tready": int(sink_ready),
            "valid_i": int(result is not None),
            "data_i": None if result is None else result ^ 0xFF,
        }
        expect = {
            "s_axis_tready": int(ready),
            "m_axis_tvalid": int(offer is not None),
            "valid_o": int(clock - 1 in taken),
        }
        if clock - 1 in taken:
            expect["data_o"] = taken[clock - 1]
        if offer is not None:
            expect.update(m_axis_tdata=offer ^ 0xFF, m_axis_tlast=offer & 1, m_axis_tuser=(offer >> 1) & 1)
        clocks.append((drive, expect))
        if offering and ready:
            taken[clock], offering = word, False
            queue.append((word, clock + latency + 2))
            word = (5 * word + 1) % 256
        ready = len(queue) < places
        if offer is None or sink_ready:
            offer = queue.pop(0)[0] if queue and queue[0][1] <= clock else None
    return c.case("axis_shell", clocks, "clk", IN_W=8, OUT_W=8, CLOCKS=period, LATENCY=latency)


def line(c: Context) -> Case:
    """The RAM, exactly full. Its other forms are in the two paths."""
    words, latency = c.draw(20).tolist(), 4 * c.design.clocks
    return c.case("line", c.held({"data_i": words}, {"data_o": words}, latency), WIDTH=20, LATENCY=latency)


def gather(c: Context) -> Case:
    """Three turns, two clocks apart, with nothing between them."""
    words, clocks = c.draw(_WIDTH, 3), list[Clock]()
    for row, before in zip(words.tolist(), [None, *bus((words, _WIDTH))], strict=False):
        for k in range(6):
            drive = {"taps_i": (1 << k) & 31, "word_i": None if k % 2 else row[k // 2]}
            clocks.append((drive, {} if before is None or k == 5 else {"words_o": before}))
    return c.case("gather", clocks, WIDTH=_WIDTH, COUNT=3, TURNS=3, STRIDE=2)


CASES = (pipe, pulse, ram, delay, choose, pick, serialise, fold, loop, axis_shell)
