"""An uplink's framing, sound and broken: the number and the tlast of each word on its input ports."""

import itertools
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pairbp.design.uplink import FRAME_NUMBERS

_USUAL_WIDTH, _MOST_SYMBOLS = 4, 3
_SOUND_BETWEEN = 2
_MOST_CLOCKS_A_FRAME = 1000


class Mark(NamedTuple):
    number: int
    last: bool


class Slot(NamedTuple):
    """A frame and its packet."""

    channels: list[Mark]
    vectors: list[Mark]


Fault = Callable[[random.Random, list[Mark]], list[Mark]]
"""It changes one port's share of a slot."""


def _run(number: int, length: int) -> list[Mark]:
    return [Mark(number % FRAME_NUMBERS, k == length - 1) for k in range(length)]


def _renumbered(low: int, high: int, whole: bool) -> Fault:
    def fault(rng: random.Random, marks: list[Mark]) -> list[Mark]:
        number, spoilt = (marks[0].number + rng.randint(low, high)) % FRAME_NUMBERS, rng.randrange(len(marks))
        return [
            mark._replace(number=number) if whole or k == spoilt else mark for k, mark in enumerate(marks)
        ]

    return fault


FAULTS: dict[str, Fault] = {
    "lost": lambda rng, marks: [],
    "repeated": lambda rng, marks: marks * 2,
    "without tlast": lambda rng, marks: [mark._replace(last=False) for mark in marks],
    "with a spare tlast": lambda rng, marks: [marks[0]._replace(last=True), *marks[1:]],
    "a word short": lambda rng, marks: marks[1:],
    "a word long": lambda rng, marks: [marks[0]._replace(last=False), *marks],
    "a little ahead": _renumbered(1, 4, whole=True),
    "a little behind": _renumbered(-4, -1, whole=True),
    "far ahead": _renumbered(5, 127, whole=True),
    "far behind": _renumbered(-128, -5, whole=True),
    "one corrupt number": _renumbered(1, 255, whole=False),
}


def fills_quickly(store: int, channel_clocks: int) -> bool:
    """Whether a bench with Python or Icarus in its loop has time for frames that fill the store."""
    return store * channel_clocks <= _MOST_CLOCKS_A_FRAME


def sound(number: int, width: int, symbols: int) -> Slot:
    return Slot(_run(number, width), _run(number, width * symbols))


def slots(rng: random.Random, store: int, fills_store: bool, rounds: int = 1) -> list[Slot]:
    """Each fault on each port, with sound slots between, and then faults in a row. The numbers wrap round.

    With `fills_store`, there are also frames of `store` channels, and of more.
    """
    numbers = itertools.count(FRAME_NUMBERS - 5)

    def usual(least: int = 1) -> Slot:
        width = min(rng.randint(least, _USUAL_WIDTH), store)
        return sound(next(numbers), width, rng.randint(1, _MOST_SYMBOLS))

    def broken(port: str, name: str) -> Slot:
        slot = usual(2)
        return slot._replace(**{port: FAULTS[name](rng, getattr(slot, port))})

    made, kinds = [usual()], list(itertools.product(Slot._fields, FAULTS))
    if fills_store:
        made += [sound(next(numbers), store + more, 1) for more in (0, 0, 0, 1, 0, 2)]
    for kind in kinds:
        made += [broken(*kind), *(usual() for _ in range(_SOUND_BETWEEN))]
    made += [broken(*rng.choice(kinds)) for _ in range(rounds * len(FAULTS))]
    return made + [usual() for _ in range(_SOUND_BETWEEN)]


def frames_after(made: list[Slot]) -> Iterator[Mark]:
    """Later frames, for ever. A packet whose frame was lost waits until one comes."""
    return (mark for number in itertools.count(made[-1].channels[-1].number + 1) for mark in _run(number, 1))
