"""The model of an uplink's framing, against the stated rules. The RTL is held to that model."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pairbp_cosim.dut.framing import FRAME_CUT, LONG_FRAME, NO_CHANNEL, PACKET_CUT, SHORT_PACKET, Framing
from pairbp_cosim.stimulus.framing import FAULTS, Mark, frames_after, sound


def paired(made, store=4):
    """For each slot: each vector's flags, and its channel's slot and index there."""
    model, origins = (
        Framing(store),
        [(k, n) for k, slot in enumerate(made) for n in range(len(slot.channels))],
    )
    for mark in [*(mark for slot in made for mark in slot.channels), next(frames_after(made))]:
        model.channel(*mark)
    found = [[model.vector(*mark) for mark in slot.vectors] for slot in made]
    return [[(p.flags, None if p.channel is None else origins[p.channel]) for p in slot] for slot in found]


def right(k, width, symbols):
    return [(0, (k, n % width)) for n in range(width * symbols)]


@given(st.integers(0, 255), st.lists(st.tuples(st.integers(1, 4), st.integers(1, 3)), min_size=1))
def test_a_sound_packet_uses_its_frames_channels_in_turn(first, shapes):
    made = [sound(first + k, *shape) for k, shape in enumerate(shapes)]
    assert paired(made) == [right(k, *shape) for k, shape in enumerate(shapes)]


@pytest.mark.parametrize("port", ["channels", "vectors"])
@pytest.mark.parametrize("fault", FAULTS)
@given(st.integers(0, 255), st.sampled_from([0, 1, 3]), st.integers(0, 10**6))
def test_the_ports_fall_back_into_step_after_any_fault(port, fault, first, at, seed):
    """A number that is a little ahead is taken at its word, so the frames that it passes are lost."""
    made = [sound(first + k, 3, 2) for k in range(12)]
    made[at] = made[at]._replace(**{port: FAULTS[fault](random.Random(seed), getattr(made[at], port))})
    found = paired(made)
    spoilt = [
        k for k in range(12) if [(flags & ~PACKET_CUT, used) for flags, used in found[k]] != right(k, 3, 2)
    ]
    assert all(at <= k <= at + (4 if "number" in fault or "a little" in fault else 1) for k in spoilt)
    numbers = {(k, n): mark.number for k, slot in enumerate(made) for n, mark in enumerate(slot.channels)}
    for slot, vectors in zip(made, found, strict=True):
        for mark, (flags, used) in zip(slot.vectors, vectors, strict=True):
            assert flags & NO_CHANNEL if used is None else numbers[used] == mark.number


def test_each_fault_has_its_flag():
    no_tlast = [Mark(2, False)] * 2
    made = [
        sound(0, 5, 1),
        sound(1, 2, 1)._replace(vectors=sound(1, 3, 1).vectors),
        sound(2, 2, 1)._replace(channels=no_tlast, vectors=no_tlast),
        sound(3, 1, 2),
        sound(4, 1, 1)._replace(channels=[]),
        sound(5, 1, 1),
    ]
    assert [[flags for flags, _ in slot] for slot in paired(made)] == [
        [LONG_FRAME | NO_CHANNEL] * 5,
        [0, 0, SHORT_PACKET],
        [FRAME_CUT] * 2,
        [PACKET_CUT, 0],
        [NO_CHANNEL],
        [0],
    ]


def test_a_packet_waits_until_a_frame_is_complete():
    model = Framing(4)
    model.channel(7, False)
    assert model.vector(7, False) is None
    model.channel(7, True)
    assert model.vector(7, False) == (0, 0)
