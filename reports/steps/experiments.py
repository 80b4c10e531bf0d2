"""The paper's experiments. Each curve is one `pairbp ber` command, kept as a line of data/paper/*.jsonl."""

import argparse
from functools import partial

import numpy as np

from pairbp import dvbs2
from pairbp.cli import ber
from pairbp.ldpc.decoder import ALGORITHMS
from pairbp.sweep.results import document
from pairbp.sweep.statistics import Count
from pairbp.sweep.thresholds import Target, threshold

from .common import Row, load_rows, resumed, save_rows

LINKS = {
    "4x4 QPSK": "--size 4x4 --modulation qpsk",
    "6x6 QPSK": "--size 6x6 --modulation qpsk",
    "4x4 16-QAM": "--size 4x4 --modulation qam16",
}
ANTENNAS = {f"M = {m}": f"--size {m}x{m} --modulation qpsk" for m in (4, 6, 8)}
ALPHABETS = {
    f"m = {m}": f"--size 4x4 --modulation {name}"
    for m, name in enumerate(("qpsk", "psk8", "qam16", "qam32"), 2)
}
ITERATIONS = (1, 2, 3, 4, 6, 12)
GAUSSIAN_ITERATIONS = (3, 10, 50, 250)
"""No whole lap of the ring: after one, GBP3's mean is a multiple of MMSE's, and QPSK decides the same."""

_CURVE = "--code dvbs2-3/4 --target-fer 0.5 --target-ber 1e-4 --errors 20 --frames 300"
THRESHOLD = "--code dvbs2-3/4 --target-fer 0.5 --errors 8 --frames 16"
_UNCODED = "--size 4x4 --modulation qpsk --errors 1000 --vectors 1e5"
_BASELINES = {"ML": "--detector ml", "MMSE": "--detector mmse"}
_PAPER = {f"BP{n}, paper": f"--detector bp{n} --preset paper" for n in (2, 3)}
_TUNED = {f"BP{n}, tuned": f"--detector bp{n} --engine float,fixed" for n in (2, 3)}
_RIVALS = {"bi-diagonal": "--detector bidiag", "BP1": "--detector bp1 --frames 80"}
_MRF = {"MRF": "--detector mrf"}


def _each(link: str, detectors: dict[str, str], common: str) -> dict[str, str]:
    return {name: f"{link} {common} {flags}" for name, flags in detectors.items()}


def _convergence(links: dict[str, str]) -> dict[str, str]:
    return {
        f"BP{n}, {name}, {laps}": f"{link} {_PAPER[f'BP{n}, paper']} --iterations {laps} {THRESHOLD}"
        for name, link in links.items()
        for n in (2, 3)
        for laps in ITERATIONS
    }


FIGURES = {
    "4x4-qpsk": _each(LINKS["4x4 QPSK"], _BASELINES | _PAPER | _TUNED | _RIVALS, _CURVE),
    "6x6-qpsk": _each(LINKS["6x6 QPSK"], _BASELINES | _PAPER | _TUNED, _CURVE),
    "4x4-16-qam": _each(LINKS["4x4 16-QAM"], _BASELINES | _PAPER | _TUNED, _CURVE),
    "uncoded": _each(_UNCODED, _BASELINES | _PAPER | _TUNED, "--snr=-2:2:14"),
    "gaussian": _each(
        _UNCODED,
        {"MMSE": _BASELINES["MMSE"]}
        | {
            f"GBP{n}, {k}": f"--detector gbp{n} --iterations {k}" for n in (2, 3) for k in GAUSSIAN_ITERATIONS
        },
        "--snr 0:5:30",
    ),
    "bpsk": _each("--size 4x4 --modulation bpsk", {"MMSE": _BASELINES["MMSE"]} | _PAPER | _MRF, _CURVE),
    "antennas": _convergence(ANTENNAS),
    "alphabets": _convergence(ALPHABETS),
    "asides": {
        **{
            f"halved ML, {name}": f"{link} --detector ml --llr-scale 0.5 {THRESHOLD}"
            for name, link in LINKS.items()
        },
        **_each("--size 4x4 --modulation pam4", _MRF | _PAPER, THRESHOLD),
    },
}


def run_ber(flags: str) -> list[Row]:
    """The curves of ber.json, with only the numbers that the others follow from."""
    parser = argparse.ArgumentParser()
    ber.register(parser.add_subparsers())
    sweep = ber.make_sweep(parser.parse_args(["ber", *flags.split()]))
    sweep.run()
    columns = ("snr_db", "bits", "errors", *(("frames", "frame_errors") if sweep.coded else ()))
    return [
        {
            "engine": curve["engine"],
            **{name: [point[name] for point in curve["points"]] for name in columns},
            **{name: [_rounded(entry) for entry in curve[name]] for name in ("thresholds", "loss")},
        }
        for curve in document(sweep)["curves"]
    ]


def _rounded(entry: Row) -> Row:
    return {name: value and round(value, 4) for name, value in entry.items()}


def measure_figure(figure: str) -> None:
    rows = []
    for name, flags in FIGURES[figure].items():
        for curve in resumed(f"pairbp ber {flags}", partial(run_ber, flags)):
            label = name + (", fixed point" if curve["engine"] == "fixed" else "")
            rows.append({"name": label, "flags": flags, **curve})
    save_rows(f"paper/{figure}.jsonl", rows)


def load(figure: str) -> dict[str, Row]:
    """A figure's curves, by name."""
    return {row["name"]: row for row in load_rows(f"paper/{figure}.jsonl")}


def _awgn(algorithm: str) -> Row:
    """The decoder alone on Gray QPSK, which is two BPSK channels: 35 iterations, as AFF3CT's curve has."""
    code, counts = dvbs2("3/4"), []
    while not counts or counts[-1].failures:
        count = Count(round(3.7 + 0.05 * len(counts), 2))
        noise_var = 10 ** (-count.snr_db / 10)
        while count.failures < 40 and count.trials < 500:
            rng = np.random.default_rng([0, count.trials])
            message = rng.integers(2, size=code.k)
            y = 1 - 2.0 * code.encode(message) + rng.normal(0, noise_var**0.5, code.n)
            decoded = code.decode(2 * y / noise_var, algorithm=algorithm, iterations=35)
            count.add(np.array([np.count_nonzero(decoded != message)]), code.k)
        counts.append(count)
    return {
        "name": algorithm,
        "snr_db": [count.snr_db for count in counts],
        "frames": [count.trials for count in counts],
        "frame_errors": [count.failures for count in counts],
        "thresholds": [
            _rounded({"fer": fer, **threshold(counts, Target("fer", fer))._asdict()}) for fer in (0.5, 0.01)
        ],
    }


def paper() -> None:
    for figure in FIGURES:
        measure_figure(figure)
    save_rows(
        "paper/awgn.jsonl",
        [resumed(f"{name} on AWGN", partial(_awgn, name)) for name in ALGORITHMS],
    )
