"""What the uplink's fixed point loses from raw words, and how far its SINR and its flags can be trusted."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from pairbp import Design, detect, detect_words, receive
from pairbp.arrays import Complexes, Floats, Ints
from pairbp.mimo.constellations import constellation
from pairbp.soundness import unwatched

from .common import Row, load_rows, markdown, resumed, save_rows

_CHANNELS, _SYMBOLS, _FULL_SCALE, _LEAST_NOISE = 400, 12, 1 << 15, 30
_MODES, _LEVELS_DBFS = ((2, 0.15), (4, 0.5), (6, 0.65), (8, 0.9)), (-14, -28, -42)
"""Bits a symbol with a code's rate, and y's mean power."""
_MOST_LLR = 16
_LINKS = [(4, None, 0), (4, 10, 0), (4, 30, 0), (16, 30, 12)]
"""Antennas, an interferer's dB over the noise, and the samples of its covariance, or 0 if that is exact."""
_SNRS_DB = (-10, 0, 10, 20, 30, 35, 45)


class Slot(NamedTuple):
    y: Complexes
    H: Complexes
    R: Complexes
    signs: Ints
    noise_var: float


def _slot(
    snr_db: float,
    rx: int = 4,
    interferer_db: float | None = None,
    samples: int = 0,
    bits: tuple[int, ...] = (8,) * 4,
    shaped: Callable[[Complexes], Complexes] = lambda H: H,
    fades: bool = True,
) -> Slot:
    """The same draws at every SNR. The axes are symbols and subcarriers."""
    rng, noise_var, symbols = np.random.default_rng(0), 10 ** (-snr_db / 10), constellation("qam256")

    def gaussian(*shape: int) -> Complexes:
        return np.asarray(rng.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5)

    H = shaped(gaussian(1, _CHANNELS, rx, len(bits)))
    path = gaussian(1, _CHANNELS, rx, 1)
    path = path if fades else path / np.sqrt(np.mean(abs(path) ** 2, axis=2, keepdims=True))
    path *= 0 if interferer_db is None else 10 ** (interferer_db / 20)
    sent = rng.integers(1 << np.array(bits), size=(_SYMBOLS, _CHANNELS, len(bits)))
    x = symbols.points_by_bits[np.array(bits), sent]
    noise = path * gaussian(_SYMBOLS, _CHANNELS, 1, 1) + gaussian(_SYMBOLS, _CHANNELS, rx, 1)
    seen = (
        path * gaussian(1, _CHANNELS, 1, samples) + gaussian(1, _CHANNELS, rx, samples) if samples else path
    )
    R = np.eye(rx) + seen @ seen.conj().swapaxes(-1, -2) / max(samples, 1)
    y = (H @ x[..., None] + noise * noise_var**0.5)[..., 0]
    return Slot(y, H, R * noise_var, 1 - 2 * symbols.labels[sent, : bits[0]], noise_var)


def _design(slot: Slot, detector: str = "layered") -> Design:
    return Design.default(*slot.H.shape[-2:], "qam256", detector, preset="uplink")


def _information(slot: Slot, llr: Floats) -> float:
    """In bits a coded bit, at the LLRs' best scale."""
    llr = llr[..., : slot.signs.shape[-1]].clip(-_MOST_LLR, _MOST_LLR)
    lost = minimize_scalar(lambda scale: np.logaddexp(0, -scale * slot.signs * llr).mean(), bounds=(0.05, 2))
    return float(1 - lost.fun / np.log(2))


def _floating(slot: Slot) -> Floats:
    return detect(slot.y, slot.H, noise_cov=slot.R, design=_design(slot), bits=[slot.signs.shape[-1]] * 4)


def _losses(rx: int, interferer_db: float | None, samples: int, bits: int, rate: float) -> Row:
    """At each level, the information that fixed point lacks beside floating point's, in dB."""
    draw = partial(_slot, rx=rx, interferer_db=interferer_db, samples=samples, bits=(bits,) * 4)

    def floating(snr_db: float) -> float:
        return _information(slot := draw(snr_db), _floating(slot))

    snr_db = brentq(lambda snr_db: floating(snr_db) - rate, -25, 60, xtol=0.2)
    slot, exact, row = draw(snr_db), floating(snr_db), dict[str, object]()
    slope, power = (exact - floating(snr_db - 0.5)) / 0.5, np.mean(abs(slot.y) ** 2)
    for wanted in _LEVELS_DBFS:
        gain = max(_FULL_SCALE * 10 ** (wanted / 20) / power**0.5, (_LEAST_NOISE / slot.noise_var) ** 0.5)
        parts = (slot.y * gain, 15), (slot.H * gain, 15), (slot.R * gain**2, 31)
        words = [
            np.rint(np.stack([x.real, x.imag], -1)).clip(-(2**n), 2**n - 1).astype(int) for x, n in parts
        ]
        design, same = _design(slot), Slot(*(part @ [1, 1j] for part in words), *slot[3:])
        llr = detect_words(*words, design, bits=[bits] * 4) * design.formats.llr.lsb
        lost = _information(slot, _floating(same)) - _information(slot, llr)
        row[str(wanted)] = 10 * np.log10(gain**2 * power / _FULL_SCALE**2), lost / slope
    link = {"rx": rx, "interferer": interferer_db, "samples": samples, "bits": bits, "rate": rate}
    return link | {"snr": snr_db} | row


def _report(bits: tuple[int, ...], interferer_db: float | None, fades: bool, snr_db: float) -> Row:
    slot = _slot(snr_db, 4, interferer_db, bits=bits, fades=fades)
    link = {"noise_cov": slot.R, "design": _design(slot), "bits": bits}
    got, true = (receive(slot.y, slot.H, engine=engine, **link) for engine in ("fixed", "float"))
    wrong = receive(slot.y, np.roll(slot.H, 1, axis=1), engine="fixed", **link)
    within = (true.sinr_db >= -10) & (true.sinr_db <= 35)
    return {
        "bits": bits,
        "interferer": interferer_db,
        "fades": fades,
        "snr": snr_db,
        "sinr_error": float(np.max(abs(got.sinr_db - true.sinr_db)[within], initial=0)),
        "sound": float((got.clipped | got.out_of_range | got.misfit).mean()),
        "wrong": float(wrong.misfit.mean()),
    }


_HARD: dict[str, tuple[float, float | None, Callable[[Complexes], Complexes]]] = {
    "a dead antenna": (50, None, lambda H: H * np.array([1, 1, 1, 1e-2])[:, None]),
    "a stream 30 dB louder": (32, None, lambda H: H * [10**1.5, 1, 1, 1]),
    "a stream 50 dB louder": (32, None, lambda H: H * [10**2.5, 1, 1, 1]),
    "a direct path 30 dB up": (32, None, lambda H: H + 10**1.5),
    "an interferer 30 dB over the noise": (50, 30, lambda H: H),
    "an interferer 50 dB over the noise": (50, 50, lambda H: H),
    "nothing": (70, None, lambda H: H),
}


def _hard(name: str, detector: str) -> Row:
    snr_db, interferer_db, shaped = _HARD[name]
    slot = _slot(snr_db, 4, interferer_db, shaped=shaped)
    link = {"noise_cov": slot.R, "design": _design(slot, detector)}
    got, true = receive(slot.y, slot.H, engine="fixed", **link), detect(slot.y, slot.H, **link)
    fixed, floating = (((llr < 0) != (slot.signs < 0)).mean((-1, -2)) for llr in (got.llr, true))
    quiet = ~(got.out_of_range | got.clipped)
    rates = {"float": floating, "fixed": fixed, "flagged": ~quiet}
    rates |= {"quiet_float": floating * quiet, "quiet_fixed": fixed * quiet}
    return {"link": name, "detector": detector, "snr": snr_db} | {
        k: float(v.mean()) for k, v in rates.items()
    }


def uplink() -> None:
    cases: dict[str, list[Callable[[], Row]]] = {
        "loss": [partial(_losses, *link, *mode) for link in _LINKS for mode in _MODES],
        "report": [
            partial(_report, *link, snr)
            for link in (
                ((8,) * 4, None, True),
                ((8,) * 4, 30, False),
                ((8,) * 4, 30, True),
                ((4,) * 4, None, True),
                ((8, 8), None, True),
                ((8,), None, True),
            )
            for snr in _SNRS_DB
        ],
        "hard": [partial(_hard, name, detector) for detector in ("layered", "bp3") for name in _HARD],
    }
    with unwatched():
        for name, steps in cases.items():
            rows = [resumed(f"uplink {name} {k}", step) for k, step in enumerate(steps)]
            save_rows(f"uplink/{name}.jsonl", rows)


def _interferer(row: Row) -> str:
    if row["interferer"] is None:
        return "none"
    return f"{row['interferer']} dB" + ", not fading" * (not row.get("fades", True))


def _loss_table() -> str:
    def cell(wanted: int, level: float, loss: float) -> str:
        return f"{loss:.2f}" + f" at {level:.0f}" * (level > wanted + 0.5)

    rows = [
        [
            *(r["rx"], _interferer(r), f"{r['samples']} samples" if r["samples"] else "exact"),
            *(
                r["bits"],
                r["rate"],
                f"{r['snr']:.1f}",
                *(cell(level, *r[str(level)]) for level in _LEVELS_DBFS),
            ),
        ]
        for r in load_rows("uplink/loss.jsonl")
    ]
    levels = (f"loss in dB at {level} dBFS" for level in _LEVELS_DBFS)
    return markdown(
        ["antennas", "interferer", "covariance", "bits a symbol", "rate", "SNR in dB", *levels], rows
    )


def _by_snr(key: str, form: str) -> str:
    rows: dict[tuple[int, int, str], list[str]] = {}
    for r in load_rows("uplink/report.jsonl"):
        rows.setdefault((len(r["bits"]), r["bits"][0], _interferer(r)), []).append(format(r[key], form))
    heading = ["streams", "bits a symbol", "interferer", *(f"{snr} dB" for snr in _SNRS_DB)]
    return markdown(heading, [[*link, *cells] for link, cells in rows.items()])


def tables() -> list[str]:
    hard = [
        [
            *(r["detector"], r["link"], r["snr"], f"{r['float']:.1e}", f"{r['fixed']:.1e}"),
            *(f"{r['flagged']:.0%}", f"{r['quiet_float']:.1e}", f"{r['quiet_fixed']:.1e}"),
        ]
        for r in load_rows("uplink/hard.jsonl")
    ]
    heading = ["detector", "beyond Rayleigh fading", "SNR in dB", "BER, float", "BER, fixed", "flagged"]
    return [
        _loss_table(),
        *(_by_snr("sinr_error", ".2f"), _by_snr("sound", ".1%"), _by_snr("wrong", ".0%")),
        markdown([*heading, "unflagged, float", "unflagged, fixed"], hard),
    ]
