"""The figures that head the page, each with the range of the cases that it covers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

_BASELINE = "Sionna LMMSE"


class Headline(NamedTuple):
    work: str
    unit: str
    figures: list[float]


def against_lmmse(rates: dict[str, float], name: str) -> float:
    return rates[name] / rates[_BASELINE]


def receiver_ratios(found: dict[str, dict[str, float]]) -> list[float]:
    """All against one rate: Sionna's on the first link, 16-QAM with a new channel for each vector."""
    first, *_ = found.values()
    return [rates["pairbp"] / first["sionna"] for rates in found.values()]


def design_share(rates: dict[str, float]) -> float:
    """The percentage of a simulation's time that is not the harness's."""
    return 100 * (1 - rates["whole"] / rates["harness"])


def headlines(figures: dict[str, Any]) -> list[Headline]:
    return [*_rates(figures), *_costs(figures)]


def _rates(figures: dict[str, Any]) -> Iterator[Headline]:
    for name in ("BP3 fixed", "BP2 fixed", "BP3 float", "BP2 float"):
        ratios = [against_lmmse(rates, name) for rates in figures["detectors"].values()]
        yield Headline(f"{name}, qpsk and qam16, against Sionna's LMMSE", "×", ratios)
    for step, name in (("receiver", "receiver BP3"), ("layered", "layered")):
        alone, *shared = receiver_ratios(figures[step])
        yield Headline(f"{name} fixed, qam16, against Sionna's LMMSE", "×", [alone])
        yield Headline(
            "the same with 12 vectors a channel, qam16 to qam256, against LMMSE at qam16", "×", shared
        )
    decoder = figures["decoder"]["pairbp"] / max(figures["decoder"]["sionna"].values())
    yield Headline("DVB-S2 3/4 decoding, against Sionna's `LDPCBPDecoder`", "×", [decoder])
    alone, *coded = (times["sum-product"] / times["int16"] for times in figures["int16"].values())
    yield Headline("the decoder `int16`, against sum-product", "×", [alone])
    yield Headline("a coded sweep with it, against the same with sum-product", "×", coded)
    sweeps = [rates["sweep"] / rates["detector"] for rates in figures["sweeps"].values()]
    yield Headline("an uncoded sweep, against its detector alone", "×", sweeps)
    shares = [design_share(rates) for rates in figures["simulator"].values()]
    yield Headline("Verilator: time in the simulated design", "%", shares)
    gains = [times["one"] / times["two"] for times in figures["cores"]["sweeps"].values()]
    yield Headline("a sweep on two cores, against one", "×", gains)


def _costs(figures: dict[str, Any]) -> Iterator[Headline]:
    growths = [last / middle for _, middle, last in map(dict.values, figures["growth"].values())]
    yield Headline("time a vector, in a run ten times as long", "×", growths)
    short, long = figures["memory"]["sweep"].values()
    yield Headline("a sweep's peak memory", " MB", [short, long])
    yield Headline("the same at 10⁷ vectors, against 10⁶", "×", [long / short])
    more = [
        100 * call["more"] / (call["input"] + call["output"]) for call in figures["memory"]["detect"].values()
    ]
    yield Headline("`detect`'s memory beyond its input and output", "%", more)
    times = figures["start_up"]
    yield Headline("`pairbp --help`", " s", [times["help"]])
    yield Headline("a small `pairbp detect`", " s", [times["warm float"], times["warm fixed"]])
    yield Headline("the first ever, which compiles", " s", [times["first float"], times["first fixed"]])
