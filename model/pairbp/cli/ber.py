"""``pairbp ber``: uncoded bit error rates."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import PairbpError, choose
from . import arguments

if TYPE_CHECKING:
    from ..fixed.design import Design
    from ..link.sweep import Curve

_MAX_POINTS, _MAX_DB = 1000, 200


def register(commands: "arguments.Commands") -> None:
    example = (
        "--size 4x4 --modulation qpsk --detector bp3,bp2,ml --engine float,fixed --snr 0:2:10 -o results"
    )
    parser = arguments.add_command(
        commands, "ber", "measure bit error rates and the fixed-point loss", example, run
    )
    parser.add_argument(
        "--snr", default="0:2:20", metavar="DB", help="start:step:stop or a list (default: 0:2:20)"
    )
    parser.add_argument(
        "--engine", default="float", help="a list of float (default), fixed, icarus, verilator"
    )
    parser.add_argument(
        "--channels", type=Path, metavar="FILE", help=".npz with H, or .npy (default: Rayleigh)"
    )
    for flag, default, text in (
        ("--errors", 1000, "end a point once every curve has N bit errors"),
        ("--vectors", 200_000, "or after N vectors"),
    ):
        text = f"{text} (default: {default})"
        parser.add_argument(flag, type=arguments.positive_integer, default=default, metavar="N", help=text)
    parser.add_argument("--seed", type=arguments.seed, default=0)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="for ber.txt, .json, .csv and .png")
    arguments.add_design_arguments(parser, "a list of bp3 (default), bp2, ml and mmse")


def run(args: argparse.Namespace) -> None:
    from ..errors import whole_number
    from ..inputs import MAX_DIMENSION
    from ..link import results
    from ..link.channels import Channels
    from ..link.constellations import constellation
    from ..link.sweep import Sweep

    snrs = parse_snrs(args.snr)
    channels = Channels.from_file(args.channels) if args.channels else None
    known = (channels.rx, channels.tx) if channels else None
    design = arguments.load_design(args, known)
    size = (design.rx, design.tx) if design else arguments.link_size(args, known)
    rx, tx = (whole_number("each side of --size", side, 1, MAX_DIMENSION) for side in size)
    symbols = constellation(design.modulation if design else args.modulation or "qam16")
    curves = _curves(args, design, rx, tx, symbols.name)
    if args.output:
        results.require_writable(args.output)
    sweep = Sweep(channels or Channels(rx, tx), symbols, curves, snrs, args.errors, args.vectors, args.seed)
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


def _curves(
    args: argparse.Namespace, saved: "Design | None", rx: int, tx: int, modulation: str
) -> "list[Curve]":
    """Each detector on each engine that has it. An option goes to each detector that takes it."""
    from ..engines import engine_name
    from ..fixed.design import FIXED_DETECTORS, Design, options_of
    from ..link.constellations import constellation
    from ..link.sweep import Curve
    from ..options import DETECTORS, OPTIONS_OF, preset_options, with_changes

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
        for engine in engines:
            if engine == "float":
                curves.append(Curve(detector, engine, options))
            elif detector in FIXED_DETECTORS or "float" not in engines:
                design = design or Design.default(rx, tx, modulation, detector, preset=args.preset)
                curves.append(Curve(detector, engine, options, design.replace(**changes, **settings)))
    if settings and not any(curve.design for curve in curves):
        raise PairbpError("--set changes the fixed-point design, which no curve here uses")
    return curves
