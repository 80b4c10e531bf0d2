"""The tables of reports/speed.md, in their order on the page."""

from typing import Any

from reports.steps.common import markdown

from .summary import Headline, against_lmmse, design_share, headlines, receiver_ratios


def tables(figures: dict[str, Any]) -> list[str]:
    return [
        markdown(["work", "measured"], [[line.work, _span(line)] for line in headlines(figures)]),
        _machines(figures["machines"]),
        *(
            _detectors(modulation, rates, figures["thresholds"][modulation])
            for modulation, rates in figures["detectors"].items()
        ),
        _receiver(figures["receiver"], {"pairbp": "BP3 fixed", "sionna": "LMMSE"}),
        _receiver(figures["layered"], {"pairbp": "layered fixed", "sionna": "LMMSE", "k_best": "K-best 64"}),
        _decoders(figures["decoder"]),
        _int16(figures["int16"]),
        _sweeps(figures["sweeps"]),
        _cores(figures["cores"]),
        _growth(figures["growth"]),
        _simulator(figures["simulator"]),
        _memory(figures["memory"]),
        _start_up(figures["start_up"]),
        _csv_files(figures["csv_files"]),
        _spec_engine(figures["spec_engine"]),
        _tracing(figures["tracing"]),
        _release(figures["release"]),
    ]


def _number(value: float) -> str:
    """To three significant digits."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def _span(line: Headline) -> str:
    return " to ".join(dict.fromkeys(map(_number, (min(line.figures), max(line.figures))))) + line.unit


def _machines(by_step: dict[str, dict[str, str]]) -> str:
    steps: dict[tuple[str, ...], list[str]] = {}
    for step, machine in by_step.items():
        steps.setdefault(tuple(machine.values()), []).append(f"`{step}`")
    rows = [[", ".join(names), *machine] for machine, names in steps.items()]
    return markdown(["steps", "processor", "software"], rows)


def _detectors(modulation: str, rates: dict[str, float], thresholds: dict[str, dict[str, float]]) -> str:
    spread = "{median:.2f} ({least:.2f} to {most:.2f})"
    rows = [
        [name, _number(rate), _number(against_lmmse(rates, name)), spread.format(**thresholds[name])]
        for name, rate in rates.items()
    ]
    return markdown([f"4x4 {modulation}", "vectors/s", "against LMMSE", "threshold, dB"], rows)


def _receiver(found: dict[str, dict[str, float]], sides: dict[str, str]) -> str:
    ratios = receiver_ratios(found)
    rows = [
        [
            name,
            *(_number(rates[side]) if side in rates else "" for side in sides),
            _number(ratio),
        ]
        for (name, rates), ratio in zip(found.items(), ratios, strict=True)
    ]
    return markdown(
        ["4x4", *(f"{side}, vectors/s" for side in sides.values()), "against the first LMMSE"], rows
    )


def _decoders(found: dict[str, Any]) -> str:
    rates = {"pairbp": found["pairbp"]} | {f"Sionna, {name}": rate for name, rate in found["sionna"].items()}
    rows = [[name, _number(rate)] for name, rate in rates.items()]
    return markdown([f"decoder, {found['iterations']} iterations", "frames/s"], rows)


def _int16(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [name, *map(_number, (*times.values(), times["sum-product"] / times["int16"]))]
        for name, times in found.items()
    ]
    return markdown(["work", "sum-product, s", "`int16`, s", "ratio"], rows)


def _sweeps(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [name, *map(_number, (rates["detector"], rates["sweep"], rates["sweep"] / rates["detector"]))]
        for name, rates in found.items()
    ]
    return markdown(["sweep", "`detect`, vectors/s", "`ber`, vectors/s", "ratio"], rows)


def _cores(found: dict[str, Any]) -> str:
    rows = [
        [name, *map(_number, (times["one"], times["two"], times["one"] / times["two"], times["others"]))]
        for name, times in (found["sweeps"] | {"control: `detect` in threads": found["control"]}).items()
    ]
    return markdown(["sweep", "one core, s", "two cores, s", "gain", "other load, cores"], rows)


def _simulator(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [name, *map(_number, (rates["whole"], rates["harness"], design_share(rates)))]
        for name, rates in found.items()
    ]
    return markdown(["design", "vectors/s", "harness alone, vectors/s", "time in the design, %"], rows)


def _growth(found: dict[str, dict[str, float]]) -> str:
    sizes = sorted({size for times in found.values() for size in times}, key=int)
    rows = [
        [name, *(_number(times[size]) if size in times else "" for size in sizes)]
        for name, times in found.items()
    ]
    return markdown(["ns a vector, in a run of", *(f"{int(size):,}" for size in sizes)], rows)


def _memory(found: dict[str, Any]) -> str:
    rows = [
        [f"`pairbp ber{flags}`, {int(size):,} vectors: peak", _number(peak)]
        for name, flags in (("sweep", ""), ("receiver", " --preset receiver"))
        for size, peak in found[name].items()
    ]
    for engine, call in found["detect"].items():
        sizes = f"{_number(call['input'])} MB in and {_number(call['output'])} MB out"
        rows.append(
            [f"`detect`, {engine}, {call['vectors']:,} vectors: beyond {sizes}", _number(call["more"])]
        )
    return markdown(["run", "MB"], rows)


def _start_up(times: dict[str, float]) -> str:
    rows = [
        [engine, *(_number(times[f"{kind} {engine}"]) for kind in ("first", "warm"))]
        for engine in ("float", "fixed")
    ]
    return markdown(["`pairbp detect --engine`", "first ever, s", "later, s"], rows)


def _csv_files(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [kind, *map(_number, (times["pairbp"], times["pandas"], times["pairbp"] / times["pandas"]))]
        for kind, times in found.items()
    ]
    return markdown(["file", "pairbp, s", "pandas, s", "ratio"], rows)


def _spec_engine(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [name, *map(_number, (rates["fixed"], rates["spec"], rates["fixed"] / rates["spec"]))]
        for name, rates in found.items()
    ]
    return markdown(["4x4", "`fixed`, vectors/s", "`spec_engine()`, vectors/s", "times slower"], rows)


def _tracing(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [f"{int(vectors):,}", *map(_number, (run["seconds"], run["capture"], run["peak"]))]
        for vectors, run in found.items()
    ]
    return markdown(["vectors", "processor time, s", "the capture, MB", "peak memory, MB"], rows)


def _release(found: dict[str, dict[str, float]]) -> str:
    rows = [
        [name, *map(_number, (times["release"], times["now"], times["now"] / times["release"]))]
        for name, times in found.items()
    ]
    return markdown(["processor time", "b159b85, s", "now, s", "ratio"], rows)
