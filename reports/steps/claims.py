"""Each claim of the paper beside its measurement, and Table I. The verdicts follow from the data."""

import math
from collections.abc import Iterator

from pairbp import operation_count

from .common import Row, markdown
from .experiments import ALPHABETS, ANTENNAS, GAUSSIAN_ITERATIONS, ITERATIONS, LINKS, load
from .thresholds import link_curves, snr

Claim = tuple[str, str, bool]

_ABOUT_DB = 0.25
"""How near a measurement must be to a figure that the paper gives as approximate."""
_SAME_DB = 0.1
_STATED_GAPS = {"BP2": (0.1, 0.75, 1.0), "BP3": (0.3, 1.0, 0.7)}
_PRINTED = {
    "mmse": (5988, 2216),
    "ml": (1_454_080, 11_337_728),
    "bp2": (61_032, 102_648),
    "bp3": (27_984, 76_632),
}


def _listed(values: list[float], digits: int = 2) -> str:
    return ", ".join("never" if math.isinf(value) else f"{value:.{digits}f}" for value in values)


def _snr_or_never(row: Row) -> float:
    return math.inf if row["thresholds"][0]["db"] is None else snr(row)


def _bers(row: Row) -> dict[float, float]:
    return {db: e / bits for db, e, bits in zip(row["snr_db"], row["errors"], row["bits"], strict=True)}


def _coded() -> Iterator[Claim]:
    links, asides = link_curves(), load("asides")
    for detector, gaps in _STATED_GAPS.items():
        for link, stated in zip(LINKS, gaps, strict=True):
            own = snr(links[link][f"{detector}, paper"])
            gap, halved = own - snr(links[link]["ML"]), own - snr(asides[f"halved ML, {link}"])
            measured = f"{gap:.2f} dB; {halved:.2f} from ML with halved LLRs"
            yield f"{link}: {detector} is about {stated} dB from ML", measured, abs(gap - stated) <= _ABOUT_DB
    gains = [snr(links["6x6 QPSK"]["MMSE"]) - snr(links["6x6 QPSK"][f"BP{n}, paper"]) for n in (2, 3)]
    yield (
        "6x6 QPSK: BP2 and BP3 gain about 3.5 dB on MMSE",
        f"{_listed(gains)} dB",
        max(gains) >= 3.5 - _ABOUT_DB,
    )
    lead = snr(links["4x4 16-QAM"]["BP2, paper"]) - snr(links["4x4 16-QAM"]["BP3, paper"])
    yield "4x4 16-QAM: BP3 beats BP2", f"by {lead:.2f} dB", lead > 0

    bpsk = load("bpsk")
    lead = snr(bpsk["BP2, paper"]) - snr(bpsk["MRF"])
    yield "BPSK: the MRF is almost the same as BP2", f"the MRF leads by {lead:.2f} dB", abs(lead) <= _ABOUT_DB
    mrf, *ours = (_snr_or_never(asides[name]) for name in ("MRF", "BP2, paper", "BP3, paper"))
    measured = f"thresholds of MRF, BP2 and BP3: {_listed([mrf, *ours])} dB"
    yield "4-PAM: the MRF fails, where BP2 and BP3 work", measured, math.isinf(mrf) and max(ours) < math.inf


def _convergence() -> Iterator[Claim]:
    rows = load("antennas") | load("alphabets")

    def snrs(detector: str, link: str) -> dict[int, float]:
        return {laps: _snr_or_never(rows[f"{detector}, {link}, {laps}"]) for laps in ITERATIONS}

    def needed(detector: str, link: str) -> float:
        found = snrs(detector, link)
        return min(laps for laps, db in found.items() if db <= min(found.values()) + _SAME_DB)

    def harm(detector: str, link: str) -> float:
        """The most that any more iterations cost."""
        found = snrs(detector, link)
        return max(found[more] - found[fewer] for fewer in found for more in found if more >= fewer)

    ring, array = ([needed(detector, link) for link in ANTENNAS] for detector in ("BP3", "BP2"))
    measured = f"at M = 4, 6, 8, BP3 needs {_listed(ring, 0)} and BP2 {_listed(array, 0)}"
    alike = all(max(laps) - min(laps) <= 1 for laps in (ring, array))
    yield "The iterations needed hardly depend on the antennas", measured, alike
    ring = [needed("BP3", link) for link in ALPHABETS]
    yield (
        "BP3 needs more iterations for larger alphabets",
        f"at m = 2 to 5: {_listed(ring, 0)}",
        ring[-1] > ring[0],
    )
    array, harms = ([rule("BP2", link) for link in ALPHABETS] for rule in (needed, harm))
    yield (
        "BP2 gains nothing after 3 or 4 iterations",
        f"at m = 2 to 5 it needs {_listed(array, 0)}",
        max(array) <= 4,
    )
    measured = f"at m = 2 to 5, by up to {_listed(harms)} dB"
    yield "More iterations harm BP2, most for large alphabets", measured, harms[-1] > max(harms[0], _SAME_DB)
    worst = max(harm("BP3", link) for link in (*ANTENNAS, *ALPHABETS))
    yield "More iterations never harm BP3", f"by {worst:.2f} dB at most", worst <= _SAME_DB
    found = snrs("BP3", "m = 4")
    gain = found[6] - found[12]
    yield "16-QAM: BP3 gains under 0.1 dB from 6 to 12 iterations", f"{gain:.2f} dB", gain < 0.1


def _uncoded() -> Iterator[Claim]:
    curves = load("uncoded")
    bers = [_bers(curves[name])[8] for name in ("ML", "BP2, paper", "BP3, paper", "MMSE")]
    measured = "BER at 8 dB: " + ", ".join(f"{ber:.1e}" for ber in bers)
    yield "Uncoded, the order is still ML, BP2, BP3, MMSE", measured, bers == sorted(bers)

    curves = load("gaussian")

    def ratios(laps: int, db: float) -> list[float]:
        return [_bers(curves[f"GBP{n}, {laps}"])[db] / _bers(curves["MMSE"])[db] for n in (2, 3)]

    _, few, _, most = GAUSSIAN_ITERATIONS
    settled, easy, hard = ratios(most, 10), ratios(few, 10), ratios(few, 25)
    measured = f"BER over MMSE's at 10 dB, {most} iterations: {_listed(settled)}"
    yield "GBP2 and GBP3 reach the error rate of MMSE", measured, max(settled) < 1.05
    measured = f"the same with {few} iterations: {_listed(easy)} at 10 dB and {_listed(hard)} at 25 dB"
    yield "They need more iterations at high SNR", measured, min(hard) > max(easy)
    yield "GBP2 converges faster than GBP3", f"those ratios at 25 dB: {_listed(hard)}", hard[0] < hard[1]


def _table_one() -> str:
    rows = []
    for detector, printed in _PRINTED.items():
        laps = {"bp2": 4, "bp3": 6}.get(detector)
        counts = [operation_count(detector, *size, laps).total for size in ((6, "qpsk"), (4, "qam16"))]
        rows.append(
            [detector.upper(), *(f"{n:,}" for pair in zip(counts, printed, strict=True) for n in pair)]
        )
    return markdown(["detector", "6x6 QPSK", "as printed", "4x4 16-QAM", "as printed"], rows)


def tables() -> list[str]:
    claims = [*_coded(), *_convergence(), *_uncoded()]
    rows = [[claim, measured, "yes" if holds else "**no**"] for claim, measured, holds in claims]
    return [markdown(["the paper says", "measured", "holds"], rows), _table_one()]
