"""Benches of a receiver's handshakes, round datapaths that the bench plays, against queues kept here."""

from .tables import Case, Clock, Context

_MASK = 0xFF
"""The datapaths invert their words."""


class _Queue:
    """A paced queue, by its stated rules."""

    def __init__(self, clocks: int, latency: int, places: int) -> None:
        self.clocks, self.latency, self.places = clocks, latency, places
        self.taken: dict[int, int] = {}
        """Each word by the clock that accepted it."""
        self.waiting: list[int] = []
        """The clocks of those not yet offered."""
        self.ready = False
        self.offer: int | None = None
        self.refused: int | None = None
        """The source's word of the last clock, if it was not taken."""

    def step(self, clock: int, word: int | None, allowed: bool, sink_ready: bool) -> None:
        self.refused = None if self.ready else word
        if self.ready and word is not None:
            self.taken[clock] = word
            self.waiting.append(clock)
        rested = clock + 1 - max(self.taken, default=-self.clocks) >= self.clocks
        self.ready = allowed and rested and len(self.waiting) < self.places
        if self.offer is None or sink_ready:
            due = self.waiting and self.waiting[0] + self.latency + 2 <= clock
            self.offer = self.taken[self.waiting.pop(0)] if due else None


def _offer(c: Context, queue: _Queue, share: float) -> int | None:
    """A new word on this share of the clocks, unless the last is still waiting."""
    if queue.refused is not None:
        return queue.refused
    return int(c.random.integers(_MASK + 1)) if c.random.random() < share else None


def _inverse(word: int | None) -> int | None:
    return None if word is None else word ^ _MASK


def _bit(word: int | None, position: int) -> int | None:
    return None if word is None else (word >> position) & 1


def _shown(valid: str, data: str, word: int | None) -> dict[str, int]:
    return {valid: 0} if word is None else {valid: 1, data: word}


def _sink_ready(c: Context, clock: int) -> bool:
    """Stalls that fill the queue, then every other clock or so, then every clock."""
    return bool(c.random.random() < ((clock // 40) % 3) / 2)


def paced_queue(c: Context) -> Case:
    queue, clocks = _Queue(3, 4, 4), list[Clock]([({"rst_i": 1}, {})])
    for clock in range(24 * c.vectors):
        word, sink_ready, allowed = _offer(c, queue, 0.4), _sink_ready(c, clock), clock > 5
        result = _inverse(queue.taken.get(clock - 1 - queue.latency))
        drive = {"rst_i": 0, "allow_i": int(allowed), "s_valid_i": int(word is not None), "s_data_i": word}
        drive |= {"m_ready_i": int(sink_ready), "valid_i": int(result is not None), "data_i": result}
        expect = {"s_ready_o": int(queue.ready), **_shown("m_valid_o", "m_data_o", _inverse(queue.offer))}
        clocks.append((drive, expect | _shown("valid_o", "data_o", queue.taken.get(clock - 1))))
        queue.step(clock, word, allowed, sink_ready)
    return c.case("paced_queue", clocks, IN_W=8, OUT_W=8, CLOCKS=queue.clocks, LATENCY=queue.latency)


def receiver_shell(c: Context) -> Case:
    """A vector's two low bits are its tlast and tuser. The channels come late, then in plenty."""
    channels, vectors, clocks = _Queue(4, 3, 4), _Queue(3, 5, 4), list[Clock]([({"rst": 1}, {})])
    heads: dict[int, int | None] = {}
    for clock in range(32 * c.vectors):
        channel, word = _offer(c, channels, 0.03 + (clock // 64) % 2), _offer(c, vectors, 0.4)
        sink_ready = _sink_ready(c, clock)
        state = _inverse(channels.taken.get(clock - 1 - channels.latency))
        result = _inverse(vectors.taken.get(clock - 1 - vectors.latency))
        drive = {"rst": 0, "s_axis_channel_tvalid": int(channel is not None), "s_axis_channel_tdata": channel}
        drive |= {
            "s_axis_tvalid": int(word is not None),
            "s_axis_tdata": word,
            "m_axis_tready": int(sink_ready),
        }
        drive |= {"s_axis_tlast": _bit(word, 0), "s_axis_tuser": _bit(word, 1)}
        drive |= {"state_valid_i": int(state is not None), "state_i": state}
        drive |= {"valid_i": int(result is not None), "data_i": result}

        expect = {"s_axis_channel_tready": int(channels.ready), "s_axis_tready": int(vectors.ready)}
        expect |= _shown("channel_valid_o", "channel_o", channels.taken.get(clock - 1))
        expect |= _shown("valid_o", "data_o", vectors.taken.get(clock - 2))
        expect |= _shown("valid_o", "state_o", _inverse(heads.get(clock - 2)))
        expect |= _shown("m_axis_tvalid", "m_axis_tdata", _inverse(vectors.offer))
        if vectors.offer is not None:
            expect |= {"m_axis_tlast": vectors.offer & 1, "m_axis_tuser": (vectors.offer >> 1) & 1}
        clocks.append((drive, expect))

        vectors.step(clock, word, channels.offer is not None, sink_ready)
        heads[clock] = channels.offer if clock in vectors.taken else None
        channels.step(clock, channel, True, _bit(vectors.taken.get(clock - 1), 0) == 1)
    timing = {"CLOCKS": vectors.clocks, "LATENCY": vectors.latency - 1}
    timing |= {"CHANNEL_CLOCKS": channels.clocks, "CHANNEL_LATENCY": channels.latency}
    return c.case("receiver_shell", clocks, "clk", CHANNEL_W=8, STATE_W=8, IN_W=8, OUT_W=8, **timing)


CASES = (paced_queue, receiver_shell)
