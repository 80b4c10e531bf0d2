"""Each target, judged on the worst of the figures that it covers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

_BASELINE = "Sionna LMMSE"


class Target(NamedTuple):
    work: str
    bound: float
    at_least: bool
    unit: str
    figures: list[float]

    @property
    def met(self) -> bool:
        return min(self.figures) >= self.bound if self.at_least else max(self.figures) <= self.bound


def against_lmmse(rates: dict[str, float], name: str) -> float:
    return rates[name] / rates[_BASELINE]


def design_share(rates: dict[str, float]) -> float:
    """The percentage of a simulation's time that is not the harness's."""
    return 100 * (1 - rates["whole"] / rates["harness"])


def targets(figures: dict[str, Any]) -> list[Target]:
    return [*_rates(figures), *_costs(figures)]


def _rates(figures: dict[str, Any]) -> Iterator[Target]:
    for name, modulations, bound in (
        ("BP3 fixed", ["qpsk"], 5),
        ("BP3 fixed", ["qam16"], 4),
        ("BP2 fixed", ["qpsk", "qam16"], 1),
        ("BP3 float", ["qpsk", "qam16"], 1),
    ):
        ratios = [against_lmmse(figures["detectors"][modulation], name) for modulation in modulations]
        yield Target(f"{name}, {' and '.join(modulations)}, against Sionna's LMMSE", bound, True, "×", ratios)
    decoder = figures["decoder"]["pairbp"] / max(figures["decoder"]["sionna"].values())
    yield Target("DVB-S2 3/4 decoding, against Sionna's `LDPCBPDecoder`", 20, True, "×", [decoder])
    sweeps = [rates["sweep"] / rates["detector"] for rates in figures["sweeps"].values()]
    yield Target("an uncoded sweep, against its detector alone", 0.5, True, "×", sweeps)
    shares = [design_share(rates) for rates in figures["simulator"].values()]
    yield Target("Verilator: time in the simulated design", 80, True, "%", shares)
    gains = [times["one"] / times["two"] for times in figures["cores"]["sweeps"].values()]
    yield Target("a sweep on two cores, against one", 1.8, True, "×", gains)


def _costs(figures: dict[str, Any]) -> Iterator[Target]:
    growths = [last / middle for _, middle, last in map(dict.values, figures["growth"].values())]
    yield Target("time a vector, in a run ten times as long", 1.2, False, "×", growths)
    short, long = figures["memory"]["sweep"].values()
    yield Target("a sweep's peak memory", 500, False, " MB", [short, long])
    yield Target("the same at 10⁷ vectors, against 10⁶", 1.1, False, "×", [long / short])
    more = [
        100 * call["more"] / (call["input"] + call["output"]) for call in figures["memory"]["detect"].values()
    ]
    yield Target("`detect`'s memory beyond its input and output", 10, False, "%", more)
    times = figures["start_up"]
    yield Target("`pairbp --help`", 0.3, False, " s", [times["help"]])
    yield Target("a small `pairbp detect`", 2, False, " s", [times["warm float"], times["warm fixed"]])
    yield Target(
        "the first ever, which compiles", 45, False, " s", [times["first float"], times["first fixed"]]
    )
