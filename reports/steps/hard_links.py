"""Where `detect` must be right or warn: nearly singular channels, and an H that does not explain y."""

import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pairbp import PairbpWarning, detect
from pairbp.arrays import Complexes, Floats, Ints
from pairbp.mimo.channels import Channels
from pairbp.mimo.constellations import constellation

from .common import Row, load_rows, markdown, resumed, save_rows
from .receiver_range import NAMES

_VECTORS = 50_000
_Change = Callable[[Complexes], Complexes]


class Drawn(NamedTuple):
    y: Complexes
    H: Complexes
    noise: dict[str, Any]
    sent: Ints


def _antenna(gain: float) -> _Change:
    return lambda H: H * np.r_[gain, np.ones(H.shape[1] - 1)][:, None]


def _direct_path(H: Complexes) -> Complexes:
    """Rician, with K = 30 dB. The path's phases are another channel's."""
    phases = (H / abs(H))[::-1]
    return np.asarray((1000**0.5 * phases[:, :, :1] * phases[:, :1] + H) / 1001**0.5)


def _kronecker(H: Complexes) -> Complexes:
    rx, tx = Channels.kronecker(H.shape[1], H.shape[2], 0.95, 0.95).mixing or ()
    return np.asarray(rx @ H @ tx.T)


INTERFERER = "an interferer 50 dB over the noise"
_CHANNELS: dict[str, _Change] = {
    "Rayleigh": lambda H: H,
    "a dead antenna": _antenna(0),
    **{f"an antenna {db} dB louder": _antenna(10 ** (db / 20)) for db in (15, 20, 25, 40)},
    INTERFERER: lambda H: H,
    "Rician, K = 30 dB": _direct_path,
    "Kronecker 0.95": _kronecker,
}
_FURTHER: dict[str, _Change] = {
    "an antenna 30 dB louder": _antenna(10**1.5),
    "a stream 30 dB louder": lambda H: H * [10**1.5, 1, 1, 1],
    "a stream 40 dB louder": lambda H: H * [100, 1, 1, 1],
}
"""For the layered search, which tolerates more."""
_SINGULAR = [
    ("Rayleigh", 60, 0),
    *(("a dead antenna", snr_db, 0) for snr_db in (35, 40, 50)),
    *((f"an antenna {db} dB louder", 20, 0) for db in (15, 20, 25, 40)),
    (INTERFERER, 40, 0),
    *(("Rician, K = 30 dB", snr_db, off) for snr_db, off in ((35, 0), (40, 0), (50, 0), (50, 2))),
    *(("Kronecker 0.95", snr_db, off) for snr_db, off in ((35, 0), (40, 0), (50, 0), (50, 1))),
]
"""The channels, the SNR, and how many of the four streams are off."""
_MISTAKES: dict[str, _Change] = {
    "I and Q exchanged": lambda H: 1j * H.conj(),
    "antennas permuted": lambda H: np.roll(H, 1, axis=1),
    "transposed": lambda H: H.mT,
}


def draw(
    channels: str, modulation: str, snr_db: float, size: tuple[int, int], vectors: int, seed: int = 0
) -> Drawn:
    rng, symbols, noise_var = np.random.default_rng(seed), constellation(modulation), 10 ** (-snr_db / 10)
    H = (_CHANNELS | _FURTHER)[channels](Channels(*size).draw(rng, vectors))
    sent = rng.integers(1 << symbols.bits, size=(vectors, size[1]))
    y = H @ symbols.points[sent, None] + noise_var**0.5 * Channels(size[0], 1).draw(rng, vectors)
    noise: dict[str, Any] = {"noise_var": noise_var}
    if channels == INTERFERER:
        direction = (1e5 * noise_var) ** 0.5 * Channels(size[0], 1).draw(rng, vectors)
        y += direction * Channels(1, 1).draw(rng, vectors)
        noise = {"noise_cov": direction @ direction.conj().mT + noise_var * np.eye(size[0])}
    return Drawn(y[..., 0], H, noise, symbols.labels[sent])


def detect_and_warn(link: Drawn, **options: Any) -> tuple[Floats, bool]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PairbpWarning)
        return detect(link.y, link.H, **link.noise, **options), bool(caught)


def _singular(channels: str, snr_db: float, off: int) -> Row:
    link, on = draw(channels, "qam16", snr_db, (4, 4 - off), _VECTORS), 4 - off
    link = link._replace(H=np.pad(link.H, [(0, 0), (0, 0), (0, off)]))
    receiver: dict[str, Any] = {"preset": "receiver", "bits": [4] * on + [0] * off}
    runs = {
        "float": receiver,
        "fixed": receiver | {"engine": "fixed"},
        "err_var": receiver | {"engine": "fixed", "err_var": 1e-4 * abs(link.H) ** 2},
        "tuned float": {},
        "tuned fixed": {"engine": "fixed"},
    }
    row: Row = {"channels": channels, "snr_db": snr_db, "off": off}
    for name, options in runs.items():
        if not off or "bits" in options:
            llr, warned = detect_and_warn(link, **options)
            row[name] = [float(((llr[:, :on] < 0) != link.sent).mean()), warned]
    return row


def _least_snr(mistake: str, size: tuple[int, int], modulation: str) -> int | None:
    """From which, in steps of 2 dB up to 30, ten batches of 1,024 vectors all warn."""

    def warns(snr_db: int, seed: int) -> bool:
        link = draw("Rayleigh", modulation, snr_db, size, 1024, seed)
        return detect_and_warn(
            link._replace(H=_MISTAKES[mistake](link.H)), modulation=modulation, detector="mmse"
        )[1]

    least = None
    for snr_db in range(30, -1, -2):
        if not all(warns(snr_db, seed) for seed in range(10)):
            break
        least = snr_db
    return least


def _wrong(size: tuple[int, int], modulation: str) -> Row:
    possible = [mistake for mistake in _MISTAKES if mistake != "transposed" or size[0] == size[1]]
    return {"size": size, "modulation": modulation} | {
        each: _least_snr(each, size, modulation) for each in possible
    }


def _false_alarms() -> Row:
    """In floating point, where only the description of a link is checked."""
    sizes = (1, 1), (1, 2), (2, 2), (2, 4), (4, 4), (8, 8), (16, 3)
    links = list(product(_CHANNELS, ("bpsk", *NAMES), (-10, 0, 10, 20, 40, 70), sizes, (1, 8, 100)))
    warned = sum(
        detect_and_warn(draw(*link, seed), modulation=link[1], detector="mmse")[1]
        for seed, link in enumerate(links)
    )
    return {"links": len(links), "warned": warned}


def hard_links() -> None:
    save_rows(
        "receiver/singular.jsonl", [resumed(f"{case}", partial(_singular, *case)) for case in _SINGULAR]
    )
    cases = product([(2, 2), (4, 4), (8, 2), (2, 4)], ("qpsk", "qam256"))
    save_rows("receiver/wrong.jsonl", [resumed(f"{case}", partial(_wrong, *case)) for case in cases])
    save_rows("receiver/sound.jsonl", [resumed("sound links", _false_alarms)])


def _rate(found: list[Any] | None) -> str:
    if found is None:
        return ""
    rate, warned = found
    return (f"{rate:.1e}" if rate else "0") + (", warns" if warned else "")


def tables() -> list[str]:
    columns = {
        "float": "receiver, float",
        "fixed": "fixed",
        "err_var": "fixed, with `err_var`",
        "tuned float": "tuned, float",
        "tuned fixed": "fixed",
    }
    singular = [
        [row["channels"], row["snr_db"], 4 - row["off"], *(_rate(row.get(name)) for name in columns)]
        for row in load_rows("receiver/singular.jsonl")
    ]
    wrong = [
        [
            "x".join(map(str, row["size"])),
            NAMES[row["modulation"]],
            *("never" if (least := row.get(mistake, "")) is None else least for mistake in _MISTAKES),
        ]
        for row in load_rows("receiver/wrong.jsonl")
    ]
    sound = [[row["links"], row["warned"]] for row in load_rows("receiver/sound.jsonl")]
    return [
        markdown(["channels", "SNR, dB", "streams", *columns.values()], singular),
        markdown(["size", "", *_MISTAKES], wrong),
        markdown(["sound links", "warnings"], sound),
    ]
