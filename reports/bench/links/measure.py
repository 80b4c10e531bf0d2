"""Failed blocks and processor time of every receiver, on the same draws."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product

from reports.steps.common import Row, resumed

from ..timing import figure, on_cores, seconds
from .receivers import Receiver, receivers
from .uplink import Uplink

_BITS = 4, 6, 8
# By the channel and whether it is estimated: the first SNR of each modulation, and the step, in dB.
_WATERFALLS = {
    ("UMi", False): ((9.5, 16.5, 22.5), 2),
    ("UMi", True): ((13, 20, 26), 3),
    ("CDL-B", False): ((11, 18, 24), 2),
    ("CDL-B", True): ((13.5, 20.5, 26), 2),
}
_POINTS, _SLOTS_A_CALL, _CALLS_A_ROUND, _ROUNDS, _TIMED_ROUNDS = 3, 4, 4, 4, 5


@cache
def _built(model: str, bits: int) -> tuple[Uplink, dict[str, Receiver]]:
    link = Uplink(model, bits)
    return link, receivers(link)


def errors() -> list[Row]:
    """A row for each point. Each receiver has a digit for each slot: the blocks that failed."""
    points = [
        {"channel": model, "estimated": estimated, "bits": bits, "snr_db": first + k * step}
        for (model, estimated), (firsts, step) in _WATERFALLS.items()
        for (bits, first), k in product(zip(_BITS, firsts, strict=True), range(_POINTS))
    ]
    rounds = [
        [resumed(f"links {point} {turn}", partial(_failures, point, turn)) for point in points]
        for turn in range(_ROUNDS)
    ]
    return [
        point | {"failed": {name: "".join(part[name] for part in parts) for name in parts[0]}}
        for point, *parts in zip(points, *rounds, strict=True)
    ]


def _failures(point: Row, turn: int) -> dict[str, str]:
    link, contenders = _built(point["channel"], point["bits"])
    failed = dict.fromkeys(contenders, "")
    for seed in range(turn * _CALLS_A_ROUND, (turn + 1) * _CALLS_A_ROUND):
        sent, received = link.send(_SLOTS_A_CALL, seed, point["snr_db"], point["estimated"])
        for name, receiver in contenders.items():
            failed[name] += "".join(map(str, (receiver(received) != sent).any(-1).sum((1, 2)).tolist()))
    return failed


def times() -> Iterator[Row]:
    """Milliseconds a slot. The receivers take turns, and each keeps its best."""
    firsts, step = _WATERFALLS["UMi", True]
    for bits, first in zip(_BITS, firsts, strict=True):
        link, contenders = _built("UMi", bits)
        _, received = link.send(_SLOTS_A_CALL, 0, first + step, estimated=True)
        found: dict[str, list[tuple[float, float]]] = {name: [] for name in contenders}
        with on_cores(1):
            for _, (name, receiver) in product(range(_TIMED_ROUNDS), contenders.items()):
                found[name].append((seconds(partial(receiver, received)), receiver.detecting))
        for name, pairs in found.items():
            whole, detector = (figure(1e3 * min(part) / _SLOTS_A_CALL) for part in zip(*pairs, strict=True))
            yield {"bits": bits, "receiver": name, "detector_ms": detector, "whole_ms": whole}
