"""An uplink's frames, sound and broken, under the bench of its top. The monitor knows what each must give."""

import itertools
from collections.abc import Iterable, Iterator

from ..stimulus.framing import Mark, fills_quickly, frames_after, slots
from .rig import Rig
from .traffic import Marked


async def frames_pair_by_their_numbers(rig: Rig) -> None:
    """First the channels run ahead of the vectors, and then each packet waits for its frame."""

    def words(port: int, marks: Iterable[Mark]) -> Iterator[Marked]:
        lsb = len(rig.controls.ports[port].data) - 8
        return (
            (rig.random.choice(rig.distinct)[port] | (number << lsb), int(last)) for number, last in marks
        )

    rig.taken.ready.value, store = 1, rig.monitor.store
    made = slots(rig.random, store, fills_quickly(store, rig.channel_clocks))
    channels, vectors = ([mark for marks in port for mark in marks] for port in zip(*made, strict=True))
    rig.offers[0].start(words(0, itertools.chain(channels, frames_after(made))))
    await rig.refusal(4 * len(channels), 2 * rig.channel_latency + 200)
    rig.offers[1].start(words(1, vectors), (0, 0, 0, 1, 2, 3, rig.clocks + 1))
    await rig.offers[1].finished()
    await rig.monitor.drain()
    await rig.reset("after broken frames")
