"""``pairbp ber``: error rates, uncoded or coded."""

import argparse
import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError, choose, real_number
from . import arguments, link_arguments

if TYPE_CHECKING:
    from ..fixed.design import Design
    from ..link.sweep import Curve, Sweep
    from ..link.thresholds import Target

_MAX_POINTS, _MAX_DB = 1000, 200


def register(commands: "arguments.Commands") -> None:
    example = (
        "--size 4x4 --modulation qpsk --detector bp3,bp2,ml --engine float,fixed --snr 0:2:10 -o results"
        "\n  pairbp ber --modulation qpsk --engine float,fixed --code dvbs2-3/4 --target-fer 0.5"
    )
    parser = arguments.add_command(
        commands, "ber", "measure error rates, thresholds and the fixed-point loss", example, run
    )
    parser.add_argument(
        "--snr", metavar="DB", help="start:step:stop or a list (default: 0:2:20, or a search for the targets)"
    )
    parser.add_argument(
        "--engine", default="float", help="a list of float (default), fixed, icarus, verilator"
    )
    for flag, text in (
        ("--target-ber", "find the SNR for this bit error rate (default with --code and no --snr: 1e-4)"),
        ("--target-fer", "and for this frame error rate (default then: 0.5)"),
    ):
        parser.add_argument(flag, type=float, metavar="RATE", help=text)
    for flag, text in (
        ("--errors", "end a point at N bit errors (default: 1000), or with --code N failed frames (20)"),
        ("--vectors", "or after N vectors (default: 200000)"),
        ("--frames", "or with --code after N frames (default: 1500)"),
    ):
        parser.add_argument(flag, type=arguments.positive_integer, metavar="N", help=text)
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="for ber.txt, .json, .csv and .png")
    link_arguments.add(parser)
    arguments.add_design_arguments(parser, floating=True)


def make_sweep(args: argparse.Namespace) -> "Sweep":
    """The sweep that the arguments describe, not yet run."""
    from ..link.sweep import Sweep

    if args.code and args.vectors:
        raise PairbpError("a coded link sends whole frames: give --frames in place of --vectors")
    if not args.code and (args.frames or args.target_fer is not None):
        raise PairbpError("--frames and --target-fer need --code, as in --code dvbs2-3/4")
    targets = _targets(args)
    snrs = parse_snrs(args.snr) if args.snr is not None else [] if targets else parse_snrs("0:2:20")
    link, design = link_arguments.resolve(args)
    curves = _curves(args, design, link.channels.rx, link.channels.tx, link.symbols.name)
    errors, trials = (20, args.frames or 1500) if args.code else (1000, args.vectors or 200_000)
    return Sweep(link, curves, snrs, args.errors or errors, trials, args.seed, targets)


def run(args: argparse.Namespace) -> None:
    from ..link import results

    sweep = make_sweep(args)
    if args.output:
        results.require_writable(args.output)
    sweep.run()
    try:
        if args.output:
            results.write_results(sweep, args.output)
    finally:
        print(results.table(sweep), end="")
    if args.output:
        print(f"\nwrote ber.txt, ber.json, ber.csv and ber.png in {args.output}")


def parse_snrs(text: str) -> list[float]:
    """SNRs in rising order, from items such as ``5``, ``0:10`` and ``-2:0.5:4`` between commas."""
    snrs: set[float] = set()
    for item in text.split(","):
        try:
            numbers = [float(part) for part in item.split(":")]
        except ValueError:
            numbers = []
        if not 1 <= len(numbers) <= 3 or not all(abs(number) <= _MAX_DB for number in numbers):
            raise PairbpError(f"--snr takes start:step:stop or a list, in dB within ±{_MAX_DB}, not {text!r}")
        start, step, stop = numbers[0], numbers[1] if len(numbers) == 3 else 1, numbers[-1]
        steps = (stop - start) / step if step else -1
        if steps < 0:
            raise PairbpError(f"--snr {item} never gets from {start:g} to {stop:g} in steps of {step:g}")
        if len(numbers) == 3 and 0 < steps < 1:
            raise PairbpError(f"--snr {item} steps past its end at once: the order is start:step:stop")
        if steps + len(snrs) >= _MAX_POINTS:
            raise PairbpError(f"--snr {text} has more than the limit of {_MAX_POINTS} points")
        snrs.update(round(start + k * step, 9) + 0.0 for k in range(math.floor(steps + 1e-9) + 1))
    return sorted(snrs)


def _targets(args: argparse.Namespace) -> "Sequence[Target]":
    from ..link.results import CODED_TARGETS
    from ..link.thresholds import Target

    given = [
        Target(
            measure,
            real_number(f"--target-{measure}", rate, f"between 0 and {most:g}", partial(_within, most)),
        )
        for measure, rate, most in (("fer", args.target_fer, 1.0), ("ber", args.target_ber, 0.5))
        if rate is not None
    ]
    return given or (CODED_TARGETS if args.code and args.snr is None else ())


def _within(most: float, rate: float) -> bool:
    return 0 < rate < most


def _curves(
    args: argparse.Namespace, saved: "Design | None", rx: int, tx: int, modulation: str
) -> "list[Curve]":
    """Each detector on each engine that has it. An option goes to each detector that takes it."""
    from ..engines import engine_name
    from ..fixed.design import FIXED_DETECTORS, Design, options_of
    from ..link.constellations import constellation
    from ..link.sweep import Curve
    from ..options import DETECTORS, OPTIONS_OF, preset_options, with_changes
    from ..reference import require_feasible

    given, settings = arguments.given_options(args), arguments.given_settings(args)
    names = arguments.name_list(args.detector or (saved.detector if saved else "bp3"))
    detectors = [choose("detector", name, DETECTORS) for name in names]
    engines = [engine_name(name) for name in arguments.name_list(args.engine)]
    if saved and saved.detector not in detectors:
        raise PairbpError(f"{args.design} is for {saved.detector}, which --detector does not list")
    if stray := [name for name in given if not any(name in OPTIONS_OF[detector] for detector in detectors)]:
        raise PairbpError(f"--{stray[0]} is not an option of {' or '.join(detectors)}")

    curves = []
    for detector in detectors:
        changes = {name: value for name, value in given.items() if name in OPTIONS_OF[detector]}
        design = saved if saved and saved.detector == detector else None
        base = (
            options_of(design)
            if design
            else preset_options(args.preset, detector, tx, constellation(modulation).bits)
        )
        options = with_changes(base, detector, changes)
        if "float" in engines:
            require_feasible(tx, constellation(modulation), detector, options)
        for engine in engines:
            if engine == "float":
                curves.append(Curve(detector, engine, options))
            elif detector in FIXED_DETECTORS or "float" not in engines:
                design = design or Design.default(rx, tx, modulation, detector, preset=args.preset)
                curves.append(Curve(detector, engine, options, design.replace(**changes, **settings)))
    if settings and not any(curve.design for curve in curves):
        raise PairbpError("--set changes the fixed-point design, which no curve here uses")
    return curves
